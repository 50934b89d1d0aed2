package numeric

import (
	"math"
	"slices"
)

// Sort is fast where no number is negative. Their bit patterns then have the same order, so a radix sort of the
// leading bits does nearly all of it in linear time. Only numbers that agree in six digits are left to compare.
func Sort(values []float64) {
	const (
		bits, passes = 11, 3
		trailing     = 63 - bits*passes // the sign is left out
	)
	if len(values) < 1<<bits || slices.IsSorted(values) || slices.Min(values) < 0 {
		slices.Sort(values)
		return
	}
	leading := func(v float64) uint64 { return math.Float64bits(math.Abs(v)) >> trailing }
	key := func(v float64, pass int) uint64 { return leading(v) >> (bits * pass) & (1<<bits - 1) }
	var counts [passes][1 << bits]int
	for _, v := range values {
		for pass := range passes {
			counts[pass][key(v, pass)]++
		}
	}
	from, to := slices.Clone(values), values
	for pass := range passes { // an odd number, so the result ends in values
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
	for start := 0; start < len(values); {
		end := start + 1
		for end < len(values) && leading(values[end]) == leading(values[start]) {
			end++
		}
		if end > start+1 {
			slices.Sort(values[start:end])
		}
		start = end
	}
}
