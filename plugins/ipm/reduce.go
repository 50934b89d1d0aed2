package ipm

import (
	"math"
	"slices"

	"github.com/headroom/headroom/sdk"
)

// Bounds that differ by less than this share of the terms that gave them are equal.
const reductionNoise = 1e-12

// reduction takes out of a program what leaves it without an interior, or only costs time:
// fixed variables, rows that cannot bind, rows on one variable, and rows that force all their variables.
type reduction struct {
	original     *sdk.Program
	lower, upper []float64
	dropped      []bool // by row
	removals     []removal
	columns      []int // the original index of each variable that is kept
	rows         []int
}

// removal is a row that became bounds on its variables, and so may need a multiplier afterwards.
type removal struct {
	row    int
	bounds []impliedBound
}

// impliedBound is a bound that a row gave to a variable.
type impliedBound struct {
	column      int
	coefficient float64
	sign        float64 // 1 for a lower bound and −1 for an upper one
}

func reduce(p *sdk.Program) (r *reduction, feasible bool) {
	const maxPasses = 20
	r = &reduction{
		original: p,
		lower:    slices.Clone(p.Lower),
		upper:    slices.Clone(p.Upper),
		dropped:  make([]bool, len(p.Rows)),
	}
	for j, lower := range p.Lower {
		if lower > p.Upper[j] {
			return nil, false
		}
	}
	for range maxPasses {
		before := len(r.removals)
		for i := range p.Rows {
			if !r.dropped[i] && !r.reduceRow(i) {
				return nil, false
			}
		}
		if len(r.removals) == before {
			break
		}
	}
	return r, true
}

// activity is the range of a row's values within the variables' bounds.
type activity struct {
	fixed               float64 // what the fixed variables give
	fixedNoise          float64 // the rounding in that
	low, high           float64
	lowNoise, highNoise float64 // the rounding in each
	open, last          int     // how many variables are not fixed, and the place in the row of the last one
}

func (a *activity) addFixed(term float64) {
	a.fixed += term
	a.fixedNoise += 4 * roundoff * math.Abs(term)
}

// rest is what the fixed variables leave of a bound. Mere rounding is zero, or a later row would take it for data.
func (a *activity) rest(bound float64) float64 {
	if math.Abs(bound-a.fixed) <= a.fixedNoise {
		return 0
	}
	return bound - a.fixed
}

func (r *reduction) activity(row *sdk.Row) (a activity) {
	for k, j := range row.Index {
		value := row.Value[k]
		if value == 0 {
			continue
		}
		low, high := value*r.lower[j], value*r.upper[j]
		if value < 0 {
			low, high = high, low
		}
		a.low += low
		a.high += high
		if finite(low) {
			a.lowNoise += reductionNoise * math.Abs(low)
		}
		if finite(high) {
			a.highNoise += reductionNoise * math.Abs(high)
		}
		if r.lower[j] == r.upper[j] {
			a.addFixed(low)
		} else {
			a.open++
			a.last = k
		}
	}
	return a
}

// reduceRow drops a row if it can, and reports false if no point meets it.
func (r *reduction) reduceRow(i int) (feasible bool) {
	// A row that is missed by less than this many times the noise is left for the method to judge.
	const margin = 1e4
	row := &r.original.Rows[i]
	a := r.activity(row)
	switch {
	case row.Lower > row.Upper, a.low > row.Upper+margin*a.lowNoise, a.high < row.Lower-margin*a.highNoise:
		return false
	case a.open == 0, a.low >= row.Lower && a.high <= row.Upper:
		// It cannot bind.
	case a.low >= row.Upper-a.lowNoise:
		r.force(i, -1)
	case a.high <= row.Lower+a.highNoise:
		r.force(i, 1)
	case a.open == 1:
		r.bound(i, a)
	default:
		return true
	}
	r.dropped[i] = true
	return true
}

// force fixes a row's variables where they make it highest, for a direction of 1, or lowest.
func (r *reduction) force(i int, direction float64) {
	row := &r.original.Rows[i]
	var bounds []impliedBound
	for k, j := range row.Index {
		value := row.Value[k]
		switch {
		case value == 0, r.lower[j] == r.upper[j]:
		case value*direction > 0:
			r.lower[j] = r.upper[j]
			bounds = append(bounds, impliedBound{j, value, 1})
		default:
			r.upper[j] = r.lower[j]
			bounds = append(bounds, impliedBound{j, value, -1})
		}
	}
	r.removals = append(r.removals, removal{i, bounds})
}

// bound turns a row with one open variable into bounds on it.
func (r *reduction) bound(i int, a activity) {
	row := &r.original.Rows[i]
	j, value := row.Index[a.last], row.Value[a.last]
	lower, upper := a.rest(row.Lower)/value, a.rest(row.Upper)/value
	if value < 0 {
		lower, upper = upper, lower
	}
	var bounds []impliedBound
	if lower > r.lower[j] {
		r.lower[j] = min(lower, r.upper[j])
		bounds = append(bounds, impliedBound{j, value, 1})
	}
	if upper < r.upper[j] {
		r.upper[j] = max(upper, r.lower[j])
		bounds = append(bounds, impliedBound{j, value, -1})
	}
	r.removals = append(r.removals, removal{i, bounds})
}

