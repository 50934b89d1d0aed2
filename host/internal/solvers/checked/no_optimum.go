package checked

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

// marginOverError is how many times a proof's margin must exceed the error of its rows.
const marginOverError = 10

// ProveInfeasible has the solver minimise the violation of the rows. The multipliers of that
// program must combine the constraints into a contradiction (Farkas's lemma).
func ProveInfeasible(ctx context.Context, solver Solver, info sdk.SolverInfo, p *sdk.Program) error {
	if boundsCross(p) {
		return nil
	}
	return searchViolation(ctx, solver, info, p, func(x, y []float64) error {
		if contradicts(ctx, p, x, y) {
			return nil
		}
		if point, worst := feasiblePoint(ctx, p, x); point != nil {
			return fmt.Errorf("it found no contradiction, and a point that misses no row by more than %.1g "+
				"of that row's terms", max(worst, rounding))
		}
		return errors.New("its multipliers show no contradiction among the constraints")
	})
}

// ProveUnbounded has the solver find a feasible point, and a ray along which the objective falls without end.
func ProveUnbounded(ctx context.Context, solver Solver, info sdk.SolverInfo, p *sdk.Program) error {
	if boundsCross(p) {
		return errors.New("the program is infeasible")
	}
	err := searchViolation(ctx, solver, info, p, func(x, y []float64) error {
		if contradicts(ctx, p, x, y) {
			return errors.New("the program is infeasible")
		}
		if point, _ := feasiblePoint(ctx, p, x); point == nil {
			return errors.New("it found no feasible point")
		}
		return nil
	})
	if err != nil {
		return err
	}
	cone := recessionCone(p)
	s, err := solveAuxiliary(ctx, solver, steepestRay(p, cone))
	if err != nil {
		return err
	}
	for ray, worst := range cone.solutionsNear(ctx, rowTolerance, s.X) {
		var slope, terms float64
		for j, cost := range p.Cost {
			slope += cost * ray[j]
			terms += math.Abs(cost * ray[j])
		}
		if slope < -marginOverError*max(worst, rounding)*terms {
			return nil
		}
	}
	return cmp.Or(ctx.Err(), errors.New("it found no ray that lowers the objective"))
}

func boundsCross(p *sdk.Program) bool {
	for j, lower := range p.Lower {
		if lower > p.Upper[j] {
			return true
		}
	}
	return slices.ContainsFunc(p.Rows, func(row sdk.Row) bool { return row.Lower > row.Upper })
}

// searchViolation gives the solver each program of least violation in turn, until use accepts its
// point and multipliers. They differ in what a solver finds easy, and in how large a margin they leave.
func searchViolation(
	ctx context.Context, solver Solver, info sdk.SolverInfo, p *sdk.Program, use func(x, y []float64) error,
) error {
	var first error
	for k, build := range []func(*sdk.Program) violationProgram{largestViolation, totalViolation} {
		a := build(p)
		if k > 0 && info.Admit(&a.Program) != nil {
			continue
		}
		s, err := solveAuxiliary(ctx, solver, a.Program)
		if err == nil {
			err = use(a.translate(p, s))
		}
		if err == nil || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
		first = cmp.Or(first, err)
	}
	return first
}

// solveAuxiliary checks only the answer's form. It is a guess at a proof, and need not be optimal.
func solveAuxiliary(ctx context.Context, solver Solver, a sdk.Program) (sdk.Solution, error) {
	solutions, err := Call(ctx, solver, sdk.SolverInfo{}, []sdk.Program{a}, &Work{})
	if err != nil {
		return sdk.Solution{}, err
	}
	_, err = wellFormed(&a, solutions[0])
	return solutions[0], err
}

// contradicts reports whether multipliers near y prove that no point is feasible; x is the least violated one.
func contradicts(ctx context.Context, p *sdk.Program, x, y []float64) bool {
	zeros := make([]float64, len(p.Cost))
	d := dual(&sdk.Program{Cost: zeros, Lower: p.Lower, Upper: p.Upper, Rows: p.Rows})
	// A narrow margin needs multipliers that are right to the last digits.
	for _, tolerance := range []float64{rowTolerance, rounding} {
		for multipliers, worst := range d.solutionsNear(ctx, tolerance, y, zeros) {
			margin, terms, leak := farkasMargin(p, d, multipliers, x)
			if margin > marginOverError*(max(worst, rounding)*terms+leak) {
				return true
			}
		}
	}
	return false
}

// farkasMargin sums each multiplier in y and z = −A′y times the bound that it points at. A feasible point
// would make y′Ax + z′x at least that, but it is zero everywhere. So a positive margin is a contradiction.
// The leak is how much of it the errors in z could explain at x.
func farkasMargin(p *sdk.Program, d system, y, x []float64) (margin, terms, leak float64) {
	for i, row := range p.Rows {
		if y[i] != 0 {
			term := y[i] * pointedAt(y[i], row.Lower, row.Upper)
			margin += term
			terms += math.Abs(term)
		}
	}
	for j := range d.rows {
		z, size := activity(&d.rows[j], y)
		bound := pointedAt(z, p.Lower[j], p.Upper[j])
		if math.IsInf(bound, 0) || math.Abs(z) <= rounding*size {
			leak += math.Abs(z * x[j])
			continue
		}
		margin += z * bound
		terms += size * math.Abs(bound)
	}
	return margin, terms, leak
}

// recessionCone is the directions that no bound and no curvature stops: those of the feasible set with Qd = 0.
func recessionCone(p *sdk.Program) (cone system) {
	recession := func(bound float64) float64 {
		if math.IsInf(bound, 0) {
			return bound
		}
		return 0
	}
	for j := range p.Cost {
		cone.lower = append(cone.lower, recession(p.Lower[j]))
		cone.upper = append(cone.upper, recession(p.Upper[j]))
	}
	curvature := make([]sdk.Row, len(p.Cost))
	addHessian(curvature, p.Hessian, 0)
	for _, row := range slices.Concat(p.Rows, curvature) {
		if largest := floats.Norm(row.Value, math.Inf(1)); largest > 0 {
			row.Lower, row.Upper = recession(row.Lower), recession(row.Upper)
			cone.rows = append(cone.rows, divided(row, powerOfTwo(largest)))
		}
	}
	return cone
}
