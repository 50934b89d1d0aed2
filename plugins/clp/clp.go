//go:build clp

package clp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/sdk"
)

const (
	tolerance    = 1e-9 // CLP's own, primal and dual, unless the options give others
	cleanEnough  = 1e-9 // residuals that need no second solve
	goodEnough   = 1e-6
	largest      = 1e20 // CLP takes larger bounds for absent, and aborts on far larger costs
	presolveFrom = 1000 // rows
)

// New returns the solver. It declares itself linear: CLP's quadratic methods
// claim optima that are far off when the Hessian is small.
func New() sdk.Solver {
	return sdk.NewConfigurableSolver([]string{"method", "primal_tolerance", "dual_tolerance"}, configure)
}

// settings are the solver's options.
type settings struct {
	method                         string // of the first solve
	primalTolerance, dualTolerance float64
}

func configure(options sdk.SolverOptions) (sdk.Solver, error) {
	method, methodErr := options.Choice("method", "auto", "dual", "primal", "presolve")
	primal, primalErr := options.Number("primal_tolerance", tolerance, 1e-12, 0.1)
	dual, dualErr := options.Number("dual_tolerance", tolerance, 1e-12, 0.1)
	o := settings{method: method, primalTolerance: primal, dualTolerance: dual}
	info := sdk.SolverInfo{Name: "clp", Version: version()}
	return sdk.NewSolver(info, o.solve), cmp.Or(methodErr, primalErr, dualErr)
}

// first makes the first solve of a program, and returns CLP's status.
func (o settings) first(m *model) int {
	switch {
	case o.method == "primal":
		return m.primal()
	case o.method == "presolve" || o.method == "auto" && m.rows >= presolveFrom:
		return m.presolved()
	}
	return m.dual()
}

func (o settings) solve(ctx context.Context, p *sdk.Program) (s sdk.Solution) {
	if status, message := screen(p); status != 0 {
		return sdk.Solution{Status: status, Message: message}
	}
	// Whoever asks for a looser tolerance gets an answer as loose.
	asked := max(o.primalTolerance, o.dualTolerance)
	clean, good := max(cleanEnough, asked), max(goodEnough, asked)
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
	withModel(ctx, p, o, func(m *model) {
		// An optimum of the scaled program may be none of the given one.
		keep(m, o.first(m))
		if s.Status == sdk.Optimal && residual > clean {
			m.unscaled()
			keep(m, m.primal())
		}
		iterations = m.iterations
	})
	// With scaling CLP confuses infeasible with unbounded, so feasibility is settled on its own.
	claim := -1
	if residual > good && ctx.Err() == nil {
		withModel(ctx, p, o, func(m *model) {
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
	case residual <= good:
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

// primalToleranceFor stays above the rounding of the rows' sides, or the simplex never ends.
func (o settings) primalToleranceFor(p *sdk.Program) float64 {
	var side float64
	for _, row := range p.Rows {
		side = max(side, row.Lower, -row.Upper)
	}
	return max(o.primalTolerance, min(1e-15*side, 1e-5))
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
