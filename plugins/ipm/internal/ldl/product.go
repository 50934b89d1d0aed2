package ldl

import "slices"

// worker holds the right-hand factor of one product, L·D for the rows that are columns of the target.
type worker struct {
	columns []int32 // in the target
	// panel holds those rows in interleaved pairs, so that the inner loop reads one stream.
	panel [][2]float64
}

func (w *worker) load(source *supernode, u update, pivots []float64, firstColumn int) {
	width := source.width
	count := int(u.to - u.from)
	size := (count + 1) / 2 * width
	w.columns = slices.Grow(w.columns[:0], count)[:count]
	w.panel = slices.Grow(w.panel[:0], size)[:size]
	for c, row := range source.rows[u.from:u.to] {
		w.columns[c] = row - int32(firstColumn)
		pair := w.panel[c/2*width:][:len(pivots)]
		for k, entry := range source.block[(int(u.from)+c)*width:][:len(pivots)] {
			pair[k][c&1] = entry * pivots[k]
		}
	}
}

// subtract lowers the target by the product of a block of L with the panel.
// It may also write above the target's diagonal, where nothing is read.
func (w *worker) subtract(target *supernode, slot, rows []int32, block []float64, width int) {
	targetRow := func(i int) []float64 { return target.block[int(slot[rows[i]])*target.width:][:target.width] }
	columns := w.columns
	i := 0
	for ; i+4 <= len(rows); i += 4 {
		t0, t1, t2, t3 := targetRow(i), targetRow(i+1), targetRow(i+2), targetRow(i+3)
		four := block[i*width:][:4*width]
		last := slot[rows[i+3]]
		for c := 0; c < len(columns) && columns[c] <= last; c += 2 {
			a0, a1, a2, a3, b0, b1, b2, b3 := fourByTwo(four, w.panel[c/2*width:][:width])
			j := columns[c]
			t0[j] -= a0
			t1[j] -= a1
			t2[j] -= a2
			t3[j] -= a3
			if c+1 < len(columns) {
				j = columns[c+1]
				t0[j] -= b0
				t1[j] -= b1
				t2[j] -= b2
				t3[j] -= b3
			}
		}
	}
	for ; i < len(rows); i++ {
		t := targetRow(i)
		row := block[i*width:][:width]
		for c := 0; c < len(columns); c += 2 {
			var a, b float64
			for k, pair := range w.panel[c/2*width:][:width] {
				a += row[k] * pair[0]
				b += row[k] * pair[1]
			}
			t[columns[c]] -= a
			if c+1 < len(columns) {
				t[columns[c+1]] -= b
			}
		}
	}
}

// fourByTwo returns the dot products of four rows with a pair. Its eight sums stay in registers.
func fourByTwo(rows []float64, pairs [][2]float64) (a0, a1, a2, a3, b0, b1, b2, b3 float64) {
	n := len(pairs)
	r0, r1, r2, r3 := rows[:n], rows[n:][:n], rows[2*n:][:n], rows[3*n:][:n]
	for k := range pairs {
		a, b := pairs[k][0], pairs[k][1]
		a0 += r0[k] * a
		b0 += r0[k] * b
		a1 += r1[k] * a
		b1 += r1[k] * b
		a2 += r2[k] * a
		b2 += r2[k] * b
		a3 += r3[k] * a
		b3 += r3[k] * b
	}
	return a0, a1, a2, a3, b0, b1, b2, b3
}
