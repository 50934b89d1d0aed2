package ldl

// update says that rows[from:to] of an earlier supernode are columns of this one.
type update struct{ source, from, to int32 }

// findUpdates gives each supernode its two lists of updates.
func (f *Factor) findUpdates() {
	owner := f.slot // not yet in use
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for _, j := range s.rows[:s.width] {
			owner[j] = int32(k)
		}
	}
	var found []update
	var list []int32 // of each update: twice its target, plus one if it is batched
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for from := s.width; from < len(s.rows); {
			owner := owner[s.rows[from]]
			target := &f.supernodes[owner]
			to, quads := target.span(s.rows, from)
			reach := 4 * quads * (len(s.rows) - from)
			target.cost += float64(s.width) * float64(reach)
			found = append(found, update{int32(k), int32(from), int32(to)})
			list = append(list, 2*owner)
			if worthBatching(s.width, reach, len(target.block)) {
				list[len(list)-1]++
			}
			from = to
		}
	}
	byList := newLists(2*len(f.supernodes), 0)
	for _, k := range list {
		byList.start[k]++
	}
	byList.makeRoom()
	sorted := make([]update, len(found))
	start := byList.start
	for k := len(found) - 1; k >= 0; k-- {
		start[list[k]]--
		sorted[start[list[k]]] = found[k]
	}
	for k := range f.supernodes {
		f.supernodes[k].updates = sorted[start[2*k]:start[2*k+1]]
		f.supernodes[k].batched = sorted[start[2*k+1]:start[2*k+2]]
	}
}

// span finds where the rows from some place on cease to be columns of s, and how many of its quads they meet.
func (s *supernode) span(rows []int32, from int) (to, quads int) {
	last := none
	for to = from; to < len(rows) && int(rows[to]) < s.first+s.width; to++ {
		quad := (int(rows[to]) - s.first) >> 2
		if quad != last {
			quads++
		}
		last = quad
	}
	return to, quads
}
