package goal

import (
	"math"

	"github.com/headroom/headroom/sdk"
)

// Objective writes a scalarization into a program, one deviation at a time. With x a deviation's column,
// its term is weight·(floor + x/size), or weight·(floor + x/size)² under [Quadratic].
// The program's objective is then size·(scalarization − Constant).
type Objective struct {
	Constant float64
	Largest  int // the column of the largest term, under [Chebyshev]

	program       *sdk.Program
	scalarization Scalarization
	size          float64
}

// NewObjective takes the largest weight·floor of the terms to come, below which their maximum cannot fall.
func NewObjective(p *sdk.Program, s Scalarization, size, highestFloor float64) *Objective {
	o := &Objective{program: p, scalarization: s, size: size}
	if s == Chebyshev {
		o.Largest = p.AddVariable(1, 0, math.Inf(1))
		o.Constant = highestFloor
	}
	return o
}

// Add writes the term of the deviation in column x. For a solver that takes no squares, give the values of x/size at
// which tangents stand in for the square; there may be none yet, but the list must not be nil.
func (o *Objective) Add(x int, weight, floor float64, tangents []float64) {
	p := o.program
	switch o.scalarization {
	case WeightedSum:
		p.Cost[x] = weight
		o.Constant += weight * floor
	case Chebyshev:
		p.Rows = append(p.Rows, AtLeast(o.Largest, 1, x, -weight, o.size*(weight*floor-o.Constant)))
	case Quadratic:
		p.Cost[x] = 2 * weight * floor
		o.Constant += weight * floor * floor
		if tangents == nil {
			p.Hessian = append(p.Hessian, sdk.Entry{Row: x, Column: x, Value: 2 * weight / o.size})
			return
		}
		// x²/size ≥ 2u·x − u²·size, with equality at x/size = u.
		square := p.AddVariable(weight, 0, math.Inf(1))
		for _, u := range tangents {
			p.Rows = append(p.Rows, AtLeast(square, 1, x, -2*u, -u*u*o.size))
		}
	}
}

// AtLeast is the row a·x[i] + b·x[j] ≥ lower, scaled to a largest coefficient of 1.
func AtLeast(i int, a float64, j int, b, lower float64) sdk.Row {
	largest := max(math.Abs(a), math.Abs(b))
	row := sdk.Row{Index: []int{i, j}, Value: []float64{a / largest, b / largest}, Lower: lower / largest,
		Upper: math.Inf(1)}
	if b == 0 {
		row.Index, row.Value = row.Index[:1], row.Value[:1]
	}
	return row
}
