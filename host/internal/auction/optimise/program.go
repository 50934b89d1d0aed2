package optimise

import (
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/sdk"
)

// program is a goal on a pool. With Π the profit in a scenario, in the unit of money, its rows are
//
//	limits     Σ use·x ≤ 1
//	loss       J₁ + E[Π] ≥ 0                for each candidate
//	regret     J₃ + E[Π] ≥ V*
//	CVaR       J₂ ≥ η + E[u]/(1 − α),  u + η + Π ≥ 0       (Rockafellar and Uryasev, 2000)
//	deviation  J − scale·e ≤ ideal + target
//
// and it minimises the scalarization of the deviations e. Each x is a share of its product's most MW.
type program struct {
	sdk.Program
	rungs   []offer.Rung // of the first columns
	columns []string     // names, for an export

	// The places of rows, for their duals. The limits come first.
	loss, regret []int
	cvar         []tailRows
	deviations   [3]int // columns

	// weigh and single give Σ weight·Π, and Π of one scenario, as terms of a row.
	weigh  func(weights []float64) sdk.Row
	single func(scenario int) sdk.Row
}

type tailRows struct {
	candidate, first int // the scenarios' rows follow each other from first, and then comes the sum's
	scenarios        []int
}

func (p *program) variable(name string, cost, lower, upper float64) int {
	p.columns = append(p.columns, name)
	return p.AddVariable(cost, lower, upper)
}

func term(r *sdk.Row, column int, value float64) {
	if value != 0 {
		r.Index = append(r.Index, column)
		r.Value = append(r.Value, value)
	}
}

// atLeast adds a row, and returns its place.
func (p *program) atLeast(r sdk.Row, lower float64) int {
	r.Lower, r.Upper = lower, math.Inf(1)
	p.Rows = append(p.Rows, r)
	return len(p.Rows) - 1
}

// begin adds the rungs and the battery's limits.
func (s *solver) begin(rungs []offer.Rung) *program {
	p := &program{rungs: slices.Clone(rungs)}
	for range rungs {
		p.variable("", 0, 0, math.Inf(1))
	}
	for _, limit := range s.Limits {
		var row sdk.Row
		for column, r := range rungs {
			term(&row, column, -limit.Use[r.Product]*s.Most[r.Product])
		}
		p.atLeast(row, -1)
	}
	p.weigh = func(weights []float64) (row sdk.Row) {
		values := make([][]float64, len(s.Products))
		for column, r := range rungs {
			if values[r.Product] == nil {
				values[r.Product] = s.Values(r.Product, weights)
			}
			term(&row, column, values[r.Product][r.Index]*s.Most[r.Product]/s.unit)
		}
		return row
	}
	p.single = func(scenario int) (row sdk.Row) {
		for column, r := range rungs {
			term(&row, column, s.Earns(r, scenario)*s.Most[r.Product]/s.unit)
		}
		return row
	}
	return p
}

// sparsify gives each scenario's profit a column. Where each offer earns its own price, what a ladder
// earns at one rung is what it earns at the rung below plus that rung's offer, so the program has O(rungs) entries.
// The rungs must be all of them, in order.
func (s *solver) sparsify(p *program) {
	profits := make([]sdk.Row, len(s.Scenarios))
	first := 0
	for j, l := range s.Ladders {
		below := -1
		for r := len(l.Prices) - 1; r >= 0; r-- {
			column, rung := first+r, offer.Rung{Product: j, Index: r}
			from := 0
			if r > 0 {
				from = l.Reach[r-1]
			}
			if s.Payment == market.PayAsCleared {
				for _, scenario := range l.Order[:l.Reach[r]] {
					term(&profits[scenario], column, s.Earns(rung, scenario)*s.Most[j]/s.unit)
				}
				continue
			}
			var row sdk.Row
			earned := p.variable(fmt.Sprintf("earned_%d_%d", j+1, r+1), 0, 0, math.Inf(1))
			term(&row, earned, -1)
			term(&row, column, s.Earns(rung, l.Order[0])*s.Most[j]/s.unit)
			if below >= 0 {
				term(&row, below, 1)
			}
			p.Rows = append(p.Rows, row)
			for _, scenario := range l.Order[from:l.Reach[r]] {
				term(&profits[scenario], earned, 1)
			}
			below = earned
		}
		first += len(l.Prices)
	}
	start := len(p.Cost)
	for scenario, row := range profits {
		term(&row, p.variable(fmt.Sprint("profit_", scenario+1), 0, 0, math.Inf(1)), -1)
		p.Rows = append(p.Rows, row)
	}
	p.weigh = func(weights []float64) (row sdk.Row) {
		for scenario, w := range weights {
			term(&row, start+scenario, w)
		}
		return row
	}
	p.single = func(scenario int) sdk.Row { return sdk.Row{Index: []int{start + scenario}, Value: []float64{1}} }
}

