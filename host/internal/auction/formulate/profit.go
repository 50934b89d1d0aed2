package formulate

import (
	"fmt"
	"math"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/sdk"
)

// profit writes Π, in the frame's unit, as the terms of a row.
type profit interface {
	in(scenario int) sdk.Row
	mean(weights []float64) sdk.Row // Σ weight·Π
}

// profitOfRungs has a term for every rung. That suits a few rungs.
type profitOfRungs struct {
	frame *Frame
	rungs []offer.Rung
}

func (p profitOfRungs) in(scenario int) (row sdk.Row) {
	for column, r := range p.rungs {
		term(&row, column, p.frame.perShare(r, p.frame.Model.Earns(r, scenario)))
	}
	return row
}

func (p profitOfRungs) mean(weights []float64) (row sdk.Row) {
	values := make([][]float64, len(p.frame.Model.Products))
	for column, r := range p.rungs {
		if values[r.Product] == nil {
			values[r.Product] = p.frame.Model.Values(r.Product, weights)
		}
		term(&row, column, p.frame.perShare(r, values[r.Product][r.Index]))
	}
	return row
}

// profitColumns has a column for each scenario's profit, from a first one on. That suits all rungs.
type profitColumns struct{ first int }

func (p profitColumns) in(scenario int) sdk.Row {
	return sdk.Row{Index: []int{p.first + scenario}, Value: []float64{1}}
}

func (p profitColumns) mean(weights []float64) (row sdk.Row) {
	for scenario, w := range weights {
		term(&row, p.first+scenario, w)
	}
	return row
}

// addProfitColumns defines them with O(rungs) entries. The program must have all rungs, in order.
func (p *Program) addProfitColumns() {
	m := p.frame.Model
	profits := make([]sdk.Row, len(m.Scenarios))
	first := 0
	for j, l := range m.Ladders {
		if m.Products[j].Payment == market.PayAsBid {
			p.addLadderSums(j, first, profits)
		} else if len(l.Prices) > 0 && !m.HasRest() {
			only := offer.Rung{Product: j}
			for _, scenario := range l.Order[:l.Reach[0]] {
				term(&profits[scenario], first, p.frame.perShare(only, m.Earns(only, scenario)))
			}
		}
		first += len(l.Prices)
	}
	least := 0.0
	if m.HasRest() {
		p.addDays(profits)
		least = math.Inf(-1)
	}
	p.profit = profitColumns{len(p.Cost)}
	for scenario, row := range profits {
		term(&row, p.variable(fmt.Sprint("profit_", scenario+1), least, math.Inf(1)), -1)
		p.Rows = append(p.Rows, row)
	}
}

// addLadderSums adds a product's earnings to each scenario's profit, where each offer earns its own price.
// What a ladder earns at one rung is then what it earns at the rung below, plus that rung's offer.
func (p *Program) addLadderSums(product, firstColumn int, profits []sdk.Row) {
	m := p.frame.Model
	l := m.Ladders[product]
	below := -1
	for index := len(l.Prices) - 1; index >= 0; index-- {
		rung := offer.Rung{Product: product, Index: index}
		earned := p.variable(fmt.Sprintf("earned_%d_%d", product+1, index+1), 0, math.Inf(1))
		var row sdk.Row
		term(&row, earned, -1)
		term(&row, firstColumn+index, p.frame.perShare(rung, m.Earns(rung, l.Order[0])))
		if below >= 0 {
			term(&row, below, 1)
		}
		p.Rows = append(p.Rows, row)
		below = earned

		for _, scenario := range l.HighestIn(index) {
			term(&profits[scenario], earned, 1)
		}
	}
}
