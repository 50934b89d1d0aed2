package ldl

import "slices"

// update says that rows[from:to] of an earlier supernode are columns of this one.
type update struct{ source, from, to int32 }

// findUpdates gives each supernode its two lists of updates.
func (f *Factor) findUpdates() {
	all, list := f.allUpdates()
	byList := newLists(2*len(f.supernodes), len(all))
	for _, k := range list {
		byList.start[k]++
	}
	byList.makeRoom()
	sorted := make([]update, len(all))
	for k, u := range slices.Backward(all) {
		sorted[byList.prepend(list[k], int32(k))] = u
	}
	start := byList.start
	for k := range f.supernodes {
		f.supernodes[k].updates = sorted[start[2*k]:start[2*k+1]]
		f.supernodes[k].batched = sorted[start[2*k+1]:start[2*k+2]]
	}
}

// allUpdates goes through the sources, and adds up the targets' costs.
// The list of an update is twice its target, plus one if it is batched.
func (f *Factor) allUpdates() (all []update, list []int32) {
	owner := make([]int32, len(f.order))
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for _, j := range s.rows[:s.width] {
			owner[j] = int32(k)
		}
	}
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for from := s.width; from < len(s.rows); {
			place := owner[s.rows[from]]
			target := &f.supernodes[place]
			to, quads := target.span(s.rows, from)
			reach := 4 * quads * (len(s.rows) - from)
			target.cost += float64(s.width) * float64(reach)
			all = append(all, update{int32(k), int32(from), int32(to)})
			if worthBatching(s.width, reach, len(target.block)) {
				list = append(list, 2*place+1)
			} else {
				list = append(list, 2*place)
			}
			from = to
		}
	}
	return all, list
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
