// Package round turns offers of any size into offers in whole steps, for any products and limits.
//
// It is one local search. Weights on the scenarios give every rung a value, dynamic programming chooses each
// product's total at those values, and single steps then move between rungs while the goal improves.
// Other weights give other starts.
package round

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/certify"
	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
)

// How far the search looks.
const (
	stepsAround      = 4  // each product's total may lie so many steps from the continuous one
	stepsAroundKnown = 20 // or so many, where prices are known and only the totals are in question
	rungsTried       = 4  // in each product, by each of two sets of weights
	mostPasses       = 50 // of moving single steps

	// A start costs about as much as the problem has prices. So many are spent on random starts, for each goal.
	// Profit alone needs no sorting and has a close bound to stop at, so it gets more.
	budget       = 17_000
	profitBudget = 400_000
	mostRestarts = 1000
)

// Shares of the money.
const (
	closeEnough = 0.002 // a rounding that costs no more needs no other start
	noise       = 1e-7
)

// Rounder rounds the answers on one model.
type Rounder struct {
	frame   *formulate.Frame
	model   *offer.Model
	step    float64
	planner *planner
}

// New takes a step above zero, unless only offers are to be joined.
func New(f *formulate.Frame, step float64) *Rounder {
	return &Rounder{frame: f, model: f.Model, step: step, planner: newPlanner(f.Model, step)}
}

// Task is a goal, and its optimum in offers of any size.
type Task struct {
	Aim    formulate.Aim
	Answer certify.Answer
}

// All rounds each task, and lets it take over another's offers where those serve its own goal better.
func (r *Rounder) All(tasks []Task) (rounded []offer.Amounts) {
	all := make([]ladders, len(tasks))
	for i, t := range tasks {
		all[i] = search{r, t}.run()
	}
	for pass, moved := 0, true; moved && pass < mostPasses; pass++ {
		moved = false
		for i, t := range tasks {
			for _, other := range all {
				if own := (search{r, t}); own.merit(other.profits) < all[i].merit-noise {
					all[i], moved = own.descend(other), true
				}
			}
		}
	}
	for _, l := range all {
		rounded = append(rounded, r.amounts(l))
	}
	return rounded
}

// Alone rounds one task. The offers are final if no others can be better, so that [Rounder.All] would give the same.
func (r *Rounder) Alone(t Task) (rounded offer.Amounts, final bool) {
	s := search{r, t}
	l := s.run()
	return r.amounts(l), l.merit <= s.bound()+noise/2
}

// Known are the MW in each product that earn most in a model of one scenario, near its continuous optimum.
func (r *Rounder) Known(optimum offer.Amounts) (sizes []float64) {
	totals, _ := r.planner.best(r.planner.near(optimum, stepsAroundKnown), []float64{1})
	for _, total := range totals {
		sizes = append(sizes, numeric.Multiple(float64(total), r.step))
	}
	return sizes
}

func (r *Rounder) amounts(l ladders) offer.Amounts {
	amounts := offer.Amounts{}
	for j, ladder := range l.steps {
		for index, count := range ladder {
			if count > 0 {
				amounts[offer.Rung{Product: j, Index: index}] = numeric.Multiple(float64(count), r.step)
			}
		}
	}
	return amounts
}

// run starts from the duals' weights and from each candidate's, and then from random ones until it nears the bound.
func (s search) run() ladders {
	optimum, duals := s.task.Answer.Amounts, s.task.Answer.Prices.Scenarios
	near := s.planner.near(optimum, stepsAround)
	var best ladders
	var tried [][]int
	for _, weights := range append([][]float64{duals}, s.model.Weights...) {
		totals, _ := s.planner.best(near, weights)
		if slices.ContainsFunc(tried, func(other []int) bool { return slices.Equal(other, totals) }) {
			continue
		}
		tried = append(tried, totals)
		if trial := s.start(totals, optimum, duals); best.steps == nil || trial.merit < best.merit {
			best = trial
		}
	}
	prices := len(s.model.Scenarios) * len(s.model.Products)
	restarts := budget / prices
	if s.isProfit() {
		restarts = profitBudget / prices
	}
	enough := s.bound() + closeEnough*-s.task.Answer.Score.Objectives[goal.Loss]/s.frame.Unit
	random := rand.New(rand.NewPCG(1, 1))
	for n := 0; n < min(restarts, mostRestarts) && best.merit > enough; n++ {
		if trial := s.restart(best, near, random); trial.steps != nil && trial.merit < best.merit {
			best = trial
		}
	}
	return best
}

// restart helps a battery of few steps, whose best whole offers can lie far from the continuous ones. It takes a
// random mix of the candidates, and fixes a few totals at random, since the best need not be best under any mix.
// It keeps some of the best ladders so far. It gives none if those totals do not fit.
func (s search) restart(best ladders, near [][]int, random *rand.Rand) ladders {
	weights := make([]float64, len(s.model.Scenarios))
	for _, candidate := range s.model.Weights {
		floats.AddScaled(weights, random.ExpFloat64()*random.Float64(), candidate)
	}
	tried, kept := slices.Clone(near), s.amounts(best)
	keeping := random.Float64()
	for j := range tried {
		if random.Float64() > keeping {
			for index := range best.steps[j] {
				delete(kept, offer.Rung{Product: j, Index: index})
			}
		}
		if random.IntN(len(tried)) == 0 {
			tried[j] = []int{near[j][random.IntN(len(near[j]))]}
		}
	}
	totals, _ := s.planner.best(tried, weights)
	if totals == nil {
		return ladders{}
	}
	return s.start(totals, kept, weights)
}

func (s search) isProfit() bool {
	return !s.task.Aim.Needs(goal.CVaR) && !s.task.Aim.Needs(goal.Regret)
}

// bound is a merit that no whole offers near the continuous ones can beat. That is the continuous optimum's, and for
// profit a closer one: no worst case is above the most that whole offers earn under the duals' mix of the candidates.
func (s search) bound() float64 {
	score := s.task.Answer.Score
	if s.isProfit() {
		weights := s.task.Answer.Prices.Scenarios
		_, earned := s.planner.best(s.planner.near(s.task.Answer.Amounts, stepsAround), weights)
		score.Objectives[goal.Loss] = -earned / cmp.Or(floats.Sum(weights), 1)
	}
	return s.penalised(score)
}
