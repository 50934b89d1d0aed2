package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/mps"
	"github.com/headroom/headroom/sdk"
)

const (
	residualTolerance   = 1e-6
	provenTolerance     = 1e-8 // the least violation that is infeasible, and the least slope that is unbounded
	maxHessianVariables = 4000 // variables in the Hessian
)

// solveProgram times one call, and then has its status proved.
func solveProgram(ctx context.Context, e policy.Engine, info sdk.SolverInfo, f *mps.File, run *Run) error {
	p := &f.Program
	if e.Solver == nil {
		return fmt.Errorf("%w: the exact method solves reservation problems only", checked.ErrUnsupported)
	}
	if err := info.Admit(p); err != nil {
		return fmt.Errorf("%w: %v", checked.ErrUnsupported, err)
	}
	run.Work = checked.Work{}
	start := time.Now()
	solutions, err := checked.Call(ctx, e.Solver, info, []sdk.Program{*p}, &run.Work)
	run.Seconds = time.Since(start).Seconds()
	if err != nil {
		return err
	}
	s := solutions[0]
	solve := func(auxiliary sdk.Program) (value, errorBound float64, err error) {
		programs := []sdk.Program{auxiliary}
		solutions, err := checked.Call(ctx, e.Solver, sdk.SolverInfo{Quadratic: true}, programs, &checked.Work{})
		if err != nil {
			return 0, 0, err
		}
		r, err := proveOptimal(&auxiliary, solutions[0])
		if err != nil {
			return 0, 0, err
		}
		value = auxiliary.Objective(solutions[0].X)
		return value, r.Gap*max(1, math.Abs(value)) + max(r.Primal, r.Dual), nil
	}
	run.Status = s.Status.String()
	switch s.Status {
	case sdk.Optimal:
		var r sdk.Residuals
		r, err = proveOptimal(p, s)
		if err == nil {
			run.Error = new(r.Max())
			run.Objective = new(p.Objective(s.X))
			if f.Maximise {
				*run.Objective = 0 - *run.Objective
			}
			return checkConvex(p)
		}
	case sdk.Infeasible, sdk.Unbounded:
		err = proveNoOptimum(p, s.Status, solve)
	case sdk.Unsupported:
		return fmt.Errorf("%w: %.300s", checked.ErrUnsupported, s.Message)
	default:
		return fmt.Errorf("it answered %q: %.300s", s.Status, s.Message)
	}
	if err != nil {
		return fmt.Errorf("its claim of %q could not be verified: %w", s.Status, err)
	}
	return nil
}

func proveOptimal(p *sdk.Program, s sdk.Solution) (sdk.Residuals, error) {
	if err := checked.Optimal(p, s); err != nil {
		return sdk.Residuals{}, err
	}
	r, err := p.Residuals(s)
	if r.Max() > residualTolerance {
		err = errors.New(r.String())
	}
	return r, err
}

// checkConvex matters because small residuals prove a minimum only then.
// A Hessian Q passes if Q/max|Qᵢⱼ| + 10⁻⁷·I has a Cholesky factorisation.
func checkConvex(p *sdk.Program) error {
	place := map[int]int{}
	diagonal := true
	largest := 0.0
	for _, e := range p.Hessian {
		for _, j := range []int{e.Row, e.Column} {
			if _, known := place[j]; !known {
				place[j] = len(place)
			}
		}
		diagonal = diagonal && e.Row == e.Column && e.Value >= 0
		largest = max(largest, math.Abs(e.Value))
	}
	if diagonal || largest == 0 {
		return nil
	}
	if len(place) > maxHessianVariables {
		return fmt.Errorf("%w: the host cannot verify that a Hessian over more than %d variables is convex",
			checked.ErrUnsupported, maxHessianVariables)
	}
	q := mat.NewSymDense(len(place), nil)
	for _, e := range p.Hessian {
		q.SetSym(place[e.Row], place[e.Column], e.Value/largest)
	}
	for i := range len(place) {
		q.SetSym(i, i, q.At(i, i)+1e-7)
	}
	var cholesky mat.Cholesky
	positiveDefinite := cholesky.Factorize(q)
	if !positiveDefinite {
		return fmt.Errorf("%w: the objective is not convex", checked.ErrUnsupported)
	}
	return nil
}

