package replay

import (
	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/input/market"
)

// The scaled rule takes the factor, among 0.30, 0.32, …, 1.48, that earned most over so many days.
const (
	factors    = 60
	ruleWindow = 90
)

func factor(k int) float64 { return float64(30+2*k) / 100 }

// rules offer the largest equal size each way that the battery allows, at one price a product.
type rules struct {
	Backtest
	results *market.Results
	earned  map[int][]float64 // by day, what each factor would have earned
}

func newRules(b Backtest, results *market.Results, first int) rules {
	r := rules{Backtest: b, results: results, earned: map[int][]float64{}}
	for day := max(1, first-ruleWindow); day < len(results.Days); day++ {
		p, prices := b.Day(results, results.Days[day].Date), r.yesterday(day)
		for k := range factors {
			r.earned[day] = append(r.earned[day], p.Profit(r.at(prices, factor(k)), results.Days[day].Marginal))
		}
	}
	return r
}

// yesterday is the day before's average price for each of a day's products.
func (r rules) yesterday(day int) (prices []float64) {
	before := r.results.Days[day-1]
	averages := r.results.Ordinary(before.Date, before.Average)
	for _, product := range r.results.Products(r.results.Days[day].Date) {
		prices = append(prices, averages[product.Column])
	}
	return prices
}

// at never asks less than the cost.
func (r rules) at(prices []float64, factor float64) (offers []offer.Offer) {
	size := offer.Floor(r.Terms.Battery.Most(1, 1), r.Options.Step)
	least := 0 - offer.Floor(-r.Terms.Cost, r.Tick)
	for j := 0; j < len(prices) && size > 0; j++ {
		price := max(offer.Floor(factor*prices[j], r.Tick), least)
		offers = append(offers, offer.Offer{Product: j, Price: price, Capacity: size})
	}
	return offers
}

// offers are those of the three rules, in the order of [Names].
func (r rules) offers(day int) [][]offer.Offer {
	totals := make([]float64, factors)
	for earlier := max(1, day-ruleWindow); earlier < day; earlier++ {
		floats.Add(totals, r.earned[earlier])
	}
	prices := r.yesterday(day)
	return [][]offer.Offer{
		r.at(prices, 1),
		r.at(prices, factor(floats.MaxIdx(totals))),
		r.at(r.results.Days[day].Marginal, 1),
	}
}
