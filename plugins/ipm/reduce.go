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
