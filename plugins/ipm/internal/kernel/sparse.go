package kernel

import "math"

// Sparse is a matrix held line by line, where a line is a row or a column.
// The entries of line i are those from Start[i] to Start[i+1]. The functions on it trust their caller for the indices.
type Sparse struct {
	Start []int32
	Index []int32 // across the line
	Value []float64
}

// AddSymmetric adds to sum the product with x of the lines from first to end, and of their mirror images.
func (s *Sparse) AddSymmetric(sum, x []float64, first, end int) {
	if s.Start[first] == s.Start[end] {
		return
	}
	if hasAVX2 {
		addSymmetricAVX2(&s.Start[0], &s.Index[0], &s.Value[0], &x[0], &sum[0], first, end)
		return
	}
	for i := first; i < end; i++ {
		var dot float64
		for k := s.Start[i]; k < s.Start[i+1]; k++ {
			j := s.Index[k]
			sum[j] += s.Value[k] * x[i]
			dot += s.Value[k] * x[j]
		}
		sum[i] += dot
	}
}

// Forward solves in place with the first columns of a unit lower triangle. It takes the column of each entry,
// since most columns are too short for a loop of their own.
func (s *Sparse) Forward(x []float64, column []int32) {
	if hasAVX2 && len(column) > 0 {
		sparseForwardAVX2(&column[0], &s.Index[0], &s.Value[0], &x[0], len(column))
		return
	}
	for k, j := range column {
		x[s.Index[k]] -= s.Value[k] * x[j]
	}
}

// Backward solves with their transpose.
func (s *Sparse) Backward(x []float64) {
	columns := len(s.Start) - 1
	if hasAVX2 && len(s.Index) > 0 {
		sparseBackwardAVX2(&s.Start[0], &s.Index[0], &s.Value[0], &x[0], columns)
		return
	}
	for j := columns - 1; j >= 0; j-- {
		sum := x[j]
		for k := s.Start[j+1] - 1; k >= s.Start[j]; k-- {
			sum -= s.Value[k] * x[s.Index[k]]
		}
		x[j] = sum
	}
}

// Pivots is the D of a factorisation L·D·Lᵀ whose signs are known beforehand.
type Pivots struct {
	Sign       []float64
	Magnitude  []float64 // the sum of the magnitudes of each pivot's terms
	Value      []float64
	Reciprocal []float64
	Noise      float64 // the share of its magnitude by which each pivot is raised
}

// Set stores pivot j, with its proper sign and clear of the noise.
func (p *Pivots) Set(j int, pivot float64) (reciprocal float64) {
	pivot = p.Sign[j] * (math.Abs(pivot) + p.Noise*p.Magnitude[j])
	reciprocal = 1 / pivot
	p.Value[j], p.Reciprocal[j] = pivot, reciprocal
	return reciprocal
}

// Eliminate turns the first columns of a symmetric matrix into those of L, and subtracts their outer products.
// Value goes on past the columns' entries: first with their diagonal, and then with the rest of the matrix.
// For each pair of entries b ≤ a of each column, lowered gives the place in Value that their product lowers.
func (s *Sparse) Eliminate(p *Pivots, lowered []int32) {
	columns := len(s.Start) - 1
	values, diagonal := s.Value, s.Value[len(s.Index):]
	if hasAVX2 && len(s.Index) > 0 {
		eliminateAVX2(&s.Start[0], &s.Index[0], &values[0], &diagonal[0], columns, &lowered[0], p)
		return
	}
	pair := 0
	for j := range columns {
		reciprocal := p.Set(j, diagonal[j])
		for a := s.Start[j]; a < s.Start[j+1]; a++ {
			entry := values[a]
			values[a] = entry * reciprocal
			p.Magnitude[s.Index[a]] += math.Abs(entry * values[a])
			for b := s.Start[j]; b <= a; b++ {
				values[lowered[pair]] -= entry * values[b]
				pair++
			}
		}
	}
}
