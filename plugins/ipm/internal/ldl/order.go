package ldl

import "context"

// A node is peeled off before the search for the least fill if its degree is tiny,
// or else at most maxPeeledDegree and so many times below that of most neighbours.
const (
	tinyDegree      = 6
	maxPeeledDegree = 32
	farBelow        = 3
)

// fillReducingOrder returns an order of elimination. A node that waits comes after one of its neighbours, if it can.
// The graph is used up.
//
// Most variables of a program lie in few rows. Taken one at a time, each would have the search scan those rows'
// long lists. So they go together, as in Liu's multiple elimination (1985), for as long as there are many.
func fillReducingOrder(ctx context.Context, graph lists, waits []bool) ([]int32, error) {
	const leastShare = 8 // a round must peel one node in so many
	peeled, isPeeled := independentLowDegree(graph, waits)
	if leastShare*len(peeled) <= len(waits) {
		return minimumFill(ctx, graph, waits)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	rest, restGraph, restWaits := without(graph, waits, isPeeled)
	order, err := fillReducingOrder(ctx, restGraph, restWaits)
	for _, k := range order {
		peeled = append(peeled, rest[k])
	}
	return peeled, err
}

// independentLowDegree picks nodes, those of lowest degree first, of which no two are neighbours.
func independentLowDegree(graph lists, waits []bool) (nodes []int32, picked []bool) {
	degrees := make([]int32, len(waits))
	nodes = make([]int32, 0, len(waits))
	for i := range degrees {
		degrees[i] = graph.start[i+1] - graph.start[i]
		if degrees[i] <= maxPeeledDegree && !waits[i] {
			nodes = append(nodes, int32(i))
		}
	}
	candidates := sortedBy(nodes, degrees, maxPeeledDegree+1)
	nodes = nodes[:0]
	picked = make([]bool, len(waits))
	for _, i := range candidates {
		if isLow(graph.of(i), degrees, picked) {
			nodes = append(nodes, i)
			picked[i] = true
		}
	}
	return nodes, picked
}

// isLow reports whether a node with these neighbours can be peeled: none of them is, and
// its degree is either tiny or far below that of most of them.
func isLow(neighbours, degrees []int32, picked []bool) bool {
	degree, near := len(neighbours), 0
	for _, j := range neighbours {
		if picked[j] {
			return false
		}
		if int(degrees[j]) < farBelow*degree {
			near++
		}
	}
	return degree <= tinyDegree || 2*near < degree
}

// without eliminates independent nodes, which joins the neighbours of each. The rest are numbered anew.
func without(graph lists, waits, gone []bool) (rest []int32, restGraph lists, restWaits []bool) {
	place := make([]int32, len(gone))
	count := int32(0)
	for i := range int32(len(gone)) {
		if !gone[i] {
			place[i] = count
			count++
		}
	}
	rest, restWaits = make([]int32, 0, count), make([]bool, count)
	start, items := make([]int32, count+1), make([]int32, 0, len(graph.items))
	seenBy := filled(int(count), none)
	for i := range int32(len(gone)) {
		if gone[i] {
			continue
		}
		own := place[i]
		rest = append(rest, i)
		seenBy[own] = own
		restWaits[own] = waits[i]
		neighbours := graph.of(i)
		for k, j := range neighbours {
			reached := neighbours[k : k+1]
			if gone[j] {
				reached = graph.of(j)
				restWaits[own] = false
			}
			for _, other := range reached {
				if seenBy[place[other]] != own {
					seenBy[place[other]] = own
					items = append(items, place[other])
				}
			}
		}
		start[own+1] = int32(len(items))
	}
	return rest, lists{start, items}, restWaits
}
