package ipm

import (
	"math"
	"slices"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
	"github.com/headroom/headroom/sdk"
)

const (
	geometricPasses = 2
	ruizPasses      = 3
)

// scaling relates a scaled program to its source: x = column·x̂, â = row·a·column, and f̂ = objective·f.
// All factors are powers of two, so scaling rounds nothing.
type scaling struct {
	column, row []float64
	objective   float64
}

// scale brings the entries of a program, its typical bound and its typical cost near 1, in place.
func scale(p *sdk.Program) scaling {
	s := scaling{
		column:    slices.Repeat([]float64{1}, len(p.Cost)),
		row:       slices.Repeat([]float64{1}, len(p.Rows)),
		objective: 1,
	}
	for range geometricPasses {
		s.balance(p)
	}
	for range ruizPasses {
		s.equilibrate(p)
	}
	size := s.typicalBound(p)
	for j := range s.column {
		s.column[j] = powerOfTwo(s.column[j] * size)
	}
	for i := range s.row {
		s.row[i] = powerOfTwo(s.row[i] / size)
	}
	s.objective = powerOfTwo(1 / s.typicalCost(p))
	s.apply(p)
	return s
}

// span is the least and the greatest of some magnitudes.
type span struct{ low, high float64 }

func (s *span) add(v float64) {
	if v > s.high {
		s.high = v
	}
	if v < s.low || s.low == 0 {
		s.low = v
	}
}

// middle is the geometric mean of the ends. An entry far below the greatest counts as only so far below.
func (s span) middle() float64 {
	const widest = 1e6
	if s.high == 0 {
		return 1
	}
	return s.high * math.Sqrt(max(s.low/s.high, 1/widest))
}

// balance is one pass of geometric scaling: each row, and then each column, is divided by its middle.
// A row far longer than the rest, such as a mean over scenarios, says little of its columns' sizes and is left out.
func (s *scaling) balance(p *sdk.Program) {
	total := 0
	for i := range p.Rows {
		total += len(p.Rows[i].Index)
	}
	longRow := 100 + 10*total/max(1, len(p.Rows))
	columns := make([]span, len(s.column))
	for i := range p.Rows {
		row := &p.Rows[i]
		var entries span
		for k, j := range row.Index {
			entries.add(math.Abs(row.Value[k]) * s.column[j])
		}
		if len(row.Index) > longRow {
			s.row[i] = 1 / entries.high
			continue
		}
		s.row[i] = 1 / entries.middle()
		for k, j := range row.Index {
			columns[j].add(math.Abs(row.Value[k]) * s.row[i])
		}
	}
	for j, entries := range columns {
		s.column[j] = 1 / entries.middle()
	}
}

// equilibrate is one pass of Ruiz's method (2001): rows and columns are divided by the root of their largest entry.
func (s *scaling) equilibrate(p *sdk.Program) {
	columns := make([]float64, len(s.column))
	for i := range p.Rows {
		row := &p.Rows[i]
		var high float64
		for k, j := range row.Index {
			entry := math.Abs(row.Value[k]) * s.row[i] * s.column[j]
			if entry > high {
				high = entry
			}
			if entry > columns[j] {
				columns[j] = entry
			}
		}
		if high > 0 {
			s.row[i] /= math.Sqrt(high)
		}
	}
	for j, high := range columns {
		if high > 0 {
			s.column[j] /= math.Sqrt(high)
		}
	}
}

// geometricMean averages the binary exponents of the magnitudes that are finite and not zero.
type geometricMean struct{ exponents, count int }

func (g *geometricMean) add(v float64) {
	if v != 0 && finite(v) {
		_, exponent := math.Frexp(v)
		g.exponents += exponent - 1
		g.count++
	}
}

func (g geometricMean) value() float64 { return math.Ldexp(1, g.exponents/max(1, g.count)) }

// typicalBound is the size to expect of x. A bound that zero meets may only stand for infinity,
// so it counts as at most some multiple of those that keep x from zero.
func (s *scaling) typicalBound(p *sdk.Program) float64 {
	const (
		multiple = 1e3
		ignored  = 1e5   // times that, a bound does not count at all
		noise    = 1e-13 // nor does one below this share of the farthest, which is zero but for rounding
	)
	eachBound := func(visit func(lower, upper float64)) {
		for i, factor := range s.row {
			visit(p.Rows[i].Lower*factor, p.Rows[i].Upper*factor)
		}
		for j, factor := range s.column {
			visit(p.Lower[j]/factor, p.Upper[j]/factor)
		}
	}
	var mean geometricMean
	var farthest float64
	eachBound(func(lower, upper float64) { farthest = max(farthest, math.Abs(nearestZero(lower, upper))) })
	least := noise * farthest
	eachBound(func(lower, upper float64) {
		if distance := nearestZero(lower, upper); math.Abs(distance) > least {
			mean.add(distance)
		}
	})
	limit := multiple * max(1, mean.value())
	addLoose := func(distance float64) {
		if distance > least && distance < ignored*limit {
			mean.add(min(distance, limit))
		}
	}
	eachBound(func(lower, upper float64) {
		if lower != upper {
			addLoose(-lower)
			addLoose(upper)
		}
	})
	return mean.value()
}

func nearestZero(lower, upper float64) float64 { return min(max(0, lower), upper) }

func (s *scaling) typicalCost(p *sdk.Program) float64 {
	var mean geometricMean
	for j, cost := range p.Cost {
		mean.add(cost * s.column[j])
	}
	for _, e := range p.Hessian {
		if e.Row == e.Column {
			mean.add(e.Value * s.column[e.Row] * s.column[e.Row])
		}
	}
	return mean.value()
}

// powerOfTwo is the nearest to v on a logarithmic scale.
func powerOfTwo(v float64) float64 {
	_, exponent := math.Frexp(v * math.Sqrt2)
	return math.Ldexp(1, exponent-1)
}

func (s *scaling) apply(p *sdk.Program) {
	for j, factor := range s.column {
		p.Cost[j] *= factor * s.objective
		p.Lower[j] /= factor
		p.Upper[j] /= factor
	}
	for i, factor := range s.row {
		row := &p.Rows[i]
		row.Lower *= factor
		row.Upper *= factor
		for k, j := range row.Index {
			row.Value[k] *= factor * s.column[j]
		}
	}
	for k, e := range p.Hessian {
		p.Hessian[k].Value *= s.objective * s.column[e.Row] * s.column[e.Column]
	}
}

// undo turns a point of the scaled program into one of its source.
func (s *scaling) undo(scaled sdk.Solution) sdk.Solution {
	source := sdk.Solution{X: make([]float64, len(s.column)), RowDuals: make([]float64, len(s.row))}
	kernel.Multiply(source.X, scaled.X, s.column)
	for i, factor := range s.row {
		source.RowDuals[i] = scaled.RowDuals[i] * factor / s.objective
	}
	return source
}
