package optimise

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"

	"golang.org/x/sync/errgroup"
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

	best  []*task        // that found each candidate's V*
	start formulate.Pool // with which a first task begins
}

// newSolver finds each candidate's best expected profit, and a first pool.
func newSolver(ctx context.Context, plugin checked.Solver, m *offer.Model, full bool) (*solver, error) {
	f := formulate.NewFrame(m, full)
	s := &solver{model: m, frame: f, plugin: plugin}
	var start errgroup.Group // the plugin starts while the first pools are made
	start.Go(func() (err error) {
		s.info, err = plugin.Info(ctx)
		return err
	})
	var money float64
	for _, weights := range m.Weights {
		rest := m.NewRest()
		pool, earned := s.bestRungs(weights, rest)
		money += earned / float64(len(m.Weights))
		s.best = append(s.best, &task{mean: weights, pool: pool, rest: rest, bound: math.Inf(-1)})
	}
	if err := start.Wait(); err != nil {
		return nil, err
	}
	f.SetUnit(money)
	if money > 0 || m.Day != nil {
		if err := s.findBest(ctx); err != nil {
			return nil, err
		}
	}
	f.SetUnit(floats.Norm(f.Best, math.Inf(1)))
	s.start = s.seed()
	return s, nil
}

// findBest solves for V*. Where it takes cuts, the first candidate finds them for the others.
func (s *solver) findBest(ctx context.Context) error {
	tasks := s.best
	if s.model.HasRest() && !s.frame.Full {
		if err := s.minimise(ctx, tasks[0]); err != nil {
			return err
		}
		tasks = tasks[1:]
		for _, t := range tasks {
			if floats.Dot(t.mean, s.best[0].mean) > 0 {
				t.pool = clone(s.nearlyUsed(s.best[0]))
			}
		}
	}
	if err := s.minimise(ctx, tasks...); err != nil {
		return err
	}
	for k, t := range s.best {
		s.frame.Best[k] = floats.Dot(t.mean, t.answer.Profits)
	}
	return nil
}

// task is the sequence of programs that minimises one goal, or one candidate's expected loss.
type task struct {
	aim    formulate.Aim
	mean   []float64 // that candidate's weights, in place of an aim
	pool   formulate.Pool
	rest   *offer.Rest // made for its first answer; tasks that run together share none
	closed bool        // its pool has all rungs that matter, and another task has the bound
	rounds int
	drops  []int // how often each candidate has lost its rows

	answer certify.Answer // the latest
	bound  float64        // the highest so far
	gap    float64
}

// newTask copies a pool, and gives each square its first tangents.
func (s *solver) newTask(g goal.Goal, ideal [3]float64, start formulate.Pool) *task {
	t := &task{aim: s.frame.Aim(g, ideal), pool: clone(start)}
	t.drops = make([]int, len(start.Tails))
	for j := range t.pool.Tangents {
		t.pool.Tangents[j] = floats.Span(make([]float64, 8), 1.0/8, 1)
	}
	return t
}

// size is about the largest value of what a task minimises.
func (t *task) size(s *solver) float64 {
	if t.mean != nil {
		return s.frame.Unit
	}
	return t.aim.Size
}

func (s *solver) program(t *task) *formulate.Program {
	if t.mean != nil {
		return s.frame.MostMean(t.pool, t.mean)
	}
	return s.frame.Program(t.aim, t.pool, s.info.Quadratic)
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
			programs = append(programs, s.program(t))
		}
		solutions, err := s.call(ctx, programs)
		if err != nil {
			return err
		}
		if tasks, err = s.takeAll(tasks, programs, solutions); err != nil {
			return err
		}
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
	tolerance := checked.Allowed(s.plugin, checked.ResidualTolerance)
	for i := range batch {
		if err := checked.OptimalWithin(&batch[i], solutions[i], tolerance); err != nil {
			return nil, s.plugin.Blame(err)
		}
	}
	return solutions, nil
}

// takeAll takes the answers side by side, and returns the tasks that need another round.
func (s *solver) takeAll(tasks []*task, programs []*formulate.Program, solutions []sdk.Solution) ([]*task, error) {
	more, failures := make([]bool, len(tasks)), make([]error, len(tasks))
	var group sync.WaitGroup
	for i := 1; i < len(tasks); i++ {
		group.Go(func() { more[i], failures[i] = s.take(tasks[i], programs[i], solutions[i]) })
	}
	more[0], failures[0] = s.take(tasks[0], programs[0], solutions[0])
	group.Wait()
	var unfinished []*task
	for i, t := range tasks {
		if more[i] {
			unfinished = append(unfinished, t)
		}
	}
	return unfinished, cmp.Or(failures...)
}

// take certifies an answer from both sides, and reports whether the task needs another round.
func (s *solver) take(t *task, p *formulate.Program, solution sdk.Solution) (more bool, err error) {
	if t.rest == nil {
		t.rest = s.model.NewRest()
	}
	if t.answer, err = certify.Read(s.frame, p, solution, t.size(s), t.rest); err != nil {
		return false, err
	}
	var value, bound float64
	if t.mean != nil {
		value, bound = -floats.Dot(t.mean, t.answer.Profits), -t.answer.Prices.MostEarned()
	} else {
		value, bound = t.aim.Value(t.aim.Rises(t.answer.Score)), t.answer.Prices.LowerBound(t.aim)
	}
	t.bound = max(t.bound, bound)
	t.gap = max(0, value-t.bound)
	if s.within(t, aimedGap) {
		return false, nil
	}
	if s.grow(t, p, solution) {
		return true, nil
	}
	if !t.closed && !s.within(t, checked.Allowed(s.plugin, acceptedGap)) {
		return false, s.plugin.Blame(fmt.Errorf("its claimed optimum is wrong: its offers have the objective %.9g, "+
			"but its duals prove only %.9g", value, t.bound))
	}
	return false, nil
}

// grow adds to a task's pool what its last program lacked.
func (s *solver) grow(t *task, p *formulate.Program, solution sdk.Solution) (grew bool) {
	// The first pool is a guess. Under limits it must stay, since it holds offers that are known to meet them.
	t.rounds++
	if t.rounds <= 2 && !t.closed && (t.mean != nil || t.aim.Limits == goal.NoLimits()) {
		t.pool = s.nearlyUsed(t)
	}
	grew = !t.closed && s.addRungs(t)
	if !s.frame.Full {
		t.dropIdleTails(p, solution.RowDuals)
		s.dropCuts(t)
		grew = s.addCuts(t) || grew
	}
	grew = s.addTails(t) || grew
	if t.aim.Scalarization == goal.Quadratic && !s.info.Quadratic {
		grew = t.addTangents(p, solution.X) || grew
	}
	return grew
}

// within reports whether a task's answer would reach the bound and the limits with a share of the money more.
func (s *solver) within(t *task, share float64) bool {
	if t.mean != nil {
		return t.gap <= share*s.frame.Unit
	}
	better := t.aim.Rises(t.answer.Score)
	for j := range better {
		better[j] -= share * s.frame.Unit
		if better[j] > t.aim.Limits[j] {
			return false
		}
	}
	return t.aim.Value(better) <= t.bound+share*t.aim.Size/100
}
