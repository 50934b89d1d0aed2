package checked

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

// rowTolerance is the error that a row of a proof may have; see [system].
const rowTolerance = 1e-8

// ProveOptimal checks a claimed optimum of any program, whatever its scale. Near the answer there must be a
// feasible point and feasible multipliers whose objectives meet the answer's, and the objective must be convex.
// The residuals are those of that proof.
func ProveOptimal(ctx context.Context, p *sdk.Program, s sdk.Solution) (sdk.Residuals, error) {
	given, err := p.Residuals(s)
	if err != nil {
		return given, fmt.Errorf("its answer is malformed: %w", err)
	}
	r, err := closeGap(ctx, p, s, given)
	if err != nil {
		return r, cmp.Or(ctx.Err(), err)
	}
	return r, convex(ctx, p)
}

// NearlyOptimal takes the place of [ProveOptimal] at a loose tolerance. The answer's own residuals must be within
// it, and the objective convex.
func NearlyOptimal(ctx context.Context, p *sdk.Program, s sdk.Solution, tolerance float64) (sdk.Residuals, error) {
	r, err := Measure(p, s)
	switch {
	case err != nil:
		return r, fmt.Errorf("its answer is malformed: %w", err)
	case r.Max() > tolerance:
		return r, errors.New(r.String())
	}
	return r, convex(ctx, p)
}

func convex(ctx context.Context, p *sdk.Program) error {
	if err := p.CheckConvex(ctx); err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("%w: %v", ErrUnsupported, err))
	}
	return nil
}

func closeGap(ctx context.Context, p *sdk.Program, s sdk.Solution, given sdk.Residuals) (sdk.Residuals, error) {
	r := sdk.Residuals{Gap: math.Inf(1)}
	x, primalError := feasiblePoint(ctx, p, s.X)
	moved := x == nil || floats.Distance(x, s.X, math.Inf(1)) > ResidualTolerance*floats.Norm(s.X, math.Inf(1))
	switch {
	case moved && given.Primal > ResidualTolerance:
		return r, fmt.Errorf("it breaks a constraint by %.2g", given.Primal)
	case x == nil:
		return r, errors.New("it breaks a constraint by too much for the size of that constraint's terms")
	}
	r.Primal = primalError
	unit := objectiveUnit(p, x)
	drift := math.Abs(p.Objective(x) - p.Objective(s.X))
	d := dual(p)
	for multipliers, dualError := range d.solutionsNear(ctx, rowTolerance, s.RowDuals, x) {
		r.Dual = dualError
		r.Gap = min(r.Gap, (drift+dualityGap(p, d, x, multipliers))/unit)
		if r.Gap <= ResidualTolerance {
			return r, nil
		}
	}
	if math.IsInf(r.Gap, 1) {
		return r, errors.New("its multipliers give no lower bound on the objective")
	}
	return r, errors.New(r.String())
}

// feasiblePoint is a solution of the constraints near a guess and its error, or nil.
func feasiblePoint(ctx context.Context, p *sdk.Program, guess []float64) ([]float64, float64) {
	if boundsCross(p) {
		return nil, 0
	}
	for x, worst := range primal(p).solutionsNear(ctx, rowTolerance, guess) {
		return x, worst
	}
	return nil, 0
}

// dualityGap bounds how far the objective at x lies above the minimum. With the dual solution (y, w) it is
// (x − w)′Q(x − w)/2, plus each multiplier times the slack of the bound that it points at.
func dualityGap(p *sdk.Program, d system, x, multipliers []float64) (gap float64) {
	y, w := multipliers[:len(p.Rows)], multipliers[len(p.Rows):]
	for i, row := range p.Rows {
		if y[i] != 0 {
			gap += math.Abs(y[i] * (row.Dot(x) - pointedAt(y[i], row.Lower, row.Upper)))
		}
	}
	separable := separableCurvature(p)
	for j, cost := range p.Cost {
		value, terms := activity(&d.rows[j], multipliers)
		reduced := cost + value
		slack := math.Abs(x[j] - pointedAt(reduced, p.Lower[j], p.Upper[j]))
		// An error in a reduced cost must not be multiplied by a far bound.
		if math.IsInf(slack, 0) || math.Abs(reduced) <= rowTolerance*(terms+math.Abs(cost)) {
			slack = min(slack, math.Abs(x[j]))
		}
		if q := separable[j]; q > 0 {
			// Moving wⱼ by −reduced/q would take this reduced cost to zero, at a price in the last term.
			slack = min(slack, math.Abs(x[j]-w[j])+math.Abs(reduced)/(2*q))
		}
		gap += math.Abs(reduced) * slack
	}
	curvature := sdk.Program{Hessian: p.Hessian}
	return gap + math.Abs(curvature.Objective(floats.SubTo(make([]float64, len(x)), x, w)))
}

// separableCurvature is Qⱼⱼ for each variable that Q couples with no other, and zero for the rest.
func separableCurvature(p *sdk.Program) []float64 {
	curvature := make([]float64, len(p.Cost))
	for _, e := range p.Hessian {
		if e.Row == e.Column {
			curvature[e.Row] = e.Value
		}
	}
	for _, e := range p.Hessian {
		if e.Row != e.Column {
			curvature[e.Row], curvature[e.Column] = 0, 0
		}
	}
	return curvature
}

// objectiveUnit is what the gap is measured against: the objective's value or 1, whichever is larger, but no
// more than the sum of its terms' magnitudes. So neither small costs nor a large constant hide a gap.
func objectiveUnit(p *sdk.Program, x []float64) float64 {
	var terms float64
	for j, cost := range p.Cost {
		terms += math.Abs(cost * x[j])
	}
	for _, e := range p.Hessian {
		terms += math.Abs(e.Value * x[e.Row] * x[e.Column])
	}
	// At an optimum of zero the terms are noise, and the data must give the unit.
	unit := min(max(terms, smallestTerm(p)), max(1, math.Abs(p.Objective(x))))
	return max(unit, rounding*terms/ResidualTolerance)
}
