// Package offer defines a day's auction problem, and scores offers from the definitions.
package offer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Limits on a problem's size.
const (
	MaxProducts   = 600 // quarter-hours each way in three markets, on the day when clocks go back
	MaxScenarios  = 5000
	MaxCandidates = 50
)

// Candidate is a list of weights on the scenarios.
type Candidate struct {
	Name    string    `json:"name"`
	Weights []float64 `json:"weights"`
}

// Problem is a battery, a day's products, and what their prices may be.
type Problem struct {
	Battery    battery.Battery
	Alpha      float64
	Products   []market.Product
	Awards     []market.Award
	Outages    []battery.Outage // of any days; where the charge is followed, the day's intervals have them
	Scenarios  [][]float64      // marginal prices per MW and hour, in the order of the products
	Candidates []Candidate
	// Day follows the charge, and has the awards. It is nil for one reserve market alone.
	Day *dispatch.Day

	// These are shown with the results.
	Date, Currency string
	Synthetic      bool
}

// Room is what the awards leave of the battery.
func (p *Problem) Room() (r battery.Room) {
	switch {
	case p.Day == nil:
		idle := p.Battery.OutOfService(p.Products, p.Outages)
		r = p.Battery.Room(p.Products, slices.Concat(p.Awards, idle))
		if idle != nil { // a larger battery would not mend an outage
			r.NoPower = p.Battery.Room(p.Products, p.Awards).NoPower
		}
		return r
	case p.HasRest():
		return p.Day.Room(p.Products)
	}
	spaces := p.Day.Spaces()
	for _, order := range p.Products {
		most := spaces[order.From].Sell
		if order.Direction == market.Buy {
			most = spaces[order.From].Buy
		}
		if most < 1e-9*p.Battery.Power {
			most = 0
		}
		r.Most = append(r.Most, most)
	}
	return r
}

// Validate reports the first thing wrong with a problem's sizes, scenarios or awards.
func (p *Problem) Validate() error {
	err := cmp.Or(
		checkCount("products", len(p.Products), MaxProducts),
		checkCount("scenarios", len(p.Scenarios), MaxScenarios),
		checkCount("candidates", len(p.Candidates), MaxCandidates))
	if err != nil {
		return err
	}
	if p.Day != nil {
		return cmp.Or(p.validateScenarios(), p.Day.Validate())
	}
	return cmp.Or(p.validateScenarios(), p.Battery.CheckAwards(p.Products, p.Awards))
}

func checkCount(what string, count, most int) error {
	if count == 0 || count > most {
		return fault.Input("there are %d %s, and there must be from 1 to the limit of %d", count, what, most)
	}
	return nil
}

func (p *Problem) validateScenarios() error {
	isWild := func(price float64) bool { return !(math.Abs(price) <= market.MostAmount) }
	for s, prices := range p.Scenarios {
		if len(prices) != len(p.Products) {
			return fault.Input("scenario %d has %d prices for %d products", s+1, len(prices), len(p.Products))
		}
		if j := slices.IndexFunc(prices, isWild); j >= 0 {
			return fault.Input("scenario %d: price %d is no number of size at most %g", s+1, j+1, market.MostAmount)
		}
	}
	for _, c := range p.Candidates {
		if len(c.Weights) != len(p.Scenarios) {
			return fault.Input("candidate %.120q has %d weights for %d scenarios", c.Name, len(c.Weights),
				len(p.Scenarios))
		}
		if total := floats.Sum(c.Weights); !(slices.Min(c.Weights) >= 0 && total > 1e-300 && total < math.MaxFloat64) {
			return fault.Input("candidate %.120q: its weights must be zero or more, with a positive and finite sum",
				c.Name)
		}
	}
	return nil
}

// Offer is so many MW in one product, at a price per MW and hour.
type Offer struct {
	Product         int
	Price, Capacity float64
	// The chance of an award under the candidates that give it the least and the most. [Model.Rate] sets them.
	LeastChance, MostChance float64
}

// Wins reports whether a price is awarded at a marginal price. A tie is.
func Wins(price, marginal float64) bool { return price <= marginal+1e-12*math.Abs(marginal) }

// Profit is a day's, at the given marginal prices: Σ over the awarded offers of MW·H·(paid − c).
func (p *Problem) Profit(offers []Offer, marginals []float64) (profit float64) {
	for _, o := range offers {
		if marginal := marginals[o.Product]; Wins(o.Price, marginal) {
			profit += o.Capacity * p.Products[o.Product].Margin(o.Price, marginal)
		}
	}
	return profit
}

// Sizes are the MW that some offers have in each product.
func (p *Problem) Sizes(offers []Offer) []float64 {
	sizes := make([]float64, len(p.Products))
	for _, o := range offers {
		sizes[o.Product] += o.Capacity
	}
	return sizes
}

// Awarded are the MW that some offers win in each product, at the given marginal prices.
func (p *Problem) Awarded(offers []Offer, marginals []float64) []float64 {
	sizes := make([]float64, len(p.Products))
	for _, o := range offers {
		if Wins(o.Price, marginals[o.Product]) {
			sizes[o.Product] += o.Capacity
		}
	}
	return sizes
}

// Winning is what the battery holds if some offers are all awarded.
func (p *Problem) Winning(offers []Offer) []market.Award {
	awards := slices.Clone(p.Awards)
	if p.Day != nil {
		awards = p.Day.Awards()
	}
	for j, size := range p.Sizes(offers) {
		awards = append(awards, p.Products[j].Awards(size)...)
	}
	return awards
}
