package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// The promise learns from the days that the regression was fitted to, which flatter it. These allow for that.
const (
	promisedShare = 0.93 // of the corrected expectation
	missedShare   = 0.6  // of the days that may fall below the floor
)

// How far back the promise looks.
const (
	profitHalfLife = 10 // days
	profitDays     = 6 * profitHalfLife
	floorHalfLife  = 3  // misses of the floor, which is 30 days if one day in ten may miss
	levelsTried    = 40 // of a price, for an expectation
)

// PromiseOf is the promise of a day that would have earned some outcomes with each past day's errors, oldest first.
// They may be negative. Recent days weigh as they do for one market.
func PromiseOf(outcomes []float64, alpha float64, hasReserve bool) offer.Promise {
	weights := halving(len(outcomes), floorHalfLife/(1-alpha))
	mean := stat.Mean(outcomes, promiseWeights(len(outcomes)))
	// Good recent days have raised the forecast already, and these outcomes raise their errors with it.
	// So their lead over all days counts half. The replays of energy have had that taken out.
	if hasReserve {
		mean = min(mean, (mean+stat.Mean(outcomes, nil))/2)
	}
	// The plan for the later gates flatters poor days as much as good ones, so the floor has the margin too.
	floor := offer.Quantile(outcomes, weights, missedShare*(1-alpha)*floats.Sum(weights))
	return offer.Promise{Profit: withMargin(mean), Floor: withMargin(min(floor, mean))}
}

func withMargin(money float64) float64 { return money - (1-promisedShare)*math.Abs(money) }

// promiseWeights are those of so many past days in the mean that is promised.
func promiseWeights(days int) []float64 { return halving(days, profitHalfLife) }

// track is a day's problem, beside the record of the forecast that it came from.
type track struct {
	fit     *fit
	problem *offer.Problem
}

// promise says what some offers will earn. It moves them to each past day's forecast, and settles them at that day's
// real prices, so that it learns from the forecast's misses without solving any day again.
func (t track) promise(offers []offer.Offer) offer.Promise {
	if len(offers) == 0 {
		return offer.Promise{}
	}
	// Offers that earn their own prices can earn no more than if all win.
	allWin := t.problem.Profit(offers, slices.Repeat([]float64{market.MostAmount}, len(t.problem.Products)))
	profit := min(t.promisedProfit(offers), promisedShare*allWin)
	// A steady market would otherwise have its floor above the promise, whose margin is wider.
	return offer.Promise{Profit: profit, Floor: min(t.floor(offers), profit)}
}

// promisedProfit corrects the expected profit E by the recent means of what was earned, R̄, and expected, Ē:
//
//	E·min(R̄/Ē, 1) + max(R̄ − Ē, 0)
//
// A shortfall counts as a share, which keeps the promise positive. A surplus counts as money, so that a spike is
// promised again only once over, however much it has raised the forecast.
func (t track) promisedProfit(offers []offer.Offer) float64 {
	next := t.fit.next()
	var earned, expected, mass float64
	for day := max(0, next-profitDays); day < next; day++ {
		weight := math.Exp2(float64(day-next) / profitHalfLife)
		moved := t.move(offers, day)
		earned += weight * t.earned(moved, day)
		expected += weight * t.expected(moved, day)
		mass += weight
	}
	profit := t.expected(offers, next)
	if earned < expected {
		return promisedShare * profit * earned / expected
	}
	return promisedShare * (profit + (earned-expected)/mass)
}

// floor is a low quantile of the past days' profits, each scaled from its own day's forecast to the next day's.
// Recent days weigh more, so a run of misses lowers it at once.
func (t track) floor(offers []offer.Offer) float64 {
	next, tail := t.fit.next(), 1-t.problem.Alpha
	// Prices scale about minus the offset, and profits leave out the cost. So these are added before scaling.
	var base float64
	for _, each := range offers {
		base += t.volume(each) * (t.problem.Products[each.Product].Cost + t.fit.offset)
	}
	outcomes, weights := make([]float64, next), make([]float64, next)
	var mass float64
	for day := range next {
		moved := t.move(offers, day)
		outcomes[day] = (t.earned(moved, day) + base) / t.modest(moved, day)
		weights[day] = math.Exp2(float64(day+1-next) * tail / floorHalfLife)
		mass += weights[day]
	}
	return max(0, offer.Quantile(outcomes, weights, missedShare*tail*mass)*t.modest(offers, next)-base)
}

// volume is an offer's MW times its hours.
func (t track) volume(each offer.Offer) float64 {
	return each.Capacity * t.problem.Products[each.Product].Hours
}

// move gives the offers the prices that had the same chance on a past day.
// Under pay-as-cleared they ask the cost on any day.
func (t track) move(offers []offer.Offer, day int) []offer.Offer {
	f, moved := t.fit, slices.Clone(offers)
	for i, each := range offers {
		if product := &t.problem.Products[each.Product]; product.Payment == market.PayAsBid {
			price := f.price(day, product.Column, f.errorAt(f.next(), product.Column, each.Price))
			moved[i].Price = max(market.Floor(price, product.Tick), product.Cost)
		}
	}
	return moved
}

// earned is the profit at a past day's real prices.
func (t track) earned(offers []offer.Offer, day int) float64 {
	marginals := make([]float64, len(t.problem.Products))
	for j, product := range t.problem.Products {
		marginals[j] = t.fit.prices[day][product.Column]
	}
	return t.problem.Profit(offers, marginals)
}

// foreseen is a day's forecast prices, each at the same level of its own law.
func (t track) foreseen(day int, level float64) []float64 {
	f := t.fit
	ranks := len(f.quantiles)
	marginals := make([]float64, len(t.problem.Products))
	for j := range marginals {
		product := &t.problem.Products[j]
		rank := min(rankAt(level, ranks), highestRank(product.Payment, ranks))
		marginals[j] = f.price(day, product.Column, f.quantiles[rank][product.Column])
	}
	return marginals
}

// expected is the mean profit under a day's forecast. A mean does not depend on how the products move together.
func (t track) expected(offers []offer.Offer, day int) (mean float64) {
	for k := range levelsTried {
		mean += t.problem.Profit(offers, t.foreseen(day, levelOf(k, levelsTried))) / levelsTried
	}
	return mean
}

// modest is the money at stake on a poor day: each offer at its own price, or at a low forecast if that is more.
// The expected profit would be a bad yardstick for a floor, since spikes rule it.
func (t track) modest(offers []offer.Offer, day int) (money float64) {
	low := t.foreseen(day, 0.1)
	for _, each := range offers {
		money += t.volume(each) * (max(each.Price, low[each.Product]) + t.fit.offset)
	}
	return money
}
