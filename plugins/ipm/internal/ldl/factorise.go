package ldl

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// pivotNoise is the share of a pivot's terms that rounding may have cost it. Each pivot is raised by that much.
// Otherwise one that is all noise could be tiny or of the wrong sign, and ruin every column after it.
const pivotNoise = 2e-15

// Multiplications that repay the start of a goroutine.
const costPerWorker = 4_000_000

// Factorise computes L and D for the analysed entries and this diagonal, which must hold no zero.
// Where pivots cancel, the factor is that of a nearby matrix, so solves may need refinement.
func (f *Factor) Factorise(ctx context.Context, diagonal []float64) error {
	f.load(diagonal)
	f.thinColumns.Eliminate(&f.pivots, f.thinUpdate)
	for k := range f.supernodes {
		s := &f.supernodes[k]
		if s.cost > costPerWorker && ctx.Err() != nil {
			break
		}
		if s.isLone() {
			f.eliminateLone(s)
		} else {
			f.eliminate(s)
		}
	}
	return ctx.Err()
}

// KeptSigns reports whether every pivot of the last factorisation came out with its proper sign.
func (f *Factor) KeptSigns() bool {
	for j, address := range f.diagonal {
		if !(f.values[address]*f.pivots.Sign[j] > 0) {
			return false
		}
	}
	return true
}

// load puts the matrix where its factor will be.
func (f *Factor) load(diagonal []float64) {
	values := f.values
	clear(values)
	entries := f.entries[:len(f.address)]
	for k, address := range f.address {
		values[address] = entries[k]
	}
	addresses, magnitude := f.diagonal[:len(f.order)], f.pivots.Magnitude[:len(f.order)]
	for j, node := range f.order {
		values[addresses[j]] = diagonal[node]
		magnitude[j] = math.Abs(diagonal[node])
	}
}

func (f *Factor) eliminateLone(s *supernode) {
	reciprocal := f.pivots.Set(s.first, s.block[0])
	column, magnitude := s.block[1:], f.pivots.Magnitude
	rows := s.rows[1:][:len(column)]
	for k, entry := range column {
		column[k] = entry * reciprocal
		magnitude[rows[k]] += math.Abs(entry * column[k])
	}
}

// eliminate gathers a supernode's updates from the earlier ones, and then factorises it quad by quad.
func (f *Factor) eliminate(s *supernode) {
	for k, row := range s.rows {
		f.slot[row] = int32(k * s.stride)
	}
	f.share(s, s.cost, (*Factor).gather)
	f.gatherBatched(s)
	for from := 0; from < s.width; from += 4 {
		to := min(from+4, s.width)
		if from > 0 {
			own := product{source: s, pivots: f.pivots.Value[s.first:][:from], from: from, to: to, high: len(s.rows)}
			f.workers[0].subtract(s, f.slot, &own)
		}
		var corner kernel.Corner
		f.eliminateCorner(s, from, to, &corner)
		below := s.part(to, len(s.rows), from)
		kernel.Substitute(&below, &corner, f.pivots.Magnitude)
	}
}

// eliminateCorner factorises the part of the diagonal block that lies in one quad.
func (f *Factor) eliminateCorner(s *supernode, from, to int, corner *kernel.Corner) {
	for i := range min(to-from, 4) {
		row := (*kernel.Quad)(s.block[(from+i)*s.stride+from:])
		j := s.first + from + i
		for c := range min(i, 3) {
			entry := row[c]
			row[c] = entry * corner.Reciprocal[c]
			corner.Below[c][i] = row[c]
			f.pivots.Magnitude[j] += math.Abs(entry * row[c])
			for later := c + 1; later <= i; later++ {
				row[later] -= entry * corner.Below[c][later]
			}
		}
		corner.Reciprocal[i] = f.pivots.Set(j, row[i])
	}
}

// share splits a job on the rows of s among as many cores as its cost repays.
// No sum depends on the split, so neither does the result.
func (f *Factor) share(s *supernode, cost float64, job func(f *Factor, w *worker, s *supernode, from, to int)) {
	count := 1
	if cost >= 2*costPerWorker {
		count = min(runtime.GOMAXPROCS(0), int(cost/costPerWorker), len(s.rows))
	}
	for len(f.workers) < count {
		f.workers = append(f.workers, &worker{})
	}
	if count == 1 {
		job(f, f.workers[0], s, 0, len(s.rows))
		return
	}
	var group sync.WaitGroup
	for k, w := range f.workers[:count] {
		from, to := len(s.rows)*k/count, len(s.rows)*(k+1)/count
		group.Go(func() { job(f, w, s, from, to) })
	}
	group.Wait()
}

// gather subtracts L·D·Lᵀ of each earlier supernode from the rows [from, to) of s.
func (f *Factor) gather(w *worker, s *supernode, from, to int) {
	var p product
	for _, u := range s.updates {
		source := &f.supernodes[u.source]
		p.source, p.pivots = source, f.pivots.Value[source.first:][:source.width]
		p.from, p.to = int(u.from), int(u.to)
		p.low, p.high = 0, len(source.rows)
		if from > 0 {
			p.low, _ = slices.BinarySearch(source.rows, s.rows[from])
		}
		if to < len(s.rows) {
			p.high, _ = slices.BinarySearch(source.rows, s.rows[to])
		}
		w.subtract(s, f.slot, &p)
	}
}
