package ldl

import (
	"context"
	"fmt"
	"slices"
)

// MaxEntries is the most entries that L may have, which take about 2 GB.
const MaxEntries = 200_000_000

// ErrTooLarge says that L would have more than [MaxEntries].
var ErrTooLarge = fmt.Errorf("its sparse factor would have more than %d entries", MaxEntries)

const (
	maxThinCount = 10  // entries of a column that is eliminated through a table of addresses
	maxWidth     = 96  // columns of a supernode, so that its rows stay in the cache
	maxPadding   = 0.1 // the share of zeros that a supernode may store to become wider
)

// Factor holds the factorisation of matrices that differ only in their diagonals.
//
// Thin columns come first. They are too short to repay any search, so the address of each of their updates
// is worked out beforehand. The other columns form supernodes, which are updated by dense products.
type Factor struct {
	order    []int32 // the node of each column
	positive []bool  // the sign that each column's pivot must have
	entries  []Entry
	address  []int32 // of each entry in values

	// values holds the diagonal of the thin columns, their entries, and then the supernodes.
	values     []float64
	diagonal   []int32 // the address of each column's diagonal
	thin       int
	thinRows   lists
	thinUpdate []int32 // for each pair of entries of each thin column, the address that their product lowers
	supernodes []supernode
	owner      []int32 // the supernode of each column that is not thin

	pivot     []float64 // D
	magnitude []float64 // for each pivot, the sum of its terms' magnitudes
	work      []float64
	slot      []int32 // the place of each row in the supernode that is being factorised
	batch     batch
	workers   []worker
	cost      float64
}

// supernode is a run of columns of L with one pattern, stored as a dense block by rows.
type supernode struct {
	first, width int
	rows         []int32 // its own columns, and then the rows below them
	offset       int     // of block in values
	block        []float64
	updates      []update
	batched      []update // from narrow supernodes that reach most of this one
	cost         float64  // of the updates, in multiplications
}

// update says that rows[from:to] of an earlier supernode are columns of this one.
type update struct{ source, from, to int32 }

// Analyse orders a matrix and lays out its factor, which keeps the matrix's entries.
func Analyse(ctx context.Context, m Matrix) (*Factor, error) {
	n := len(m.Weak)
	graph := adjacency(n, m.Entries)
	order, err := minimumFill(ctx, graph, m.Weak)
	if err != nil {
		return nil, err
	}
	t, err := newTree(ctx, graph, order)
	if err != nil {
		return nil, err
	}
	t, thin := t.thinFirst()
	f := &Factor{
		order:     t.order,
		positive:  make([]bool, n),
		entries:   m.Entries,
		thin:      thin,
		pivot:     make([]float64, n),
		magnitude: make([]float64, n),
		work:      make([]float64, n),
		slot:      make([]int32, n),
	}
	for j, node := range f.order {
		f.positive[j] = int(node) < m.Positive
		f.cost += float64(t.count[j]) * float64(t.count[j]+1) / 2
	}
	place := inverse(f.order)
	f.findSupernodes(t)
	f.findRows(t, graph, place)
	f.allocate()
	f.findAddresses(place)
	f.findUpdates()
	return f, nil
}

// Cost returns the multiplications of one factorisation and of one solve.
func (f *Factor) Cost() (factorise, solve float64) { return f.cost, 2 * float64(len(f.values)) }

// findSupernodes joins each column to its child just before it, unless that stores too many zeros.
func (f *Factor) findSupernodes(t tree) {
	n := len(t.order)
	f.owner = filled(n, none)
	for first := f.thin; first < n; {
		last := first
		entries := int(t.count[first]) + 1
		for int(t.parent[last]) == last+1 && last+1-first < maxWidth {
			width := last + 2 - first
			below := int(t.count[last+1])
			entries += below + 1
			stored := width*below + width*(width+1)/2
			if float64(stored-entries) > maxPadding*float64(stored)+2*maxThinCount {
				break
			}
			last++
		}
		s := supernode{first: first, width: last + 1 - first}
		s.rows = make([]int32, 0, s.width+int(t.count[last]))
		for j := first; j <= last; j++ {
			s.rows = append(s.rows, int32(j))
			f.owner[j] = int32(len(f.supernodes))
		}
		f.supernodes = append(f.supernodes, s)
		first = last + 1
	}
}

