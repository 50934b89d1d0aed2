package sdk

import (
	"bytes"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
)

// ErrNotConvex says that a Hessian has negative curvature which rounding does not explain.
var ErrNotConvex = errors.New("the objective is not convex")

const (
	fewestDigits     = 6          // a Hessian is taken to be right to at least this many digits
	mostDigits       = 11         // and to at most this many, which leaves room for the test's own rounding
	maxFactorEntries = 50_000_000 // held at once while judging convexity
	denseFrom        = 8          // elimination turns dense once every row holds one in this many columns
)

// CheckConvex returns [ErrNotConvex] unless a valid program's Hessian is positive semidefinite up
// to the rounding of its entries. Any other error says that it could not be judged.
//
// The test is on R = D⁻¹QD⁻¹ with D² the diagonal of Q, which no choice of units changes. Entries with
// d digits are off by a share δ = 5·10⁻ᵈ at most. By Gershgorin's theorem, adding δ·Σⱼ|Rᵢⱼ| to each Rᵢᵢ
// outweighs that. The sum must have a Cholesky factorisation, which is sought in minimum-degree order.
func (p *Program) CheckConvex(ctx context.Context) error {
	if len(p.Hessian) == 0 {
		return nil
	}
	roots, sums, err := correlationSums(p)
	if err != nil {
		return err
	}
	// A dominant diagonal settles it.
	greatest := slices.Max(sums)
	if greatest <= 1 {
		return nil
	}
	share := roundingShare(p.Hessian)
	if greatest <= 1+share*(1+greatest) {
		return nil
	}
	m := correlationForm(p, roots)
	for i, sum := range sums {
		m.diagonal[i] = 1 + share*(1+sum)
	}
	return m.eliminate(ctx)
}

// roundingShare is half a unit in the last digit of the entry that is written with the most digits.
func roundingShare(entries []Entry) float64 {
	digits := fewestDigits
	var buffer [32]byte
	for k, e := range entries {
		if k > 0 && e.Value == entries[k-1].Value {
			continue
		}
		written := strconv.AppendFloat(buffer[:0], math.Abs(e.Value), 'e', -1, 64)
		digits = max(digits, bytes.IndexByte(written, 'e')-len("."))
		if digits >= mostDigits {
			break
		}
	}
	return 5 * math.Pow10(-min(digits, mostDigits))
}

// symmetric is a sparse symmetric matrix. Its rows are sorted by column and leave out the diagonal.
type symmetric struct {
	diagonal []float64
	rows     [][]element
	entries  int
}

type element struct {
	column int
	value  float64
}

// correlationSums returns the diagonal of D, and each row's Σⱼ|Rᵢⱼ| off the diagonal.
func correlationSums(p *Program) (roots, sums []float64, err error) {
	roots, sums = make([]float64, len(p.Cost)), make([]float64, len(p.Cost))
	for _, e := range p.Hessian {
		if e.Row != e.Column {
			continue
		}
		if e.Value < 0 {
			return nil, nil, ErrNotConvex
		}
		roots[e.Row] = math.Sqrt(e.Value)
	}
	for _, e := range p.Hessian {
		if e.Row == e.Column || e.Value == 0 {
			continue
		}
		size := math.Abs(e.Value) / roots[e.Row] / roots[e.Column]
		if size > 2 { // as it is beside a zero on the diagonal
			return nil, nil, ErrNotConvex
		}
		sums[e.Row] += size
		sums[e.Column] += size
	}
	return roots, sums, nil
}

// correlationForm is R without its diagonal.
func correlationForm(p *Program, roots []float64) *symmetric {
	m := &symmetric{diagonal: make([]float64, len(p.Cost)), rows: make([][]element, len(p.Cost))}
	counts := make([]int, len(p.Cost))
	for _, e := range p.Hessian {
		if e.Row != e.Column && e.Value != 0 {
			counts[e.Row]++
			counts[e.Column]++
			m.entries += 2
		}
	}
	room := make([]element, m.entries)
	for i, count := range counts {
		m.rows[i], room = room[:0:count], room[count:]
	}
	for _, e := range p.Hessian {
		if e.Row != e.Column && e.Value != 0 {
			correlation := e.Value / roots[e.Row] / roots[e.Column]
			m.rows[e.Row] = append(m.rows[e.Row], element{e.Column, correlation})
			m.rows[e.Column] = append(m.rows[e.Column], element{e.Row, correlation})
		}
	}
	for _, row := range m.rows {
		slices.SortFunc(row, func(a, b element) int { return a.column - b.column })
	}
	return m
}

