package gonum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

// program is a scaled copy of an sdk.Program. Its constraints share one
// numbering: the n variables' bounds first, then the rows.
type program struct {
	n            int
	cost         []float64
	hessian      []sdk.Entry
	rows         []sdk.Row
	lower, upper []float64

	factor    []float64 // a variable is divided by its factor, a row multiplied by its own
	objective float64   // multiplies the objective
}

// scale brings the largest entry of every row and column near 1 (Ruiz's method).
// Factors are powers of two, so scaling rounds nothing.
func scale(p *sdk.Program) *program {
	n, size := len(p.Cost), len(p.Cost)+len(p.Rows)
	s := &program{
		n: n, cost: make([]float64, n), hessian: slices.Clone(p.Hessian), rows: slices.Clone(p.Rows),
		lower: make([]float64, size), upper: make([]float64, size), factor: equilibrate(p),
	}
	magnify(p, s.factor)
	var largest float64
	for j, f := range s.factor[:n] {
		s.cost[j] = p.Cost[j] * f
		s.lower[j] = p.Lower[j] / f
		s.upper[j] = p.Upper[j] / f
		largest = max(largest, math.Abs(s.cost[j]))
	}
	for k, e := range s.hessian {
		s.hessian[k].Value *= s.factor[e.Row] * s.factor[e.Column]
		largest = max(largest, math.Abs(s.hessian[k].Value))
	}
	s.objective = inversePower(largest, 1)
	floats.Scale(s.objective, s.cost)
	for k := range s.hessian {
		s.hessian[k].Value *= s.objective
	}
	entries := 0
	for _, row := range p.Rows {
		entries += len(row.Value)
	}
	values := make([]float64, 0, entries)
	for i, row := range p.Rows {
		f := s.factor[n+i]
		for k, j := range row.Index {
			values = append(values, row.Value[k]*f*s.factor[j])
		}
		s.rows[i].Value = values[len(values)-len(row.Value):]
		s.lower[n+i], s.upper[n+i] = row.Lower*f, row.Upper*f
	}
	return s
}

// equilibrate divides each row and column by about the root of its largest entry, until nothing changes (Ruiz, 2001).
func equilibrate(p *sdk.Program) []float64 {
	n := len(p.Cost)
	factor := slices.Repeat([]float64{1}, n+len(p.Rows))
	largest := make([]float64, n+len(p.Rows))
	for range 12 {
		clear(largest)
		for i, row := range p.Rows {
			for k, j := range row.Index {
				v := math.Abs(row.Value[k]) * factor[n+i] * factor[j]
				largest[j] = max(largest[j], v)
				largest[n+i] = max(largest[n+i], v)
			}
		}
		settled := true
		for k, v := range largest {
			f := inversePower(v, 2)
			factor[k] *= f
			settled = settled && f == 1
		}
		if settled {
			break
		}
	}
	return factor
}

// magnify changes the unit of all variables if no constraint takes them as far as 1 from zero.
// The tolerances are absolute, and would swallow such a program.
func magnify(p *sdk.Program, factor []float64) {
	n := len(p.Cost)
	var forced, widest float64
	note := func(lower, upper float64) {
		forced = max(forced, lower, -upper)
		for _, bound := range []float64{lower, upper} {
			if !math.IsInf(bound, 0) {
				widest = max(widest, math.Abs(bound))
			}
		}
	}
	for j, f := range factor[:n] {
		note(p.Lower[j]/f, p.Upper[j]/f)
	}
	for i, f := range factor[n:] {
		note(p.Rows[i].Lower*f, p.Rows[i].Upper*f)
	}
	// A side that is mere rounding must not make the widest bound huge.
	gain := max(1, inversePower(max(forced, widest/magnifiedBound), 1))
	if forced == 0 {
		gain = max(1, inversePower(widest, 1))
	}
	floats.Scale(1/gain, factor[:n])
	floats.Scale(gain, factor[n:])
}

// magnifiedBound is the largest that magnify makes a bound.
const magnifiedBound = 1 << 12

// inversePower is a power of two near v^(−1/root), or 1 for zero.
func inversePower(v float64, root int) float64 {
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, -max(-900, exponent)/root)
}

func (p *program) unscale(value, multiplier []float64) (x, duals []float64) {
	x = make([]float64, p.n)
	duals = make([]float64, len(p.rows))
	for j := range x {
		x[j] = min(max(value[j], p.lower[j]), p.upper[j]) * p.factor[j]
	}
	for i := range duals {
		duals[i] = multiplier[p.n+i] * p.factor[p.n+i] / p.objective
	}
	return x, duals
}

// addCurvature adds H·x to sum, and the terms' magnitudes to size unless that is nil.
func (p *program) addCurvature(sum, size, x []float64) {
	add := func(j int, term float64) {
		sum[j] += term
		if size != nil {
			size[j] += math.Abs(term)
		}
	}
	for _, e := range p.hessian {
		add(e.Row, e.Value*x[e.Column])
		if e.Row != e.Column {
			add(e.Column, e.Value*x[e.Row])
		}
	}
}
