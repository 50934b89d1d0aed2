package formulate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/sdk"
)

// profitUnderCuts stands some cuts in for V (Benders, 1962). Under one cut a scenario's profit is linear in the rungs.
// Under several it is a column, which a row for each cut holds down. Only scenarios that are asked for get those.
type profitUnderCuts struct {
	program *Program
	one     int // a column that is fixed at 1
	written []*sdk.Row
}

func (p *Program) newProfitUnderCuts() *profitUnderCuts {
	p.CutRows = make([][]int, len(p.Cuts))
	return &profitUnderCuts{program: p, one: p.variable("one", 1, 1), written: make([]*sdk.Row, len(p.Cuts))}
}

func (u *profitUnderCuts) in(scenario int) (row sdk.Row) {
	if u.written[scenario] == nil {
		u.written[scenario] = new(u.write(scenario))
	}
	addTerms(&row, *u.written[scenario], 1)
	return row
}

func (u *profitUnderCuts) write(scenario int) sdk.Row {
	p, cuts := u.program, u.program.Cuts[scenario]
	if len(cuts) == 1 {
		row := u.under(cuts[0], scenario)
		term(&row, u.one, cuts[0].Constant/p.frame.Unit)
		return row
	}
	profit := p.variable(fmt.Sprint("profit_", scenario+1), math.Inf(-1), math.Inf(1))
	for _, cut := range cuts {
		row := u.under(cut, scenario)
		term(&row, profit, -1)
		p.CutRows[scenario] = append(p.CutRows[scenario], p.atLeast(row, -cut.Constant/p.frame.Unit))
	}
	return sdk.Row{Index: []int{profit}, Value: []float64{1}}
}

// under is what the rungs that win in a scenario earn, less what their awards cost by a cut.
func (u *profitUnderCuts) under(cut *dispatch.Cut, scenario int) (row sdk.Row) {
	f := u.program.frame
	for column, r := range u.program.Rungs {
		price, marginal := f.Model.Price(r), f.Model.Scenarios[scenario][r.Product]
		if offer.Wins(price, marginal) {
			term(&row, column, f.perShare(r, f.Model.Products[r.Product].Margin(price, marginal)+cut.Slopes[r.Product]))
		}
	}
	return row
}

func (u *profitUnderCuts) mean(weights []float64) (row sdk.Row) {
	shared := make([]float64, u.one+1)
	for scenario, weight := range weights {
		if weight == 0 {
			continue
		}
		terms := u.in(scenario)
		floats.Scale(weight, terms.Value)
		for k, column := range terms.Index {
			if column < len(shared) {
				shared[column] += terms.Value[k]
			} else {
				term(&row, column, terms.Value[k])
			}
		}
	}
	for column, value := range shared {
		term(&row, column, value)
	}
	return row
}
