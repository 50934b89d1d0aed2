package gonum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"
)

// basis factors the working set. Y and Z are orthonormal and together span the
// free variables; the active rows A satisfy A·Y = L and A·Z = 0, and Z′HZ = R′R.
// Every update is a sweep of plane rotations, O(n²) at most (Gill, Golub, Murray and Saunders, 1974).
type basis struct {
	*program
	active []int       // the active rows, in L's order
	y, z   [][]float64 // columns of length n, zero at fixed variables
	l      [][]float64 // L by columns, lower triangular
	r      [][]float64 // R by rows, upper triangular
	spare  [][]float64
}

// vector is n zeros, taken from the spare vectors.
func (b *basis) vector() []float64 {
	if len(b.spare) == 0 {
		block := make([]float64, 8*b.n)
		for k := range 8 {
			b.spare = append(b.spare, block[k*b.n:(k+1)*b.n])
		}
	}
	v := b.spare[len(b.spare)-1]
	b.spare = b.spare[:len(b.spare)-1]
	clear(v)
	return v
}

// givens is the rotation that moves all of lose into keep: (c, s) = (keep, lose)/√(keep² + lose²).
func givens(keep, lose float64) (c, s float64) {
	h := math.Sqrt(keep*keep + lose*lose)
	if h < 1e-150 {
		return 1, 0
	}
	return keep / h, lose / h
}

func rotate(keep, lose []float64, c, s float64) {
	if s != 0 || c != 1 {
		gonum.Implementation{}.Drot(len(keep), keep, 1, lose, 1, c, s)
	}
}

// add makes constraint k active. Z loses a column.
func (b *basis) add(k int) {
	if k < b.n {
		b.fix(k)
		return
	}
	row := &b.rows[k-b.n]
	b.y = append(b.y, b.narrow(row.Dot))
	b.l = append(b.l, b.vector())
	for j, y := range b.y {
		b.l[j][len(b.active)] = row.Dot(y)
	}
	b.active = append(b.active, k-b.n)
}

// fix makes variable j's bound active, and rotates that variable out of Y and Z.
func (b *basis) fix(j int) {
	v := b.narrow(func(z []float64) float64 { return z[j] })
	column := b.vector()
	m := len(b.active)
	for i := m - 1; i >= 0; i-- {
		c, s := givens(v[j], b.y[i][j])
		rotate(v, b.y[i], c, s)
		rotate(column[i:m], b.l[i][i:m], c, s)
		b.y[i][j] = 0
	}
	for _, z := range b.z {
		z[j] = 0
	}
	b.spare = append(b.spare, v, column)
}

// narrow turns Z until only its last column has a component along a normal,
// keeps R triangular meanwhile, and takes that column out.
func (b *basis) narrow(along func(z []float64) float64) []float64 {
	last := len(b.z) - 1
	for i := range last {
		c, s := givens(along(b.z[i+1]), along(b.z[i]))
		rotate(b.z[i+1], b.z[i], c, s)
		for _, row := range b.r[:i+2] {
			row[i+1], row[i] = c*row[i+1]+s*row[i], c*row[i]-s*row[i+1]
		}
		c, s = givens(b.r[i][i], b.r[i+1][i])
		rotate(b.r[i][i:last+1], b.r[i+1][i:last+1], c, s)
		b.r[i+1][i] = 0
	}
	v := b.z[last]
	b.spare = append(b.spare, b.r[last])
	b.z, b.r = b.z[:last], b.r[:last]
	return v
}

// drop makes constraint k inactive. Z gains a last column, and R a column of zeros.
func (b *basis) drop(k int) {
	if k < b.n {
		b.z = append(b.z, b.free(k))
	} else {
		b.z = append(b.z, b.release(slices.Index(b.active, k-b.n)))
	}
	b.r = append(b.r, b.vector())
	for _, row := range b.r {
		row[len(b.r)-1] = 0
	}
}

// free makes variable j's bound inactive, and returns the direction that this opens.
func (b *basis) free(j int) []float64 {
	v, column := b.vector(), b.vector()
	v[j] = 1
	m := len(b.active)
	for i, row := range b.active {
		if k := slices.Index(b.rows[row].Index, j); k >= 0 {
			column[i] = b.rows[row].Value[k]
		}
	}
	for i := range m {
		c, s := givens(b.l[i][i], column[i])
		rotate(b.y[i], v, c, s)
		rotate(b.l[i][i:m], column[i:m], c, s)
	}
	b.spare = append(b.spare, column)
	return v
}

