package ldl

import "github.com/headroom/headroom/plugins/ipm/internal/kernel"

// worker holds the right-hand factor of one product: L·D for some rows that are columns of the target.
// Each stands in the lane of its quad in the target, among zeros, so that whole quads can be lowered.
type worker struct {
	panel  kernel.Panel
	values [kernel.MaxQuads * maxWidth]kernel.Quad
}

// product is L·D·Lᵀ over the first columns of a source, one for each pivot.
type product struct {
	source    *supernode
	pivots    []float64
	from, to  int // the source's rows that give the product's columns
	low, high int // and those that give its rows
}

// subtract lowers the target by a product. It may also write above the target's diagonal, where nothing is read.
func (w *worker) subtract(target *supernode, slot []int32, p *product) {
	for from := p.from; from < p.to && from < p.high; {
		rows := p.source.part(max(from, p.low), p.high, 0)
		from = w.load(p, from, target.first)
		kernel.SubtractProduct(target.block, slot, &rows, &w.panel)
	}
}

// load fills the panel with the source's rows from some place on, and returns the place of the first that is left.
func (w *worker) load(p *product, from, firstColumn int) int {
	depth := len(p.pivots)
	panel := &w.panel
	panel.Depth, panel.Count, panel.Values = depth, 0, w.values[:]
	var quads []kernel.Quad
	last := int32(none)
	for ; from < p.to; from++ {
		column := p.source.rows[from] - int32(firstColumn)
		if column&^3 != last {
			if panel.Count == kernel.MaxQuads {
				break
			}
			last = column &^ 3
			quads = w.values[panel.Count*depth:][:depth]
			clear(quads)
			panel.Column[panel.Count] = last
			panel.Count++
		}
		row := p.source.block[from*p.source.stride:][:len(quads)]
		pivots := p.pivots[:len(quads)]
		for k := range quads {
			quads[k][column&3] = row[k] * pivots[k]
		}
	}
	return from
}

// part is the rows [from, to) of the block, from some column on.
func (s *supernode) part(from, to, column int) kernel.Rows {
	if from >= to {
		return kernel.Rows{}
	}
	return kernel.Rows{Index: s.rows[from:to], Values: s.block[from*s.stride+column:], Stride: s.stride}
}
