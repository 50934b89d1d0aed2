package ldl

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// Entries of a panel that repay a call of the BLAS.
const leastForBLAS = 48

// worker holds the right-hand factor of one product, L·D for the rows that are columns of the target.
type worker struct {
	columns []int32   // in the target
	panel   []float64 // one row for each of those columns
	product []float64
}

func (w *worker) load(source *supernode, u update, pivots []float64, firstColumn int) {
	width := source.width
	count := int(u.to - u.from)
	w.columns = slices.Grow(w.columns[:0], count)[:count]
	w.product = slices.Grow(w.product[:0], count)[:count]
	w.panel = slices.Grow(w.panel[:0], count*width)[:count*width]
	for c, row := range source.rows[u.from:u.to] {
		w.columns[c] = row - int32(firstColumn)
		scaled := w.panel[c*width:][:len(pivots)]
		for k, entry := range source.block[(int(u.from)+c)*width:][:len(pivots)] {
			scaled[k] = entry * pivots[k]
		}
	}
}

// subtract lowers the target by the product of a block of L with the panel.
// It may also write above the target's diagonal, where nothing is read.
//
// The product goes row by row, since gonum's Dgemv has a vectorised kernel that its Dgemm lacks.
func (w *worker) subtract(target *supernode, slot, rows []int32, block []float64, width int) {
	for i, row := range rows {
		left := block[i*width:][:width]
		lowered := target.block[int(slot[row])*target.width:][:target.width]
		if len(w.panel) < leastForBLAS {
			for c, column := range w.columns {
				lowered[column] -= dot(left, w.panel[c*width:])
			}
			continue
		}
		gonum.Implementation{}.Dgemv(blas.NoTrans, len(w.columns), width, 1, w.panel, width, left, 1, 0, w.product, 1)
		for c, column := range w.columns {
			lowered[column] -= w.product[c]
		}
	}
}
