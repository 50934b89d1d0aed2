package ipm

import (
	"math"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
	"github.com/headroom/headroom/sdk"
)

// problem is a program in the form that the method works on: reduced and scaled.
type problem struct {
	sdk.Program
	original  *sdk.Program
	reduction *reduction
	scaling   scaling
	tolerance float64 // the error that ends the iterations
	offset    float64 // the part of the original objective that the reduction left out
}

// newProblem reports false if the reduction shows that the program is infeasible.
func newProblem(original *sdk.Program) (p *problem, feasible bool) {
	r, feasible := reduce(original)
	if !feasible {
		return nil, false
	}
	p = &problem{Program: r.program(), original: original, reduction: r, tolerance: targetError}
	p.offset = r.offset()
	p.scaling = scale(&p.Program)
	return p, true
}

// answer is a point of the original program, with its error. Its status is zero while nothing is proved.
type answer struct {
	sdk.Solution
	error float64
	size  float64 // of x, as scaled
}

func noAnswer() answer { return answer{error: math.Inf(1)} }

// doubtful reports whether the program may yet have no optimum. Residuals are relative to their terms,
// so they can also be small at an iterate that has run off along a ray.
func (a answer) doubtful() bool {
	const (
		runaway  = 1e6  // a size of x
		harmless = 1e-3 // an absolute error, beside scaled costs near 1
	)
	if a.Status != sdk.Optimal {
		return a.Status == 0
	}
	return a.size > runaway && a.size*max(a.error, targetError) > harmless
}

// improve replaces an answer by a point of the scaled program, if that is better. The scaled residuals count too,
// because those of a program whose numbers are all tiny are small at any point.
func (p *problem) improve(best *answer, x, y []float64) (improved bool) {
	point := sdk.Solution{X: make([]float64, len(x)), RowDuals: y}
	for j, value := range x {
		point.X[j] = min(max(value, p.Lower[j]), p.Upper[j])
	}
	scaled, err := p.Residuals(point)
	if err != nil || scaled.Max() >= best.error {
		return false
	}
	solution := p.reduction.restore(p.scaling.undo(point))
	given, err := p.original.Residuals(solution)
	if err != nil || given.Max() >= best.error {
		return false
	}
	*best = answer{Solution: solution, error: max(scaled.Max(), given.Max()), size: kernel.Largest(point.X)}
	if best.error <= max(acceptableError, p.tolerance) {
		best.Status = sdk.Optimal
	}
	return true
}

// addHessianTimes adds Q·x to sum.
func addHessianTimes(p *sdk.Program, sum, x []float64) {
	for _, e := range p.Hessian {
		sum[e.Row] += e.Value * x[e.Column]
		if e.Row != e.Column {
			sum[e.Column] += e.Value * x[e.Row]
		}
	}
}

// addRow adds a multiple of a row's coefficients to sum.
func addRow(sum []float64, multiple float64, row *sdk.Row) {
	values := row.Value[:len(row.Index)]
	for k, j := range row.Index {
		sum[j] += multiple * values[k]
	}
}

func isEquality(row *sdk.Row) bool { return row.Lower == row.Upper }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
