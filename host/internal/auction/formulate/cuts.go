package formulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/sdk"
)

// profitUnderCuts stands some cuts in for V (Benders, 1962). Under one cut a scenario's V is linear in the offers.
// Under several it is a column, which a row for each cut holds down. Only scenarios that are asked for get those.
//
// A rung's column is here the MW on it and on all cheaper rungs of its product. A scenario then wins just one column
// in each product, which keeps the cuts' rows short.
type profitUnderCuts struct {
	program *Program
	one     int   // a column that is fixed at 1
	values  []int // each scenario's column for V, or zero
}

// newProfitUnderCuts takes a program whose rungs are in order of product, and then from the lowest price up.
func (p *Program) newProfitUnderCuts() *profitUnderCuts {
	p.CutRows = make([][]int, len(p.Cuts))
	for column := range p.Rungs {
		if p.hasCheaper(column) {
			p.atLeast(sdk.Row{Index: []int{column, column - 1}, Value: []float64{1, -1}}, 0)
		}
	}
	return &profitUnderCuts{program: p, one: p.variable("one", 1, 1), values: make([]int, len(p.Cuts))}
}

func cheapestFirst(a, b offer.Rung) int {
	if a.Product != b.Product {
		return a.Product - b.Product
	}
	return b.Index - a.Index
}

// hasCheaper reports whether a rung's column includes that before it.
func (p *Program) hasCheaper(column int) bool {
	return p.summed && column > 0 && column < len(p.Rungs) && p.Rungs[column-1].Product == p.Rungs[column].Product
}

// Shares are the MW on each rung in a solution, as shares of their products' most.
func (p *Program) Shares(x []float64) []float64 {
	shares := slices.Clone(x[:len(p.Rungs)])
	for column := range shares {
		shares[column] = min(shares[column], p.Upper[column])
		if p.hasCheaper(column) {
			shares[column] -= x[column-1]
		}
	}
	return shares
}

func (u *profitUnderCuts) in(scenario int) sdk.Row {
	weights := make([]float64, len(u.values))
	weights[scenario] = 1
	return u.mean(weights)
}

func (u *profitUnderCuts) mean(weights []float64) (row sdk.Row) {
	p, f := u.program, u.program.frame
	shared := make([]float64, u.one+1)
	var payments []float64
	for column, r := range p.Rungs {
		if !p.hasCheaper(column) {
			payments = f.Model.Values(r.Product, weights)
		} else {
			shared[column-1] -= f.perShare(r, payments[r.Index])
		}
		shared[column] = f.perShare(r, payments[r.Index])
	}
	for scenario, weight := range weights {
		switch cuts := p.Cuts[scenario]; {
		case weight == 0:
		case len(cuts) > 1:
			term(&row, u.value(scenario), weight)
		default:
			shared[u.one] += weight * cuts[0].Constant / f.Unit
			slopes := u.slopes(cuts[0], u.won(scenario))
			for k, column := range slopes.Index {
				shared[column] += weight * slopes.Value[k]
			}
		}
	}
	for column, value := range shared {
		term(&row, column, value)
	}
	return row
}

// value is a scenario's column for V.
func (u *profitUnderCuts) value(scenario int) int {
	p := u.program
	if u.values[scenario] > 0 {
		return u.values[scenario]
	}
	u.values[scenario] = p.variable(fmt.Sprint("rest_", scenario+1), math.Inf(-1), math.Inf(1))
	won := u.won(scenario)
	for _, cut := range p.Cuts[scenario] {
		row := u.slopes(cut, won)
		term(&row, u.values[scenario], -1)
		p.CutRows[scenario] = append(p.CutRows[scenario], p.atLeast(row, -cut.Constant/p.frame.Unit))
	}
	return u.values[scenario]
}

// won lists, for each product that has one, the column of the dearest rung that wins in a scenario.
func (u *profitUnderCuts) won(scenario int) (columns []int) {
	p, m := u.program, u.program.frame.Model
	for column, r := range p.Rungs {
		if !offer.Wins(m.Price(r), m.Scenarios[scenario][r.Product]) {
			continue
		}
		if p.hasCheaper(column) {
			columns = columns[:len(columns)-1]
		}
		columns = append(columns, column)
	}
	return columns
}

func (u *profitUnderCuts) slopes(cut *dispatch.Cut, won []int) sdk.Row {
	row := sdk.Row{Index: make([]int, 0, len(won)+1), Value: make([]float64, 0, len(won)+1)}
	for _, column := range won {
		r := u.program.Rungs[column]
		term(&row, column, u.program.frame.perShare(r, cut.Slopes[r.Product]))
	}
	return row
}
