package ldl

import (
	"context"
	"math"
	"slices"
)

type nodeState uint8

const (
	variable nodeState = iota // not yet eliminated
	element                   // eliminated; stands for the clique of its neighbours
	gone                      // absorbed by an element, merged with a variable, or set aside as dense
)

// node is a vertex of the quotient graph.
type node struct {
	// A variable's list holds its elements and then its variables. An element's holds its variables.
	list     []int32
	elements int32 // how many of the list are elements
	weight   int32 // how many original nodes a variable stands for
	degree   int32 // of a variable, a bound on its external degree; of an element, its variables' weight
	key      int32 // under which a variable is filed
	outside  int32 // of an element, the weight of its variables outside the pivot's clique
	seen     int32 // the last step that put a variable in the clique, or set an element's outside

	previous, next int32 // among the variables of equal key
	follower, last int32 // the chain of the nodes that are eliminated together with this one
	hash, sameHash int32
	state          nodeState
	waits          bool // it is no pivot until a neighbour has been one
}

// quotientGraph is the graph of a partly eliminated matrix, with its cliques left implicit.
type quotientGraph struct {
	nodes     []node
	byKey     []int32 // the first variable of each key
	byHash    []int32
	mark      []int
	stamp     int
	lowest    int32 // no variable has a lower key
	remaining int32 // the weight of all variables
	step      int32
	clique    []int32
}

// minimumFill returns a fill-reducing order of elimination. The method is that of Amestoy, Davis and Duff,
// "An approximate minimum degree ordering algorithm" (1996), but it picks the pivot of least
// approximate fill, as Rothberg and Eisenstat (1998) do. Dense nodes go last.
// A node that waits comes after one of its neighbours, if it can. The graph is used up.
func minimumFill(ctx context.Context, graph lists, waits []bool) ([]int32, error) {
	dense := denseNodes(graph)
	g := newQuotientGraph(graph, dense, waits)
	order := make([]int32, 0, len(g.nodes))
	for g.remaining > 0 {
		if g.step%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		g.step++
		for g.byKey[g.lowest] == none {
			g.lowest++
		}
		pivot := g.byKey[g.lowest]
		g.formClique(pivot)
		g.measureElements()
		for _, i := range g.clique {
			g.updateVariable(i, pivot)
		}
		g.mergeTwins()
		g.finishElement(pivot)
		for i := pivot; i != none; i = g.nodes[i].follower {
			order = append(order, i)
		}
	}
	return append(order, dense...), nil
}

// denseNodes lists, densest last, the nodes whose long lists would make the ordering take quadratic time.
// They have a degree above 10√n, or else one so far above the mean that a full block among them
// has fewer entries than they have already.
func denseNodes(graph lists) []int32 {
	n := len(graph.start) - 1
	always := 10 * math.Sqrt(float64(n))
	unusual := max(100, min(always, 10*float64(len(graph.items))/float64(max(n, 1))))
	var dense []int32
	for i := range int32(n) {
		if float64(len(graph.of(i))) > unusual {
			dense = append(dense, i)
		}
	}
	slices.SortStableFunc(dense, func(a, b int32) int { return len(graph.of(a)) - len(graph.of(b)) })
	for len(dense) > 0 && float64(len(graph.of(dense[0]))) < min(always, 2*float64(len(dense))) {
		dense = dense[1:]
	}
	return dense
}

func newQuotientGraph(graph lists, dense []int32, waits []bool) *quotientGraph {
	n := len(graph.start) - 1
	g := &quotientGraph{
		nodes:     make([]node, n),
		byKey:     filled(n+1, none),
		byHash:    filled(n, none),
		mark:      make([]int, n),
		remaining: int32(n - len(dense)),
	}
	isDense := make([]bool, n)
	for _, i := range dense {
		isDense[i] = true
		g.nodes[i].state = gone
	}
	for i := int32(n) - 1; i >= 0; i-- {
		if isDense[i] {
			continue
		}
		list := slices.DeleteFunc(slices.Clip(graph.of(i)), func(j int32) bool { return isDense[j] })
		g.nodes[i] = node{list: list, weight: 1, degree: int32(len(list)), follower: none, last: i, waits: waits[i]}
		g.enlist(i, 0)
	}
	return g
}

// enlist files a variable by the fill that it would cause. Of its d neighbours, c are joined already,
// which leaves about (d² − c²)/2 new entries. The key is √(d² − c²), so that it is at most the degree.
func (g *quotientGraph) enlist(i, joined int32) {
	v := &g.nodes[i]
	v.previous = none
	d, c := float64(v.degree), float64(joined)
	v.key = int32(math.Sqrt(max(0, d*d-c*c)))
	if v.waits && v.elements == 0 && v.degree > 0 {
		v.key = int32(len(g.nodes))
	}
	v.next = g.byKey[v.key]
	if v.next != none {
		g.nodes[v.next].previous = i
	}
	g.byKey[v.key] = i
	g.lowest = min(g.lowest, v.key)
}

