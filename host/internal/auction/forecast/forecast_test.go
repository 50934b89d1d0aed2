package forecast

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// start is a Monday, 2024-01-01.
const start = 19723 * calendar.Day

func results(days int, price func(day, product int) float64) *market.History {
	r := &market.History{Market: market.Market{
		Terms:    market.Terms{Payment: market.PayAsBid},
		Services: []market.Service{{Word: "UP"}, {Word: "DOWN"}},
		Schedule: calendar.Schedule{Slots: 3},
	}}
	for day := range days {
		var prices []float64
		for product := range 6 {
			prices = append(prices, price(day, product))
		}
		r.Days = append(r.Days, market.Day{Date: start + int64(day)*calendar.Day, Marginal: prices, Average: prices})
	}
	return r
}

// paying is the same results under another rule of payment.
func paying(payment string, r *market.History) *market.History {
	other := *r
	other.Market.Terms.Payment = payment
	return &other
}

func regression(candidates string) (r Regression) {
	specs, err := ambiguity.Parse(candidates)
	if err != nil {
		panic(err)
	}
	for _, spec := range specs {
		r.Views = append(r.Views, View{spec.Text, spec.Name, spec.Options})
	}
	return r
}

var setting = offer.Problem{Alpha: 0.9, Battery: battery.Battery{Power: 1, Energy: 1, Efficiency: 1}}

func next(t *testing.T, r *market.History, candidates string) *offer.Problem {
	t.Helper()
	return outlook(t, regression(candidates), r, r.Next()).Problem
}

