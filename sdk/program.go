package sdk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Program is a linear or convex quadratic program:
//
//	minimise  Offset + Cost′x + x′Qx/2
//	within    Lower ≤ x ≤ Upper and the bounds of every row.
//
// An absent bound is an infinity.
type Program struct {
	Cost         []float64
	Offset       float64
	Lower, Upper []float64
	Rows         []Row
	Hessian      []Entry // the lower triangle of the symmetric Q, each entry once
}

// Row is the constraint Lower ≤ Σ Value[k]·x[Index[k]] ≤ Upper.
type Row struct {
	Index        []int
	Value        []float64
	Lower, Upper float64
}

// Entry is one element of Q, with Row ≥ Column.
type Entry struct {
	Row, Column int
	Value       float64
}

// AddVariable appends a variable and returns its index.
func (p *Program) AddVariable(cost, lower, upper float64) int {
	p.Cost = append(p.Cost, cost)
	p.Lower = append(p.Lower, lower)
	p.Upper = append(p.Upper, upper)
	return len(p.Cost) - 1
}

// Dot is the row's activity at x.
func (r *Row) Dot(x []float64) float64 {
	var sum float64
	for k, j := range r.Index {
		sum += r.Value[k] * x[j]
	}
	return sum
}

// Objective is the value of the program at x.
func (p *Program) Objective(x []float64) float64 {
	sum := p.Offset
	for j, c := range p.Cost {
		sum += c * x[j]
	}
	for _, e := range p.Hessian {
		term := e.Value * x[e.Row] * x[e.Column]
		if e.Row == e.Column {
			term /= 2
		}
		sum += term
	}
	return sum
}

// Validate reports the first way in which p is malformed. Bounds that cross
// are well formed: they make the program infeasible.
func (p *Program) Validate() error {
	n := len(p.Cost)
	if len(p.Lower) != n || len(p.Upper) != n {
		return fmt.Errorf("%d costs but %d lower and %d upper bounds", n, len(p.Lower), len(p.Upper))
	}
	if !finite(p.Offset) {
		return fmt.Errorf("the objective's offset is %v", p.Offset)
	}
	for j, c := range p.Cost {
		if !finite(c) {
			return fmt.Errorf("variable %d has cost %v", j, c)
		}
		if !validBounds(p.Lower[j], p.Upper[j]) {
			return fmt.Errorf("variable %d has bounds %v and %v", j, p.Lower[j], p.Upper[j])
		}
	}
	lastRow := make([]int, n)
	for i := range p.Rows {
		if err := p.Rows[i].validate(lastRow, i+1); err != nil {
			return fmt.Errorf("row %d %w", i, err)
		}
	}
	return validateHessian(p.Hessian, n)
}

// validate marks the row's variables with stamp in seen, to find repeats.
func (r *Row) validate(seen []int, stamp int) error {
	if len(r.Index) != len(r.Value) {
		return fmt.Errorf("has %d indices but %d values", len(r.Index), len(r.Value))
	}
	if !validBounds(r.Lower, r.Upper) {
		return fmt.Errorf("has bounds %v and %v", r.Lower, r.Upper)
	}
	for k, j := range r.Index {
		switch {
		case j < 0 || j >= len(seen):
			return fmt.Errorf("names variable %d of %d", j, len(seen))
		case seen[j] == stamp:
			return fmt.Errorf("names variable %d twice", j)
		case !finite(r.Value[k]):
			return fmt.Errorf("has coefficient %v for variable %d", r.Value[k], j)
		}
		seen[j] = stamp
	}
	return nil
}

func validateHessian(entries []Entry, n int) error {
	byPlace := func(a, b Entry) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) }
	if !slices.IsSortedFunc(entries, byPlace) {
		entries = slices.SortedFunc(slices.Values(entries), byPlace)
	}
	for k, e := range entries {
		switch {
		case e.Column < 0 || e.Row < e.Column || e.Row >= n:
			return fmt.Errorf("entry (%d, %d) is outside the lower triangle of a Hessian of size %d",
				e.Row, e.Column, n)
		case !finite(e.Value):
			return fmt.Errorf("entry (%d, %d) of the Hessian is %v", e.Row, e.Column, e.Value)
		case k > 0 && byPlace(entries[k-1], e) == 0:
			return fmt.Errorf("entry (%d, %d) of the Hessian is given twice", e.Row, e.Column)
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func validBounds(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }
