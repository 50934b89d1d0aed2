package formulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/sdk"
)

// Copy is where a program has the rows of the battery's day.
type Copy struct {
	FirstRow int
	Scale    float64 // the rows are the day's over it
}

// addCopy writes the day's rows. Some of its variables are given as terms of this program, and may be zero;
// the others become columns. It returns the terms of the copy's value, in the frame's unit.
func (p *Program) addCopy(name string, given map[int]sdk.Row) (_ Copy, value sdk.Row) {
	day, b := p.frame.Day, p.frame.Model.Battery
	c := Copy{FirstRow: len(p.Rows), Scale: max(b.Power, b.Energy)}
	columns := make([]sdk.Row, len(day.Cost))
	for column := range columns {
		terms, isGiven := given[column]
		if !isGiven {
			own := p.variable(fmt.Sprint(name, "_", column+1), day.Lower[column]/c.Scale, day.Upper[column]/c.Scale)
			term(&terms, own, c.Scale)
		}
		columns[column] = terms
		addTerms(&value, terms, -day.Cost[column]/p.frame.Unit)
	}
	for _, source := range day.Rows {
		row := sdk.Row{Lower: source.Lower / c.Scale, Upper: source.Upper / c.Scale}
		for k, column := range source.Index {
			addTerms(&row, columns[column], source.Value[k]/c.Scale)
		}
		p.Rows = append(p.Rows, row)
	}
	return c, value
}

func addTerms(row *sdk.Row, terms sdk.Row, factor float64) {
	for k, column := range terms.Index {
		term(row, column, factor*terms.Value[k])
	}
}

// addSchedule makes the orders of a day-ahead gate the flows of one copy of the day.
func (p *Program) addSchedule() {
	m, day := p.frame.Model, p.frame.Day
	flows := slices.Concat(day.Sell, day.Buy) // in the order of the products
	given := map[int]sdk.Row{}
	for _, flow := range flows {
		given[flow] = sdk.Row{}
	}
	for column, r := range p.Rungs {
		most := m.Room.Most[r.Product]
		p.Upper[column] = day.Upper[flows[r.Product]] / most
		given[flows[r.Product]] = sdk.Row{Index: []int{column}, Value: []float64{most}}
	}
	p.addCopy("charge", given)
}

// addDays gives each scenario a copy of the day, with its awards, and adds that copy's value to its profit.
// One more copy has all offers awarded, and only has to be possible. The program must have all rungs, in order.
func (p *Program) addDays(profits []sdk.Row) {
	m := p.frame.Model
	awards := make([]map[int]sdk.Row, len(m.Scenarios)+1)
	for scenario := range awards {
		awards[scenario] = map[int]sdk.Row{}
		for j := range m.Products {
			awards[scenario][j] = sdk.Row{}
		}
	}
	first := 0
	for j, l := range m.Ladders {
		// What is won at one rung is what is won at the rung below, plus that rung's offer.
		var won sdk.Row
		for index := range slices.Backward(l.Prices) {
			sum := p.variable(fmt.Sprintf("won_%d_%d", j+1, index+1), 0, math.Inf(1))
			row := sdk.Row{Index: append([]int{sum, first + index}, won.Index...), Value: []float64{-1, 1, 1}}
			row.Value = row.Value[:len(row.Index)]
			p.Rows = append(p.Rows, row)
			won = sdk.Row{Index: []int{sum}, Value: []float64{m.Room.Most[j]}}
			for _, scenario := range l.HighestIn(index) {
				awards[scenario][j] = won
				if rung := (offer.Rung{Product: j, Index: index}); m.Products[j].Payment == market.PayAsCleared {
					term(&profits[scenario], sum, p.frame.perShare(rung, m.Earns(rung, scenario)))
				}
			}
		}
		awards[len(m.Scenarios)][j] = won
		first += len(l.Prices)
	}
	for scenario, given := range awards {
		c, value := p.addCopy(fmt.Sprint("day_", scenario+1), given)
		p.Copies = append(p.Copies, c)
		if scenario < len(profits) {
			addTerms(&profits[scenario], value, 1)
		}
	}
}
