package ldl

import "github.com/headroom/headroom/plugins/ipm/internal/kernel"

// cursor follows a thin column or a supernode while its rows are being listed.
type cursor struct {
	row    int32 // the last row that it got
	next   int32 // the place of the next in the list of all rows
	base   int32 // plus one of its columns, is the address of that column's entry in the last row
	stride int32
	parent int32 // the cursor of its first row below its own columns
}

// layout finds the rows of L, and the address in values of everything that a factorisation touches.
type layout struct {
	*Factor
	cursors  []cursor // of the thin columns, and then of the supernodes
	cursorOf []int32  // by column
	rows     []int32  // of the thin columns, and then of the supernodes
	nextPair []int32  // for each thin column, the place of its next update in thinUpdate
	reached  []int32  // the thin columns that have an entry in the present row
}

// layOut goes through L row by row. The pattern lower is in the order that sequence and place rearrange.
func (f *Factor) layOut(t tree, lower lists, sequence, place []int32) {
	l := newLayout(f, t)
	f.diagonal = make([]int32, len(place))
	f.address = lower.items // each is read once, just before it is replaced
	for i := range int32(len(place)) {
		l.beginRow(i)
		f.diagonal[i] = l.addressOf(i)
		entries := lower.of(sequence[i])
		for k, column := range entries {
			l.reach(i, place[column])
			entries[k] = l.addressOf(place[column])
		}
		l.listUpdates()
	}
}

// newLayout allocates the factor.
func newLayout(f *Factor, t tree) *layout {
	l := &layout{
		Factor:   f,
		cursors:  make([]cursor, f.thin+len(f.supernodes)),
		cursorOf: make([]int32, len(t.parent)),
		nextPair: make([]int32, f.thin),
	}
	start := make([]int32, f.thin+1)
	var pairs int32
	for j, count := range t.count[:f.thin] {
		l.cursorOf[j] = int32(j)
		l.nextPair[j] = pairs
		l.cursors[j] = cursor{next: start[j], stride: 1, parent: t.parent[j]}
		start[j+1] = start[j] + count
		pairs += count * (count + 1) / 2
	}
	rows := int(start[f.thin])
	size := rows + f.thin
	for k := range f.supernodes {
		s := &f.supernodes[k]
		last := s.first + s.width - 1
		for j := s.first; j <= last; j++ {
			l.cursorOf[j] = int32(f.thin + k)
		}
		s.offset = wholeQuads(size)
		l.cursors[f.thin+k] = cursor{
			next:   int32(rows),
			base:   int32(s.offset - s.stride - s.first),
			stride: int32(s.stride),
			parent: t.parent[last],
		}
		height := s.width + int(t.count[last])
		rows += height
		size = s.offset + height*s.stride
	}
	for k := range l.cursors {
		if c := &l.cursors[k]; c.parent != none {
			c.parent = l.cursorOf[c.parent]
		}
	}
	l.rows = make([]int32, rows)
	f.values = make([]float64, size)
	f.thinColumns = kernel.Sparse{Start: start, Index: l.rows[:start[f.thin]], Value: f.values}
	f.thinColumn = make([]int32, start[f.thin])
	f.thinUpdate = make([]int32, pairs)
	for k := range f.supernodes {
		s := &f.supernodes[k]
		height := s.width + int(t.count[s.first+s.width-1])
		s.rows = l.rows[l.cursors[f.thin+k].next:][:height]
		s.block = f.values[s.offset:][:height*s.stride]
	}
	return l
}

// addressOf finds a column's entry in the present row.
func (l *layout) addressOf(column int32) int32 { return l.cursors[l.cursorOf[column]].base + column }

// beginRow moves the cursor of column i to its diagonal.
func (l *layout) beginRow(i int32) {
	l.reached = l.reached[:0]
	c := &l.cursors[l.cursorOf[i]]
	c.row = i
	if int(i) < l.thin {
		c.base = int32(len(l.thinColumn))
		return
	}
	l.rows[c.next] = i
	c.next++
	c.base += c.stride
}

// reach adds row i to a column that has an entry of the matrix there, and to its ancestors.
func (l *layout) reach(i, column int32) {
	for k := l.cursorOf[column]; l.cursors[k].row != i; k = l.cursors[k].parent {
		c := &l.cursors[k]
		c.row = i
		c.base += c.stride
		if int(k) < l.thin {
			c.base = c.next - k
			l.thinColumn[c.next] = k
			l.reached = append(l.reached, k)
		}
		l.rows[c.next] = i
		c.next++
	}
}

// listUpdates notes what each thin column will subtract from the present row.
func (l *layout) listUpdates() {
	for _, j := range l.reached {
		columns := l.rows[l.thinColumns.Start[j]:l.cursors[j].next]
		addresses := l.thinUpdate[l.nextPair[j]:][:len(columns)]
		for k, column := range columns {
			addresses[k] = l.addressOf(column)
		}
		l.nextPair[j] += int32(len(columns))
	}
}
