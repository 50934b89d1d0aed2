package ldl

import (
	"context"
	"fmt"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// MaxEntries is the most entries that L may have, which take about 2 GB.
const MaxEntries = 200_000_000

// ErrTooLarge says that L would have more than [MaxEntries].
var ErrTooLarge = fmt.Errorf("its sparse factor would have more than %d entries", MaxEntries)

const (
	maxThinCount = 12  // entries of a column that is eliminated through a table of addresses
	maxWidth     = 64  // columns of a supernode, so that a panel of its rows stays in the first cache
	maxPadding   = 0.1 // the share of zeros that a supernode may store to become wider
	freePadding  = 48  // and the zeros that it may store besides
)

// Factor holds the factorisation of matrices that differ only in their diagonals.
//
// Thin columns come first. They are too short to repay any search, so the address of each of their updates
// is worked out beforehand. The other columns form supernodes, which are updated by dense products.
type Factor struct {
	order   []int32   // the node of each column
	entries []float64 // of the matrix
	address []int32   // of each of those in values

	// values holds the entries of the thin columns, their diagonal, and then the supernodes.
	values      []float64
	diagonal    []int32 // the address of each column's diagonal
	thin        int
	thinColumns kernel.Sparse
	thinColumn  []int32 // of each entry of a thin column
	thinUpdate  []int32 // for each pair of entries of each thin column, the address that their product lowers
	supernodes  []supernode

	pivots  kernel.Pivots
	work    []float64
	slot    []int32 // where each row begins in the block that is being factorised
	batch   batch
	workers []*worker
	cost    float64
	size    int // the entries of L
}

// supernode is a run of columns of L with one pattern, stored as a dense block by rows.
//
// Rows are filled up with zeros to whole quads, which the kernels need of a block that they change. A lone
// column that no supernode updates is only ever read by them, so it stays as it is.
type supernode struct {
	first, width int
	stride       int     // from one row of the block to the next
	rows         []int32 // its own columns, and then the rows below them
	offset       int     // of block in values
	block        []float64
	updates      []update
	batched      []update // from narrow supernodes that reach most of this one
	cost         float64  // of the updates, in multiplications
}

func (s *supernode) isLone() bool { return s.stride == 1 }

// wholeQuads rounds up to a multiple of four.
func wholeQuads(n int) int { return (n + 3) &^ 3 }

// Analyse orders a matrix and lays out its factor, which keeps the matrix's entries.
func Analyse(ctx context.Context, m *Matrix) (*Factor, error) {
	n := len(m.Weak)
	order, err := fillReducingOrder(ctx, m.adjacency(), m.Weak)
	if err != nil {
		return nil, err
	}
	lower, entries := m.lower(order)
	t, err := newTree(ctx, lower)
	if err != nil {
		return nil, err
	}
	sequence, thin := t.thinFirst()
	place := inverse(sequence)
	t = t.renumbered(sequence, place)
	f := &Factor{
		order:   make([]int32, n),
		entries: entries,
		thin:    thin,
		pivots: kernel.Pivots{
			Sign:       make([]float64, n),
			Magnitude:  make([]float64, n),
			Value:      make([]float64, n),
			Reciprocal: make([]float64, n),
			Noise:      pivotNoise,
		},
		work: make([]float64, n+3), // the last supernode's last quad may reach past the end
		slot: make([]int32, n),
	}
	for j, count := range t.count {
		f.order[j] = order[sequence[j]]
		f.pivots.Sign[j] = 1
		if int(f.order[j]) >= m.Positive {
			f.pivots.Sign[j] = -1
		}
		f.cost += float64(count) * float64(count+1) / 2
		f.size += int(count) + 1
	}
	f.findSupernodes(t)
	f.layOut(t, lower, sequence, place)
	f.findUpdates()
	return f, nil
}

// Cost returns the multiplications of one factorisation and of one solve.
func (f *Factor) Cost() (factorise, solve float64) { return f.cost, 2 * float64(f.size) }

func (f *Factor) findSupernodes(t tree) {
	var ends []int
	for first := f.thin; first < len(t.parent); first = ends[len(ends)-1] {
		ends = append(ends, t.supernodeEnd(first))
	}
	f.supernodes = make([]supernode, len(ends))
	first := f.thin
	for k, end := range ends {
		s := &f.supernodes[k]
		s.first, s.width, s.stride = first, end-first, wholeQuads(end-first)
		hasChild := first > f.thin && int(t.parent[first-1]) == first
		if s.width == 1 && !hasChild {
			s.stride = 1
		}
		first = end
	}
}

// supernodeEnd joins each column to its child just before it, until that would store too many zeros.
func (t tree) supernodeEnd(first int) int {
	end := first + 1
	entries := int(t.count[first]) + 1
	for ; int(t.parent[end-1]) == end && end-first < maxWidth; end++ {
		width := end + 1 - first
		below := int(t.count[end])
		entries += below + 1
		stored := width*below + width*(width+1)/2
		if float64(stored-entries) > maxPadding*float64(stored)+freePadding {
			break
		}
	}
	return end
}
