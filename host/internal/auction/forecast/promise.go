package forecast

import (
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/input/market"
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

// Promise says what some offers will earn. It moves them to each past day's forecast, and settles them at that day's
// real prices, so that it learns from the forecast's misses without solving any day again.
func (o *Outlook) Promise(offers []offer.Offer) offer.Promise {
	if len(offers) == 0 {
		return offer.Promise{}
	}
	return offer.Promise{Profit: o.promisedProfit(offers), Floor: o.floor(offers)}
}

// promisedProfit corrects the expected profit E by the recent means of what was earned, R̄, and expected, Ē:
//
//	E·min(R̄/Ē, 1) + max(R̄ − Ē, 0)
//
// A shortfall counts as a share, which keeps the promise positive. A surplus counts as money, so that a spike is
// promised again only once over, however much it has raised the forecast.
func (o *Outlook) promisedProfit(offers []offer.Offer) float64 {
	next := o.forecast.next()
	var earned, expected, mass float64
	for day := max(0, next-profitDays); day < next; day++ {
		weight := math.Exp2(float64(day-next) / profitHalfLife)
		moved := o.move(offers, day)
		earned += weight * o.earned(moved, day)
		expected += weight * o.expected(moved, day)
		mass += weight
	}
	profit := o.expected(offers, next)
	if earned < expected {
		return promisedShare * profit * earned / expected
	}
	return promisedShare * (profit + (earned-expected)/mass)
}

// floor is a low quantile of the past days' profits, each scaled from its own day's forecast to the next day's.
// Recent days weigh more, so a run of misses lowers it at once.
func (o *Outlook) floor(offers []offer.Offer) float64 {
	next, tail := o.forecast.next(), 1-o.Problem.Alpha
	// Prices scale about minus the offset, and profits leave out the cost. So these are added before scaling.
	var base float64
	for _, each := range offers {
		base += o.volume(each) * (o.Problem.Cost + o.forecast.offset)
	}
	outcomes, weights := make([]float64, next), make([]float64, next)
	var mass float64
	for day := range next {
		moved := o.move(offers, day)
		outcomes[day] = (o.earned(moved, day) + base) / o.modest(moved, day)
		weights[day] = math.Exp2(float64(day+1-next) * tail / floorHalfLife)
		mass += weights[day]
	}
	return max(0, offer.Quantile(outcomes, weights, missedShare*tail*mass)*o.modest(offers, next)-base)
}

// volume is an offer's MW times its hours.
func (o *Outlook) volume(each offer.Offer) float64 {
	return each.Capacity * o.Problem.Products[each.Product].Hours
}

// move gives the offers the prices that had the same chance on a past day.
// Under pay-as-cleared they ask the cost on any day.
func (o *Outlook) move(offers []offer.Offer, day int) []offer.Offer {
	if o.Problem.Payment == market.PayAsCleared {
		return offers
	}
	f, moved := o.forecast, slices.Clone(offers)
	for i, each := range offers {
		column := o.Products[each.Product].Column
		price := f.price(day, column, f.errorAt(f.next(), column, each.Price))
		moved[i].Price = max(offer.Floor(price, o.tick), o.Problem.Cost)
	}
	return moved
}

// earned is the profit at a past day's real prices.
func (o *Outlook) earned(offers []offer.Offer, day int) float64 {
	marginals := make([]float64, len(o.Products))
	for j, product := range o.Products {
		marginals[j] = o.forecast.prices[day][product.Column]
	}
	return o.Problem.Profit(offers, marginals)
}

// foreseen is a day's forecast prices, each at the same level of its own law.
func (o *Outlook) foreseen(day int, level float64) []float64 {
	f := o.forecast
	ranks := len(f.quantiles)
	errors := f.quantiles[min(rankAt(level, ranks), highestRank(o.Problem.Payment, ranks))]
	marginals := make([]float64, len(o.Products))
	for j, product := range o.Products {
		marginals[j] = f.price(day, product.Column, errors[product.Column])
	}
	return marginals
}

// expected is the mean profit under a day's forecast. A mean does not depend on how the products move together.
func (o *Outlook) expected(offers []offer.Offer, day int) (mean float64) {
	for k := range levelsTried {
		mean += o.Problem.Profit(offers, o.foreseen(day, levelOf(k, levelsTried))) / levelsTried
	}
	return mean
}

// modest is the money at stake on a poor day: each offer at its own price, or at a low forecast if that is more.
// The expected profit would be a bad yardstick for a floor, since spikes rule it.
func (o *Outlook) modest(offers []offer.Offer, day int) (money float64) {
	low := o.foreseen(day, 0.1)
	for _, each := range offers {
		money += o.volume(each) * (max(each.Price, low[each.Product]) + o.forecast.offset)
	}
	return money
}
