package sdk

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// Solver solves programs. Calls may arrive concurrently.
type Solver interface {
	Info(ctx context.Context) (SolverInfo, error)
	// Solve returns one solution for each program, in order. Trouble with a
	// program is a status; an error means that the whole call failed or was cancelled.
	Solve(ctx context.Context, programs []Program) ([]Solution, error)
}

// SolverInfo declares what a solver can do.
type SolverInfo struct {
	Name, Version         string
	Quadratic             bool // false for a solver of linear programs only
	MaxVariables, MaxRows int  // zero means no limit
}

// Admit explains why p lies outside what the solver declares, or returns nil.
func (info SolverInfo) Admit(p *Program) error {
	switch {
	case len(p.Hessian) > 0 && !info.Quadratic:
		return fmt.Errorf("%s solves linear programs only", info.Name)
	case info.MaxVariables > 0 && len(p.Cost) > info.MaxVariables:
		return fmt.Errorf("the program has %d variables and %s holds at most %d",
			len(p.Cost), info.Name, info.MaxVariables)
	case info.MaxRows > 0 && len(p.Rows) > info.MaxRows:
		return fmt.Errorf("the program has %d rows and %s holds at most %d", len(p.Rows), info.Name, info.MaxRows)
	}
	return nil
}

// Status is how a solve ended. The zero value is not a status.
type Status int

// The statuses, numbered as on the wire.
const (
	Optimal     Status = iota + 1
	Infeasible         // no point lies within the bounds
	Unbounded          // feasible, and the objective has no lower bound
	Unsupported        // outside what the solver declares, or not convex
	Failed             // malformed input or numerical trouble
)

var statusNames = [...]string{"optimal", "infeasible", "unbounded", "unsupported", "failed"}

func (s Status) String() string {
	if s < Optimal || s > Failed {
		return fmt.Sprintf("status %d", int(s))
	}
	return statusNames[s-Optimal]
}

// Solution is a solver's answer to one program. X and RowDuals are set when it is Optimal.
type Solution struct {
	Status Status
	X      []float64
	// RowDuals is the change of the objective per unit of each row's active
	// bound: positive at a lower bound, negative at an upper one.
	RowDuals   []float64
	Iterations int
	Seconds    float64 // the solver's own time
	Message    string  // why the status is Unsupported or Failed
}

// NewSolver makes a Solver from a function that solves one program. The
// function sees only valid programs that info admits, is timed, and is called
// concurrently. It should return soon after ctx is done.
func NewSolver(info SolverInfo, solve func(ctx context.Context, p *Program) Solution) Solver {
	return &funcSolver{info, solve}
}

type funcSolver struct {
	info  SolverInfo
	solve func(context.Context, *Program) Solution
}

func (s *funcSolver) Info(context.Context) (SolverInfo, error) { return s.info, nil }

func (s *funcSolver) Solve(ctx context.Context, programs []Program) ([]Solution, error) {
	solutions := make([]Solution, len(programs))
	var next atomic.Int64
	work := func() (err error) {
		defer recoverAs(&err)
		for {
			i := int(next.Add(1)) - 1
			if i >= len(programs) || ctx.Err() != nil {
				return ctx.Err()
			}
			solutions[i] = s.solveOne(ctx, &programs[i])
		}
	}
	// The caller is one of the workers, so a lone program waits for no other thread.
	var group errgroup.Group
	for range min(runtime.GOMAXPROCS(0), len(programs)) - 1 {
		group.Go(work)
	}
	if err := cmp.Or(work(), group.Wait()); err != nil {
		return nil, err
	}
	return solutions, nil
}

func (s *funcSolver) solveOne(ctx context.Context, p *Program) Solution {
	if err := p.Validate(); err != nil {
		return Solution{Status: Failed, Message: "malformed program: " + err.Error()}
	}
	if err := s.info.Admit(p); err != nil {
		return Solution{Status: Unsupported, Message: err.Error()}
	}
	start := time.Now()
	solution := s.solve(ctx, p)
	solution.Seconds = time.Since(start).Seconds()
	return solution
}