// findRows lists, in ascending order, the rows of each thin column and each supernode.
func (f *Factor) findRows(t tree, graph lists, place []int32) {
	start := make([]int, f.thin+1)
	for j := range f.thin {
		start[j+1] = start[j] + int(t.count[j])
	}
	f.thinRows = lists{start, make([]int32, start[f.thin])}
	next := slices.Clone(start)
	visited := filled(len(place), none)
	for i := range int32(len(place)) {
		for _, neighbour := range graph.of(f.order[i]) {
			j := place[neighbour]
			for ; j < i && int(j) < f.thin && visited[j] != i; j = t.parent[j] {
				visited[j] = i
				f.thinRows.items[next[j]] = i
				next[j]++
			}
			for j < i && int(j) >= f.thin {
				s := &f.supernodes[f.owner[j]]
				if s.rows[len(s.rows)-1] >= i {
					break
				}
				s.rows = append(s.rows, i)
				j = t.parent[s.first+s.width-1]
			}
		}
	}
}

func (f *Factor) allocate() {
	size := f.thin + len(f.thinRows.items)
	for k := range f.supernodes {
		s := &f.supernodes[k]
		s.offset = size
		size += s.width * len(s.rows)
	}
	f.values = make([]float64, size)
	for k := range f.supernodes {
		s := &f.supernodes[k]
		s.block = f.values[s.offset:][:s.width*len(s.rows)]
	}
}

// addressOf finds entry (i, j) of L in values, for i ≥ j.
func (f *Factor) addressOf(i, j int32) int32 {
	if int(j) >= f.thin {
		s := &f.supernodes[f.owner[j]]
		row := int(i) - s.first
		if row >= s.width {
			row, _ = slices.BinarySearch(s.rows, i)
		}
		return int32(s.offset + row*s.width + int(j) - s.first)
	}
	if i == j {
		return j
	}
	return int32(f.thin + f.thinRows.start[j] + slices.Index(f.thinRows.of(j), i))
}

func (f *Factor) findAddresses(place []int32) {
	f.diagonal = make([]int32, len(place))
	for j := range int32(len(place)) {
		f.diagonal[j] = f.addressOf(j, j)
	}
	f.address = make([]int32, len(f.entries))
	for k, e := range f.entries {
		i, j := place[e.Row], place[e.Column]
		f.address[k] = f.addressOf(max(i, j), min(i, j))
	}
	pairs := 0
	for j := range int32(f.thin) {
		count := len(f.thinRows.of(j))
		pairs += count * (count + 1) / 2
	}
	f.thinUpdate = make([]int32, 0, pairs)
	for j := range int32(f.thin) {
		rows := f.thinRows.of(j)
		for a, row := range rows {
			for _, column := range rows[:a+1] {
				f.thinUpdate = append(f.thinUpdate, f.addressOf(row, column))
			}
		}
	}
}

func (f *Factor) findUpdates() {
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for from := s.width; from < len(s.rows); {
			target := &f.supernodes[f.owner[s.rows[from]]]
			to := from + 1
			for to < len(s.rows) && int(s.rows[to]) < target.first+target.width {
				to++
			}
			u := update{int32(k), int32(from), int32(to)}
			reach := (to - from) * (len(s.rows) - from)
			if worthBatching(s.width, reach, len(target.block)) {
				target.batched = append(target.batched, u)
			} else {
				target.updates = append(target.updates, u)
			}
			target.cost += float64(s.width) * float64(reach)
			from = to
		}
	}
}
