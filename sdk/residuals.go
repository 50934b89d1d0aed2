package sdk

import (
	"fmt"
	"math"
)

// Residuals measure how far a solution is from the optimality conditions. Each
// is relative to the size of its terms, or absolute where those are below 1.
// For a convex program, three small residuals prove optimality.
type Residuals struct {
	Primal float64 // the worst violation of a bound
	Dual   float64 // the worst multiplier that points at an absent bound
	Gap    float64 // the distance between the primal and dual objectives
}

// Max is the largest of the three.
func (r Residuals) Max() float64 { return max(r.Primal, r.Dual, r.Gap) }

func (r Residuals) String() string {
	return fmt.Sprintf("primal residual %.2g, dual residual %.2g, gap %.2g", r.Primal, r.Dual, r.Gap)
}

// Residuals checks s against a valid p without regard to its status. The error
// says that s has the wrong shape or holds a value that is not finite.
func (p *Program) Residuals(s Solution) (Residuals, error) {
	if err := checkVector("x", s.X, len(p.Cost)); err != nil {
		return Residuals{}, err
	}
	if err := checkVector("the row duals", s.RowDuals, len(p.Rows)); err != nil {
		return Residuals{}, err
	}
	// reduced = c + Qx − A′y, and size is the sum of its terms' magnitudes.
	reduced := make([]float64, len(p.Cost))
	size := make([]float64, len(p.Cost))
	add := func(j int, term float64) {
		reduced[j] += term
		size[j] += math.Abs(term)
	}
	for j, c := range p.Cost {
		add(j, c)
	}
	for _, e := range p.Hessian {
		add(e.Row, e.Value*s.X[e.Column])
		if e.Row != e.Column {
			add(e.Column, e.Value*s.X[e.Row])
		}
	}
	var r Residuals
	for i, row := range p.Rows {
		var terms float64
		for k, j := range row.Index {
			terms += math.Abs(row.Value[k] * s.X[j])
		}
		activity := row.Dot(s.X)
		y := s.RowDuals[i]
		r.Primal = max(r.Primal, max(row.Lower-activity, activity-row.Upper)/max(1, terms))
		// A multiplier of the wrong sign counts as zero, so it shows in the reduced costs.
		if slack := slackOf(y, activity, row.Lower, row.Upper); finite(slack) {
			r.Gap += math.Abs(y * slack)
			for k, j := range row.Index {
				add(j, -y*row.Value[k])
			}
		}
	}
	for j, x := range s.X {
		r.Primal = max(r.Primal, max(p.Lower[j]-x, x-p.Upper[j])/max(1, math.Abs(x)))
		relative := math.Abs(reduced[j]) / max(1, size[j])
		// Rounding in a reduced cost must not be multiplied by a far bound.
		slack := slackOf(reduced[j], x, p.Lower[j], p.Upper[j])
		if finite(slack) && relative > 1e-11 {
			r.Gap += math.Abs(reduced[j] * slack)
		} else {
			r.Dual = max(r.Dual, relative)
			if relative > 1e-11 {
				r.Gap += math.Abs(reduced[j] * x)
			}
		}
	}
	r.Gap /= max(1, math.Abs(p.Objective(s.X)))
	if !finite(r.Max()) {
		return Residuals{}, fmt.Errorf("the solution's values overflow")
	}
	return r, nil
}

// slackOf is the distance from value to the bound that the multiplier points at.
func slackOf(multiplier, value, lower, upper float64) float64 {
	if multiplier > 0 {
		return value - lower
	}
	return upper - value
}

func checkVector(name string, v []float64, n int) error {
	if len(v) != n {
		return fmt.Errorf("wrong length of %s: %d entries instead of %d", name, len(v), n)
	}
	for i, x := range v {
		if !finite(x) {
			return fmt.Errorf("entry %d of %s is not a finite number", i, name)
		}
	}
	return nil
}
