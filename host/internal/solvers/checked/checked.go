// Package checked calls a solver, and takes nothing in its reply on trust.
package checked

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

// ResidualTolerance is how far an answer may miss a program's bounds; see [sdk.Residuals].
const ResidualTolerance = 1e-6

// Solver is an sdk.Solver whose errors name its plugin.
type Solver interface {
	sdk.Solver
	// Blame adds the plugin's name and log to something that it got wrong.
	Blame(cause error) error
}

// Work is what a solve took.
type Work struct {
	Rounds     int     `json:"rounds"` // calls of the solver
	Programs   int     `json:"programs"`
	Iterations int     `json:"iterations"`
	Seconds    float64 `json:"solver_seconds"` // by the solver's own clock
}

// ErrUnsupported marks a program that lies outside what the solver declares.
var ErrUnsupported = errors.New("the solver cannot take this program")

// Unsupported is [ErrUnsupported] with its reason and advice.
func Unsupported(reason error) error {
	return fault.Input("%w: %v; try {Formulation} cuts, a smaller {Grid} or another {Solver}; "+
		"the bundled one for large programs is ipm", ErrUnsupported, reason)
}

// Call sends a batch that the solver declares it can take, and adds to the work done.
func Call(
	ctx context.Context, solver Solver, info sdk.SolverInfo, programs []sdk.Program, work *Work,
) ([]sdk.Solution, error) {
	for i := range programs {
		if err := info.Admit(&programs[i]); err != nil {
			return nil, Unsupported(err)
		}
	}
	solutions, err := solver.Solve(ctx, programs)
	if err != nil {
		return nil, err
	}
	if len(solutions) != len(programs) {
		return nil, solver.Blame(fmt.Errorf("wrong length of the reply: %d solutions for %d programs",
			len(solutions), len(programs)))
	}
	work.Rounds++
	work.Programs += len(programs)
	for _, s := range solutions {
		if !(s.Seconds >= 0 && s.Seconds < math.MaxFloat32) || s.Iterations < 0 {
			return nil, solver.Blame(errors.New("its time or its count of iterations is negative or not a finite " +
				"number"))
		}
		work.Iterations += s.Iterations
		work.Seconds += s.Seconds
	}
	return solutions, nil
}

// Optimal checks the answer to a program that is known to have an optimum:
// its status, its shape and its feasibility.
func Optimal(p *sdk.Program, s sdk.Solution) error { return OptimalWithin(p, s, ResidualTolerance) }

// OptimalWithin is [Optimal] at another tolerance.
func OptimalWithin(p *sdk.Program, s sdk.Solution, tolerance float64) error {
	r, err := wellFormed(p, s)
	if err != nil {
		return err
	}
	if r.Primal > tolerance {
		return fmt.Errorf("its claimed optimum is wrong: it breaks a constraint by %.2g", r.Primal)
	}
	return nil
}

// wellFormed checks the status and the shape of the answer to a program that has an optimum.
func wellFormed(p *sdk.Program, s sdk.Solution) (sdk.Residuals, error) {
	if s.Status != sdk.Optimal {
		reason := ""
		if s.Message != "" {
			reason = fmt.Sprintf(" (%.300s)", s.Message)
		}
		return sdk.Residuals{}, fmt.Errorf("it answered %q%s to a program that has an optimum", s.Status, reason)
	}
	r, err := p.Residuals(s)
	if err != nil {
		return r, fmt.Errorf("its answer is malformed: %w", err)
	}
	return r, nil
}
