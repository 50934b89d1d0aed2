// Package numeric holds the floating-point tools and limits that every layer shares.
package numeric

import (
	"math"
	"slices"
)

// Tie is the difference below which two probabilities are the same. Eight
// times 0.1 must reach 0.8, although it does not in floating point.
const Tie = 1e-12

// MaxValue leaves room to multiply values by prices and to square the result.
const MaxValue = 1e60

// Sum is a compensated sum: its error does not grow with the number of terms.
type Sum struct{ high, low float64 }

// Add adds a term, and keeps its rounding error by Knuth's two-sum.
func (s *Sum) Add(x float64) {
	t := s.high + x
	back := t - s.high
	s.low += (s.high - (t - back)) + (x - back)
	s.high = t
}

// Value is the total so far.
func (s *Sum) Value() float64 { return s.high + s.low }

// Multiple is count·step as a user would write it: 3 × 0.1 is 0.3.
func Multiple(count, step float64) float64 {
	if inverse := math.Round(1 / step); inverse > 1 && math.Abs(inverse*step-1) < 1e-15 {
		return count / inverse
	}
	return count * step
}

// Interval is Efron's percentile interval: it cuts (1 − confidence)/2 off each end of a sample, which it sorts.
func Interval(sample []float64, confidence float64) [2]float64 {
	slices.Sort(sample)
	cut := min(int(float64(len(sample))*(1-confidence)/2+Tie), (len(sample)-1)/2)
	return [2]float64{sample[cut], sample[len(sample)-1-cut]}
}

// Median is the middle value, or the mean of the two in the middle.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
