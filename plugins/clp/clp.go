//go:build clp

package clp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/sdk"
)

const (
	tolerance    = 1e-9 // CLP's own, primal and dual
	cleanEnough  = 1e-9 // residuals that need no second solve
	goodEnough   = 1e-6
	largest      = 1e20 // CLP takes larger bounds for absent, and aborts on far larger costs
	presolveFrom = 1000 // rows
)

// New returns the solver. It declares itself linear: CLP's quadratic methods
// claim optima that are far off when the Hessian is small.
func New() sdk.Solver {
	return sdk.NewSolver(sdk.SolverInfo{Name: "clp", Version: version()}, solve)
}

func solve(ctx context.Context, p *sdk.Program) (s sdk.Solution) {
	if status, message := screen(p); status != 0 {
		return sdk.Solution{Status: status, Message: message}
	}
	residual := math.Inf(1)
	iterations := 0
	// keep takes a claimed optimum if its residuals are the best so far.
	keep := func(m *model, claim int) {
		if claim != claimsOptimal {
			return
		}
		next := sdk.Solution{Status: sdk.Optimal}
		next.X, next.RowDuals = m.solution()
		if r, err := p.Residuals(next); err == nil && r.Max() < residual {
			s = next
			residual = r.Max()
		}
	}
	withModel(ctx, p, func(m *model) {
		first := m.dual
		if len(p.Rows) >= presolveFrom {
			first = m.presolved
		}
		// An optimum of the scaled program may be none of the given one.
		keep(m, first())
		if s.Status == sdk.Optimal && residual > cleanEnough {
			m.unscaled()
			keep(m, m.primal())
		}
		iterations = m.iterations
	})
	// With scaling CLP confuses infeasible with unbounded, so feasibility is settled on its own.
	claim := -1
	if residual > goodEnough && ctx.Err() == nil {
		withModel(ctx, p, func(m *model) {
			m.unscaled()
			m.setCost(make([]float64, len(p.Cost)))
			claim = m.dual()
			if claim != claimsOptimal {
				claim = m.primal()
			}
			if claim == claimsOptimal {
				m.setCost(p.Cost)
				claim = m.primal()
				if claim == claimsInfeasible {
					claim = -1
				}
				keep(m, claim)
			}
			iterations += m.iterations
		})
	}
	switch {
	case residual <= goodEnough:
	case claim == claimsInfeasible:
		s = sdk.Solution{Status: sdk.Infeasible}
	case claim == claimsUnbounded:
		s = sdk.Solution{Status: sdk.Unbounded}
	default:
		s = sdk.Solution{
			Status:  sdk.Failed,
			Message: fmt.Sprintf("CLP ended with status %d and no answer that holds", claim),
		}
	}
	s.Iterations = iterations
	return s
}

// primalTolerance stays above the rounding of the rows' sides, or the simplex never ends.
func primalTolerance(p *sdk.Program) float64 {
	var side float64
	for _, row := range p.Rows {
		side = max(side, row.Lower, -row.Upper)
	}
	return min(max(tolerance, 1e-15*side), 1e-5)
}

// screen settles what must not reach C, and returns no status for the rest.
func screen(p *sdk.Program) (sdk.Status, string) {
	huge := func(v float64) bool { return math.Abs(v) >= largest }
	outOfRange := slices.ContainsFunc(p.Cost, huge)
	crossed := false
	entries := len(p.Cost) + len(p.Rows)
	bounds := func(lower, upper float64) {
		outOfRange = outOfRange || lower >= largest || upper <= -largest
		crossed = crossed || lower > upper
	}
	for j := range p.Cost {
		bounds(p.Lower[j], p.Upper[j])
	}
	for _, row := range p.Rows {
		bounds(row.Lower, row.Upper)
		outOfRange = outOfRange || slices.ContainsFunc(row.Value, huge)
		entries += len(row.Value)
	}
	switch {
	case crossed:
		return sdk.Infeasible, ""
	case outOfRange:
		return sdk.Unsupported, fmt.Sprintf("CLP takes no number of size %g or more", largest)
	case entries >= math.MaxInt32:
		return sdk.Unsupported, "the program has more entries than CLP can index"
	}
	return 0, ""
}
