package optimise

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/offer"
)

// mostStates bounds the work of dynamic programming. One market never reaches it.
const mostStates = 5000

// sizes are the MW in each product.
func (s *solver) sizes(amounts map[offer.Rung]float64) []float64 {
	sizes := make([]float64, len(s.Products))
	for _, o := range s.offers(amounts) {
		sizes[o.Product] += o.Capacity
	}
	return sizes
}

// totalsNear lists, for each product, the totals within so many steps of some amounts.
// The most that it can take is among them too, since a tie may have passed over that.
func (s *solver) totalsNear(amounts map[offer.Rung]float64, step float64, around int) [][]int {
	tried := make([][]int, len(s.Products))
	for j, size := range s.sizes(amounts) {
		near, most := int(size/step), int(s.Most[j]/step+1e-9)
		if len(s.Ladders[j].Prices) == 0 || most == 0 {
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

// totals are the steps in each product, zero or one of those tried, that earn most at given weights on the scenarios.
// A product shares limits only with its neighbours in time, so dynamic programming along the day finds them.
func (s *solver) totals(tried [][]int, weights []float64, step float64) []int {
	order := make([]int, len(s.Products))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return s.Products[a].Block - s.Products[b].Block })
	states := []state{{totals: make([]int, len(order))}}
	for n, j := range order {
		// A product that these weights ignore still earns something.
		value := slices.Max(append(s.Values(j, weights), 0)) + 1e-12*s.unit
		states = s.extend(states, j, append([]int{0}, tried[j]...), value, step, s.sharing(order[:n+1], order[n+1:]))
	}
	return states[0].totals
}

// sharing lists those of some products that share a limit with any of the others.
func (s *solver) sharing(products, others []int) (shared []int) {
	for _, j := range products {
		if slices.ContainsFunc(s.Neighbours[j], func(other int) bool { return slices.Contains(others, other) }) {
			shared = append(shared, j)
		}
	}
	return shared
}

// extend gives a product each of some ascending totals that fits. States that agree in the open products,
// which later ones depend on, are alike, and only the best of them is kept. The best state comes first.
func (s *solver) extend(states []state, product int, totals []int, value, step float64, open []int) []state {
	type choice struct {
		from, total int
		value       float64
	}
	var choices []choice
	places := map[uint64]int{}
	limits := slices.DeleteFunc(slices.Clone(s.Limits), func(l offer.Limit) bool { return l.Use[product] == 0 })
	for from, before := range states {
		fit := stepsThatFit(limits, s.Neighbours[product], before.totals, product, step)
		for _, total := range totals {
			if total > 0 && float64(total) > fit {
				break
			}
			before.totals[product] = total
			var key uint64 // a hash; a collision would only lose a state
			for _, j := range open {
				key = key*0x9e3779b97f4a7c15 + uint64(before.totals[j])
			}
			c := choice{from, total, before.value + value*float64(total)}
			if place, known := places[key]; !known {
				places[key] = len(choices)
				choices = append(choices, c)
			} else if c.value > choices[place].value {
				choices[place] = c
			}
		}
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.value, a.value) })
	next := make([]state, min(len(choices), mostStates))
	for i := range next {
		c := choices[i]
		next[i] = state{slices.Clone(states[c.from].totals), c.value}
		next[i].totals[product] = c.total
	}
	return next
}

// stepsThatFit is how many a product can take beside its neighbours' totals.
func stepsThatFit(limits []offer.Limit, neighbours, totals []int, product int, step float64) float64 {
	fit := 1e18
	for _, l := range limits {
		room := 1 + offer.Slack
		for _, j := range neighbours {
			room -= l.Use[j] * float64(totals[j]) * step
		}
		fit = min(fit, room/l.Use[product]/step)
	}
	return fit
}
