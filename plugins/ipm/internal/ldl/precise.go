package ldl

import (
	"context"
	"math"
	"slices"
)

// Precise is a factor in twice the working precision, at about ten times the cost.
//
// A fixed order cannot avoid tiny pivots. A pivot δ adds terms of size 1/δ to later ones, and their rounding
// can swamp all that those held. With 32 digits it does not.
type Precise struct {
	layout                  *Factor
	values                  []wide // as in the layout
	pivot, reciprocal, work []wide
}

// Precise returns a second factor with the same order and layout. The two must not be used concurrently.
func (f *Factor) Precise() *Precise {
	n := len(f.order)
	return &Precise{
		layout:     f,
		values:     make([]wide, len(f.values)),
		pivot:      make([]wide, n),
		reciprocal: make([]wide, n),
		work:       make([]wide, n),
	}
}

// Factorise is like [Factor.Factorise].
func (p *Precise) Factorise(ctx context.Context, diagonal []float64) error {
	f := p.layout
	clear(p.values)
	for k, address := range f.address {
		p.values[address].high = f.entries[k]
	}
	for j, node := range f.order {
		p.values[f.diagonal[j]].high = diagonal[node]
	}
	// In exact arithmetic no pivot of a quasi-definite matrix has the wrong sign.
	setPivot := func(j int, pivot wide) {
		if pivot.high == 0 || (pivot.high > 0) != (f.pivots.Sign[j] > 0) {
			given := diagonal[f.order[j]]
			pivot = wide{high: math.Copysign(max(math.Abs(pivot.high), math.Abs(given)), f.pivots.Sign[j])}
		}
		p.pivot[j] = pivot
		p.reciprocal[j] = pivot.reciprocal()
	}
	addresses := f.thinUpdate
	for j := range f.thin {
		setPivot(j, p.values[f.diagonal[j]])
		column := p.thinColumn(j)
		for a, entry := range column {
			column[a] = entry.times(p.reciprocal[j])
			for b, address := range addresses[:a+1] {
				p.values[address] = p.values[address].minusProduct(entry, column[b])
			}
			addresses = addresses[a+1:]
		}
	}
	for k := range f.supernodes {
		s := &f.supernodes[k]
		if s.cost > costPerWorker/100 && ctx.Err() != nil {
			break
		}
		p.gather(s)
		for i := range s.rows {
			p.substitute(s, i)
			if i < s.width {
				setPivot(s.first+i, p.row(s, i)[i])
			}
		}
	}
	return ctx.Err()
}

func (p *Precise) thinColumn(j int) []wide {
	start := p.layout.thinColumns.Start
	return p.values[start[j]:start[j+1]]
}

func (p *Precise) row(s *supernode, i int) []wide { return p.values[s.offset+i*s.stride:][:s.width] }

// gather subtracts L·D·Lᵀ of each earlier supernode from s.
func (p *Precise) gather(s *supernode) {
	f := p.layout
	for k, row := range s.rows {
		f.slot[row] = int32(k)
	}
	for _, u := range slices.Concat(s.updates, s.batched) {
		source := &f.supernodes[u.source]
		scaled := p.work[:source.width]
		for c := int(u.from); c < int(u.to); c++ {
			for k, entry := range p.row(source, c) {
				scaled[k] = entry.times(p.pivot[source.first+k])
			}
			column := int(source.rows[c]) - s.first
			for i := c; i < len(source.rows); i++ {
				target := &p.row(s, int(f.slot[source.rows[i]]))[column]
				*target = minusDot(*target, p.row(source, i), scaled)
			}
		}
	}
}

// substitute turns row i of s into entries of L. In the diagonal block it leaves the pivot on the diagonal.
func (p *Precise) substitute(s *supernode, i int) {
	row := p.row(s, i)
	scaled := p.work[:min(i, s.width)]
	for c := range scaled {
		scaled[c] = minusDot(row[c], scaled[:c], p.row(s, c))
		row[c] = scaled[c].times(p.reciprocal[s.first+c])
	}
	if i < s.width {
		row[i] = minusDot(row[i], scaled, row)
	}
}

// Solve is like [Factor.Solve].
func (p *Precise) Solve(x, b []float64) {
	for j, node := range p.layout.order {
		p.work[j] = wide{high: b[node]}
	}
	p.forward(p.work)
	for j, reciprocal := range p.reciprocal {
		p.work[j] = p.work[j].times(reciprocal)
	}
	p.backward(p.work)
	for j, node := range p.layout.order {
		x[node] = p.work[j].high
	}
}

func (p *Precise) forward(x []wide) {
	f := p.layout
	for k, j := range f.thinColumn {
		row := f.thinColumns.Index[k]
		x[row] = x[row].minusProduct(p.values[k], x[j])
	}
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for i, row := range s.rows {
			x[row] = minusDot(x[row], p.row(s, i)[:min(i, s.width)], x[s.first:])
		}
	}
}

func (p *Precise) backward(x []wide) {
	f := p.layout
	for k := len(f.supernodes) - 1; k >= 0; k-- {
		s := &f.supernodes[k]
		own := x[s.first:]
		for i := len(s.rows) - 1; i > 0; i-- {
			known := x[s.rows[i]]
			for c, entry := range p.row(s, i)[:min(i, s.width)] {
				own[c] = own[c].minusProduct(entry, known)
			}
		}
	}
	for k, j := range slices.Backward(f.thinColumn) {
		x[j] = x[j].minusProduct(p.values[k], x[f.thinColumns.Index[k]])
	}
}
