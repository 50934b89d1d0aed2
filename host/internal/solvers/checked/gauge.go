package checked

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/sdk"
)

// Gauge is a solver in a study. It measures each optimum that passes through it, one call at a time.
type Gauge struct {
	Solver
	Tolerance float64 // of the study; zero for the usual checks alone

	Worst *sdk.Residuals // the largest of each kind so far, or nil
	Spent time.Duration  // on measuring, which is not the solver's time
}

// Solve leaves a malformed reply to the caller's checks.
func (g *Gauge) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	solutions, err := g.Solver.Solve(ctx, programs)
	start := time.Now()
	for i, s := range solutions[:min(len(solutions), len(programs))] {
		if s.Status != sdk.Optimal {
			continue
		}
		r, malformed := Measure(&programs[i], s)
		if malformed != nil {
			continue
		}
		if w := g.Worst; w != nil {
			r = sdk.Residuals{Primal: max(r.Primal, w.Primal), Dual: max(r.Dual, w.Dual), Gap: max(r.Gap, w.Gap)}
		}
		g.Worst = &r
	}
	g.Spent += time.Since(start)
	return solutions, err
}

// Check fails if a residual was above the tolerance.
func (g *Gauge) Check() error {
	if g.Tolerance > 0 && g.Worst != nil && g.Worst.Max() > g.Tolerance {
		return fmt.Errorf("its answer misses the tolerance of %g: %s", g.Tolerance, g.Worst)
	}
	return nil
}

// IsLoose reports whether a study's tolerance takes the place of the usual checks' own.
func IsLoose(tolerance float64) bool { return tolerance > ResidualTolerance }

// Allowed is the error that a check may accept of a solver: the usual one, unless a study has asked for less accuracy.
func Allowed(solver Solver, usual float64) float64 {
	if g, inStudy := solver.(*Gauge); inStudy && IsLoose(g.Tolerance) {
		return max(usual, g.Tolerance)
	}
	return usual
}

// Measure gives the residuals of an answer as it is, in the manner of benchmarks of first-order methods.
//
// A solver sends no multipliers for the variables' bounds, so the reduced costs r = c + Qx − A′y stand in for them.
// A multiplier counts only if the bound that it points at is near. The rest of r is the dual residual, and the gap is
// the difference of the primal and dual objectives, |Σ multiplier × slack + Σ rest × x|. Unlike [sdk.Residuals],
// this does not multiply the noise of a rough answer by a far bound.
func Measure(p *sdk.Program, s sdk.Solution) (sdk.Residuals, error) {
	given, err := p.Residuals(s)
	if err != nil {
		return given, err
	}
	r := sdk.Residuals{Primal: given.Primal}
	var gap float64
	multipliers := slices.Concat(s.RowDuals, s.X)
	for i, row := range p.Rows {
		value, terms := activity(&row, s.X)
		if slack := value - pointedAt(multipliers[i], row.Lower, row.Upper); isNear(slack, terms) {
			gap += multipliers[i] * slack
		} else {
			multipliers[i] = 0
		}
	}
	for j, column := range dual(p).rows {
		value, terms := activity(&column, multipliers)
		reduced := p.Cost[j] + value
		slack := s.X[j] - pointedAt(reduced, p.Lower[j], p.Upper[j])
		if !isNear(slack, s.X[j]) {
			r.Dual = max(r.Dual, math.Abs(reduced)/max(1, terms+math.Abs(p.Cost[j])))
			slack = s.X[j]
		}
		gap += reduced * slack
	}
	// A large constant in the objective must not hide a gap.
	objective := p.Objective(s.X)
	r.Gap = math.Abs(gap) / max(1, min(math.Abs(objective), math.Abs(objective-p.Offset)))
	if !(r.Max() <= math.MaxFloat64) {
		return sdk.Residuals{}, errors.New("the solution's values overflow")
	}
	return r, nil
}

// isNear reports whether a bound is no further from a value than 1, or than the value's own size.
func isNear(slack, size float64) bool { return math.Abs(slack) <= max(1, math.Abs(size)) }
