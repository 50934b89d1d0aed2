// Package gonum is a dense, primal active-set solver for linear and convex
// quadratic programs. It works in the null space of the active constraints and
// controls inertia, so singular Hessians and pure LPs need no regularisation.
//
// The method is that of Gill, Murray, Saunders and Wright, "Inertia-controlling
// methods for general quadratic programming" (1991).
// An iteration costs O(n²) plus one pass over the constraint matrix.
package gonum

import (
	"context"
	"errors"

	"github.com/headroom/headroom/sdk"
)

// The largest program accepted. Dense factors make larger ones a job for a sparse solver.
const (
	MaxVariables = 1500
	MaxRows      = 7500
)

// Tolerances, all on the scaled program.
const (
	feasibility             = 1e-10 // how far a bound may be crossed
	loosestFeasible         = 1e-7  // what that may grow to before a program is called infeasible
	rounding                = 1e-13 // the share of a sum's terms that is taken for noise
	optimality              = 1e-12 // a multiplier below this share of the gradient is zero
	loosestOptimal          = 1e-7  // what that may grow to when multipliers prove to be noise
	smallestPivot           = 1e-11 // a constraint that a unit step changes by less does not block it
	leastSlope              = 1e-8  // the share of its own terms by which the objective must fall along a ray
	stallsBeforePerturbing  = 20    // steps without progress before the bounds are widened
	stallsBeforeRandomPivot = 30    // and before pricing turns random, where they already are
)

// New returns the solver.
func New() sdk.Solver {
	info := sdk.SolverInfo{
		Name:         "gonum",
		Version:      sdk.BuildVersion(),
		Quadratic:    true,
		MaxVariables: MaxVariables,
		MaxRows:      MaxRows,
	}
	return sdk.NewSolver(info, solve)
}

func solve(ctx context.Context, p *sdk.Program) sdk.Solution {
	err := p.CheckConvex(ctx)
	if errors.Is(err, sdk.ErrNotConvex) {
		return sdk.Solution{Status: sdk.Unsupported, Message: err.Error()}
	}
	if err != nil {
		return sdk.Solution{Status: sdk.Failed, Message: err.Error()}
	}
	scaled := scale(p)
	for k, lower := range scaled.lower {
		if lower > scaled.upper[k] {
			return sdk.Solution{Status: sdk.Infeasible}
		}
	}
	s := newSearch(scaled)
	status, message := s.run(ctx)
	solution := sdk.Solution{Status: status, Message: message, Iterations: s.iterations}
	if status != sdk.Optimal {
		return solution
	}
	solution.X, solution.RowDuals = scaled.unscale(s.value, s.multiplier)
	r, err := p.Residuals(solution)
	if err != nil {
		return sdk.Solution{Status: sdk.Failed, Message: "numerical trouble: " + err.Error(), Iterations: s.iterations}
	}
	if r.Primal > 1e-6 {
		return sdk.Solution{Status: sdk.Failed, Message: "numerical trouble: " + r.String(), Iterations: s.iterations}
	}
	return solution
}
