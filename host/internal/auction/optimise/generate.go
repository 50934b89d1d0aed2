package optimise

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// Tolerances, as shares of the money at stake.
const (
	aimedGap    = 1e-9 // rounds go on while they can bring the gap down to this
	acceptedGap = 1e-6 // a larger one is the solver's fault
	dust        = 1e-8 // an offer of less than this share of its product's most MW is none
	maxRounds   = 200
)

// How much a round adds to a pool.
const (
	rungsInRound = 4   // for each product
	tailMargin   = 1.3 // a candidate's worst scenarios, as a multiple of its tail's mass
)

// solver minimises goals on one model.
type solver struct {
	*offer.Model
	plugin checked.Solver
	info   sdk.SolverInfo
	full   bool // every program has all rungs and rows
	work   checked.Work

	unit    float64   // of money in the programs: about the best expected profit
	ceiling float64   // above any scenario's profit
	best    []float64 // V*
}

// task is the sequence of programs that minimises one goal.
type task struct {
	goal.Goal
	ideal [3]float64 // from which the goal's rises count
	pool
	reach [3]float64 // about the largest deviations
	size  float64    // about the largest value of the goal

	// The latest answer.
	amounts map[offer.Rung]float64
	profits []float64
	score   offer.Score
	duals   prices
	bound   float64
	gap     float64
}

func (s *solver) newTask(g goal.Goal, ideal [3]float64, start pool) *task {
	t := &task{Goal: g, ideal: ideal, pool: start.clone()}
	var rises [3]float64
	for j := range t.reach {
		// A scale stands for the objective's range, unless it is out of all proportion to the money.
		span := min(max(g.Scales[j], s.unit/1000), s.unit)
		if g.Scalarization != goal.Quadratic {
			span = s.unit
		}
		t.reach[j] = span / g.Scales[j]
		rises[j] = g.Target[j] + span
		for k := 1.0; k <= 8; k++ {
			t.tangents[j] = append(t.tangents[j], k/8)
		}
	}
	t.size = g.Value(rises)
	return t
}

func (t *task) needs(j int) bool { return t.Weights[j] > 0 || !math.IsInf(t.Limits[j], 1) }

func (t *task) rises(score offer.Score) (rises [3]float64) {
	for j := range rises {
		rises[j] = score.Objectives[j] - t.ideal[j]
	}
	return rises
}

// minimise is column and row generation. Each round sends every unfinished task's program in one call,
// scores the answers from the definitions, bounds them from the duals, and adds what the programs lacked.
func (s *solver) minimise(ctx context.Context, tasks ...*task) error {
	for round := 0; len(tasks) > 0; round++ {
		if round == maxRounds {
			return s.plugin.Blame(fmt.Errorf("its answers did not settle in %d rounds", maxRounds))
		}
		programs := make([]*program, len(tasks))
		for i, t := range tasks {
			programs[i] = s.program(t, s.info.Quadratic)
		}
		solutions, err := s.call(ctx, programs)
		if err != nil {
			return err
		}
		var unfinished []*task
		for i, t := range tasks {
			more, err := s.take(t, programs[i], solutions[i])
			if err != nil {
				return s.plugin.Blame(err)
			}
			if more {
				unfinished = append(unfinished, t)
			}
		}
		tasks = unfinished
	}
	return nil
}

func (s *solver) call(ctx context.Context, programs []*program) ([]sdk.Solution, error) {
	batch := make([]sdk.Program, len(programs))
	for i, p := range programs {
		batch[i] = p.Program
		if err := s.info.Admit(&batch[i]); err != nil {
			return nil, fault.Input("%w: %v; try {Solver} ipm, or fewer candidates", checked.ErrUnsupported, err)
		}
	}
	solutions, err := checked.Call(ctx, s.plugin, s.info, batch, &s.work)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	for i := range batch {
		if err := checked.Optimal(&batch[i], solutions[i]); err != nil {
			return nil, s.plugin.Blame(err)
		}
	}
	return solutions, nil
}

// amounts are the MW on each rung, cut back by whatever the solver's rounding put beyond a limit.
func (s *solver) amounts(p *program, x []float64) map[offer.Rung]float64 {
	amounts := map[offer.Rung]float64{}
	totals := make([]float64, len(s.Products))
	for column, r := range p.rungs {
		if x[column] > dust {
			amounts[r] = x[column] * s.Most[r.Product]
			totals[r.Product] += amounts[r]
		}
	}
	load := 1.0
	for _, limit := range s.Limits {
		load = max(load, floats.Dot(limit.Use, totals))
	}
	for r := range amounts {
		amounts[r] /= load
	}
	return amounts
}