// program writes a task's next program. Squares says whether the solver takes them.
func (s *solver) program(t *task, squares bool) *program {
	p := s.begin(t.rungs)
	if s.full {
		s.sparsify(p)
	}
	var levels [3]int
	for j, name := range []string{"loss", "cvar", "regret"} {
		if t.needs(j) {
			// No objective lies outside the money at stake. A bound that can bind would take a dual, so these are wide.
			levels[j] = p.variable(name, 0, -2*s.ceiling/s.unit-1, min(2, (t.ideal[j]+t.Limits[j])/s.unit))
		}
	}
	for k, weights := range s.Weights {
		if t.needs(goal.Loss) {
			row := p.weigh(weights)
			term(&row, levels[goal.Loss], 1)
			p.loss = append(p.loss, p.atLeast(row, 0))
		}
		if t.needs(goal.Regret) {
			row := p.weigh(weights)
			term(&row, levels[goal.Regret], 1)
			p.regret = append(p.regret, p.atLeast(row, s.best[k]/s.unit))
		}
		if t.needs(goal.CVaR) && len(t.tails[k]) > 0 {
			s.addTail(p, k, t.tails[k], levels[goal.CVaR])
		}
	}
	s.addObjective(p, t, levels, squares)
	return p
}

func (s *solver) addTail(p *program, candidate int, scenarios []int, level int) {
	p.cvar = append(p.cvar, tailRows{candidate, len(p.Rows), slices.Clone(scenarios)})
	threshold := p.variable(fmt.Sprint("threshold_", candidate+1), 0, -2*s.ceiling/s.unit-1, 1)
	sum := sdk.Row{Index: []int{level, threshold}, Value: []float64{1, -1}}
	for _, scenario := range scenarios {
		excess := p.variable(fmt.Sprintf("excess_%d_%d", candidate+1, scenario+1), 0, 0, math.Inf(1))
		row := p.single(scenario)
		term(&row, threshold, 1)
		term(&row, excess, 1)
		p.atLeast(row, 0)
		term(&sum, excess, -s.Weights[candidate][scenario]/(1-s.Alpha))
	}
	p.atLeast(sum, 0)
}

// addObjective writes the goal over t.size, which brings it near 1.
func (s *solver) addObjective(p *program, t *task, levels [3]int, squares bool) {
	largest := -1
	if t.Scalarization == goal.Chebyshev {
		largest = p.variable("largest", 1, 0, math.Inf(1))
	}
	for j, weight := range t.Weights {
		if weight == 0 {
			continue
		}
		// The column is the deviation over t.reach[j], which is about the most that it can be.
		e := p.variable(fmt.Sprint("deviation_", j+1), 0, 0, math.Inf(1))
		p.deviations[j] = e
		row := sdk.Row{Index: []int{levels[j], e}, Value: []float64{-1, t.reach[j] * t.Scales[j] / s.unit}}
		p.atLeast(row, -(t.ideal[j]+t.Target[j])/s.unit)
		linear := weight * t.reach[j] / t.size
		switch {
		case t.Scalarization == goal.WeightedSum:
			p.Cost[e] = linear
		case t.Scalarization == goal.Chebyshev:
			p.atLeast(sdk.Row{Index: []int{largest, e}, Value: []float64{1, -linear}}, 0)
		case squares:
			p.Hessian = append(p.Hessian, sdk.Entry{Row: e, Column: e, Value: 2 * linear * t.reach[j]})
		default:
			square := p.variable(fmt.Sprint("square_", j+1), linear*t.reach[j], 0, math.Inf(1))
			for _, at := range t.tangents[j] {
				p.atLeast(sdk.Row{Index: []int{square, e}, Value: []float64{1, -2 * at}}, -at*at)
			}
		}
	}
}
