package ldl

// Solve sets x to the solution of K·x = b, for the K last factorised. The two may be one slice.
func (f *Factor) Solve(x, b []float64) {
	work := f.work
	for j, node := range f.order {
		work[j] = b[node]
	}
	f.forward(work)
	f.backward(work)
	for j, node := range f.order {
		x[node] = work[j]
	}
}

// forward solves with L·D in place.
func (f *Factor) forward(x []float64) {
	start := f.thinRows.start
	rows := f.thinRows.items
	values := f.values[f.thin:][:len(rows)]
	for j := range f.thin {
		known := x[j]
		for k := start[j]; k < start[j+1]; k++ {
			x[rows[k]] -= values[k] * known
		}
		x[j] = known / f.pivot[j]
	}
	for k := range f.supernodes {
		s := &f.supernodes[k]
		own := x[s.first:][:s.width]
		s.forward(x, own)
		for c := range own {
			own[c] /= f.pivot[s.first+c]
		}
	}
}

func (s *supernode) forward(x, own []float64) {
	width := len(own)
	for k := 1; k < width; k++ {
		own[k] -= dot(s.block[k*width:][:k], own)
	}
	k := width
	for ; k+2 <= len(s.rows); k += 2 {
		r0, r1 := s.block[k*width:][:width], s.block[(k+1)*width:][:width]
		var s0, s1 float64
		for c, known := range own {
			s0 += r0[c] * known
			s1 += r1[c] * known
		}
		x[s.rows[k]] -= s0
		x[s.rows[k+1]] -= s1
	}
	if k < len(s.rows) {
		x[s.rows[k]] -= dot(s.block[k*width:][:width], own)
	}
}

// backward solves with Lᵀ in place.
func (f *Factor) backward(x []float64) {
	for k := len(f.supernodes) - 1; k >= 0; k-- {
		f.supernodes[k].backward(x)
	}
	start := f.thinRows.start
	rows := f.thinRows.items
	values := f.values[f.thin:][:len(rows)]
	for j := f.thin - 1; j >= 0; j-- {
		sum := x[j]
		for k := start[j]; k < start[j+1]; k++ {
			sum -= values[k] * x[rows[k]]
		}
		x[j] = sum
	}
}

func (s *supernode) backward(x []float64) {
	width := s.width
	own := x[s.first:][:width]
	k := len(s.rows) - 1
	for ; k-1 >= width; k -= 2 {
		r0, r1 := s.block[k*width:][:width], s.block[(k-1)*width:][:width]
		x0, x1 := x[s.rows[k]], x[s.rows[k-1]]
		for c := range own {
			own[c] -= r0[c]*x0 + r1[c]*x1
		}
	}
	for ; k > 0; k-- {
		known := x[s.rows[k]]
		for c, entry := range s.block[k*width:][:min(k, width)] {
			own[c] -= entry * known
		}
	}
}

func dot(a, b []float64) float64 {
	var sum float64
	for k, v := range a {
		sum += v * b[k]
	}
	return sum
}
