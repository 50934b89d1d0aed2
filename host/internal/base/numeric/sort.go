package numeric

import (
	"math"
	"slices"
)

// Sort sorts non-negative numbers. Their bit patterns have the same order, so
// a radix sort does it in linear time.
func Sort(values []float64) {
	const bits, passes = 11, 6
	if len(values) < 1<<bits || slices.IsSorted(values) {
		slices.Sort(values)
		return
	}
	key := func(v float64, pass int) uint64 {
		return math.Float64bits(math.Abs(v)) >> (bits * pass) & (1<<bits - 1)
	}
	var counts [passes][1 << bits]int
	for _, v := range values {
		for pass := range passes {
			counts[pass][key(v, pass)]++
		}
	}
	from, to := values, make([]float64, len(values))
	for pass := range passes { // an even number, so the result ends in values
		next, start := &counts[pass], 0
		for k, count := range next {
			next[k], start = start, start+count
		}
		for _, v := range from {
			k := key(v, pass)
			to[next[k]] = v
			next[k]++
		}
		from, to = to, from
	}
}
