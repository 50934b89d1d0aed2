// Package certify judges a solver's answer from both sides, and trusts none of its numbers.
//
// The upper side is the offers' own score, from the definitions. The lower side is a bound made from the duals.
package certify

import (
	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/sdk"
)

// dust is the share of its product's most MW below which an offer is none.
const dust = 1e-8

// Answer is offers that keep the battery's limits, their score, and the prices that bound all others.
type Answer struct {
	Amounts   offer.Amounts
	Profits   []float64 // in each scenario
	Ascending []int     // the scenarios, from the lowest profit up
	Score     offer.Score
	Prices    Prices
}

// Read takes the solution of a program whose objective is a goal over its size.
func Read(f *formulate.Frame, p *formulate.Program, solution sdk.Solution, size float64) Answer {
	m := f.Model
	a := Answer{Amounts: amounts(m, p, solution.X)}
	a.Profits = m.Profits(m.Offers(a.Amounts))
	a.Ascending = offer.Ascending(a.Profits)
	a.Score = m.Score(a.Profits, f.Best, a.Ascending)
	a.Prices = readPrices(f, p, solution.RowDuals, size, a.Ascending)
	return a
}

// amounts are cut back by whatever the solver's rounding put beyond a limit.
func amounts(m *offer.Model, p *formulate.Program, x []float64) offer.Amounts {
	amounts := offer.Amounts{}
	sizes := make([]float64, len(m.Products))
	for column, r := range p.Rungs {
		if x[column] > dust {
			amounts[r] = x[column] * m.Room.Most[r.Product]
			sizes[r.Product] += amounts[r]
		}
	}
	load := 1.0
	for _, limit := range m.Room.Limits {
		load = max(load, floats.Dot(limit.Use, sizes))
	}
	for r := range amounts {
		amounts[r] /= load
	}
	return amounts
}