func outlook(t *testing.T, f Forecaster, r *market.History, date int64) *Outlook {
	t.Helper()
	o, err := At(t.Context(), f, r, setting, date)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func prices(p *offer.Problem, product int) (column []float64) {
	for _, scenario := range p.Scenarios {
		column = append(column, scenario[product])
	}
	return column
}

// noisy has prices of 10·(product + 1), doubled upward at weekends, under a lognormal shock for each direction.
func noisy(days int) *market.History {
	random := rand.New(rand.NewPCG(1, 1))
	var shock float64
	return results(days, func(day, product int) float64 {
		if product%3 == 0 {
			shock = 0.2 * random.NormFloat64()
		}
		level := 10 * float64(product+1)
		if day%7 >= 5 && product < 3 {
			level *= 2
		}
		return level * math.Exp(shock+0.02*random.NormFloat64())
	})
}

func TestScenariosFollowTheTrueLaw(t *testing.T) {
	for days, weekend := range map[int]float64{7*60 + 2: 1, 7*60 + 5: 2} {
		p := next(t, noisy(days), "all")
		for product, level := range map[int]float64{1: 20 * weekend, 4: 50} {
			sorted := slices.Sorted(slices.Values(prices(p, product)))
			low := stat.Quantile(0.1, stat.Empirical, sorted, nil)
			median := stat.Quantile(0.5, stat.Empirical, sorted, nil)
			harness.Near(t, "median", median/level, 1, 0.1)
			harness.Near(t, "lowest tenth", low/median, math.Exp(-0.2*1.2816), 0.07)
		}
		harness.Near(t, "within a direction", stat.Correlation(prices(p, 0), prices(p, 2), nil), 1, 0.05)
		harness.Near(t, "across directions", stat.Correlation(prices(p, 0), prices(p, 3), nil), 0, 0.15)
	}
}

func TestPricesThatNeverMoveAreForeseen(t *testing.T) {
	for _, price := range []float64{0, 0.07, 12.34, 5e6} {
		r := results(LeastDays, func(int, int) float64 { return price })
		for _, got := range slices.Concat(next(t, r, "all,recent,like").Scenarios...) {
			harness.Near(t, "price", got, price, 1e-9*max(price, 1))
		}
	}
}

func TestMissingDaysKeepTheWeekdays(t *testing.T) {
	// The bid is for a Saturday, whose upward prices are doubled. Ten days are missing, and so is the day before.
	r := noisy(7*40 + 5)
	r.End = r.Next()
	r.Days = slices.Delete(r.Days[:len(r.Days)-1], 250, 260)
	p := next(t, r, "all")
	harness.Near(t, "scenarios", float64(len(p.Scenarios)), float64(len(r.Days)-2), 0)
	harness.Near(t, "up over down", stat.Mean(prices(p, 2), nil)/stat.Mean(prices(p, 5), nil), 1, 0.25)
}

func TestNegativePricesLoseAwardsInAMarketOfOneService(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	r := paying(market.PayAsCleared, results(300, func(int, int) float64 { return 2 + 3*random.NormFloat64() }))
	r.Market.Services, r.Market.Schedule.Slots = r.Market.Services[:1], 6
	var negative, count float64
	for _, day := range r.Days[290:] {
		for _, price := range slices.Concat(outlook(t, regression("all"), r, day.Date).Problem.Scenarios...) {
			negative, count = negative+indicator(price < 0), count+1
		}
	}
	// Φ(−2/3) of the prices are negative. The forecast knows only their sign, so it finds fewer.
	harness.Near(t, "the share below zero", negative/count, 0.25, 0.15)
}

func TestReweightings(t *testing.T) {
	p := next(t, noisy(7*30+5), "all,recent:half-life=10,like:weight=3")
	last := len(p.Scenarios) - 1
	recent, like := p.Candidates[1].Weights, p.Candidates[2].Weights
	harness.Near(t, "ten days earlier", recent[last-10]/recent[last], 0.5, 1e-12)
	// The bid is for a Saturday, so the last week ran from a Saturday to a Friday.
	if got := like[last-6:]; !slices.Equal(got, []float64{3, 3, 1, 1, 1, 1, 1}) {
		t.Errorf("like days: %v", got)
	}
}

func TestAFallLowersEveryPriceByItsShare(t *testing.T) {
	p := next(t, noisy(100), "fall:by=0.6,all,fall")
	for k, share := range map[int]float64{0: 0.6, 2: 0.05} {
		for product := range p.Products {
			for _, mean := range []func(x, weights []float64) float64{stat.Mean, stat.GeometricMean} {
				ratio := mean(prices(p, product), p.Candidates[k].Weights) / mean(prices(p, product), p.Candidates[1].Weights)
				harness.Near(t, p.Candidates[k].Name, ratio, 1-share, 1e-12)
			}
		}
	}
}

func TestAScaleKnowsOnlyEarlierMisses(t *testing.T) {
	// Swapping two days' misses keeps the usual size, so only the days after the first of them may change.
	misses := newGrid(30, 2, func(day, _ int) float64 { return 1 })
	misses[20] = []float64{9, 9}
	late := scales(1, misses)
	misses[10], misses[20] = misses[20], misses[10]
	for day, early := range scales(1, misses)[:20] {
		if same := slices.Equal(early, late[day]); same != (day <= 10) {
			t.Errorf("day %d has the scales %v and %v", day, early, late[day])
		}
	}
	// After a quiet past, a wild last day must not have its error shrunk by its own size.
	quiet := noisy(100)
	calm := newFit(quiet)
	floats.Scale(20, quiet.Days[99].Marginal)
	wild := newFit(quiet)
	last := wild.next() - 1
	harness.Near(t, "the day's own scale", wild.scales[last][0]/calm.scales[last][0], 1, 0.2)
	if wild.scales[last+1][0] < 2*calm.scales[last+1][0] {
		t.Errorf("the next day's scale is %g, after %g", wild.scales[last+1][0], calm.scales[last+1][0])
	}
}

// thin has steady upward prices around 20. The downward ones are 0.1, and 50 one time in ten.
func thin(days int) *market.History {
	random := rand.New(rand.NewPCG(3, 3))
	return results(days, func(_, product int) float64 {
		switch {
		case product < 3:
			return 20 * math.Exp(0.1*random.NormFloat64())
		case random.IntN(10) == 0:
			return 50
		}
		return 0.1
	})
}

func TestEachProductsSpikesAreItsOwn(t *testing.T) {
	r := paying(market.PayAsCleared, thin(300))
	var steady, spiky []float64
	for _, day := range r.Days[280:] {
		for _, scenario := range outlook(t, regression("all"), r, day.Date).Problem.Scenarios {
			steady, spiky = append(steady, scenario[:3]...), append(spiky, scenario[3:]...)
		}
	}
	harness.Near(t, "steady mean", stat.Mean(steady, nil), 20, 1)
	harness.Near(t, "spiky mean", stat.Mean(spiky, nil), 5, 1.5)
	if slices.Max(steady) > 35 || slices.Max(spiky) > 50 {
		t.Errorf("the highest prices are %g and %g", slices.Max(steady), slices.Max(spiky))
	}
}

func TestSpikesAreCutOffWhereAnOfferEarnsItsOwnPrice(t *testing.T) {
	// Three prices in a hundred are a hundred times the rest. An offer there would seem to earn three times as much.
	random := rand.New(rand.NewPCG(4, 4))
	r := results(365, func(day, product int) float64 {
		if (day+5*product)%33 == 0 {
			return 1000
		}
		return 10 * math.Exp(0.1*random.NormFloat64())
	})
	for payment, spikes := range map[string]bool{market.PayAsBid: false, market.PayAsCleared: true} {
		highest := slices.Max(slices.Concat(next(t, paying(payment, r), "all").Scenarios...))
		if highest > 500 != spikes {
			t.Errorf("under %s the highest price is %g", payment, highest)
		}
	}
}

func TestAFamilyKeepsTheDaysRanks(t *testing.T) {
	r, f := noisy(100), regression("all")
	f.Fit = func(context.Context, []float64, int) ([]Law, []string, error) {
		return []Law{{"two", discrete.Empirical([]float64{0.5, 1})}}, nil, nil
	}
	p := outlook(t, f, r, r.Next()).Problem
	days := len(p.Scenarios) / 2
	own, fitted := prices(p, 4)[:days], prices(p, 4)[days:]
	for rank, day := range offer.Ascending(own) {
		if low := fitted[day] < slices.Max(fitted); low != (rank < days/2) {
			t.Errorf("day %d has the rank %d and the price %g", day, rank, fitted[day])
		}
	}
	if weights := p.Candidates[1].Weights; floats.Sum(weights[:days]) != 0 || slices.Min(weights[days:]) != 1 {
		t.Errorf("the family's weights are %v", weights)
	}
}

func TestQuantileRegressionFindsTheLine(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var x, y []float64
	for range 5000 {
		at := random.Float64()
		x, y = append(x, 1, at), append(y, 3*at+random.ExpFloat64())
	}
	for _, level := range []float64{0.3, 0.5} {
		fitted := quantileRegression(mat.NewDense(5001, 2, append(x, 1, 0.75)), y, slices.Repeat([]float64{1}, len(y)), level)
		harness.Near(t, "quantile", fitted[5000], 2.25-math.Log(1-level), 0.08)
	}
}

func TestDaysAndCandidatesThatCannotBeHad(t *testing.T) {
	r := noisy(40)
	for cause, date := range map[string]int64{"stale": r.Next() + calendar.Day, "27 days": start + 27*calendar.Day} {
		_, err := At(t.Context(), regression("all"), r, setting, date)
		harness.Says(t, err, cause)
	}
	for spec, cause := range map[string]string{"fall:by=2": "at most 0.9", "like:days=3": "no option"} {
		_, err := At(t.Context(), regression(spec), r, setting, r.Next())
		harness.Says(t, err, spec, cause)
	}
}
