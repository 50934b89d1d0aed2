package ldl

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
)

// pivotNoise is the share of a pivot's terms that rounding may have cost it. Each pivot is raised by that much.
// Otherwise one that is all noise could be tiny or of the wrong sign, and ruin every column after it.
const pivotNoise = 2e-15

// Multiplications that repay the start of a goroutine.
const costPerWorker = 500_000

// Factorise computes L and D for the analysed entries and this diagonal, which must hold no zero.
// Where pivots cancel, the factor is that of a nearby matrix, so solves may need refinement.
func (f *Factor) Factorise(ctx context.Context, diagonal []float64) error {
	clear(f.values)
	for k, address := range f.address {
		f.values[address] = f.entries[k].Value
	}
	for j, node := range f.order {
		f.values[f.diagonal[j]] = diagonal[node]
		f.magnitude[j] = math.Abs(diagonal[node])
	}
	f.eliminateThin()
	for k := range f.supernodes {
		s := &f.supernodes[k]
		if s.cost > costPerWorker && ctx.Err() != nil {
			break
		}
		f.eliminate(s)
	}
	return ctx.Err()
}

// sign is the one that the pivot of column j must have.
func (f *Factor) sign(j int) float64 {
	if f.positive[j] {
		return 1
	}
	return -1
}

// setPivot stores the pivot of column j, with its proper sign and clear of the noise.
func (f *Factor) setPivot(j int, pivot float64) float64 {
	f.pivot[j] = f.sign(j) * (math.Abs(pivot) + pivotNoise*f.magnitude[j])
	return f.pivot[j]
}

// eliminateThin subtracts the outer product of each thin column from the columns after it.
func (f *Factor) eliminateThin() {
	values := f.values
	start := f.thinRows.start
	addresses := f.thinUpdate
	for j := range f.thin {
		reciprocal := 1 / f.setPivot(j, values[j])
		rows := f.thinRows.items[start[j]:start[j+1]]
		column := values[f.thin+start[j]:][:len(rows)]
		for a, entry := range column {
			column[a] = entry * reciprocal
			f.magnitude[rows[a]] += math.Abs(entry * column[a])
			for b, address := range addresses[:a+1] {
				values[address] -= entry * column[b]
			}
			addresses = addresses[a+1:]
		}
	}
}

// eliminate gathers a supernode's updates from the earlier ones, and then factorises it.
func (f *Factor) eliminate(s *supernode) {
	for k, row := range s.rows {
		f.slot[row] = int32(k)
	}
	f.share(0, len(s.rows), s.cost, func(w *worker, from, to int) { f.gather(w, s, from, to) })
	f.gatherBatched(s)
	for k := range s.width {
		row := s.block[k*s.width:][:k+1]
		f.substitute(s, k, k)
		pivot := row[k]
		for c, entry := range row[:k] {
			pivot -= entry * entry * f.pivot[s.first+c]
		}
		f.setPivot(s.first+k, pivot)
	}
	cost := float64(len(s.block) * s.width / 2)
	f.share(s.width, len(s.rows), cost, func(_ *worker, from, to int) {
		for ; from+4 <= to; from += 4 {
			f.substituteFour(s, from)
		}
		for ; from < to; from++ {
			f.substitute(s, from, s.width)
		}
	})
}

// share splits a range of rows among as many cores as the cost repays.
// No sum depends on the split, so neither does the result.
func (f *Factor) share(from, to int, cost float64, job func(w *worker, from, to int)) {
	count := 1
	if cost >= 2*costPerWorker {
		count = min(runtime.GOMAXPROCS(0), int(cost/costPerWorker))
	}
	for len(f.workers) < count {
		f.workers = append(f.workers, worker{})
	}
	if count == 1 {
		job(&f.workers[0], from, to)
		return
	}
	var group sync.WaitGroup
	for k := range count {
		group.Go(func() { job(&f.workers[k], from+(to-from)*k/count, from+(to-from)*(k+1)/count) })
	}
	group.Wait()
}

// gather subtracts L·D·Lᵀ of each earlier supernode from the rows [from, to) of s.
func (f *Factor) gather(w *worker, s *supernode, from, to int) {
	if from == to {
		return
	}
	for _, u := range s.updates {
		source := &f.supernodes[u.source]
		low, high := int(u.from), len(source.rows)
		if from > 0 {
			low, _ = slices.BinarySearch(source.rows, s.rows[from])
		}
		if to < len(s.rows) {
			high, _ = slices.BinarySearch(source.rows, s.rows[to])
		}
		if low == high {
			continue
		}
		w.load(source, u, f.pivot[source.first:][:source.width], s.first)
		w.subtract(s, f.slot, source.rows[low:high], source.block[low*source.width:], source.width)
	}
}

// substitute turns the first columns of row k of s into entries of L, by a solve with the diagonal block.
func (f *Factor) substitute(s *supernode, k, columns int) {
	row := s.block[k*s.width:][:columns]
	for c := 1; c < columns; c++ {
		sum := row[c]
		for i, entry := range s.block[c*s.width:][:c] {
			sum -= entry * row[i]
		}
		row[c] = sum
	}
	f.divide(s, k, row)
}

// substituteFour is substitute for the four whole rows from k, which share their loads.
func (f *Factor) substituteFour(s *supernode, k int) {
	width := s.width
	r0 := s.block[k*width:][:width]
	r1 := s.block[(k+1)*width:][:width]
	r2 := s.block[(k+2)*width:][:width]
	r3 := s.block[(k+3)*width:][:width]
	for c := 1; c < width; c++ {
		s0, s1, s2, s3 := r0[c], r1[c], r2[c], r3[c]
		for i, entry := range s.block[c*width:][:c] {
			s0 -= entry * r0[i]
			s1 -= entry * r1[i]
			s2 -= entry * r2[i]
			s3 -= entry * r3[i]
		}
		r0[c], r1[c], r2[c], r3[c] = s0, s1, s2, s3
	}
	f.divide(s, k, r0)
	f.divide(s, k+1, r1)
	f.divide(s, k+2, r2)
	f.divide(s, k+3, r3)
}

// divide turns a row of L·D into one of L, and notes what it adds to that row's pivot.
func (f *Factor) divide(s *supernode, k int, row []float64) {
	var magnitude float64
	for c, pivot := range f.pivot[s.first:][:len(row)] {
		entry := row[c] / pivot
		magnitude += math.Abs(entry * row[c])
		row[c] = entry
	}
	f.magnitude[s.rows[k]] += magnitude
}
