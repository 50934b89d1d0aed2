//go:build !amd64 || purego

package kernel

// Without assembly, nothing calls the functions below.
const hasAVX2 = false

func addScaledAVX2(n int, dst, a, b *float64, alpha float64) {}

func affineAVX2(n int, dst, a *float64, alpha, beta float64) {}

func multiplyAVX2(n int, dst, a, b *float64) {}

func invertAVX2(n int, dst, a *float64, one float64) {}

func scaledRestAVX2(n int, dst, a, b, c, scale *float64) {}

func clampAVX2(n int, dst, a *float64, low, high float64) {}

func zeroSmallAVX2(n int, v, size *float64, share float64) {}

func dotAVX2(n int, a, b *float64) float64 { return 0 }

func largestAVX2(n int, a *float64) float64 { return 0 }

func leastProductAVX2(n int, a, b *float64) float64 { return 0 }

func subtractProductAVX2(n int, index *int32, values *float64, stride, depth, quads int, column *int32, panel *Quad,
	target *float64, slot *int32) {
}

func substituteAVX2(n int, index *int32, values *float64, stride int, corner *Corner, magnitude *float64) {
}

func forwardAVX2(n int, index *int32, values *float64, stride, width int, known, x *float64) {}

func backwardAVX2(n int, index *int32, values *float64, stride, width int, unknown, x *float64) {}

func addSymmetricAVX2(start, index *int32, value, x, sum *float64, first, end int) {}

func sparseForwardAVX2(column, index *int32, value, x *float64, entries int) {}

func sparseBackwardAVX2(start, index *int32, value, x *float64, columns int) {}

func eliminateAVX2(start, index *int32, value, diagonal *float64, columns int, lowered *int32, pivots *Pivots) {
}
