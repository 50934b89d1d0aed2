package optimise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/market"
)

// How far the search for whole steps looks.
const (
	stepsAround = 4  // each product's total may lie so many steps from the continuous one
	rungsTried  = 4  // in each product, by each of two sets of prices
	mostPasses  = 50 // of moving single steps
)

// round finds offers in whole steps near a task's continuous optimum. Each of a few sets of
// prices on the scenarios gives totals and a first ladder, and a local search improves the best of those.
func (s *solver) round(t *task, step float64) []offer.Offer {
	var best *search
	var tried [][]int
	for _, weights := range append([][]float64{t.duals.scenarios}, s.Weights...) {
		totals := s.totals(t, weights, step)
		if slices.ContainsFunc(tried, func(other []int) bool { return slices.Equal(other, totals) }) {
			continue
		}
		tried = append(tried, totals)
		trial := s.newSearch(t, totals, step)
		trial.descend()
		if best == nil || trial.merit < best.merit {
			best = trial
		}
	}
	amounts := map[offer.Rung]float64{}
	for j, ladder := range best.steps {
		for index, count := range ladder {
			if count > 0 {
				amounts[offer.Rung{Product: j, Index: index}] = numeric.Multiple(float64(count), step)
			}
		}
	}
	return s.offers(amounts)
}

// choice is the steps up and down in one block, and the best way to reach it from the first block.
type choice struct {
	steps    [2]int
	value    float64
	previous *choice
}

// totals are the steps in each product that earn most at given prices. A block's
// limits involve only its neighbours, so dynamic programming along the day finds them.
func (s *solver) totals(t *task, weights []float64, step float64) []int {
	continuous := make([]float64, len(s.Products))
	for _, o := range s.offers(t.amounts) {
		continuous[o.Product] += o.Capacity / step
	}
	blocks := s.Blocks()
	products := make([][2]int, len(blocks)) // up and down, or −1
	last := []*choice{{}}
	for b, block := range blocks {
		var ranges [2][]int
		var values [2]float64
		for side, direction := range []string{market.Up, market.Down} {
			j := slices.IndexFunc(s.Products, func(p offer.Product) bool { return p.Block == block && p.Direction == direction })
			products[b][side] = j
			ranges[side] = []int{0}
			if j < 0 || len(s.Ladders[j].Prices) == 0 {
				continue
			}
			// A product that these prices ignore still earns something.
			values[side] = slices.Max(s.Values(j, weights)) + 1e-12*s.unit
			for n := max(1, int(continuous[j])-stepsAround); n <= int(continuous[j])+stepsAround; n++ {
				ranges[side] = append(ranges[side], n)
			}
		}
		last = s.extend(last, ranges, values, step, b > 0 && blocks[b-1] == block-1)
	}
	totals := make([]int, len(s.Products))
	c := slices.MaxFunc(last, func(a, b *choice) int { return cmp.Compare(a.value, b.value) })
	for _, pair := range slices.Backward(products) {
		for side, j := range pair {
			if j >= 0 {
				totals[j] = c.steps[side]
			}
		}
		c = c.previous
	}
	return totals
}

// extend lists the choices of the next block. Offering nothing always fits.
func (s *solver) extend(last []*choice, ranges [2][]int, values [2]float64, step float64, adjacent bool) (next []*choice) {
	slices.SortStableFunc(last, func(a, b *choice) int { return cmp.Compare(b.value, a.value) })
	fits := func(up, down int) bool { return s.Battery.HasEnergy(float64(up)*step, float64(down)*step) }
	for _, up := range ranges[0] {
		for _, down := range ranges[1] {
			if !fits(up, down) || !s.Battery.HasPower(float64(up)*step, float64(down)*step) {
				continue
			}
			i := slices.IndexFunc(last, func(c *choice) bool { return !adjacent || fits(up, c.steps[1]) && fits(c.steps[0], down) })
			value := last[i].value + values[0]*float64(up) + values[1]*float64(down)
			next = append(next, &choice{[2]int{up, down}, value, last[i]})
		}
	}
	return next
}

// search moves single steps between the rungs of a product, for as long as that improves the goal.
type search struct {
	*solver
	task    *task
	step    float64
	steps   [][]int // [product][rung]
	profits []float64
	merit   float64
}