// release takes a row out of L, makes L triangular again, and returns the direction that this opens.
func (b *basis) release(place int) []float64 {
	b.active = slices.Delete(b.active, place, place+1)
	m := len(b.active)
	for _, column := range b.l {
		copy(column[place:m], column[place+1:m+1])
		column[m] = 0
	}
	for i := place; i < m; i++ {
		c, s := givens(b.l[i][i], b.l[i+1][i])
		rotate(b.y[i], b.y[i+1], c, s)
		rotate(b.l[i][i:m], b.l[i+1][i:m], c, s)
		b.l[i+1][i] = 0
	}
	v := b.y[m]
	b.spare = append(b.spare, b.l[m])
	b.y, b.l = b.y[:m], b.l[:m]
	return v
}

// extend fills in R's last column after a drop. The diagonal is the curvature
// along the new conjugate direction, measured directly because the usual
// difference of squares cancels; it stays zero where the objective is flat.
func (b *basis) extend() {
	if len(b.hessian) == 0 {
		return
	}
	last := len(b.z) - 1
	product := b.vector()
	size := b.vector()
	w := b.vector()
	p := b.vector()
	b.addCurvature(product, nil, b.z[last])
	for i, z := range b.z[:last] {
		w[i] = floats.Dot(z, product)
	}
	b.solveRT(w[:last])
	for i := range last {
		b.r[i][last] = w[i]
	}
	b.conjugate(p)
	clear(product)
	b.addCurvature(product, size, p)
	var curvature, terms, length float64
	for j, v := range p {
		curvature += v * product[j]
		terms += math.Abs(v) * size[j]
		length += v * v
	}
	if curvature > rounding*terms+smallestPivot*smallestPivot*length {
		b.r[last][last] = math.Sqrt(curvature)
	}
	b.spare = append(b.spare, product, size, w, p)
}

// flat reports whether the objective has no curvature along some direction in Z.
// Inertia control allows one such direction, at R's last diagonal.
func (b *basis) flat() bool {
	last := len(b.r) - 1
	return last >= 0 && b.r[last][last] == 0
}

// conjugate sets p to the direction in Z that H makes orthogonal to all but Z's last column.
func (b *basis) conjugate(p []float64) {
	last := len(b.z) - 1
	w := b.vector()
	for i := range last {
		w[i] = -b.r[i][last]
	}
	b.solveR(w[:last])
	w[last] = 1
	b.combine(p, w)
}

// newton sets p to the step to the minimiser on the working set: p = −Z·(R′R)⁻¹·Z′·gradient.
func (b *basis) newton(p, gradient []float64) {
	w := b.vector()
	for i, z := range b.z {
		w[i] = -floats.Dot(z, gradient)
	}
	b.solveRT(w[:len(b.z)])
	b.solveR(w[:len(b.z)])
	b.combine(p, w)
}

// combine sets p = Z·w, and recycles w.
func (b *basis) combine(p, w []float64) {
	clear(p)
	for i, z := range b.z {
		floats.AddScaled(p, w[i], z)
	}
	b.spare = append(b.spare, w)
}

// solveR replaces w by R⁻¹w, by back substitution.
func (b *basis) solveR(w []float64) {
	for i := len(w) - 1; i >= 0; i-- {
		w[i] = (w[i] - floats.Dot(b.r[i][i+1:len(w)], w[i+1:])) / b.r[i][i]
	}
}

// solveRT replaces w by R′⁻¹w, by forward substitution.
func (b *basis) solveRT(w []float64) {
	for i := range w {
		w[i] /= b.r[i][i]
		floats.AddScaled(w[i+1:], -w[i], b.r[i][i+1:len(w)])
	}
}

// addMultipliers writes residual as a combination of the active rows, adds the
// coefficients to their multipliers, and leaves what remains in residual.
func (b *basis) addMultipliers(multiplier, residual []float64) {
	m := len(b.active)
	w := b.vector()
	for i := m - 1; i >= 0; i-- {
		w[i] = (floats.Dot(b.y[i], residual) - floats.Dot(b.l[i][i+1:m], w[i+1:m])) / b.l[i][i]
	}
	for i, row := range b.active {
		multiplier[b.n+row] += w[i]
		for k, j := range b.rows[row].Index {
			residual[j] -= w[i] * b.rows[row].Value[k]
		}
	}
	b.spare = append(b.spare, w)
}

// correct moves x by the least amount that adds miss(row) to each active row.
func (b *basis) correct(x []float64, miss func(row int) float64) {
	m := len(b.active)
	w := b.vector()
	for i, row := range b.active {
		w[i] = miss(row)
	}
	for i := range m {
		w[i] /= b.l[i][i]
		floats.AddScaled(w[i+1:m], -w[i], b.l[i][i+1:m])
		floats.AddScaled(x, w[i], b.y[i])
	}
	b.spare = append(b.spare, w)
}
