package ldl

import "slices"

const batchWidth = 64

// batch is a supernode made up for one product. It holds narrow supernodes side by side, with the rows of
// their target and zeros where they have no entry. A dense product repays those zeros, as it does
// when thousands of columns each meet half of a few hundred dense rows.
type batch struct {
	supernode
	pivots [batchWidth]float64
}

// worthBatching takes a source's width, how many of the target's entries it reaches, and how many there are.
func worthBatching(width, reach, size int) bool {
	const smallestTarget = 256
	return width <= 4 && size >= smallestTarget && 8*reach >= width*size
}

// gatherBatched subtracts the batched updates from s.
func (f *Factor) gatherBatched(s *supernode) {
	b := &f.batch
	for updates := s.batched; len(updates) > 0; {
		updates = f.fillBatch(s, updates)
		cost := float64(len(s.block) * b.width)
		f.share(0, len(s.rows), cost, func(w *worker, from, to int) {
			w.load(&b.supernode, update{to: int32(s.width)}, b.pivots[:b.width], s.first)
			w.subtract(s, f.slot, s.rows[from:to], b.block[from*b.width:], b.width)
		})
	}
}

// fillBatch takes as many updates as fit, and returns the rest.
func (f *Factor) fillBatch(s *supernode, updates []update) []update {
	b := &f.batch
	b.rows, b.width = s.rows, 0
	count := 0
	for count < len(updates) && b.width+f.supernodes[updates[count].source].width <= batchWidth {
		b.width += f.supernodes[updates[count].source].width
		count++
	}
	size := len(s.rows) * b.width
	b.block = slices.Grow(b.block[:0], size)[:size]
	clear(b.block)
	column := 0
	for _, u := range updates[:count] {
		source := &f.supernodes[u.source]
		for c := range source.width {
			b.pivots[column] = f.pivot[source.first+c]
			for i := int(u.from); i < len(source.rows); i++ {
				b.block[int(f.slot[source.rows[i]])*b.width+column] = source.block[i*source.width+c]
			}
			column++
		}
	}
	return updates[count:]
}
