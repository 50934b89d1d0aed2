// Package kernel holds the solver's inner loops, on vectors and on dense blocks.
//
// Each is written in Go, and again in assembly for x86 processors with AVX2 and FMA, which take four numbers at a
// time. The two may differ in rounding. The build tag purego leaves the assembly out.
package kernel

import "math"

// wide is how many of n entries the assembly takes. The loop in Go does the rest.
func wide(n int) int {
	if !hasAVX2 {
		return 0
	}
	return n &^ 3
}

// AddScaled sets dst to a + α·b. Here and below dst may be one of the operands, which are at least as long.
func AddScaled(dst, a []float64, alpha float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	k := wide(len(dst))
	if k > 0 {
		addScaledAVX2(k, &dst[0], &a[0], &b[0], alpha)
	}
	for ; k < len(dst); k++ {
		dst[k] = a[k] + alpha*b[k]
	}
}

// Affine sets dst to α·a + β.
func Affine(dst []float64, alpha float64, a []float64, beta float64) {
	a = a[:len(dst)]
	k := wide(len(dst))
	if k > 0 {
		affineAVX2(k, &dst[0], &a[0], alpha, beta)
	}
	for ; k < len(dst); k++ {
		dst[k] = alpha*a[k] + beta
	}
}

// Scale sets dst to α·a.
func Scale(dst []float64, alpha float64, a []float64) { Affine(dst, alpha, a, 0) }

// Multiply sets dst to a·b, entry by entry.
func Multiply(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	k := wide(len(dst))
	if k > 0 {
		multiplyAVX2(k, &dst[0], &a[0], &b[0])
	}
	for ; k < len(dst); k++ {
		dst[k] = a[k] * b[k]
	}
}

// Invert sets dst to 1/a.
func Invert(dst, a []float64) {
	a = a[:len(dst)]
	k := wide(len(dst))
	if k > 0 {
		invertAVX2(k, &dst[0], &a[0], 1)
	}
	for ; k < len(dst); k++ {
		dst[k] = 1 / a[k]
	}
}

// ScaledRest sets dst to (a − b·c)·scale, entry by entry.
func ScaledRest(dst, a, b, c, scale []float64) {
	a, b, c, scale = a[:len(dst)], b[:len(dst)], c[:len(dst)], scale[:len(dst)]
	k := wide(len(dst))
	if k > 0 {
		scaledRestAVX2(k, &dst[0], &a[0], &b[0], &c[0], &scale[0])
	}
	for ; k < len(dst); k++ {
		dst[k] = (a[k] - b[k]*c[k]) * scale[k]
	}
}

// Clamp sets dst to the numbers between low and high that are nearest to a.
func Clamp(dst, a []float64, low, high float64) {
	a = a[:len(dst)]
	k := wide(len(dst))
	if k > 0 {
		clampAVX2(k, &dst[0], &a[0], low, high)
	}
	for ; k < len(dst); k++ {
		dst[k] = min(max(a[k], low), high)
	}
}

// ZeroSmall sets to zero each entry of v with |v| ≤ share·|size|.
func ZeroSmall(v []float64, share float64, size []float64) {
	size = size[:len(v)]
	k := wide(len(v))
	if k > 0 {
		zeroSmallAVX2(k, &v[0], &size[0], share)
	}
	for ; k < len(v); k++ {
		if math.Abs(v[k]) <= share*math.Abs(size[k]) {
			v[k] = 0
		}
	}
}

// Dot is Σ a·b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	k := wide(len(a))
	if k > 0 {
		sum = dotAVX2(k, &a[0], &b[0])
	}
	for ; k < len(a); k++ {
		sum += a[k] * b[k]
	}
	return sum
}

// Largest is the greatest |a|, or zero. It passes over NaN.
func Largest(a []float64) (largest float64) {
	k := wide(len(a))
	if k > 0 {
		largest = largestAVX2(k, &a[0])
	}
	for ; k < len(a); k++ {
		if math.Abs(a[k]) > largest {
			largest = math.Abs(a[k])
		}
	}
	return largest
}

// LeastProduct is the least a·b, or zero if that is less. It passes over NaN.
func LeastProduct(a, b []float64) (least float64) {
	b = b[:len(a)]
	k := wide(len(a))
	if k > 0 {
		least = leastProductAVX2(k, &a[0], &b[0])
	}
	for ; k < len(a); k++ {
		if a[k]*b[k] < least {
			least = a[k] * b[k]
		}
	}
	return least
}
