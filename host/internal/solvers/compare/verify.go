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
	residualTolerance = 1e-6
	provenTolerance   = 1e-8 // the least violation that is infeasible, and the least slope that is unbounded
	mostForConvexity  = 4000 // variables in the Hessian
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
	if run.Seconds = time.Since(start).Seconds(); err != nil {
		return err
	}
	s := solutions[0]
	solve := func(auxiliary sdk.Program) (value, doubt float64, err error) {
		solutions, err := checked.Call(ctx, e.Solver, sdk.SolverInfo{Quadratic: true}, []sdk.Program{auxiliary}, &checked.Work{})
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
	switch run.Status = s.Status.String(); s.Status {
	case sdk.Optimal:
		var r sdk.Residuals
		if r, err = proveOptimal(p, s); err == nil {
			if run.Error, run.Objective = new(r.Max()), new(p.Objective(s.X)); f.Maximise {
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
func checkConvex(p *sdk.Program) error {
	place, diagonal, largest := map[int]int{}, true, 0.0
	for _, e := range p.Hessian {
		for _, j := range []int{e.Row, e.Column} {
			if _, known := place[j]; !known {
				place[j] = len(place)
			}
		}
		diagonal, largest = diagonal && e.Row == e.Column && e.Value >= 0, max(largest, math.Abs(e.Value))
	}
	if diagonal || largest == 0 {
		return nil
	}
	if len(place) > mostForConvexity {
		return fmt.Errorf("%w: the host cannot verify that a Hessian over more than %d variables is convex", checked.ErrUnsupported, mostForConvexity)
	}
	q := mat.NewSymDense(len(place), nil)
	for _, e := range p.Hessian {
		q.SetSym(place[e.Row], place[e.Column], e.Value/largest)
	}
	for i := range len(place) {
		q.SetSym(i, i, q.At(i, i)+1e-7)
	}
	if !new(mat.Cholesky).Factorize(q) {
		return fmt.Errorf("%w: the objective is not convex", checked.ErrUnsupported)
	}
	return nil
}

// proveNoOptimum has the solver solve programs that do have optima, whose residuals can be checked.
func proveNoOptimum(p *sdk.Program, claim sdk.Status, solve func(sdk.Program) (value, doubt float64, err error)) error {
	infeasible := false
	for j, lower := range p.Lower {
		infeasible = infeasible || lower > p.Upper[j]
	}
	if !infeasible {
		violation, doubt, err := solve(leastViolation(p))
		if err != nil {
			return err
		}
		infeasible = violation > provenTolerance+2*doubt
	}
	switch {
	case infeasible != (claim == sdk.Infeasible):
		return errors.New(map[bool]string{true: "the program is infeasible", false: "the program has a feasible point"}[infeasible])
	case infeasible:
		return nil
	}
	slope, doubt, err := solve(steepestRay(p))
	if err == nil && slope > -provenTolerance-100*doubt {
		err = errors.New("no ray lowers the objective")
	}
	return err
}

// leastViolation minimises the largest amount by which a row misses its bounds.
func leastViolation(p *sdk.Program) (a sdk.Program) {
	for j := range p.Cost {
		a.AddVariable(0, p.Lower[j], p.Upper[j])
	}
	t, inf := a.AddVariable(1, 0, math.Inf(1)), math.Inf(1)
	for _, row := range p.Rows {
		index := slices.Concat(row.Index, []int{t})
		if row.Lower > -inf {
			a.Rows = append(a.Rows, sdk.Row{Index: index, Value: slices.Concat(row.Value, []float64{1}), Lower: row.Lower, Upper: inf})
		}
		if row.Upper < inf {
			a.Rows = append(a.Rows, sdk.Row{Index: index, Value: slices.Concat(row.Value, []float64{-1}), Lower: -inf, Upper: row.Upper})
		}
	}
	return a
}

// steepestRay minimises the cost over the directions, within a unit box, that no bound and no curvature stops.
func steepestRay(p *sdk.Program) (a sdk.Program) {
	recede := func(bound float64) float64 {
		if math.IsInf(bound, 0) {
			return bound
		}
		return 0
	}
	largest := cmp.Or(floats.Norm(p.Cost, math.Inf(1)), 1)
	for j, cost := range p.Cost {
		a.AddVariable(cost/largest, max(-1, recede(p.Lower[j])), min(1, recede(p.Upper[j])))
	}
	for _, row := range p.Rows {
		a.Rows = append(a.Rows, sdk.Row{Index: row.Index, Value: row.Value, Lower: recede(row.Lower), Upper: recede(row.Upper)})
	}
	curvature := make([]sdk.Row, len(p.Cost))
	add := func(i, j int, v float64) {
		curvature[i].Index, curvature[i].Value = append(curvature[i].Index, j), append(curvature[i].Value, v)
	}
	for _, e := range p.Hessian {
		if add(e.Row, e.Column, e.Value); e.Row != e.Column {
			add(e.Column, e.Row, e.Value)
		}
	}
	a.Rows = append(a.Rows, slices.DeleteFunc(curvature, func(r sdk.Row) bool { return r.Index == nil })...)
	return a
}
