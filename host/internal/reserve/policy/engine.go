// Package policy solves for capacities and certifies them against the exact optimum.
package policy

import (
	"context"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// Exact names the host's own method.
const Exact = "exact"

// Engine minimises goals with one solver in one formulation.
type Engine struct {
	Name        string
	Solver      checked.Solver // nil for the exact method
	Formulation formulate.Formulation
	LP          sets.LP // finds the worst members of sets
	// Progress, if set, hears how many more goals are done.
	Progress func(goals int)
}

// NewEngine minimises with a solver, which also takes the linear programs of sets.
// Without one it is the exact method, for a model that has no sets.
func NewEngine(name string, solver checked.Solver, formulation formulate.Formulation) Engine {
	return Engine{Name: name, Solver: solver, Formulation: formulation, LP: checkedLP(solver)}
}

// ExactEngine is the host's own method. It calls the solver only when a set needs linear programs.
func ExactEngine(forSets checked.Solver, formulation formulate.Formulation) Engine {
	return Engine{Name: Exact, Formulation: formulation, LP: checkedLP(forSets)}
}

// Answer is a certified minimiser.
type Answer struct {
	model.Point
	Gap float64 // of the goal's value at the solver's capacity over the exact minimum
}

const (
	maxRounds = 300
	// Many goals go in waves, each this many times the last, so that most find their cuts in the pool.
	waveGrowth = 16
)

// Solve minimises goals whose limits can be met.
func (e Engine) Solve(ctx context.Context, m *model.Model, goals []goal.Goal) ([]Answer, checked.Work, error) {
	answers := make([]Answer, len(goals))
	var limits [3]float64
	var within model.Interval
	for i, g := range goals {
		if i == 0 || g.Limits != limits {
			var feasible bool
			within, feasible = m.Feasible(g.Limits)
			if !feasible {
				return nil, checked.Work{}, fault.Input("no capacity meets the limits")
			}
			limits = g.Limits
		}
		answers[i].Point = m.At(m.Optimum(g, within))
		if ctx.Err() != nil {
			return nil, checked.Work{}, ctx.Err()
		}
	}
	if e.Solver == nil {
		return answers, checked.Work{}, nil
	}
	info, err := e.Solver.Info(ctx)
	if err != nil {
		return nil, checked.Work{}, err
	}
	if rows := formulate.FullRows(m); e.Formulation == formulate.Full && rows > formulate.MaxFullRows {
		reason := fmt.Errorf("it has over %d rows and the limit is %d", rows, formulate.MaxFullRows)
		return nil, checked.Work{}, checked.Unsupported(reason)
	}
	r := &run{Engine: e, model: m, info: info, builder: formulate.NewBuilder(m, e.Formulation, info.Quadratic)}
	for _, wave := range waves(len(goals), e.Formulation) {
		tasks := make([]*formulate.Task, len(wave))
		for k, i := range wave {
			tasks[k] = r.builder.Start(goals[i], answers[i].Point)
		}
		if err := r.converge(ctx, slices.Clone(tasks)); err != nil {
			return nil, r.work, err
		}
		for k, i := range wave {
			answers[i], err = r.certify(goals[i], tasks[k], answers[i].Point)
			if err != nil {
				return nil, r.work, e.Solver.Blame(err)
			}
		}
		if e.Progress != nil {
			e.Progress(len(wave))
		}
	}
	return answers, r.work, nil
}

// waves groups the goals' indices into batches. Full programs are large and
// share nothing, so each goes alone and has the time-out to itself.
func waves(count int, formulation formulate.Formulation) (all [][]int) {
	const largest = 8192
	stride := 1
	for count/stride > waveGrowth {
		stride *= waveGrowth
	}
	for previous := 0; stride > 0; previous, stride = stride, stride/waveGrowth {
		var wave []int
		for i := 0; i < count; i += stride {
			if previous == 0 || i%previous != 0 {
				wave = append(wave, i)
			}
		}
		size := largest
		if formulation == formulate.Full {
			size = 1
		}
		all = slices.AppendSeq(all, slices.Chunk(wave, size))
	}
	return all
}

// run is the state of one call of [Engine.Solve].
type run struct {
	Engine
	model   *model.Model
	info    sdk.SolverInfo
	builder *formulate.Builder
	work    checked.Work
}

// converge sends every unfinished task's program in one batch a round.
func (r *run) converge(ctx context.Context, tasks []*formulate.Task) error {
	tolerance := checked.Allowed(r.Solver, checked.ResidualTolerance)
	for round := 0; len(tasks) > 0; round++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if round == maxRounds {
			return r.Solver.Blame(fmt.Errorf("its answers did not settle in %d rounds", maxRounds))
		}
		programs := make([]sdk.Program, len(tasks))
		for i, t := range tasks {
			programs[i] = t.Program()
		}
		solutions, err := checked.Call(ctx, r.Solver, r.info, programs, &r.work)
		if err != nil {
			return err
		}
		var unfinished []*formulate.Task
		for i, t := range tasks {
			if err := checked.OptimalWithin(&programs[i], solutions[i], tolerance); err != nil {
				return r.Solver.Blame(err)
			}
			if !t.Take(solutions[i].X) {
				unfinished = append(unfinished, t)
			}
		}
		r.builder.Share(tasks)
		tasks = unfinished
	}
	return nil
}
