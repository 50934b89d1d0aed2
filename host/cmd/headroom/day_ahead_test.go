package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/harness"
)

// The means are pandas'.
func TestRealDayAheadPrices(t *testing.T) {
	for _, c := range []struct {
		file, flags           string
		days, mean, tolerance float64
	}{
		{"de-day-ahead.csv", "--to 2024-01-01", 365, 95.175, 5e-4},
		{"de-day-ahead.csv", "--from 2024-01-01 --to 2025-01-01", 366, 78.512, 5e-4},
		{"de-day-ahead.csv", "--from 2025-01-01", 365, 89.322, 5e-4},
		{"dk1/day-ahead-2025.csv", "--timezone UTC", 365, 81.108, 5e-4}, // it is cut at UTC midnights
		{"more/de-smard-day-ahead.xlsx", "", 31, 93.469446, 1e-6},
		{"more/de-entsoe-day-ahead.xlsx", "", 366, 78.512033, 1e-6},
		{"more/de-entsoe-day-ahead.xml", "", 31, 110.090383, 1e-6},
		{"more/de-netztransparenz-spot.csv", "", 397, 82.168070, 1e-6},
		{"more/dk-elspot.csv", "", 70, 76.911707, 1e-6},
	} {
		t.Run(c.file+c.flags, func(t *testing.T) {
			r := newPatientUser(t).json("describe "+c.flags, harness.Outside(t, "data/"+c.file)...)
			r.is("input markets day-ahead name", "day-ahead")
			r.is("input markets day-ahead currency", "EUR")
			r.near("input markets day-ahead days", c.days, 0)
			harness.Near(t, "the mean's error", r.number("input markets day-ahead mean_prices energy")-c.mean, 0, c.tolerance)
		})
	}
}

func TestDayAheadPricesAboveZeroAreAHistoryToo(t *testing.T) {
	u := newUser(t)
	write := func(first int) string {
		text := "time,price [ct/kWh]\n"
		for hour := range 24 {
			text += fmt.Sprintf("2024-05-01 %02d:00,%d\n", hour, first+hour)
		}
		path := filepath.Join(t.TempDir(), "prices.csv")
		u.must(os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	positive := u.json("describe", write(1))
	positive.near("periods interval mean", 12.5, 1e-12)
	positive.near("input markets day-ahead mean_prices energy", 125, 1e-12)

	negative := write(-2)
	r := u.json("describe", negative)
	r.near("input markets day-ahead mean_prices energy", 95, 1e-12)
	r.list("prices")[0].near("min", -20, 1e-12)
	u.json("describe --column price --negative drop", negative).near("periods interval mean", 10.5, 1e-12)
}

func TestAHistoryDoesNotHideWhatResultsShow(t *testing.T) {
	u := newUser(t)
	// write has a day of hours for each text, which follows the time.
	write := func(header string, days ...string) string {
		text := header + "\n"
		for i := range 24 * len(days) {
			text += fmt.Sprintf("2024-05-%02d %02d:00,%s\n", 1+i/24, i%24, days[i/24])
		}
		path := filepath.Join(t.TempDir(), "prices.csv")
		u.must(os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	spliced := write("Datum von,Deutschland/Luxemburg [€/MWh],DE/AT/LU [€/MWh]", "-,10", "30,-")
	u.json("describe", spliced).list("prices")[0].near("mean", 20, 1e-12)

	for path, want := range map[string]string{
		write("time,zone,price [EUR/MWh]", "FR,1", "BE,2"):       "not one market's results",
		write("time,way,price", "up,1\n2024-05-01 00:00,down,2"): "directions are stacked",
	} {
		_, err := host.ReadAny(t.Context(), host.ReadOptions{}, path)
		harness.Says(t, err, want)
	}

	data, err := host.ReadAny(t.Context(), host.ReadOptions{}, spliced)
	u.must(err)
	_, err = host.ByGroup(t.Context(), "hour", func(group string) (host.Result, error) {
		return host.Describe(t.Context(), data, host.SeriesOptions{Group: group})
	})
	if err == nil || strings.Contains(err.Error(), "00-01") {
		t.Errorf("results by the hour: %v", err)
	}
}
