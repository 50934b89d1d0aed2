// Package offer defines a day's auction problem, and scores offers from the definitions.
package offer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/input/market"
)

// Limits on a problem's size.
const (
	MaxProducts   = 200 // quarter-hours each way, on the day when clocks go back
	MaxScenarios  = 5000
	MaxCandidates = 50
)

// Product is one direction in one block of the day.
type Product struct {
	Name      string  `json:"name"`
	Direction string  `json:"direction"`
	Block     int     `json:"block"`
	Hours     float64 `json:"hours"`
}

// Candidate is a list of weights on the scenarios.
type Candidate struct {
	Name    string    `json:"name"`
	Weights []float64 `json:"weights"`
}

// Problem is a battery, a day's products, and what their prices may be.
type Problem struct {
	Payment    string      `json:"payment"`
	Alpha      float64     `json:"alpha"`
	Cost       float64     `json:"cost"` // c, what a MW earns elsewhere in an hour
	Battery    Battery     `json:"battery"`
	Products   []Product   `json:"products"`
	Scenarios  [][]float64 `json:"scenarios"` // marginal prices per MW and hour, in the order of the products
	Candidates []Candidate `json:"candidates"`
	Awards     []Award     `json:"awards,omitempty"` // already won

	// These are shown with the results.
	Date      string `json:"date,omitempty"`
	Currency  string `json:"currency,omitempty"`
	Synthetic bool   `json:"synthetic,omitempty"`

	// Omitted lists the keys that a file left to their defaults.
	Omitted []string `json:"-"`
}

// Blocks lists the products' blocks, ascending.
func (p *Problem) Blocks() (blocks []int) {
	for _, product := range p.Products {
		blocks = append(blocks, product.Block)
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

// ValidateTerms checks all but the products, scenarios and candidates.
func (p *Problem) ValidateTerms() error {
	switch {
	case p.Payment != market.PayAsBid && p.Payment != market.PayAsCleared:
		return fault.Input("the payment %.40q must be %s or %s", p.Payment, market.PayAsBid, market.PayAsCleared)
	case !(p.Alpha > 0 && p.Alpha < 1):
		return fault.Input("alpha %g must lie strictly between 0 and 1", p.Alpha)
	case !(p.Cost >= 0 && p.Cost <= mostAmount):
		return fault.Input("the cost %g must lie from 0 to %g", p.Cost, mostAmount)
	}
	return p.Battery.Validate()
}

// Validate reports the first thing wrong with a problem.
func (p *Problem) Validate() error {
	sizes := []struct {
		what        string
		count, most int
	}{
		{"products", len(p.Products), MaxProducts},
		{"scenarios", len(p.Scenarios), MaxScenarios},
		{"candidates", len(p.Candidates), MaxCandidates},
	}
	for _, size := range sizes {
		if size.count == 0 || size.count > size.most {
			return fault.Input("there are %d %s, and there must be from 1 to the limit of %d", size.count, size.what,
				size.most)
		}
	}
	return cmp.Or(p.ValidateTerms(), p.validateProducts(), p.validateScenarios(), p.ValidateAwards())
}

func (p *Problem) validateProducts() error {
	for j, product := range p.Products {
		twin := slices.IndexFunc(p.Products, func(other Product) bool {
			return other.Name == product.Name || other.Block == product.Block && other.Direction == product.Direction
		})
		switch {
		case product.Direction != market.Up && product.Direction != market.Down:
			return fault.Input("product %d: the direction %.40q must be up or down", j+1, product.Direction)
		case !(product.Hours > 0 && product.Hours <= mostAmount):
			return fault.Input("product %d: its hours, %g, must be above 0", j+1, product.Hours)
		case product.Block < 0 || product.Block > mostAmount:
			return fault.Input("product %d: its block, %d, must be counted from 0", j+1, product.Block)
		case twin < j:
			return fault.Input("products %d and %d have the same name, or the same block and direction", twin+1, j+1)
		}
	}
	return nil
}

func (p *Problem) validateScenarios() error {
	for s, prices := range p.Scenarios {
		if len(prices) != len(p.Products) {
			return fault.Input("scenario %d has %d prices for %d products", s+1, len(prices), len(p.Products))
		}
		if j := slices.IndexFunc(prices, func(m float64) bool { return !(math.Abs(m) <= mostAmount) }); j >= 0 {
			return fault.Input("scenario %d: price %d is no number of size at most %g", s+1, j+1, mostAmount)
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
	Product  int
	Price    float64
	Capacity float64
}

// Awarded reports whether the offer wins at a marginal price. A tie does.
func (o Offer) Awarded(marginal float64) bool { return o.Price <= marginal+1e-12*math.Abs(marginal) }

// Margin is what one MW of an awarded offer earns over its cost: H·(paid − c).
func (p *Problem) Margin(product int, price, marginal float64) float64 {
	if p.Payment == market.PayAsCleared {
		price = marginal
	}
	return p.Products[product].Hours * (price - p.Cost)
}

// Paid is an offer's price per MW and hour at the given marginal prices. It is zero without an award.
func (p *Problem) Paid(o Offer, marginals []float64) float64 {
	switch marginal := marginals[o.Product]; {
	case !o.Awarded(marginal):
		return 0
	case p.Payment == market.PayAsCleared:
		return marginal
	}
	return o.Price
}

// Profit is a day's, at the given marginal prices.
func (p *Problem) Profit(offers []Offer, marginals []float64) (profit float64) {
	for _, o := range offers {
		if o.Awarded(marginals[o.Product]) {
			profit += o.Capacity * p.Margin(o.Product, o.Price, marginals[o.Product])
		}
	}
	return profit
}

// Floor is the largest multiple of a step that is at most v, written as a user would: 3 × 0.1 is 0.3.
// A step of zero leaves v as it is.
func Floor(v, step float64) float64 {
	if step == 0 {
		return v
	}
	return numeric.Multiple(math.Floor(v/step+1e-9), step)
}

// Ceil is the least multiple of a step that is at least v.
func Ceil(v, step float64) float64 { return 0 - Floor(-v, step) }
