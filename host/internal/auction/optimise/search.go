package optimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
)

// search moves single steps between the rungs of a product, for as long as that improves the goal.
type search struct {
	*solver
	task    *task
	step    float64
	steps   [][]int // [product][rung]
	profits []float64
	merit   float64
}

// newSearch spreads each product's total as some amounts are spread, or else puts it on the best rung at some prices.
func (s *solver) newSearch(
	t *task, totals []int, step float64, amounts map[offer.Rung]float64, weights []float64,
) *search {
	r := &search{solver: s, task: t, step: step, profits: make([]float64, len(s.Scenarios))}
	for j, l := range s.Ladders {
		r.steps = append(r.steps, make([]int, len(l.Prices)))
		if totals[j] == 0 {
			continue
		}
		shares := make([]float64, len(l.Prices))
		for index := range shares {
			shares[index] = amounts[offer.Rung{Product: j, Index: index}]
		}
		if slices.Max(shares) == 0 {
			shares[floats.MaxIdx(s.Values(j, weights))] = 1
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

// copyFor has the same offers, and another goal.
func (r *search) copyFor(t *task) *search {
	c := &search{solver: r.solver, task: t, step: r.step, profits: r.profits}
	for _, ladder := range r.steps {
		c.steps = append(c.steps, slices.Clone(ladder))
	}
	c.merit = c.meritOf(c.profits)
	return c
}

func (r *search) amounts() map[offer.Rung]float64 {
	amounts := map[offer.Rung]float64{}
	for j, ladder := range r.steps {
		for index, count := range ladder {
			if count > 0 {
				amounts[offer.Rung{Product: j, Index: index}] = numeric.Multiple(float64(count), r.step)
			}
		}
	}
	return amounts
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