// auxiliarySolver returns a program's verified optimal value, and how far off that may be.
type auxiliarySolver func(sdk.Program) (value, errorBound float64, err error)

// proveNoOptimum has the solver solve programs that do have optima, whose residuals can be checked.
// A program is infeasible if its least violation is positive, and else unbounded if a ray lowers its objective.
func proveNoOptimum(p *sdk.Program, claim sdk.Status, solve auxiliarySolver) error {
	infeasible := false
	for j, lower := range p.Lower {
		infeasible = infeasible || lower > p.Upper[j]
	}
	if !infeasible {
		violation, errorBound, err := solve(leastViolation(p))
		if err != nil {
			return err
		}
		infeasible = violation > provenTolerance+2*errorBound
	}
	switch {
	case infeasible && claim != sdk.Infeasible:
		return errors.New("the program is infeasible")
	case !infeasible && claim == sdk.Infeasible:
		return errors.New("the program has a feasible point")
	case infeasible:
		return nil
	}
	slope, errorBound, err := solve(steepestRay(p))
	if err == nil && slope > -provenTolerance-100*errorBound {
		err = errors.New("no ray lowers the objective")
	}
	return err
}

// leastViolation minimises the largest amount by which a row misses its bounds:
// min t subject to lower − t ≤ Ax ≤ upper + t and t ≥ 0, with x within its own bounds.
func leastViolation(p *sdk.Program) (a sdk.Program) {
	for j := range p.Cost {
		a.AddVariable(0, p.Lower[j], p.Upper[j])
	}
	t := a.AddVariable(1, 0, math.Inf(1))
	inf := math.Inf(1)
	for _, row := range p.Rows {
		index := slices.Concat(row.Index, []int{t})
		if row.Lower > -inf {
			a.Rows = append(a.Rows, sdk.Row{
				Index: index,
				Value: slices.Concat(row.Value, []float64{1}),
				Lower: row.Lower,
				Upper: inf,
			})
		}
		if row.Upper < inf {
			a.Rows = append(a.Rows, sdk.Row{
				Index: index,
				Value: slices.Concat(row.Value, []float64{-1}),
				Lower: -inf,
				Upper: row.Upper,
			})
		}
	}
	return a
}

// steepestRay minimises the cost over the directions, within a unit box, that no bound and no curvature stops:
// min cᵀd subject to Qd = 0 and ‖d‖∞ ≤ 1, with d in the recession cone of the feasible set.
func steepestRay(p *sdk.Program) (a sdk.Program) {
	recessionBound := func(bound float64) float64 {
		if math.IsInf(bound, 0) {
			return bound
		}
		return 0
	}
	largest := cmp.Or(floats.Norm(p.Cost, math.Inf(1)), 1)
	for j, cost := range p.Cost {
		a.AddVariable(cost/largest, max(-1, recessionBound(p.Lower[j])), min(1, recessionBound(p.Upper[j])))
	}
	for _, row := range p.Rows {
		a.Rows = append(a.Rows, sdk.Row{
			Index: row.Index,
			Value: row.Value,
			Lower: recessionBound(row.Lower),
			Upper: recessionBound(row.Upper),
		})
	}
	curvature := make([]sdk.Row, len(p.Cost))
	add := func(i, j int, v float64) {
		curvature[i].Index = append(curvature[i].Index, j)
		curvature[i].Value = append(curvature[i].Value, v)
	}
	for _, e := range p.Hessian {
		add(e.Row, e.Column, e.Value)
		if e.Row != e.Column {
			add(e.Column, e.Row, e.Value)
		}
	}
	a.Rows = append(a.Rows, slices.DeleteFunc(curvature, func(r sdk.Row) bool { return r.Index == nil })...)
	return a
}
