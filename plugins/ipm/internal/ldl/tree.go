package ldl

import "context"

// tree is the elimination tree of a matrix under an order. Columns go by their place in that order.
type tree struct {
	parent []int32 // the first row below the diagonal in each column of L
	count  []int32 // the entries below the diagonal in each column of L
}

// newTree builds the tree row by row (Liu, 1986). Row i of L is the union of the paths
// from the entries of row i of the matrix up to i, and walking those gives the counts.
func newTree(ctx context.Context, lower lists) (tree, error) {
	n := len(lower.start) - 1
	parent, count, visited := filled(n, none), make([]int32, n), make([]int32, n)
	entries := 0
	for i := range int32(n) {
		visited[i] = i
		for _, j := range lower.of(i) {
			for ; visited[j] != i; j = parent[j] {
				if parent[j] == none {
					parent[j] = i
				}
				visited[j] = i
				count[j]++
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
	return tree{parent, count}, nil
}

// thinFirst is an order of the same fill in which the thin columns come first, and the rest in postorder.
// A column is thin if it and all its descendants have at most maxThinCount entries.
//
// Thin columns go by their height in the tree, and then by their count. Neighbours then seldom wait for each
// other's results, and the processor can foresee where their loops end.
func (t tree) thinFirst() (sequence []int32, thin int) {
	n := len(t.parent)
	thickBelow := make([]int32, n) // the thick columns in each subtree
	height := make([]int32, n)
	sequence = make([]int32, 0, n)
	var highest int32
	for j, parent := range t.parent {
		if thickBelow[j] > 0 || t.count[j] > maxThinCount {
			thickBelow[j]++
		} else {
			sequence = append(sequence, int32(j))
			highest = max(highest, height[j])
		}
		if parent != none {
			thickBelow[parent] += thickBelow[j]
			height[parent] = max(height[parent], height[j]+1)
		}
	}
	thin = len(sequence)
	copy(sequence, sortedBy(sortedBy(sequence, t.count, maxThinCount+1), height, int(highest)+1))
	t.postorder(sequence[thin:n], thickBelow)
	return sequence[:n], thin
}

// postorder lists the columns whose subtrees have a size, so that each subtree is contiguous,
// with the last child next to its parent.
func (t tree) postorder(sequence, size []int32) {
	end := make([]int32, len(size)) // where the room that is left for a column's subtrees ends
	rootsEnd := int32(len(sequence))
	for j := int32(len(size)) - 1; j >= 0; j-- {
		if size[j] == 0 {
			continue
		}
		room := &rootsEnd
		if t.parent[j] != none {
			room = &end[t.parent[j]]
		}
		end[j] = *room - 1
		sequence[end[j]] = j
		*room -= size[j]
	}
}

// renumbered is the tree under a sequence of its columns, and its inverse.
func (t tree) renumbered(sequence, place []int32) tree {
	r := tree{parent: filled(len(sequence), none), count: make([]int32, len(sequence))}
	for k, j := range sequence {
		r.count[k] = t.count[j]
		if t.parent[j] != none {
			r.parent[k] = place[t.parent[j]]
		}
	}
	return r
}
