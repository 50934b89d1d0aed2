package results

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestTheSampleOfMarketsIsLikeGermany(t *testing.T) {
	const days = 3 * 365
	var files []given
	for _, market := range SampleMarkets {
		var text strings.Builder
		if err := WriteMarketSample(&text, market, days, 7); err != nil {
			t.Fatal(err)
		}
		files = append(files, given{"", fmt.Sprint(len(files), ".csv"), text.String()})
	}
	markets, err := loadMarkets(Loader{}, files...)
	if err != nil {
		t.Fatal(err)
	}
	if s := Summarise(markets); len(markets) != 4 || s.Days != days {
		t.Fatalf("the summary is %+v", s)
	}
	for i, mean := range []float64{14, 10, 3, 85} {
		r := markets[i]
		if r.Market != SampleMarkets[i] || !r.Summary.Synthetic {
			t.Errorf("market %d is %+v", i, r.Summary)
		}
		for k := range r.Services {
			harness.Near(t, r.Market+"'s mean over the intended one", stat.Mean(r.Prices(k), nil)/mean, 1, 0.2)
		}
	}
	var upward, energy []float64
	var morning, noon, evening, negative, afrrWins float64
	for d, day := range markets[3].Days {
		morning += day.Marginal[7]
		noon += day.Marginal[13]
		evening += day.Marginal[19]
		if day.Marginal[13] < 0 {
			negative++
		}
		afrr := markets[1].Days[d]
		if afrr.Average[0] > afrr.Marginal[0] {
			t.Errorf("day %d has an average above its marginal price", d)
		}
		if afrr.Average[2]+afrr.Average[8] > markets[0].Days[d].Marginal[2] {
			afrrWins++
		}
		upward, energy = append(upward, stat.Mean(afrr.Average[:6], nil)), append(energy, stat.Mean(day.Marginal, nil))
	}
	if !(noon < morning && morning < evening) || negative < 10 || negative > days/4 || afrrWins < days/10 || afrrWins > 0.9*days {
		t.Errorf("sums of %g, %g and %g through the day; %g noons below zero; aFRR wins on %g days", morning, noon,
			evening, negative, afrrWins)
	}
	shared, kept := stat.Correlation(upward, energy, nil), stat.Correlation(energy[1:], energy[:days-1], nil)
	if shared < 0.2 || shared > 0.9 || kept < 0.5 {
		t.Errorf("the correlation is %g between markets, and %g from day to day", shared, kept)
	}
}
