//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func addScaledAVX2(n int, dst, a, b *float64, alpha float64)

//go:noescape
func affineAVX2(n int, dst, a *float64, alpha, beta float64)

//go:noescape
func multiplyAVX2(n int, dst, a, b *float64)

//go:noescape
func invertAVX2(n int, dst, a *float64, one float64)

//go:noescape
func scaledRestAVX2(n int, dst, a, b, c, scale *float64)

//go:noescape
func clampAVX2(n int, dst, a *float64, low, high float64)

//go:noescape
func zeroSmallAVX2(n int, v, size *float64, share float64)

//go:noescape
func dotAVX2(n int, a, b *float64) float64

//go:noescape
func largestAVX2(n int, a *float64) float64

//go:noescape
func leastProductAVX2(n int, a, b *float64) float64

//go:noescape
func subtractProductAVX2(n int, index *int32, values *float64, stride, depth, quads int, column *int32, panel *Quad,
	target *float64, slot *int32)

//go:noescape
func substituteAVX2(n int, index *int32, values *float64, stride int, corner *Corner, magnitude *float64)

//go:noescape
func forwardAVX2(n int, index *int32, values *float64, stride, width int, known, x *float64)

//go:noescape
func backwardAVX2(n int, index *int32, values *float64, stride, width int, unknown, x *float64)

//go:noescape
func addSymmetricAVX2(start, index *int32, value, x, sum *float64, first, end int)

//go:noescape
func sparseForwardAVX2(column, index *int32, value, x *float64, entries int)

//go:noescape
func sparseBackwardAVX2(start, index *int32, value, x *float64, columns int)

//go:noescape
func eliminateAVX2(start, index *int32, value, diagonal *float64, columns int, lowered *int32, pivots *Pivots)
