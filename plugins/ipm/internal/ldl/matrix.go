// Package ldl factorises sparse symmetric quasi-definite matrices as P·K·Pᵀ = L·D·Lᵀ.
//
// Such a matrix, [H Aᵀ; A −G] with H and G positive definite, has this factorisation under every
// permutation P (Vanderbei, 1995). So P is chosen once, for sparsity alone, and serves any diagonal.
package ldl

// Matrix is a quasi-definite matrix without its diagonal.
type Matrix struct {
	// Weak says, for each row, whether its diagonal will be nearly zero. Such a row makes a poor pivot
	// until a neighbour's elimination has added to it.
	Weak     []bool
	Positive int // how many rows, from the first, form the positive definite block

	// The entries of row i are those from Start[i] to Start[i+1]. Each stands for its mirror image too.
	Start  []int32
	Column []int32
	Value  []float64
}

// AddProduct adds to sum what the entries of the rows from first to end, and their images, give to K·x.
func (m *Matrix) AddProduct(sum, x []float64, first, end int) {
	if m.Start[first] == m.Start[end] {
		return
	}
	x = x[:len(sum)]
	k := int(m.Start[first])
	for i := first; i < end; i++ {
		columns := m.Column[:m.Start[i+1]]
		values := m.Value[:len(columns)]
		own := x[i]
		var dot float64
		for ; k < len(columns); k++ {
			j := columns[k]
			sum[j] += values[k] * own
			dot += values[k] * x[j]
		}
		sum[i] += dot
	}
}

func (m *Matrix) columns(row int32) []int32 { return m.Column[m.Start[row]:m.Start[row+1]] }

// adjacency lists the neighbours of each node in the matrix's graph.
func (m *Matrix) adjacency() lists {
	n := int32(len(m.Weak))
	graph := newLists(int(n), 2*len(m.Column))
	for i := range n {
		graph.start[i] = m.Start[i+1] - m.Start[i]
	}
	for _, j := range m.Column {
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
	pattern = newLists(len(order), len(m.Column))
	values = make([]float64, len(m.Column))
	for i, own := range place {
		for _, j := range m.columns(int32(i)) {
			pattern.start[max(own, place[j])]++
		}
	}
	pattern.makeRoom()
	for i, own := range place {
		for k := m.Start[i]; k < m.Start[i+1]; k++ {
			other := place[m.Column[k]]
			values[pattern.prepend(max(own, other), min(own, other))] = m.Value[k]
		}
	}
	return pattern, values
}
