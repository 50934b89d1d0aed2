package ipm

import (
	"github.com/headroom/headroom/plugins/ipm/internal/ldl"
	"github.com/headroom/headroom/sdk"
)

// newMatrix is [Q Aᵀ; A 0], with the diagonal of Q apart.
func newMatrix(p *sdk.Program) (m *ldl.Matrix, hessianDiagonal []float64) {
	n := len(p.Cost)
	size := n + len(p.Rows)
	m = &ldl.Matrix{Weak: make([]bool, size), Positive: n}
	m.Start = make([]int32, size+1)
	hessianDiagonal = make([]float64, n)
	for _, e := range p.Hessian {
		if e.Row == e.Column {
			hessianDiagonal[e.Row] = e.Value
		} else {
			m.Start[e.Row]++
		}
	}
	for j, q := range hessianDiagonal {
		m.Weak[j] = q == 0 && !finite(p.Lower[j]) && !finite(p.Upper[j])
	}
	for i := range p.Rows {
		m.Weak[n+i] = isEquality(&p.Rows[i])
		m.Start[n+i] = int32(len(p.Rows[i].Index))
	}
	// Each row is filled from its end, which leaves Start at its beginning.
	for i := range size {
		m.Start[i+1] += m.Start[i]
	}
	m.Index, m.Value = make([]int32, m.Start[size]), make([]float64, m.Start[size])
	for _, e := range p.Hessian {
		if e.Row != e.Column {
			m.Start[e.Row]--
			m.Index[m.Start[e.Row]], m.Value[m.Start[e.Row]] = int32(e.Column), e.Value
		}
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		m.Start[n+i] -= int32(len(row.Index))
		copy(m.Value[m.Start[n+i]:], row.Value)
		columns := m.Index[m.Start[n+i]:][:len(row.Index)]
		for k, j := range row.Index {
			columns[k] = int32(j)
		}
	}
	return m, hessianDiagonal
}
