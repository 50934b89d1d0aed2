package ldl

import "context"

// tree is the elimination tree of a matrix under an order. Columns go by their place in that order.
type tree struct {
	order  []int32 // the node of each column
	parent []int32 // the first row below the diagonal in each column of L
	count  []int32 // the entries below the diagonal in each column of L
}

// newTree builds the tree row by row (Liu, 1986). Row i of L is the union of the paths
// from the entries of row i of the matrix up to i, and walking those gives the counts.
func newTree(ctx context.Context, graph lists, order []int32) (tree, error) {
	n := len(order)
	t := tree{order: order, parent: filled(n, none), count: make([]int32, n)}
	place := inverse(order)
	visited := filled(n, none)
	entries := 0
	for i := range int32(n) {
		visited[i] = i
		for _, neighbour := range graph.of(order[i]) {
			for j := place[neighbour]; j < i && visited[j] != i; j = t.parent[j] {
				if t.parent[j] == none {
					t.parent[j] = i
				}
				visited[j] = i
				t.count[j]++
				entries++
			}
		}
		if entries > MaxEntries {
			return tree{}, ErrTooLarge
		}
		if i%256 == 0 && ctx.Err() != nil {
			return tree{}, ctx.Err()
		}
	}
	return t, nil
}

// postorder lists the columns so that each subtree is contiguous, with the last child next to its parent.
func (t tree) postorder() []int32 {
	n := len(t.order)
	size := filled(n, 1)
	for j, parent := range t.parent {
		if parent != none {
			size[parent] += size[j]
		}
	}
	sequence := make([]int32, n)
	end := make([]int32, n) // where the room that is left for a column's subtrees ends
	rootsEnd := int32(n)
	for j := int32(n) - 1; j >= 0; j-- {
		room := &rootsEnd
		if t.parent[j] != none {
			room = &end[t.parent[j]]
		}
		end[j] = *room - 1
		sequence[end[j]] = j
		*room -= size[j]
	}
	return sequence
}

// thinFirst renumbers the columns, without changing the fill, so that the thin ones come first and the rest
// are in postorder. A column is thin if it and all its descendants have at most maxThinCount entries.
func (t tree) thinFirst() (renumbered tree, thin int) {
	n := len(t.order)
	thick := make([]bool, n)
	sequence := make([]int32, 0, n)
	for j, parent := range t.parent {
		thick[j] = thick[j] || t.count[j] > maxThinCount
		if !thick[j] {
			sequence = append(sequence, int32(j))
		} else if parent != none {
			thick[parent] = true
		}
	}
	thin = len(sequence)
	for _, j := range t.postorder() {
		if thick[j] {
			sequence = append(sequence, j)
		}
	}
	place := inverse(sequence)
	renumbered = tree{order: make([]int32, n), parent: filled(n, none), count: make([]int32, n)}
	for k, j := range sequence {
		renumbered.order[k] = t.order[j]
		renumbered.count[k] = t.count[j]
		if t.parent[j] != none {
			renumbered.parent[k] = place[t.parent[j]]
		}
	}
	return renumbered, thin
}
