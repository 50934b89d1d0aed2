package round

import (
	"cmp"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// mostStates bounds the work of dynamic programming. One market stays below it.
const mostStates = 5000

// planner chooses the steps in each product, when each step has a known value.
// A product shares limits only with its neighbours in time, so dynamic programming along the day finds the best.
type planner struct {
	model *offer.Model
	step  float64
	order []int // the products, by their start
	// open lists, after each product in that order, those so far that share a limit with a later one.
	open [][]int
}

func newPlanner(m *offer.Model, step float64) *planner {
	p := &planner{model: m, step: step}
	for j := range m.Products {
		p.order = append(p.order, j)
	}
	slices.SortStableFunc(p.order, func(a, b int) int { return m.Products[a].From - m.Products[b].From })
	last := make([]int, len(p.order)) // for each product, the latest place in the order that shares a limit with it
	for _, limit := range m.Room.Limits {
		var sharing []int
		for place, j := range p.order {
			if limit.Use[j] > 0 {
				sharing = append(sharing, j)
				for _, earlier := range sharing {
					last[earlier] = max(last[earlier], place)
				}
			}
		}
	}
	for place := range p.order {
		closed := func(j int) bool { return last[j] <= place }
		p.open = append(p.open, slices.DeleteFunc(slices.Clone(p.order[:place+1]), closed))
	}
	return p
}

// near lists, for each product and ascending, the totals within so many steps of some amounts.
// None and the most that it can take are among them too, since a tie may have passed over those.
func (p *planner) near(amounts offer.Amounts, around int) [][]int {
	m := p.model
	tried := make([][]int, len(m.Products))
	for j, size := range m.Sizes(m.Offers(amounts)) {
		tried[j] = []int{0}
		near, most := int(size/p.step), int(m.Room.Most[j]/p.step+1e-9)
		if len(m.Ladders[j].Prices) == 0 || most == 0 {
			continue
		}
		for total := max(1, near-around); total <= near+around && total < most; total++ {
			tried[j] = append(tried[j], total)
		}
		tried[j] = append(tried[j], most)
	}
	return tried
}

// state is the best totals so far, among those that leave the same room to the products still to come.
type state struct {
	totals []int
	value  float64
}

// best takes each product's total from those tried, and puts it on the best rung at some weights on the scenarios.
// It returns the totals and Σ weight·Π. The totals are nil if none of those tried fit together.
func (p *planner) best(tried [][]int, weights []float64) (totals []int, value float64) {
	perStep := make([]float64, len(tried))
	for j := range perStep {
		perStep[j] = p.step * slices.Max(append(p.model.Values(j, weights), 0))
	}
	return p.bestOf(tried, func(product, total int) float64 { return perStep[product] * float64(total) })
}

// bestOf is [planner.best] for any value of each product's total.
func (p *planner) bestOf(tried [][]int, valueOf func(product, total int) float64) (totals []int, value float64) {
	states := []state{{totals: make([]int, len(p.order))}}
	for place, j := range p.order {
		var values []float64
		for _, total := range tried[j] {
			values = append(values, valueOf(j, total))
		}
		if states = p.extend(states, place, tried[j], values); len(states) == 0 {
			return nil, 0
		}
	}
	return states[0].totals, states[0].value
}

// extend gives the product at a place each total that fits. States that then agree in the open products are alike
// to all later ones, and only the best of them is kept. The best state comes first.
func (p *planner) extend(states []state, place int, totals []int, values []float64) []state {
	type choice struct {
		from, total int
		value       float64
	}
	product := p.order[place]
	unused := func(l battery.Limit) bool { return l.Use[product] == 0 }
	limits := slices.DeleteFunc(slices.Clone(p.model.Room.Limits), unused)
	var choices []choice
	known := map[uint64]int{} // places among the choices, by a hash of the open totals
	for from, s := range states {
		fit := p.stepsThatFit(limits, s.totals, place)
		// The larger total wins a tie: a product that the weights ignore still earns something.
		for n, total := range slices.Backward(totals) {
			if float64(total) > fit {
				continue
			}
			s.totals[product] = total
			var hash uint64
			for _, j := range p.open[place] {
				hash = hash*0x9e3779b97f4a7c15 + uint64(s.totals[j])
			}
			c := choice{from, total, s.value + values[n]}
			if i, seen := known[hash]; !seen {
				known[hash] = len(choices)
				choices = append(choices, c)
			} else if c.value > choices[i].value {
				choices[i] = c
			}
		}
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.value, a.value) })
	next := make([]state, min(len(choices), mostStates))
	for i := range next {
		next[i] = state{slices.Clone(states[choices[i].from].totals), choices[i].value}
		next[i].totals[product] = choices[i].total
	}
	return next
}

// stepsThatFit is how many the product at a place can take within its limits, beside the earlier products' totals.
func (p *planner) stepsThatFit(limits []battery.Limit, totals []int, place int) float64 {
	fit := math.Inf(1)
	for _, l := range limits {
		left := 1 + battery.Slack
		for i := 0; place > 0 && i < len(p.open[place-1]); i++ {
			j := p.open[place-1][i]
			left -= l.Use[j] * float64(totals[j]) * p.step
		}
		fit = min(fit, max(left, 0)/l.Use[p.order[place]]/p.step)
	}
	return fit
}
