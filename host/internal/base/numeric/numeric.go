// Package numeric holds the floating-point tools and limits that every layer shares.
package numeric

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
