package optimise

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/certify"
	"github.com/headroom/headroom/host/internal/auction/formulate"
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
	maxRounds   = 200
)

// solver minimises goals on one model.
type solver struct {
	model  *offer.Model
	frame  *formulate.Frame
	plugin checked.Solver
	info   sdk.SolverInfo
	work   checked.Work

	bestAmounts []offer.Amounts // which earn each candidate's V*
	start       formulate.Pool  // with which a first task begins
}

// newSolver finds each candidate's best expected profit, and a first pool.
func newSolver(ctx context.Context, plugin checked.Solver, m *offer.Model, full bool) (*solver, error) {
	info, err := plugin.Info(ctx)
	if err != nil {
		return nil, err
	}
	f := formulate.NewFrame(m, full)
	s := &solver{model: m, frame: f, plugin: plugin, info: info, bestAmounts: make([]offer.Amounts, len(m.Weights))}
	// Under one candidate, only each product's best rung matters.
	bestRungs := make([][]offer.Rung, len(m.Weights))
	for j, l := range m.Ladders {
		for k := 0; k < len(m.Weights) && len(l.Prices) > 0; k++ {
			values := m.Values(j, m.Weights[k])
			bestRungs[k] = append(bestRungs[k], offer.Rung{Product: j, Index: floats.MaxIdx(values)})
			f.Unit += m.Room.Most[j] * slices.Max(values) / float64(len(m.Weights))
		}
	}
	if f.Unit > 0 {
		if err := s.findBest(ctx, bestRungs); err != nil {
			return nil, err
		}
	}
	f.Unit = cmp.Or(slices.Max(f.Best), 1)
	s.start = s.seed(slices.Concat(bestRungs...))
	return s, nil
}

// findBest solves for V*, and certifies it like any other answer.
func (s *solver) findBest(ctx context.Context, bestRungs [][]offer.Rung) error {
	f := s.frame
	var programs []*formulate.Program
	for k, weights := range s.model.Weights {
		programs = append(programs, f.MostMean(bestRungs[k], weights))
	}
	solutions, err := s.call(ctx, programs)
	if err != nil {
		return err
	}
	for k, weights := range s.model.Weights {
		answer := certify.Read(f, programs[k], solutions[k], f.Unit)
		s.bestAmounts[k], f.Best[k] = answer.Amounts, floats.Dot(weights, answer.Profits)
		answer.Prices.Scenarios = weights
		if bound := answer.Prices.MostEarned(); bound > f.Best[k]+acceptedGap*f.Unit {
			return s.plugin.Blame(fmt.Errorf("its claimed optimum is wrong: under %s its offers earn %.9g, "+
				"but its duals allow %.9g", s.model.Candidates[k].Name, f.Best[k], bound))
		}
	}
	return nil
}

// task is the sequence of programs that minimises one goal.
type task struct {
	aim    formulate.Aim
	pool   formulate.Pool
	rounds int
	drops  []int // how often each candidate has lost its rows

	answer certify.Answer // the latest
	bound  float64        // the highest so far
	gap    float64
}

// newTask copies a pool's rungs and tails, and gives each square its first tangents.
func (s *solver) newTask(g goal.Goal, ideal [3]float64, start formulate.Pool) *task {
	t := &task{aim: s.frame.Aim(g, ideal), drops: make([]int, len(start.Tails))}
	t.pool.Rungs = slices.Clone(start.Rungs)
	for _, tail := range start.Tails {
		t.pool.Tails = append(t.pool.Tails, slices.Clone(tail))
	}
	for j := range t.pool.Tangents {
		t.pool.Tangents[j] = floats.Span(make([]float64, 8), 1.0/8, 1)
	}
	return t
}

// minimise is column and row generation. Each round sends every unfinished task's program in one call,
// scores the answers from the definitions, bounds them from the duals, and adds what the programs lacked.
func (s *solver) minimise(ctx context.Context, tasks ...*task) error {
	for round := 0; len(tasks) > 0; round++ {
		if round == maxRounds {
			return s.plugin.Blame(fmt.Errorf("its answers did not settle in %d rounds", maxRounds))
		}
		var programs []*formulate.Program
		for _, t := range tasks {
			programs = append(programs, s.frame.Program(t.aim, t.pool, s.info.Quadratic))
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

func (s *solver) call(ctx context.Context, programs []*formulate.Program) ([]sdk.Solution, error) {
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

// take certifies an answer from both sides, and reports whether the task needs another round.
func (s *solver) take(t *task, p *formulate.Program, solution sdk.Solution) (more bool, err error) {
	t.answer = certify.Read(s.frame, p, solution, t.aim.Size)
	t.bound = max(t.bound, t.answer.Prices.LowerBound(t.aim))
	value := t.aim.Value(t.aim.Rises(t.answer.Score))
	t.gap = max(0, value-t.bound)
	if s.within(t, aimedGap) {
		return false, nil
	}
	// The first pool is a guess. Under limits it must stay, since it holds offers that are known to meet them.
	t.rounds++
	if t.rounds <= 2 && t.aim.Limits == goal.NoLimits() {
		t.pool = s.nearlyUsed(t)
	}
	grew := s.addRungs(t)
	if !s.frame.Full {
		t.dropIdleTails(p, solution.RowDuals)
	}
	grew = s.addTails(t) || grew
	if t.aim.Scalarization == goal.Quadratic && !s.info.Quadratic {
		grew = t.addTangents(p, solution.X) || grew
	}
	if !grew && !s.within(t, acceptedGap) {
		return false, fmt.Errorf("its claimed optimum is wrong: its offers have the objective %.9g, "+
			"but its duals prove only %.9g", value, t.bound)
	}
	return grew, nil
}

// within reports whether a task's answer would reach the bound and the limits with a share of the money more.
func (s *solver) within(t *task, share float64) bool {
	better := t.aim.Rises(t.answer.Score)
	for j := range better {
		better[j] -= share * s.frame.Unit
		if better[j] > t.aim.Limits[j] {
			return false
		}
	}
	return t.aim.Value(better) <= t.bound+share*t.aim.Size/100
}
