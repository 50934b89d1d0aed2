// Package certify judges a solver's answer from both sides, and trusts none of its numbers.
//
// The upper side is the offers' own score, from the definitions. The lower side is a bound made from the duals.
package certify

import (
	"cmp"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/sdk"
)

// dust is the share of its product's most MW below which an offer is none.
const dust = 1e-8

// Answer is offers that keep the battery's limits, their score, and the prices that bound all others.
type Answer struct {
	Amounts offer.Amounts
	Broken  []battery.Limit // that the program lacked; the amounts are cut back to keep them
	offer.Outcome
	Ascending []int // the scenarios, from the lowest profit up
	Score     offer.Score
	Prices    Prices
}

// Read takes the solution of a program whose objective is a goal over its size.
// The rest is nil for a problem without one.
func Read(f *formulate.Frame, p *formulate.Program, solution sdk.Solution, size float64, rest *offer.Rest) (
	a Answer, err error,
) {
	m := f.Model
	amounts := offer.Amounts{}
	for column, share := range p.Shares(solution.X) {
		// An order cannot be dust, since the charge depends on it.
		if r := p.Rungs[column]; share > dust || share > dust/1000 && m.TradesEnergy() {
			amounts[r] = share * m.Room.Most[r.Product]
		}
	}
	a.Amounts, a.Broken = m.Fit(amounts, rest)
	a.Outcome = m.Outcome(m.Offers(a.Amounts), rest)
	a.Ascending = offer.Ascending(a.Profits)
	a.Score = m.Score(a.Profits, f.Best, a.Ascending)
	a.Prices = readPrices(f, p, solution.RowDuals, size, a.Ascending)
	switch {
	case m.TradesEnergy():
		err = a.Prices.readSchedule()
	case p.Copies != nil:
		a.Prices.readCopies(p, solution.RowDuals, size)
	case m.HasRest():
		a.Prices.readCuts(p, solution.RowDuals, a.Cuts)
	}
	return a, cmp.Or(err, rest.Err())
}
