// Package ldl factorises sparse symmetric quasi-definite matrices as P·K·Pᵀ = L·D·Lᵀ.
//
// Such a matrix, [H Aᵀ; A −G] with H and G positive definite, has this factorisation under every
// permutation P (Vanderbei, 1995). So P is chosen once, for sparsity alone, and serves any diagonal.
package ldl

import "slices"

// Matrix is a quasi-definite matrix without its diagonal.
type Matrix struct {
	// Weak says, for each row, whether its diagonal will be nearly zero. Such a row makes a poor pivot
	// until a neighbour's elimination has added to it.
	Weak     []bool
	Positive int     // how many rows, from the first, form the positive definite block
	Entries  []Entry // each given once
}

// Entry is an off-diagonal element of a symmetric matrix. It stands for its mirror image too.
type Entry struct {
	Row, Column int32
	Value       float64
}

// lists holds one list of indices for each node, end to end.
type lists struct {
	start []int
	items []int32
}

func (l lists) of(node int32) []int32 {
	return l.items[l.start[node]:l.start[node+1]:l.start[node+1]]
}

// adjacency lists the neighbours of each node in the matrix's graph.
func adjacency(n int, entries []Entry) lists {
	graph := lists{start: make([]int, n+1), items: make([]int32, 2*len(entries))}
	for _, e := range entries {
		graph.start[e.Row]++
		graph.start[e.Column]++
	}
	for i := range n {
		graph.start[i+1] += graph.start[i]
	}
	// Each list is filled from its end, which leaves start at its beginning.
	for _, e := range entries {
		graph.start[e.Row]--
		graph.items[graph.start[e.Row]] = e.Column
		graph.start[e.Column]--
		graph.items[graph.start[e.Column]] = e.Row
	}
	return graph
}

// none stands for an absent node.
const none = -1

func filled(n int, value int32) []int32 { return slices.Repeat([]int32{value}, n) }

func inverse(permutation []int32) []int32 {
	place := make([]int32, len(permutation))
	for k, node := range permutation {
		place[node] = int32(k)
	}
	return place
}
