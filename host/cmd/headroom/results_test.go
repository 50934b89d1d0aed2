package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
)

// marketRead is an entry of input.markets.
type marketRead struct {
	Name, Payment, Currency, First string
	Days, Products                 int
	MeanPrices                     map[string]float64 `json:"mean_prices"`
}

// resultsRead is what the JSON of describe and of bid says about the results.
type resultsRead struct {
	Date  string
	Input struct{ Markets []marketRead }
}

func (u *user) readResults(line string, more ...string) (read resultsRead) {
	u.Helper()
	text, _ := u.run(0, line+" --format json", more...)
	u.must(json.Unmarshal([]byte(text), &read))
	if len(read.Input.Markets) != 1 {
		u.Fatalf("%s gives the markets %+v", line, read.Input.Markets)
	}
	return read
}

// wantMarket compares what is set in want.
func (u *user) wantMarket(got, want marketRead, tolerance float64) {
	u.Helper()
	differs := func(got, want string) bool { return want != "" && got != want }
	if differs(got.Name, want.Name) || differs(got.Payment, want.Payment) || differs(got.Currency, want.Currency) ||
		differs(got.First, want.First) || want.Days != 0 && got.Days != want.Days ||
		want.Products != 0 && got.Products != want.Products ||
		want.MeanPrices != nil && len(got.MeanPrices) != len(want.MeanPrices) {
		u.Errorf("got %+v, want %+v", got, want)
	}
	for direction, mean := range want.MeanPrices {
		harness.Near(u, direction, got.MeanPrices[direction], mean, tolerance)
	}
}

func TestTheListedReadingsOfResults(t *testing.T) {
	list := harness.Outside(t, "inputs/results/readings.json")[0]
	var readings []struct {
		Files, Flags []string
		What, Date   string
		Refused      bool
		Hours        float64
		marketRead
	}
	text, err := os.ReadFile(list)
	if err == nil {
		err = json.Unmarshal(text, &readings)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range readings {
		t.Run(want.What, func(t *testing.T) {
			u := newPatientUser(t)
			args := want.Flags
			for _, name := range want.Files {
				args = append(args, filepath.Join(filepath.Dir(list), name))
			}
			const bid = "bid --power 10 --energy 20 --policies profit --candidates all"
			if want.Refused {
				_, message := u.run(2, bid, args...)
				u.says(message, "not one market's results")
				return
			}
			u.wantMarket(u.readResults("describe", args...).Input.Markets[0], want.marketRead, 5.1e-5)
			read := u.readResults(bid+" --problem-out problem.json", args...)
			u.wantMarket(read.Input.Markets[0], want.marketRead, 5.1e-5)
			if want.Date != "" && read.Date != want.Date {
				t.Errorf("it bids for %s, want %s", read.Date, want.Date)
			}
			if want.Hours != 0 {
				harness.Near(t, "upward hours", u.upwardHours("problem.json"), want.Hours, 1e-9)
			}
		})
	}
}

func (u *user) upwardHours(problemFile string) (hours float64) {
	var problem struct {
		Products []struct {
			Direction string
			Hours     float64
		}
	}
	u.must(json.Unmarshal([]byte(u.read(problemFile)), &problem))
	for _, p := range problem.Products {
		if p.Direction == "up" {
			hours += p.Hours
		}
	}
	return hours
}

// The Danish means are those of the whole days, by the column TimeDK. The means of FCR take every block as four
// hours, and so may differ in the last digit.
func TestRealResultsOfSeveralMarkets(t *testing.T) {
	type means = map[string]float64
	for _, c := range []struct {
		files, flags string
		want         marketRead
		tolerance    float64
	}{
		{"de-fcr/*.csv", "--to 2024-01-01", marketRead{Name: "de-fcr", Days: 365, MeanPrices: means{"both": 12.78}}, 0.01},
		{"de-fcr/*.csv", "--from 2024-01-01", marketRead{Days: 366, MeanPrices: means{"both": 16.27}}, 0.01},
		{"de-fcr/*", "--from 2025-01-01", marketRead{Days: 365, Products: 6, MeanPrices: means{"both": 15.19}}, 0.01},
		{"more/de-fcr-2021.csv", "", marketRead{Name: "de-fcr", Days: 364}, 0},
		{"dk1/afrr-2025.csv", "", marketRead{Name: "dk-afrr", Days: 364, MeanPrices: means{"up": 36.293823, "down": 0.807697}}, 1e-6},
		{"dk1/mfrr-2025.csv", "", marketRead{Name: "dk-mfrr", Days: 364, MeanPrices: means{"up": 11.321638, "down": 0.814963}}, 1e-6},
		{"more/gb-neso-eac.csv.gz", "--direction auctionProduct=DCL,DCH",
			marketRead{Currency: "GBP", Days: 365, MeanPrices: means{"up": 3.171329, "down": 2.299950}}, 1e-6},
	} {
		t.Run(c.files+c.flags, func(t *testing.T) {
			u := newPatientUser(t)
			read := u.readResults("describe "+c.flags, harness.Outside(t, "data/"+c.files)...)
			u.wantMarket(read.Input.Markets[0], c.want, c.tolerance)
		})
	}
}

func TestResultsAreDescribedAndOtherCommandsPointToBid(t *testing.T) {
	u := newPatientUser(t)
	text := "HourUTC,aFRR_UpCapPriceEUR,aFRR_DownCapPriceEUR\n"
	for i := range 48 {
		text += time.Date(2024, 1, 9, 23+i, 0, 0, 0, time.UTC).Format(time.DateTime) + []string{",2,5\n", ",4,5\n"}[i%2]
	}
	u.write("dk.csv", text)
	u.write("own.csv", strings.Replace(text, "aFRR_UpCapPriceEUR,aFRR_DownCapPriceEUR", "raise,lower", 1))
	u.stdin = text
	want := marketRead{"dk-afrr", "pay-as-cleared", "EUR", "2024-01-10", 2, 48, map[string]float64{"up": 3, "down": 5}}
	for _, file := range []string{"dk.csv", "-"} {
		u.wantMarket(u.readResults("describe " + file).Input.Markets[0], want, 1e-12)
		_, message := u.run(2, "solve "+file)
		u.says(message, "holds auction results of Energinet", "`bid`")
	}
	table, _ := u.run(0, "describe dk.csv")
	u.says(table, "up 48 3 1 2", "dk-afrr, pay-as-cleared", "48 on the next day, from UP_00_01 to DOWN_23_24")
	csv, _ := u.run(0, "describe dk.csv --format csv")
	u.says(csv, "dk-afrr,pay-as-cleared,EUR,2024-01-10,2024-01-11,2,48,up,48,3,")
	_, message := u.run(2, "describe dk.csv --period day")
	u.says(message, "--period", "auction results")

	history, _ := u.run(0, "describe dk.csv --column aFRR_UpCapPriceEUR")
	u.says(history, "daily peak")
	u.run(0, "solve dk.csv --column aFRR_UpCapPriceEUR --candidates empirical")

	own := u.readResults("describe own.csv --up-price raise --timezone Europe/Oslo").Input.Markets[0]
	u.wantMarket(own, marketRead{Days: 2, Products: 24, MeanPrices: map[string]float64{"up": 3}}, 1e-12)
	_, message = u.run(2, "solve own.csv --up-price raise")
	u.says(message, "`bid`")
}