// offers lists amounts by product, and from the lowest price up.
func (s *solver) offers(amounts map[offer.Rung]float64) (offers []offer.Offer) {
	for r, capacity := range amounts {
		offers = append(offers, offer.Offer{Product: r.Product, Price: s.Price(r), Capacity: capacity})
	}
	slices.SortFunc(offers, func(a, b offer.Offer) int {
		return cmp.Or(a.Product-b.Product, cmp.Compare(a.Price, b.Price))
	})
	return offers
}

// take certifies an answer from both sides, and reports whether the task needs another round.
func (s *solver) take(t *task, p *program, solution sdk.Solution) (more bool, err error) {
	t.amounts = s.amounts(p, solution.X)
	t.profits = s.Profits(s.offers(t.amounts))
	ascending := offer.Ascending(t.profits)
	t.score = s.Score(t.profits, s.best, ascending)
	t.duals = s.prices(p, solution.RowDuals, t.size, ascending)
	t.bound = max(t.bound, s.lowerBound(t, t.duals))
	rises := t.rises(t.score)
	t.gap = max(0, t.Value(rises)-t.bound)

	// within reports whether the answer would reach the bound and the limits with a share of the money more.
	within := func(share float64) bool {
		better := rises
		for j := range better {
			better[j] -= share * s.unit
			if better[j] > t.Limits[j] {
				return false
			}
		}
		return t.Value(better) <= t.bound+share*t.size/100
	}
	if within(aimedGap) {
		return false, nil
	}
	grew := s.addRungs(t, within(acceptedGap/10))
	grew = s.addTails(t, ascending) || grew
	if t.Scalarization == goal.Quadratic && !s.info.Quadratic {
		grew = t.addTangents(p, solution.X) || grew
	}
	if !grew && !within(acceptedGap) {
		return false, fmt.Errorf("its claimed optimum is wrong: its offers have the objective %.9g, "+
			"but its duals prove only %.9g", t.Value(rises), t.bound)
	}
	return grew, nil
}

// addRungs adds each product's rungs that would gain most. Near the end, a gain within the duals' noise is none.
func (s *solver) addRungs(t *task, nearEnd bool) (grew bool) {
	least := 1e-11 * t.size
	if nearEnd {
		least = 1e-9 * t.size
	}
	for j := range s.Products {
		values := s.reducedValues(t.duals, j)
		for _, r := range t.rungs {
			if r.Product == j {
				values[r.Index] = 0
			}
		}
		for n := 0; n < rungsInRound && len(values) > 0; n++ {
			index := floats.MaxIdx(values)
			if values[index]*s.Most[j] <= least {
				break
			}
			t.rungs = append(t.rungs, offer.Rung{Product: j, Index: index})
			values[index] = 0
			grew = true
		}
	}
	return grew
}

// addTails gives rows to the worst scenarios of the candidate that has the worst CVaR, and of those with rows already.
func (s *solver) addTails(t *task, ascending []int) (grew bool) {
	if !t.needs(goal.CVaR) {
		return false
	}
	for k, weights := range s.Weights {
		if k != t.score.Worst[goal.CVaR] && len(t.tails[k]) == 0 {
			continue
		}
		lacking := false
		offer.Tail(weights, s.Alpha, ascending, func(scenario int, _ float64) {
			lacking = lacking || !slices.Contains(t.tails[k], scenario)
		})
		if lacking {
			t.addTail(s.Model, k, ascending)
			grew = true
		}
	}
	return grew
}

func (p *pool) addTail(m *offer.Model, candidate int, ascending []int) {
	offer.Tail(m.Weights[candidate], max(0, 1-tailMargin*(1-m.Alpha)), ascending, func(scenario int, _ float64) {
		if !slices.Contains(p.tails[candidate], scenario) {
			p.tails[candidate] = append(p.tails[candidate], scenario)
		}
	})
}

// addTangents puts a fan of them around each deviation, a quarter as fine as the nearest one so far.
func (t *task) addTangents(p *program, x []float64) (grew bool) {
	const finest = 2e-5 // a square is then exact to 1e-10
	for j, weight := range t.Weights {
		if weight == 0 {
			continue
		}
		at := x[p.deviations[j]]
		below, above := 0.0, 2*at
		for _, other := range t.tangents[j] {
			if other < at-finest/4 {
				below = max(below, other)
			} else if other > at+finest/4 {
				above = min(above, other)
			}
		}
		if above-below <= 2*finest*max(1, at) {
			continue
		}
		for k := 1.0; k < 8; k++ {
			t.tangents[j] = append(t.tangents[j], below+(above-below)*k/8)
		}
		grew = true
	}
	return grew
}
