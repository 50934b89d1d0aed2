//go:build amd64 && !purego

package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// numbers are small multiples of 1/4, whose sums and products do not round.
func numbers(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = float64(random.IntN(17)-8) / 4
	}
	return v
}

func someOf(random *rand.Rand, n, count int) (indices []int32) {
	for _, k := range random.Perm(n)[:count] {
		indices = append(indices, int32(k))
	}
	return indices
}

// triangle has up to three entries in each of its columns, below the diagonal.
func triangle(random *rand.Rand, columns int) (s Sparse, column []int32) {
	s.Start = []int32{0}
	for j := range int32(columns) {
		for _, below := range someOf(random, 4, random.IntN(4)) {
			s.Index, column = append(s.Index, j+1+below), append(column, j)
		}
		s.Start = append(s.Start, int32(len(s.Index)))
	}
	s.Value = numbers(random, len(s.Index))
	return s, column
}

// Each case runs a kernel on n random entries or rows, and returns all that it may have written, and more.
var cases = map[string]func(r *rand.Rand, n int) []float64{
	"vectors": func(r *rand.Rand, n int) (all []float64) {
		a, b, c := numbers(r, n), numbers(r, n), numbers(r, n)
		for _, run := range []func(dst []float64){
			func(dst []float64) { AddScaled(dst, a, 1.5, b) },
			func(dst []float64) { Affine(dst, 1.5, a, -3) },
			func(dst []float64) { Multiply(dst, a, b) },
			func(dst []float64) { Invert(dst, a) },
			func(dst []float64) { ScaledRest(dst, a, b, c, dst) },
			func(dst []float64) { Clamp(dst, a, -0.5, 1) },
			func(dst []float64) { ZeroSmall(dst, 0.5, a) },
		} {
			dst := numbers(r, n+4)
			run(dst[:n])
			all = append(all, dst...)
		}
		all = append(all, Dot(a, b))
		if n > 0 {
			a[r.IntN(n)] = math.NaN()
		}
		return append(all, Largest(a), LeastProduct(a, b))
	},
	"product": func(r *rand.Rand, n int) []float64 {
		depth := 1 + r.IntN(9)
		left := Rows{Index: someOf(r, 30, n), Stride: depth + r.IntN(3)}
		left.Values = numbers(r, n*left.Stride)
		panel := Panel{Depth: depth, Count: 1 + r.IntN(MaxQuads), Column: [MaxQuads]int32{0, 8, 12}}
		for range depth * panel.Count {
			panel.Values = append(panel.Values, Quad(numbers(r, 4)))
		}
		target, slot := numbers(r, 30*16), someOf(r, 30, 30)
		for k := range slot {
			slot[k] *= 16
		}
		SubtractProduct(target, slot, &left, &panel)
		return target
	},
	"rows": func(r *rand.Rand, n int) []float64 {
		width := 4 * (1 + r.IntN(3))
		rows := Rows{Index: someOf(r, 30, n), Values: numbers(r, n*(width+4)), Stride: width + 4}
		x, own, magnitude := numbers(r, 30), numbers(r, width+4), numbers(r, 30)
		Forward(x, &rows, own[:width])
		Backward(own[:width], &rows, x)
		corner := Corner{Reciprocal: Quad(numbers(r, 4))}
		for c := range corner.Below {
			copy(corner.Below[c][c+1:], numbers(r, 4))
		}
		Substitute(&rows, &corner, magnitude)
		return slices.Concat(x, own, magnitude, rows.Values)
	},
	"sparse": func(r *rand.Rand, n int) []float64 {
		s, column := triangle(r, n)
		x, sum := numbers(r, n+4), numbers(r, n+4)
		s.AddSymmetric(sum, x, n/3, n)
		s.Forward(x, column)
		s.Backward(x)
		return slices.Concat(x, sum)
	},
	"elimination": func(r *rand.Rand, n int) []float64 {
		s, _ := triangle(r, n)
		s.Value = append(s.Value, slices.Repeat([]float64{100}, n+8)...)
		var lowered []int32
		for range 6 * n {
			lowered = append(lowered, int32(len(s.Index)+r.IntN(n+8)))
		}
		p := Pivots{Magnitude: numbers(r, n+4), Value: numbers(r, n), Reciprocal: numbers(r, n), Noise: 0.01}
		for range n {
			p.Sign = append(p.Sign, float64(1-2*r.IntN(2)))
		}
		s.Eliminate(&p, lowered)
		return slices.Concat(s.Value, p.Magnitude, p.Value, p.Reciprocal)
	},
}

func TestTheAssemblyAgreesWithTheGo(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor lacks AVX2 or FMA")
	}
	defer func() { hasAVX2 = true }()
	for name, run := range cases {
		for seed := range uint64(400) {
			n := int(seed % 20)
			hasAVX2 = true
			got := run(rand.New(rand.NewPCG(seed, 1)), n)
			hasAVX2 = false
			for k, want := range run(rand.New(rand.NewPCG(seed, 1)), n) {
				if got[k] != want && !(math.Abs(got[k]-want) <= 1e-12*max(1, math.Abs(want))) {
					t.Fatalf("%s, seed %d: number %d is %g, and %g in Go", name, seed, k, got[k], want)
				}
			}
		}
	}
}
