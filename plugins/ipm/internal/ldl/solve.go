package ldl

import "github.com/headroom/headroom/plugins/ipm/internal/kernel"

// Solve sets x to the solution of K·x = b, for the K last factorised. The two may be one slice.
func (f *Factor) Solve(x, b []float64) {
	work := f.work[:len(f.order)]
	clear(f.work[len(work):])
	for j, node := range f.order {
		work[j] = b[node]
	}
	f.thinColumns.Forward(work, f.thinColumn)
	for k := range f.supernodes {
		f.supernodes[k].forward(f.work)
	}
	kernel.Multiply(work, work, f.pivots.Reciprocal)
	for k := len(f.supernodes) - 1; k >= 0; k-- {
		f.supernodes[k].backward(f.work)
	}
	f.thinColumns.Backward(work)
	for j, node := range f.order {
		x[node] = work[j]
	}
}

func (s *supernode) forward(x []float64) {
	own := x[s.first:][:s.stride]
	if s.isLone() {
		known, column := own[0], s.block[:len(s.rows)]
		for k := 1; k < len(column); k++ {
			x[s.rows[k]] -= column[k] * known
		}
		return
	}
	for from := 0; from < s.width; from += 4 {
		to := min(from+4, s.width)
		if from > 0 {
			rows := s.part(from, to, 0)
			kernel.Forward(x, &rows, own[:from])
		}
		s.forwardCorner((*kernel.Quad)(own[from:]), s.block[from*s.stride+from:], to-from)
	}
	below := s.part(s.width, len(s.rows), 0)
	kernel.Forward(x, &below, own)
}

func (s *supernode) backward(x []float64) {
	own := x[s.first:][:s.stride]
	if s.isLone() {
		sum, column := own[0], s.block[:len(s.rows)]
		for k := 1; k < len(column); k++ {
			sum -= column[k] * x[s.rows[k]]
		}
		own[0] = sum
		return
	}
	below := s.part(s.width, len(s.rows), 0)
	kernel.Backward(own, &below, x)
	for from := s.stride - 4; from >= 0; from -= 4 {
		to := min(from+4, s.width)
		s.backwardCorner((*kernel.Quad)(own[from:]), s.block[from*s.stride+from:], to-from)
		if from > 0 {
			rows := s.part(from, to, 0)
			kernel.Backward(own[:from], &rows, x)
		}
	}
}

// forwardCorner solves with the unit triangle of up to four rows at the start of l.
func (s *supernode) forwardCorner(x *kernel.Quad, l []float64, size int) {
	if size > 1 {
		x[1] -= l[s.stride] * x[0]
	}
	if size > 2 {
		row := (*kernel.Quad)(l[2*s.stride:])
		x[2] = x[2] - row[0]*x[0] - row[1]*x[1]
	}
	if size > 3 {
		row := (*kernel.Quad)(l[3*s.stride:])
		x[3] = x[3] - row[0]*x[0] - row[1]*x[1] - row[2]*x[2]
	}
}

// backwardCorner solves with its transpose.
func (s *supernode) backwardCorner(x *kernel.Quad, l []float64, size int) {
	x0, x1, x2 := x[0], x[1], x[2]
	if size > 3 {
		row := (*kernel.Quad)(l[3*s.stride:])
		x0 -= row[0] * x[3]
		x1 -= row[1] * x[3]
		x2 -= row[2] * x[3]
	}
	if size > 2 {
		row := (*kernel.Quad)(l[2*s.stride:])
		x0 -= row[0] * x2
		x1 -= row[1] * x2
	}
	if size > 1 {
		x0 -= l[s.stride] * x1
	}
	x[0], x[1], x[2] = x0, x1, x2
}
