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
	costs := make([]reducedCost, len(p.Cost))
	for j, c := range p.Cost {
		costs[j].add(c)
	}
	for _, e := range p.Hessian {
		costs[e.Row].add(e.Value * s.X[e.Column])
		if e.Row != e.Column {
			costs[e.Column].add(e.Value * s.X[e.Row])
		}
	}
	var r Residuals
	for i := range p.Rows {
		row := &p.Rows[i]
		values := row.Value[:len(row.Index)]
		var activity, terms float64
		for k, j := range row.Index {
			term := values[k] * s.X[j]
			activity += term
			terms += math.Abs(term)
		}
		if !(row.Lower <= activity && activity <= row.Upper && finite(terms)) {
			r.Primal = max(r.Primal, max(row.Lower-activity, activity-row.Upper)/max(1, terms))
		}
		// A multiplier of the wrong sign counts as zero, so it shows in the reduced costs.
		y := s.RowDuals[i]
		if slack := slackOf(y, activity, row.Lower, row.Upper); y != 0 && finite(slack) {
			r.Gap += math.Abs(y * slack)
			for k, j := range row.Index {
				costs[j].add(-y * values[k])
			}
		}
	}
	for j, x := range s.X {
		if x < p.Lower[j] || x > p.Upper[j] {
			r.Primal = max(r.Primal, max(p.Lower[j]-x, x-p.Upper[j])/max(1, math.Abs(x)))
		}
		reduced := costs[j].sum
		relative := math.Abs(reduced) / max(1, costs[j].size)
		// Rounding in a reduced cost must not be multiplied by a far bound.
		slack := slackOf(reduced, x, p.Lower[j], p.Upper[j])
		if finite(slack) && relative > 1e-11 {
			r.Gap += math.Abs(reduced * slack)
		} else {
			r.Dual = max(r.Dual, relative)
			if relative > 1e-11 {
				r.Gap += math.Abs(reduced * x)
			}
		}
	}
	r.Gap /= max(1, math.Abs(p.Objective(s.X)))
	if !finite(r.Max()) {
		return Residuals{}, fmt.Errorf("the solution's values overflow")
	}
	return r, nil
}

// reducedCost is an entry of c + Qx − A′y, with the sum of its terms' magnitudes.
type reducedCost struct{ sum, size float64 }

func (c *reducedCost) add(term float64) {
	c.sum += term
	c.size += math.Abs(term)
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
