// Package ldl factorises sparse symmetric quasi-definite matrices as P·K·Pᵀ = L·D·Lᵀ.
//
// Such a matrix, [H Aᵀ; A −G] with H and G positive definite, has this factorisation under every
// permutation P (Vanderbei, 1995). So P is chosen once, for sparsity alone, and serves any diagonal.
package ldl

import "github.com/headroom/headroom/plugins/ipm/internal/kernel"

// Matrix is a quasi-definite matrix without its diagonal.
type Matrix struct {
	// Weak says, for each row, whether its diagonal will be nearly zero. Such a row makes a poor pivot
	// until a neighbour's elimination has added to it.
	Weak     []bool
	Positive int // how many rows, from the first, form the positive definite block

	kernel.Sparse // by rows; each entry stands for its mirror image too
}

func (m *Matrix) columns(row int32) []int32 { return m.Index[m.Start[row]:m.Start[row+1]] }

// adjacency lists the neighbours of each node in the matrix's graph.
func (m *Matrix) adjacency() lists {
	n := int32(len(m.Weak))
	graph := newLists(int(n), 2*len(m.Index))
	for i := range n {
		graph.start[i] = m.Start[i+1] - m.Start[i]
	}
	for _, j := range m.Index {
		graph.start[j]++
	}
	graph.makeRoom()
	for i := range n {
		for _, j := range m.columns(i) {
			graph.prepend(i, j)
			graph.prepend(j, i)
		}
	}
	return graph
}

// lower lists, for each place in an order, the earlier places that share an entry with it, and those entries.
func (m *Matrix) lower(order []int32) (pattern lists, values []float64) {
	place := inverse(order)
	pattern = newLists(len(order), len(m.Index))
	values = make([]float64, len(m.Index))
	for i, own := range place {
		for _, j := range m.columns(int32(i)) {
			pattern.start[max(own, place[j])]++
		}
	}
	pattern.makeRoom()
	for i, own := range place {
		for k := m.Start[i]; k < m.Start[i+1]; k++ {
			other := place[m.Index[k]]
			values[pattern.prepend(max(own, other), min(own, other))] = m.Value[k]
		}
	}
	return pattern, values
}