// The kinds of bounds, in an order that keeps the lower sides together, and the upper ones too.
const (
	lowerOnly = iota
	bothSides
	upperOnly
	noSide // a free variable or an equality
	removed
)

func kindOf(lower, upper float64) uint8 {
	switch {
	case lower == upper, !finite(lower) && !finite(upper):
		return noSide
	case !finite(upper):
		return lowerOnly
	case !finite(lower):
		return upperOnly
	}
	return bothSides
}

// orderByKind lists the variables and the rows that are kept.
func (r *reduction) orderByKind() {
	kinds := slices.Repeat([]uint8{removed}, len(r.lower))
	for j, lower := range r.lower {
		if lower != r.upper[j] {
			kinds[j] = kindOf(lower, r.upper[j])
		}
	}
	r.columns = byKind(kinds)
	kinds = slices.Repeat([]uint8{removed}, len(r.dropped))
	for i, dropped := range r.dropped {
		if !dropped {
			kinds[i] = kindOf(r.original.Rows[i].Lower, r.original.Rows[i].Upper)
		}
	}
	r.rows = byKind(kinds)
}

func byKind(kinds []uint8) []int {
	order := make([]int, 0, len(kinds))
	for wanted := range uint8(removed) {
		for k, kind := range kinds {
			if kind == wanted {
				order = append(order, k)
			}
		}
	}
	return order
}

// program returns what is left, without an offset. It shares no memory with the original.
func (r *reduction) program() (p sdk.Program) {
	original := r.original
	r.orderByKind()
	place := slices.Repeat([]int{-1}, len(original.Cost))
	n := len(r.columns)
	p.Cost, p.Lower, p.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	for k, j := range r.columns {
		place[j] = k
		p.Cost[k], p.Lower[k], p.Upper[k] = original.Cost[j], r.lower[j], r.upper[j]
	}
	p.Hessian = make([]sdk.Entry, 0, len(original.Hessian))
	for _, e := range original.Hessian {
		row, column := place[e.Row], place[e.Column]
		switch {
		case e.Value == 0:
		case row >= 0 && column >= 0:
			p.Hessian = append(p.Hessian, sdk.Entry{Row: row, Column: column, Value: e.Value})
		case row >= 0:
			p.Cost[row] += e.Value * r.lower[e.Column]
		case column >= 0:
			p.Cost[column] += e.Value * r.lower[e.Row]
		}
	}
	entries := 0
	for _, i := range r.rows {
		entries += len(original.Rows[i].Index)
	}
	indices, values := make([]int, 0, entries), make([]float64, 0, entries)
	p.Rows = make([]sdk.Row, 0, len(r.rows))
	for _, i := range r.rows {
		row := &original.Rows[i]
		first := len(indices)
		var fixed activity
		for k, j := range row.Index {
			if place[j] < 0 {
				fixed.addFixed(row.Value[k] * r.lower[j])
			} else if row.Value[k] != 0 {
				indices = append(indices, place[j])
				values = append(values, row.Value[k])
			}
		}
		p.Rows = append(p.Rows, sdk.Row{
			Index: indices[first:],
			Value: values[first:],
			Lower: fixed.rest(row.Lower),
			Upper: fixed.rest(row.Upper),
		})
	}
	return p
}

// offset is the objective where the variables that are kept are zero.
func (r *reduction) offset() float64 {
	if len(r.columns) == len(r.lower) {
		return r.original.Offset
	}
	x := slices.Clone(r.lower)
	for _, j := range r.columns {
		x[j] = 0
	}
	return r.original.Objective(x)
}

// restore turns a solution of what is left into one of the original program.
func (r *reduction) restore(reduced sdk.Solution) sdk.Solution {
	s := sdk.Solution{X: slices.Clone(r.lower), RowDuals: make([]float64, len(r.original.Rows))}
	for k, j := range r.columns {
		s.X[j] = reduced.X[k]
	}
	for k, i := range r.rows {
		s.RowDuals[i] = reduced.RowDuals[k]
	}
	if len(r.removals) > 0 {
		r.restoreMultipliers(s)
	}
	return s
}

// restoreMultipliers goes back through the removed rows. Where a reduced cost points at a bound
// that a row implied, that row takes it over.
func (r *reduction) restoreMultipliers(s sdk.Solution) {
	p := r.original
	reducedCost := slices.Clone(p.Cost)
	addHessianTimes(p, reducedCost, s.X)
	for _, i := range r.rows {
		addRow(reducedCost, -s.RowDuals[i], &p.Rows[i])
	}
	for _, last := range slices.Backward(r.removals) {
		var y float64
		for _, b := range last.bounds {
			needed := reducedCost[b.column] / b.coefficient
			if b.sign*reducedCost[b.column] > 0 && math.Abs(needed) > math.Abs(y) {
				y = needed
			}
		}
		s.RowDuals[last.row] = y
		addRow(reducedCost, -y, &p.Rows[last.row])
	}
}