// eliminate is Gaussian elimination that keeps no factor: only the signs of the pivots matter.
func (m *symmetric) eliminate(ctx context.Context) error {
	queue := &degreeQueue{}
	done := make([]bool, len(m.rows))
	for i, row := range m.rows {
		done[i] = len(row) == 0
		if !done[i] {
			*queue = append(*queue, degree{i, len(row)})
		}
	}
	heap.Init(queue)
	var merged []element
	for left := queue.Len(); left > 0; {
		next := heap.Pop(queue).(degree)
		pivot, row := next.row, m.rows[next.row]
		switch {
		case done[pivot] || next.count != len(row): // an outdated degree
			continue
		case ctx.Err() != nil:
			return ctx.Err()
		case !(m.diagonal[pivot] > 0):
			return ErrNotConvex
		case denseFrom*len(row) >= left && left*left/2 <= maxFactorEntries:
			return m.eliminateDense(ctx, done)
		case m.entries > maxFactorEntries:
			return fmt.Errorf("judging whether the Hessian is convex takes more than %d entries", maxFactorEntries)
		}
		for _, e := range row {
			i := e.column
			multiple := e.value / m.diagonal[pivot]
			m.diagonal[i] -= multiple * e.value
			merged = subtract(merged[:0], m.rows[i], multiple, row, i, pivot)
			m.entries += len(merged) - len(m.rows[i])
			m.rows[i] = append(m.rows[i][:0], merged...)
			heap.Push(queue, degree{i, len(merged)})
		}
		m.entries -= len(row)
		m.rows[pivot] = nil
		done[pivot] = true
		left--
	}
	return nil
}

// subtract appends a − multiple·b to result, for the rows numbered i and pivot, and leaves out those two columns.
func subtract(result, a []element, multiple float64, b []element, i, pivot int) []element {
	for len(a)+len(b) > 0 {
		var e element
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].column < b[0].column:
			e = a[0]
			a = a[1:]
		case len(a) == 0 || b[0].column < a[0].column:
			e = element{b[0].column, -multiple * b[0].value}
			b = b[1:]
		default:
			e = element{a[0].column, a[0].value - multiple*b[0].value}
			a, b = a[1:], b[1:]
		}
		if e.column != i && e.column != pivot {
			result = append(result, e)
		}
	}
	return result
}

// eliminateDense factors the rows that are left as LL′, one row of L at a time.
func (m *symmetric) eliminateDense(ctx context.Context, done []bool) error {
	place := make([]int, len(m.rows))
	var factor [][]float64
	for i, sparse := range m.rows {
		if done[i] {
			continue
		}
		n := len(factor)
		place[i] = n
		row := make([]float64, n+1)
		for _, e := range sparse {
			if e.column < i {
				row[place[e.column]] = e.value
			}
		}
		for j, above := range factor {
			row[j] = (row[j] - floats.Dot(row[:j], above[:j])) / above[j]
		}
		pivot := m.diagonal[i] - floats.Dot(row[:n], row[:n])
		if !(pivot > 0) {
			return ErrNotConvex
		}
		row[n] = math.Sqrt(pivot)
		factor = append(factor, row)
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

type degree struct{ row, count int }

// degreeQueue is a heap with the sparsest row on top.
type degreeQueue []degree

func (q degreeQueue) Len() int           { return len(q) }
func (q degreeQueue) Less(a, b int) bool { return q[a].count < q[b].count }
func (q degreeQueue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *degreeQueue) Push(d any)        { *q = append(*q, d.(degree)) }

func (q *degreeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
