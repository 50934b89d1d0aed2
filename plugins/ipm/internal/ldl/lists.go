package ldl

import "slices"

// none stands for an absent node.
const none = -1

// lists holds one list of indices for each node, end to end.
//
// To build them, count each list's items in start, call makeRoom, and prepend exactly so many.
type lists struct {
	start []int32
	items []int32
}

func newLists(nodes, items int) lists {
	return lists{start: make([]int32, nodes+1), items: make([]int32, items)}
}

// makeRoom moves each start to its list's end.
func (l *lists) makeRoom() {
	var end int32
	for node, count := range l.start {
		end += count
		l.start[node] = end
	}
}

// prepend returns the item's place in items.
func (l *lists) prepend(node, item int32) int32 {
	place := l.start[node] - 1
	l.start[node] = place
	l.items[place] = item
	return place
}

func (l *lists) of(node int32) []int32 { return l.items[l.start[node]:l.start[node+1]] }

// sortedBy is a stable counting sort of nodes whose keys are below a limit.
func sortedBy(nodes, key []int32, limit int) []int32 {
	byKey := newLists(limit, len(nodes))
	for _, node := range nodes {
		byKey.start[key[node]]++
	}
	byKey.makeRoom()
	for _, node := range slices.Backward(nodes) {
		byKey.prepend(key[node], node)
	}
	return byKey.items
}

func filled(n int, value int32) []int32 { return slices.Repeat([]int32{value}, n) }

func inverse(permutation []int32) []int32 {
	place := make([]int32, len(permutation))
	for k, node := range permutation {
		place[node] = int32(k)
	}
	return place
}