// newSearch spreads each product's total as the continuous optimum spreads its MW.
func (s *solver) newSearch(t *task, totals []int, step float64) *search {
	r := &search{solver: s, task: t, step: step, profits: make([]float64, len(s.Scenarios))}
	for j, l := range s.Ladders {
		r.steps = append(r.steps, make([]int, len(l.Prices)))
		if totals[j] == 0 {
			continue
		}
		shares := make([]float64, len(l.Prices))
		for index := range shares {
			shares[index] = t.amounts[offer.Rung{Product: j, Index: index}]
		}
		if slices.Max(shares) == 0 {
			shares[floats.MaxIdx(s.Values(j, t.duals.scenarios))] = 1
		}
		floats.CumSum(shares, shares)
		placed := 0
		for index, below := range shares {
			count := int(math.Round(below/shares[len(shares)-1]*float64(totals[j]))) - placed
			if count > 0 {
				r.steps[j][index] = count
				s.AddEarnings(r.profits, offer.Rung{Product: j, Index: index}, float64(count)*step)
			}
			placed += count
		}
	}
	r.merit = r.meritOf(r.profits)
	return r
}

// order is nil where the CVaR plays no part, which spares the sorting.
func (r *search) order(profits []float64) []int {
	if !r.task.needs(goal.CVaR) {
		return nil
	}
	return offer.Ascending(profits)
}

func (r *search) meritOf(profits []float64) float64 {
	return r.penalised(r.Score(profits, r.best, r.order(profits)))
}

// penalised puts the limits before the goal.
func (r *search) penalised(score offer.Score) float64 {
	return r.task.Value(r.task.rises(score))/r.task.size + 1e6*r.task.excess(score)/r.unit
}

// slopes say how fast the merit falls with each scenario's profit.
func (r *search) slopes() []float64 {
	ascending := r.order(r.profits)
	score := r.Score(r.profits, r.best, ascending)
	slopes := make([]float64, len(r.profits))
	for j, k := range score.Worst {
		moved := score
		moved.Objectives[j] += 1e-7 * r.unit
		slope := r.penalised(moved) - r.penalised(score)
		if j == goal.CVaR {
			offer.Tail(r.Weights[k], r.Alpha, ascending, func(s int, share float64) { slopes[s] += slope * share })
		} else {
			floats.AddScaled(slopes, slope, r.Weights[k])
		}
	}
	return slopes
}

func (r *search) descend() {
	for pass, moved := 0, true; moved && pass < mostPasses; pass++ {
		moved = false
		slopes := r.slopes()
		for j := range r.steps {
			if r.improve(j, slopes) {
				moved = true
				slopes = r.slopes()
			}
		}
	}
}

// improve makes the best move in one product, to a rung that looks good by the slopes or by the duals.
func (r *search) improve(product int, slopes []float64) bool {
	values := r.Values(product, slopes)
	targets := slices.Concat(largest(values), largest(r.Values(product, r.task.duals.scenarios)))
	slices.Sort(targets)
	targets = slices.Compact(targets)
	var best struct {
		from, to int
		profits  []float64
	}
	for from, count := range r.steps[product] {
		for _, to := range targets {
			// The goal is convex, so a move that its slopes do not favour cannot pay.
			if count == 0 || values[to] <= values[from] {
				continue
			}
			profits := slices.Clone(r.profits)
			r.AddEarnings(profits, offer.Rung{Product: product, Index: from}, -r.step)
			r.AddEarnings(profits, offer.Rung{Product: product, Index: to}, r.step)
			if merit := r.meritOf(profits); merit < r.merit-1e-12 {
				r.merit = merit
				best.from, best.to, best.profits = from, to, profits
			}
		}
	}
	if best.profits == nil {
		return false
	}
	r.steps[product][best.from]--
	r.steps[product][best.to]++
	r.profits = best.profits
	return true
}

// largest lists the places of the few largest values.
func largest(values []float64) (places []int) {
	values = slices.Clone(values)
	for range min(rungsTried, len(values)) {
		places = append(places, floats.MaxIdx(values))
		values[places[len(places)-1]] = math.Inf(-1)
	}
	return places
}
