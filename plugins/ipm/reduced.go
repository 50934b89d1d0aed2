package ipm

import (
	"math"
	"slices"

	"github.com/headroom/headroom/sdk"
)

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
