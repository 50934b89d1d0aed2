package ldl

import "slices"

// batch is a supernode made up for one product. It holds narrow supernodes side by side, with the rows of
// their target and zeros where they have no entry. A dense product repays those zeros, as it does
// when thousands of columns each meet half of a few hundred dense rows.
type batch struct {
	supernode
	pivots [maxWidth]float64
	place  []int32 // of each row in the target
}

// worthBatching takes a source's width, how many of the target's entries it reaches, and how many there are.
func worthBatching(width, reach, size int) bool {
	const (
		storeCost = 3   // of an entry that a product lowers, in multiplications
		startCost = 320 // of a product
	)
	return width <= 4 && width*(size-reach) <= storeCost*reach+startCost
}

// gatherBatched subtracts the batched updates from s.
func (f *Factor) gatherBatched(s *supernode) {
	if len(s.batched) == 0 {
		return
	}
	b := &f.batch
	if b.place == nil {
		b.place = make([]int32, len(f.order))
	}
	for k, row := range s.rows {
		b.place[row] = int32(k)
	}
	b.rows = s.rows
	for updates := s.batched; len(updates) > 0; {
		updates = f.fillBatch(updates)
		f.share(s, float64(len(s.block)*b.width), (*Factor).subtractBatch)
	}
}

func (f *Factor) subtractBatch(w *worker, s *supernode, from, to int) {
	b := &f.batch
	w.subtract(s, f.slot, &product{source: &b.supernode, pivots: b.pivots[:b.width], to: s.width, low: from, high: to})
}

// fillBatch takes as many updates as fit, and returns the rest.
func (f *Factor) fillBatch(updates []update) []update {
	b := &f.batch
	width, count := 0, 0
	for count < len(updates) && width+f.supernodes[updates[count].source].width <= maxWidth {
		width += f.supernodes[updates[count].source].width
		count++
	}
	size := len(b.rows) * width
	block, place := slices.Grow(b.block[:0], size)[:size], b.place
	clear(block)
	b.block, b.width, b.stride = block, width, width
	column := 0
	for _, u := range updates[:count] {
		source := &f.supernodes[u.source]
		for c := range source.width {
			b.pivots[column] = f.pivots.Value[source.first+c]
			values, stride := source.block[int(u.from)*source.stride+c:], source.stride
			for i, row := range source.rows[u.from:] {
				block[int(place[row])*width+column] = values[i*stride]
			}
			column++
		}
	}
	return updates[count:]
}
