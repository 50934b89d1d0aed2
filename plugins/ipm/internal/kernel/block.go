package kernel

import "math"

// Quad is four neighbouring entries of a row.
type Quad = [4]float64

// Rows are some rows of a sparse matrix, stored densely. The functions on them trust their caller for the indices.
type Rows struct {
	Index  []int32   // of each row in the matrix
	Values []float64 // row after row, from the first column that is to be used
	Stride int       // from one row to the next
}

// MaxQuads is how many quads of each row one call of [SubtractProduct] can change.
const MaxQuads = 3

// Panel is the right-hand factor of a product, with up to [MaxQuads] quads of columns.
type Panel struct {
	Depth  int             // its rows
	Count  int             // its quads
	Column [MaxQuads]int32 // of the target, where each quad begins
	Values []Quad          // the Depth rows of the first quad, then those of the next
}

// SubtractProduct lowers a dense block by left·panel. Row i of the matrix begins at target[slot[i]].
func SubtractProduct(target []float64, slot []int32, left *Rows, p *Panel) {
	if len(left.Index) == 0 {
		return
	}
	if hasAVX2 {
		subtractProductAVX2(len(left.Index), &left.Index[0], &left.Values[0], left.Stride,
			p.Depth, p.Count, &p.Column[0], &p.Values[0], &target[0], &slot[0])
		return
	}
	for i, index := range left.Index {
		row := left.Values[i*left.Stride:][:p.Depth]
		for q, column := range p.Column[:p.Count] {
			right := p.Values[q*p.Depth:][:len(row)]
			var s0, s1, s2, s3 float64
			for k, entry := range row {
				s0 += entry * right[k][0]
				s1 += entry * right[k][1]
				s2 += entry * right[k][2]
				s3 += entry * right[k][3]
			}
			lowered := (*Quad)(target[slot[index]+column:])
			lowered[0] -= s0
			lowered[1] -= s1
			lowered[2] -= s2
			lowered[3] -= s3
		}
	}
}

// Corner is a factorised diagonal block L·D·Lᵀ of up to four columns. Whatever is absent is zero.
type Corner struct {
	Below      [3]Quad // each column of L, without its diagonal
	Reciprocal Quad    // 1/D
}

// Substitute replaces the first quad a of each row by l = a·L⁻ᵀ·D⁻¹.
// It adds Σ l²·|D| to the row's magnitude.
func Substitute(r *Rows, c *Corner, magnitude []float64) {
	if len(r.Index) == 0 {
		return
	}
	if hasAVX2 {
		substituteAVX2(len(r.Index), &r.Index[0], &r.Values[0], r.Stride, c, &magnitude[0])
		return
	}
	for i, index := range r.Index {
		a := (*Quad)(r.Values[i*r.Stride:])
		a[1] -= a[0] * c.Below[0][1]
		a[2] -= a[0]*c.Below[0][2] + a[1]*c.Below[1][2]
		a[3] -= a[0]*c.Below[0][3] + a[1]*c.Below[1][3] + a[2]*c.Below[2][3]
		var sum float64
		for k, entry := range a {
			a[k] = entry * c.Reciprocal[k]
			sum += math.Abs(entry * a[k])
		}
		magnitude[index] += sum
	}
}

// Forward lowers x by the product of the rows with known, which is one or more whole quads.
func Forward(x []float64, r *Rows, known []float64) {
	if len(r.Index) == 0 {
		return
	}
	if hasAVX2 {
		forwardAVX2(len(r.Index), &r.Index[0], &r.Values[0], r.Stride, len(known), &known[0], &x[0])
		return
	}
	for i, index := range r.Index {
		row := r.Values[i*r.Stride:][:len(known)]
		var even, odd float64
		for k := 1; k < len(row); k += 2 {
			even += row[k-1] * known[k-1]
			odd += row[k] * known[k]
		}
		x[index] -= even + odd
	}
}

// Backward lowers unknown, which is one or more whole quads, by the product of the rows' transpose with x.
func Backward(unknown []float64, r *Rows, x []float64) {
	if len(r.Index) == 0 {
		return
	}
	if hasAVX2 {
		backwardAVX2(len(r.Index), &r.Index[0], &r.Values[0], r.Stride, len(unknown), &unknown[0], &x[0])
		return
	}
	for i, index := range r.Index {
		known := x[index]
		for k, entry := range r.Values[i*r.Stride:][:len(unknown)] {
			unknown[k] -= entry * known
		}
	}
}
