package forecast

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
)

const marketDays = 200

// sixBlocks has results up to and with the day that is bid, which is day marketDays.
func sixBlocks(direction string, price func(day, slot int) float64) *market.History {
	h := &market.History{Market: market.Market{
		Terms:    market.Terms{Payment: market.PayAsCleared},
		Services: []market.Service{{Direction: direction, Needs: market.Needs{UpPower: 1}}},
		Schedule: calendar.Schedule{Slots: 6},
	}}
	for day, prices := range newGrid(marketDays+1, 6, price) {
		h.Days = append(h.Days, market.Day{Date: int64(day) * calendar.Day, Marginal: prices, Average: prices})
	}
	return h
}

func outlookOf(t *testing.T, h *market.History, earlier ...*market.History) *Outlook {
	t.Helper()
	p := offer.Problem{Battery: battery.Battery{Power: 1, Energy: 1, Efficiency: 1}, Alpha: 0.9}
	f := Regression{Views: []View{{Text: "all", Name: "all"}, {Text: fall, Name: fall}}}
	o, err := At(t.Context(), f, h, p, marketDays*calendar.Day, earlier...)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func normals(seed uint64) grid {
	random := rand.New(rand.NewPCG(seed, 1))
	return newGrid(marketDays+1, 6, func(int, int) float64 { return random.NormFloat64() })
}

// miss is the root mean square distance of the first set of scenarios from the day's real prices.
func miss(o *Outlook, h *market.History) (distance float64) {
	for _, prices := range o.Problem.Scenarios[:len(o.Dates)] {
		distance += math.Pow(floats.Distance(prices, h.Days[marketDays].Marginal, 2), 2) / float64(6*len(o.Dates))
	}
	return math.Sqrt(distance)
}

func TestDayAheadPricesAreForecastBelowZeroAndByWeekday(t *testing.T) {
	usual, noise := []float64{20, 60, 10, -40, 90, 40}, normals(1)
	// The day that is bid is a Monday, and weekends are flat.
	h := sixBlocks(market.Energy, func(day, slot int) float64 {
		if calendar.Weekday(int64(day)*calendar.Day) >= saturday {
			return 30 + 3*noise[day][slot]
		}
		return usual[slot] + 3*noise[day][slot]
	})
	o := outlookOf(t, h)
	for slot, want := range usual {
		harness.Near(t, "forecast", o.Expected[slot], want, 12)
		harness.Near(t, "mean", stat.Mean(grid(o.Problem.Scenarios).column(slot), o.Problem.Candidates[0].Weights), o.Expected[slot], 1e-9)
	}
}

func TestAnEarlierGatesResultNarrowsTheForecast(t *testing.T) {
	weather, noise := normals(1), normals(2)
	first := sixBlocks(market.Both, func(day, slot int) float64 { return 10 * math.Exp(weather[day][slot]/3) })
	second := sixBlocks(market.Up, func(day, slot int) float64 { return 20 * math.Exp(weather[day][slot]/3+noise[day][slot]/30) })
	if with, without := miss(outlookOf(t, second, first), second), miss(outlookOf(t, second), second); with > without/2 {
		t.Errorf("the scenarios miss by %g with it, and by %g without", with, without)
	}
}

// A vendor who sees the surprise with as much noise again deserves half the weight.
func TestAVendorGetsTheWeightThatItsPastEarns(t *testing.T) {
	surprise, noise := normals(1), normals(2)
	for direction, price := range map[string]func(z float64) float64{
		market.Energy: func(z float64) float64 { return 50 + 20*z },
		market.Up:     func(z float64) float64 { return 50 * math.Exp(z/5) },
	} {
		for _, c := range []struct {
			seen, noise, weight float64
			from                int
		}{{1, 0.1, 1, 0}, {1, 1, 0.5, 0}, {0, 1, 0, 0}, {1, 0.1, 1, marketDays - 30}, {1, 0.1, 0, marketDays - 10}} {
			h := sixBlocks(direction, func(day, slot int) float64 { return price(surprise[day][slot]) })
			plain := miss(outlookOf(t, h), h)
			h.Forecasts = map[int64][]float64{}
			for day, prices := range noise.apply(func(d, s int) float64 { return price(c.seen*surprise[d][s] + c.noise*noise[d][s]) }) {
				if day >= c.from {
					h.Forecasts[int64(day)*calendar.Day] = prices
				}
			}
			o := outlookOf(t, h)
			harness.Near(t, direction, o.Vendors[0].Weight, c.weight, 0.08)
			if got := miss(o, h); c.weight == 1 && got > plain/3 || c.weight == 0 && got > 1.01*plain {
				t.Errorf("%s, %+v: the scenarios miss by %g, and by %g without the vendor", direction, c, got, plain)
			}
			if same, _ := Foreknown(h); same > 0 || (len(o.Warnings) > 0) != (c.from > marketDays-leastVendorDays) {
				t.Errorf("%s, %+v: %d days are foreknown; %v", direction, c, same, o.Warnings)
			}
		}
	}
}

func TestCondensedScenariosKeepEachMeanAndHowMarketsMoveTogether(t *testing.T) {
	weather := normals(1)
	var outlooks []*Outlook
	var p offer.Problem
	for _, sign := range []float64{1, -1} {
		h := sixBlocks(market.Up, func(day, slot int) float64 { return 10 * math.Exp(sign*weather[day][slot]/3) })
		if sign < 0 {
			h.Days = slices.Delete(h.Days, 50, 53)
		}
		outlooks = append(outlooks, outlookOf(t, h))
		p.Products = append(p.Products, outlooks[len(outlooks)-1].Problem.Products...)
	}
	if err := Condense(&p, outlooks); err != nil || len(p.Scenarios) != condensed {
		t.Fatalf("%d scenarios, %v", len(p.Scenarios), err)
	}
	few := grid(p.Scenarios)
	for j := range 6 {
		many := outlooks[0].Problem
		harness.Near(t, "mean", stat.Mean(few.column(j), nil), stat.Mean(grid(many.Scenarios).column(j), many.Candidates[0].Weights), 0.15)
		if r := stat.Correlation(few.column(j), few.column(6+j), nil); r > -0.7 {
			t.Errorf("block %d has the correlation %g", j, r)
		}
	}
}

func TestAFallLowersThePriceLevelByItsShare(t *testing.T) {
	scenarios := grid{{30}, {10}, {20}, {40}}
	logarithms := []float64{math.Log(30), math.Log(10), math.Log(20), math.Log(40)}
	harness.Near(t, "level", math.Exp(stat.Mean(logarithms, tilted(scenarios, 0.05))), 0.95*math.Pow(240_000, 0.25), 1e-6)
}
