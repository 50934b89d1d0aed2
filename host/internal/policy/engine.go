// Package policy solves for capacities and certifies them against the exact optimum.
package policy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/formulate"
	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/host/internal/model"
	"github.com/headroom/headroom/host/internal/sets"
	"github.com/headroom/headroom/sdk"
)

// Solver is a solver that can be held to account.
type Solver interface {
	sdk.Solver
	// Blame adds the plugin's name and log to something that it got wrong.
	Blame(cause error) error
}

// Exact names the host's own method.
const Exact = "exact"

// ErrUnsupported marks a program that lies outside what the solver declares.
var ErrUnsupported = errors.New("the solver cannot take this program")

// Engine minimises goals with one solver in one formulation.
type Engine struct {
	Name        string
	Solver      Solver // nil for the exact method
	Formulation formulate.Formulation
	LP          sets.LP // finds the worst members of sets
	// Progress, if set, hears how many more goals are done.
	Progress func(goals int)
}

// NewEngine starts the solver of that name or path. The exact method starts
// none, until a set needs linear programs: those go to gonum.
func NewEngine(plugins *launch.Pool, nameOrPath string, formulation formulate.Formulation) (Engine, error) {
	if nameOrPath == Exact {
		return Engine{Name: Exact, Formulation: formulation, LP: checkedLP(func() (Solver, error) { return plugins.Solver("gonum") })}, nil
	}
	solver, err := plugins.Solver(nameOrPath)
	if err != nil {
		return Engine{}, err
	}
	return Engine{Name: solver.Name, Solver: solver, Formulation: formulation, LP: checkedLP(func() (Solver, error) { return solver, nil })}, nil
}

// Answer is a certified minimiser.
type Answer struct {
	model.Point
	Gap float64 // of the goal's value at the solver's capacity over the exact minimum
}

// Work is what a solve took.
type Work struct {
	Rounds     int     `json:"rounds"` // calls of the solver
	Programs   int     `json:"programs"`
	Iterations int     `json:"iterations"`
	Seconds    float64 `json:"solver_seconds"` // by the solver's own clock
}

const (
	maxRounds = 300
	// Many goals go in waves, each this many times the last, so that most find their cuts in the pool.
	waveGrowth = 16
)

// Solve minimises goals whose limits can be met.
func (e Engine) Solve(ctx context.Context, m *model.Model, goals []model.Goal) ([]Answer, Work, error) {
	answers := make([]Answer, len(goals))
	var limits [3]float64
	var within model.Interval
	for i, g := range goals {
		if i == 0 || g.Limits != limits {
			var feasible bool
			if within, feasible = m.Feasible(g.Limits); !feasible {
				return nil, Work{}, fault.Input("no capacity meets the limits")
			}
			limits = g.Limits
		}
		if answers[i].Point = m.At(m.Optimum(g, within)); ctx.Err() != nil {
			return nil, Work{}, ctx.Err()
		}
	}
	if e.Solver == nil {
		return answers, Work{}, nil
	}
	info, err := e.Solver.Info(ctx)
	if err != nil {
		return nil, Work{}, err
	}
	if rows := formulate.FullRows(m); e.Formulation == formulate.Full && rows > formulate.MaxFullRows {
		return nil, Work{}, unsupported(fmt.Errorf("it has over %d rows and the limit is %d", rows, formulate.MaxFullRows))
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
			if answers[i], err = r.certify(goals[i], tasks[k], answers[i].Point); err != nil {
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

type run struct {
	Engine
	model   *model.Model
	info    sdk.SolverInfo
	builder *formulate.Builder
	work    Work
}

// converge sends every unfinished task's program in one batch a round.
func (r *run) converge(ctx context.Context, tasks []*formulate.Task) error {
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
		solutions, err := Call(ctx, r.Solver, r.info, programs, &r.work)
		if err != nil {
			return err
		}
		var unfinished []*formulate.Task
		for i, t := range tasks {
			if err := CheckOptimal(&programs[i], solutions[i]); err != nil {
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

func unsupported(reason error) error {
	return fault.Input("%w: %v; try --formulation cuts, a smaller --grid or another --solver", ErrUnsupported, reason)
}

// Call sends a batch that the solver declares it can take, and adds to the work done.
func Call(ctx context.Context, solver Solver, info sdk.SolverInfo, programs []sdk.Program, work *Work) ([]sdk.Solution, error) {
	for i := range programs {
		if err := info.Admit(&programs[i]); err != nil {
			return nil, unsupported(err)
		}
	}
	solutions, err := solver.Solve(ctx, programs)
	if err != nil {
		return nil, err
	}
	if len(solutions) != len(programs) {
		return nil, solver.Blame(fmt.Errorf("wrong length of the reply: %d solutions for %d programs", len(solutions), len(programs)))
	}
	work.Rounds++
	work.Programs += len(programs)
	for _, s := range solutions {
		if !(s.Seconds >= 0 && s.Seconds < math.MaxFloat32) || s.Iterations < 0 {
			return nil, solver.Blame(errors.New("its time or its count of iterations is negative or not a finite number"))
		}
		work.Iterations += s.Iterations
		work.Seconds += s.Seconds
	}
	return solutions, nil
}
