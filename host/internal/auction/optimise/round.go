package optimise

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// How far the search for whole steps looks.
const (
	stepsAround = 4  // each product's total may lie so many steps from the continuous one
	rungsTried  = 4  // in each product, by each of two sets of prices
	mostPasses  = 50 // of moving single steps

	stepsAroundKnown = 20 // where prices are known, so that only the totals are in question

	takeover = 1e-7 // of the merit; another policy's offers must be better by this much

	restarts    = 60
	fewPrices   = 1000  // in all scenarios together; a larger problem has no restarts
	closeEnough = 0.003 // of the profit; a rounding that costs no more needs no restart
)

// roundAll rounds each task, and lets it take over another's offers where those serve its own goal better.
func (s *solver) roundAll(ctx context.Context, tasks []*task, step float64) (rounded []*search, err error) {
	for _, t := range tasks {
		rounded = append(rounded, s.round(t, step))
	}
	rounded[goal.Loss], err = s.branch(ctx, rounded[goal.Loss])
	if err != nil {
		return nil, err
	}
	for pass, moved := 0, true; moved && pass < mostPasses; pass++ {
		moved = false
		for i, own := range rounded {
			for _, other := range rounded {
				if own.meritOf(other.profits) < rounded[i].merit-takeover {
					rounded[i] = other.copyFor(own.task)
					rounded[i].descend()
					moved = true
				}
			}
		}
	}
	return rounded, nil
}

// round finds offers in whole steps near a task's continuous optimum. Each of a few sets of
// prices on the scenarios gives totals and a first ladder, and a local search improves the best of those.
func (s *solver) round(t *task, step float64) *search {
	var best *search
	var tried [][]int
	near := s.totalsNear(t.amounts, step, stepsAround)
	for _, weights := range append([][]float64{t.duals.scenarios}, s.Weights...) {
		totals := s.totals(near, weights, step)
		if slices.ContainsFunc(tried, func(other []int) bool { return slices.Equal(other, totals) }) {
			continue
		}
		tried = append(tried, totals)
		trial := s.newSearch(t, totals, step, t.amounts, t.duals.scenarios)
		trial.descend()
		if best == nil || trial.merit < best.merit {
			best = trial
		}
	}
	if len(s.Scenarios)*len(s.Products) > fewPrices {
		return best
	}
	return s.restart(t, best, step)
}

// restart helps a battery of few steps, whose best whole offers can lie far from the continuous ones.
// Each start is the best offers under a random mix of the candidates.
func (s *solver) restart(t *task, best *search, step float64) *search {
	random := rand.New(rand.NewPCG(1, 1))
	continuous := best.penalised(t.score)
	enough := closeEnough * -t.score.Objectives[goal.Loss] / s.unit
	for n := 0; n < restarts && best.merit > continuous+enough; n++ {
		weights := make([]float64, len(s.Scenarios))
		for _, candidate := range s.Weights {
			floats.AddScaled(weights, random.ExpFloat64()*random.Float64(), candidate)
		}
		// Every other start rules out some totals, since the best ones need not be best under any mix.
		ruledOut := func(int) bool { return n%2 == 1 && random.IntN(len(s.Products)+1) == 0 }
		near := s.totalsNear(t.amounts, step, stepsAround)
		for j := range near {
			near[j] = slices.DeleteFunc(near[j], ruledOut)
		}
		// Half of the starts keep some rungs of the continuous ladders.
		kept := map[offer.Rung]float64{}
		for _, r := range t.rungs {
			if n%4 >= 2 && random.IntN(2) == 1 {
				kept[r] = t.amounts[r]
			}
		}
		trial := s.newSearch(t, s.totals(near, weights, step), step, kept, weights)
		trial.descend()
		if trial.merit < best.merit {
			best = trial
		}
	}
	return best
}
