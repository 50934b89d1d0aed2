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

	bestAmounts []map[offer.Rung]float64 // which earn each V*
}

// task is the sequence of programs that minimises one goal.
type task struct {
	goal.Goal
	ideal [3]float64 // from which the goal's rises count
	pool
	reach [3]float64 // about the largest deviations
	size  float64    // about the largest value of the goal
	drops []int      // how often each candidate has lost its rows

	// The latest answer.
	amounts map[offer.Rung]float64
	profits []float64
	score   offer.Score
	duals   prices
	bound   float64
	gap     float64
}

func (s *solver) newTask(g goal.Goal, ideal [3]float64, start pool) *task {
	t := &task{Goal: g, ideal: ideal, pool: start.clone(), drops: make([]int, len(s.Weights))}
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
			return nil, fault.Input("%w: %v; use {Solver} ipm", checked.ErrUnsupported, err)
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
	if !s.full {
		t.dropIdleTails(p, solution.RowDuals)
	}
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
