package formulate

import (
	"cmp"
	"math"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// Frame holds the units of a model's programs, which make them alike for any battery and currency.
type Frame struct {
	Model *offer.Model
	Full  bool      // every program has all rungs and rows
	Unit  float64   // of money: about the best expected profit
	Best  []float64 // V*, each candidate's best expected profit
	// Day is the battery's, where a program holds copies of it.
	Day *dispatch.Program

	ceiling float64 // at least the size of the profit of any offers in any scenario
}

// NewFrame leaves the unit and V* to the caller, since it takes a solver to find them.
func NewFrame(m *offer.Model, full bool) *Frame {
	f := &Frame{Model: m, Full: full, Best: make([]float64, len(m.Weights))}
	for _, marginals := range m.Scenarios {
		var profit float64
		for j, marginal := range marginals {
			margin := m.Products[j].Margin(marginal, marginal)
			if m.Products[j].IsOrder() {
				margin = math.Abs(margin)
			}
			profit += m.Room.Most[j] * max(0, margin)
		}
		f.ceiling = max(f.ceiling, profit)
	}
	switch {
	case m.TradesEnergy():
		f.Day = m.Day.Program(nil)
	case m.HasRest():
		f.Day = m.Day.Program(m.Products)
		f.ceiling += m.Day.MostMoney(m.Day.Prices())
	}
	return f
}

// SetUnit takes about the size of the best expected profit. Where money can be lost, that may be next to nothing
// beside what is at stake.
func (f *Frame) SetUnit(best float64) {
	f.Unit = cmp.Or(max(best, f.MostLoss()/1000), 1)
}

// MostLoss bounds the loss of any offers in any scenario. In one market alone, no offer loses money.
func (f *Frame) MostLoss() float64 {
	if f.Day == nil {
		return 0
	}
	return f.ceiling
}

// lowest is well below any loss.
func (f *Frame) lowest() float64 { return -2*f.ceiling/f.Unit - 1 }

// highest is well above any loss or regret.
func (f *Frame) highest() float64 { return 2 + 2*f.MostLoss()/f.Unit }

// perShare turns money for each MW on a rung into a coefficient of its column.
func (f *Frame) perShare(r offer.Rung, money float64) float64 {
	return money * f.Model.Room.Most[r.Product] / f.Unit
}

// Aim is a goal, with what it takes to bring its program's numbers near 1.
type Aim struct {
	goal.Goal
	Ideal [3]float64 // from which the goal's rises count
	Size  float64    // about the largest value of the goal
	reach [3]float64 // about the largest deviations
}

// Aim sizes a goal.
func (f *Frame) Aim(g goal.Goal, ideal [3]float64) Aim {
	aim := Aim{Goal: g, Ideal: ideal}
	var rises [3]float64
	for j := range rises {
		// A scale stands for the objective's range, unless it is out of all proportion to the money.
		span := min(max(g.Scales[j], f.Unit/1000), f.Unit)
		if g.Scalarization != goal.Quadratic {
			span = f.Unit
		}
		aim.reach[j] = span / g.Scales[j]
		rises[j] = g.Target[j] + span
	}
	aim.Size = g.Value(rises)
	return aim
}

// Rises are a score's objectives above the ideal.
func (a Aim) Rises(score offer.Score) (rises [3]float64) {
	for j := range rises {
		rises[j] = score.Objectives[j] - a.Ideal[j]
	}
	return rises
}

// NeedsMeans reports whether every scenario plays a part.
func (a Aim) NeedsMeans() bool { return a.Needs(goal.Loss) || a.Needs(goal.Regret) }

// Excess is the money by which a score passes the goal's limits.
func (a Aim) Excess(score offer.Score) (excess float64) {
	for j, rise := range a.Rises(score) {
		excess += max(0, rise-a.Limits[j])
	}
	return excess
}

// Pool is the part of the full program that is written.
type Pool struct {
	Rungs    []offer.Rung
	Tails    [][]int      // for each candidate, the scenarios that have a row in its CVaR
	Tangents [3][]float64 // where each square has one

	// For a problem with a V.
	Cuts   [][]*dispatch.Cut // for each scenario, one or more
	Limits []battery.Limit   // beyond the room's
}

// Everything is the pool of the full program.
func (f *Frame) Everything() Pool {
	p := Pool{Tails: make([][]int, len(f.Model.Weights))}
	for j, l := range f.Model.Ladders {
		for index := range l.Prices {
			p.Rungs = append(p.Rungs, offer.Rung{Product: j, Index: index})
		}
	}
	for k, weights := range f.Model.Weights {
		for scenario, weight := range weights {
			if weight > 0 {
				p.Tails[k] = append(p.Tails[k], scenario)
			}
		}
	}
	return p
}
