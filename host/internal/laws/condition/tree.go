package condition

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// tree is a regression tree with randomised cuts (Geurts, Ernst and Wehenkel, 2006).
// Such cuts make the forest's weights fall off smoothly with distance.
type tree struct {
	nodes   []node
	members []int32      // observations, ordered so that each node's are a run
	ranks   [][256]uint8 // [input][code]: the order in which this tree cuts the codes
}

// node sends ranks up to its threshold to the left. Its right child follows the left one.
type node struct {
	from, to  int32
	left      int32 // zero in a leaf
	input     uint16
	threshold uint8
}

// leaf descends while the next node has at least so many members.
func (t *tree) leaf(codes []uint8, least int) []int32 {
	n := t.nodes[0]
	for n.left != 0 {
		next := t.nodes[n.left]
		if t.ranks[n.input][codes[n.input]] > n.threshold {
			next = t.nodes[n.left+1]
		}
		if int(next.to-next.from) < least {
			break
		}
		n = next
	}
	return t.members[n.from:n.to]
}

// grower holds what one tree needs while it grows.
type grower struct {
	*tree
	codes  [][]uint8
	labels []float64
	random *rand.Rand
}

func (f *forest) growTree(past Past, labels []float64, random *rand.Rand) *tree {
	g := grower{tree: new(tree), codes: f.codes, labels: labels, random: random}
	hasDay := make([]bool, past.Days()+1)
	for day := range hasDay {
		hasDay[day] = random.Float64() < dayShare
	}
	firstDay := dayNumber(past.Times[0])
	keep := mostInTree / dayShare / float64(len(labels))
	for i, t := range past.Times {
		if hasDay[max(0, dayNumber(t)-firstDay)] && (keep >= 1 || random.Float64() < keep) {
			g.members = append(g.members, int32(i))
		}
	}
	for j, in := range f.inputs {
		g.ranks = append(g.ranks, g.rank(j, in.category))
	}
	g.nodes = []node{{to: int32(len(g.members))}}
	for k := 0; k < len(g.nodes); k++ {
		g.split(k)
	}
	return g.tree
}

// rank keeps a number's order. It orders categories by their mean label, which
// holds the best split of a regression tree (Fisher, 1958). One without members ranks as average.
func (g *grower) rank(input int, category bool) (ranks [256]uint8) {
	order := make([]uint8, len(ranks))
	for code := range order {
		order[code] = uint8(code)
	}
	if category {
		var sums, counts [256]float64
		for _, i := range g.members {
			sums[g.codes[input][i]] += g.labels[i]
			counts[g.codes[input][i]]++
		}
		overall := floats.Sum(sums[:]) / max(1, float64(len(g.members)))
		mean := func(code uint8) float64 { return (sums[code] + overall) / (counts[code] + 1) }
		slices.SortStableFunc(order, func(a, b uint8) int { return cmp.Compare(mean(a), mean(b)) })
	}
	for rank, code := range order {
		ranks[code] = uint8(rank)
	}
	return ranks
}

// How many cuts are tried at a node.
const (
	triesPerInput = 3
	leastTries    = 12
)

// split tries random cuts of each input, and takes the one that leaves the least squared error.
func (g *grower) split(k int) {
	n := g.nodes[k]
	members := g.members[n.from:n.to]
	if len(members) < 2*leafSizes[0] {
		return
	}
	var bestGain float64
	for try := range max(triesPerInput*len(g.codes), leastTries) {
		input := try % len(g.codes)
		threshold := g.ranks[input][g.codes[input][members[g.random.IntN(len(members))]]]
		// The drawn member may go to either side, or the highest of two values would never be cut off.
		if threshold > 0 && g.random.IntN(2) == 0 {
			threshold--
		}
		if gain := g.gain(members, input, threshold); gain > bestGain {
			bestGain = gain
			n.input, n.threshold = uint16(input), threshold
		}
	}
	if bestGain == 0 {
		return
	}
	left := 0
	for k, i := range members {
		if g.ranks[n.input][g.codes[n.input][i]] <= n.threshold {
			members[left], members[k] = members[k], members[left]
			left++
		}
	}
	middle := n.from + int32(left)
	n.left = int32(len(g.nodes))
	g.nodes[k] = n
	g.nodes = append(g.nodes, node{from: n.from, to: middle}, node{from: middle, to: n.to})
}

// gain is the fall in squared error: n₁·n₂/n times the squared difference of the two means.
func (g *grower) gain(members []int32, input int, threshold uint8) float64 {
	var sums, counts [2]float64
	ranks, codes := &g.ranks[input], g.codes[input]
	for _, i := range members {
		side := 0
		if ranks[codes[i]] > threshold {
			side = 1
		}
		sums[side] += g.labels[i]
		counts[side]++
	}
	if min(counts[0], counts[1]) < float64(leafSizes[0]) {
		return 0
	}
	difference := sums[0]/counts[0] - sums[1]/counts[1]
	return counts[0] * counts[1] / float64(len(members)) * difference * difference
}