func (g *quotientGraph) delist(i int32) {
	v := &g.nodes[i]
	if v.next != none {
		g.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		g.nodes[v.previous].next = v.next
	} else {
		g.byKey[v.key] = v.next
	}
}

// formClique turns the pivot into an element, which absorbs the elements next to it.
func (g *quotientGraph) formClique(pivot int32) {
	p := &g.nodes[pivot]
	g.delist(pivot)
	p.state = element
	g.remaining -= p.weight
	g.clique = g.clique[:0]
	g.addToClique(p.list[p.elements:])
	for _, e := range p.list[:p.elements] {
		g.addToClique(g.nodes[e].list)
		g.discard(e)
	}
}

func (g *quotientGraph) addToClique(candidates []int32) {
	for _, i := range candidates {
		v := &g.nodes[i]
		if v.state == variable && v.seen != g.step {
			v.seen = g.step
			g.delist(i)
			g.clique = append(g.clique, i)
		}
	}
}

func (g *quotientGraph) discard(i int32) {
	g.nodes[i].state = gone
	g.nodes[i].list = nil
}

// measureElements finds how much of each element that meets the clique lies outside it.
func (g *quotientGraph) measureElements() {
	for _, i := range g.clique {
		v := &g.nodes[i]
		for _, k := range v.list[:v.elements] {
			e := &g.nodes[k]
			if e.seen != g.step {
				e.seen = g.step
				e.outside = e.degree
			}
			e.outside -= v.weight
		}
	}
}

// updateVariable drops from a variable's list what the new element covers, and bounds its degree outside the clique.
func (g *quotientGraph) updateVariable(i, pivot int32) {
	v := &g.nodes[i]
	kept := v.list[:0]
	var degree, hash int
	for _, k := range v.list[:v.elements] {
		e := &g.nodes[k]
		if e.state != element || e.outside == 0 {
			g.discard(k)
			continue
		}
		kept = append(kept, k)
		degree += int(e.outside)
		hash += int(k)
	}
	elements := len(kept)
	for _, j := range v.list[v.elements:] {
		u := &g.nodes[j]
		if u.state == variable && u.seen != g.step {
			kept = append(kept, j)
			degree += int(u.weight)
			hash += int(j)
		}
	}
	if len(kept) == 0 {
		// Mass elimination: the variable has no neighbour outside the clique, so it causes no fill.
		g.remaining -= v.weight
		g.follow(pivot, i)
		return
	}
	// The list has lost the pivot or one of its elements, so the new element fits in place.
	kept = append(kept, pivot)
	kept[elements], kept[len(kept)-1] = pivot, kept[elements]
	v.list = kept
	v.elements = int32(elements + 1)
	v.degree = int32(min(int(v.degree), degree))
	v.hash = int32(uint(hash) % uint(len(g.nodes)))
	v.sameHash = g.byHash[v.hash]
	g.byHash[v.hash] = i
}

// follow has node i eliminated together with the leader.
func (g *quotientGraph) follow(leader, i int32) {
	l := &g.nodes[leader]
	g.nodes[l.last].follower = i
	l.last = g.nodes[i].last
	l.weight += g.nodes[i].weight
	g.discard(i)
}

// mergeTwins makes one variable of those in the clique that have the same list.
func (g *quotientGraph) mergeTwins() {
	for _, member := range g.clique {
		if g.nodes[member].state != variable {
			continue
		}
		hash := g.nodes[member].hash
		for i := g.byHash[hash]; i != none; i = g.nodes[i].sameHash {
			if g.nodes[i].state == variable && g.nodes[i].sameHash != none {
				g.mergeTwinsOf(i)
			}
		}
		g.byHash[hash] = none
	}
}

func (g *quotientGraph) mergeTwinsOf(i int32) {
	v := &g.nodes[i]
	g.stamp++
	for _, k := range v.list {
		g.mark[k] = g.stamp
	}
	unmarked := func(k int32) bool { return g.mark[k] != g.stamp }
	for j := v.sameHash; j != none; j = g.nodes[j].sameHash {
		u := &g.nodes[j]
		if u.state == variable && len(u.list) == len(v.list) && !slices.ContainsFunc(u.list, unmarked) {
			g.follow(i, j)
		}
	}
}

// finishElement stores the clique, and files its variables anew.
func (g *quotientGraph) finishElement(pivot int32) {
	p := &g.nodes[pivot]
	p.list = p.list[:0]
	p.degree = 0
	for _, i := range g.clique {
		if g.nodes[i].state == variable {
			p.list = append(p.list, i)
			p.degree += g.nodes[i].weight
		}
	}
	for _, i := range p.list {
		v := &g.nodes[i]
		v.degree = min(v.degree+p.degree, g.remaining) - v.weight
		g.enlist(i, p.degree-v.weight)
	}
}
