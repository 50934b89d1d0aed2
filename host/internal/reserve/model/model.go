package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/goal"
)

// Interval is a closed range of capacities.
type Interval struct{ Low, High float64 }

// Clamp is the point of the interval nearest to q.
func (i Interval) Clamp(q float64) float64 { return min(max(q, i.Low), i.High) }

// Model is a problem over a finite list of candidates, made ready for evaluation. It is safe for concurrent use.
type Model struct {
	Problem
	Candidates []Candidate
	Ideal      [3]float64  // z, each objective's minimum
	Best       [3]Interval // each objective's minimisers
	Efficient  Interval    // the Pareto-efficient capacities
	// Spans are the nadir spans, the most that each objective rises within
	// Efficient; zero for one that is flat there.
	Spans [3]float64

	// Curves have their objective's largest base taken out, so that a huge
	// constant (a rare spike's penalty) does not swallow the digits that vary.
	curves [3][]curve
	bases  [3][]float64 // as they were before
	floor  [3]float64   // the minimum of what is left
}

// New takes a valid problem and at least one candidate, and costs O(n) for each.
func New(p Problem, candidates ...Candidate) *Model { return (&Model{Problem: p}).With(candidates...) }

// With is the model with more candidates. Only those cost O(n).
func (m *Model) With(more ...Candidate) *Model {
	next := &Model{Problem: m.Problem}
	next.Candidates = slices.Concat(m.Candidates, more)
	for j := range next.curves {
		next.curves[j] = slices.Clone(m.curves[j])
		next.bases[j] = slices.Clone(m.bases[j])
	}
	for _, c := range more {
		for j, curve := range m.Problem.curves(c.Distribution) {
			next.curves[j] = append(next.curves[j], curve)
			next.bases[j] = append(next.bases[j], curve.base)
		}
	}
	next.minimise()
	return next
}

// minimise finds each objective's minimisers [aⱼ, bⱼ], where its slope turns from negative to positive.
// The efficient interval runs between min bⱼ and max aⱼ: for [2, 3], [5, 6] and [4, 9] it is [3, 5].
func (m *Model) minimise() {
	lastStart := 0.0
	firstEnd := m.MaxCapacity
	for j, curves := range m.curves {
		var offset float64
		if j != goal.Regret {
			offset = slices.Max(m.bases[j])
		}
		for k := range curves {
			curves[k].base = m.bases[j][k] - offset
		}
		all := Interval{0, m.MaxCapacity}
		slopeAt := func(q float64) float64 {
			_, slope, _ := m.worst(j, q)
			return slope
		}
		start := all.first(func(q float64) bool { return slopeAt(q) >= 0 })
		end := Interval{start, all.High}.first(func(q float64) bool { return slopeAt(q) > 0 })
		m.floor[j], _, _ = m.worst(j, start)
		m.Ideal[j] = offset + m.floor[j]
		m.Best[j] = Interval{start, end}
		lastStart = max(lastStart, start)
		firstEnd = min(firstEnd, end)
	}
	m.Ideal[goal.Regret] = max(0, m.Ideal[goal.Regret])
	m.Efficient = Interval{min(lastStart, firstEnd), max(lastStart, firstEnd)}
	m.Spans = m.spans(m.Efficient)
}

// first returns the smallest capacity at which a monotone condition holds, or
// High. It bisects the bit patterns, so it lands on a kink exactly.
func (i Interval) first(holds func(q float64) bool) float64 {
	if holds(i.Low) {
		return i.Low
	}
	low, high := math.Float64bits(i.Low), math.Float64bits(i.High)
	for high > low+1 {
		if middle := low + (high-low)/2; holds(math.Float64frombits(middle)) {
			high = middle
		} else {
			low = middle
		}
	}
	return math.Float64frombits(high)
}

// worst returns objective j less its offset, its right derivative, and the candidate that attains it.
func (m *Model) worst(j int, q float64) (value, slope float64, candidate int) {
	value = math.Inf(-1)
	for k, c := range m.curves[j] {
		if v, s := c.at(m.Economics, q); v > value || v == value && s > slope {
			value, slope, candidate = v, s, k
		}
	}
	return value, slope, candidate
}

// Noise bounds the rounding error of [Point.Rise] within and near the efficient interval.
func (m *Model) Noise() float64 { return 0x1p-48 * m.Mismatch() * m.Efficient.High }

func (m *Model) spans(over Interval) (spans [3]float64) {
	low, high := m.At(over.Low), m.At(over.High)
	for j := range spans {
		if span := max(low.Rise[j], high.Rise[j]); span > 4*m.Noise() {
			spans[j] = span
		}
	}
	return spans
}

// Point is the three objectives at one capacity.
type Point struct {
	Capacity float64
	Rise     [3]float64 // J − z, the distance from the ideal
	Slope    [3]float64 // right derivatives
	Worst    [3]int     // the candidates that attain them
}

// At costs O(log n) for each candidate.
func (m *Model) At(q float64) Point {
	p := Point{Capacity: q}
	for j := range p.Rise {
		var value float64
		value, p.Slope[j], p.Worst[j] = m.worst(j, q)
		p.Rise[j] = max(0, value-m.floor[j])
	}
	return p
}

// Values are J1, J2 and J3 at a point.
func (m *Model) Values(p Point) (values [3]float64) {
	for j := range values {
		values[j] = m.Ideal[j] + p.Rise[j]
	}
	return values
}

// Service returns the worst expected unmet opportunity and idle capacity at q.
func (m *Model) Service(q float64) (unmet, idle float64) {
	for _, c := range m.Candidates {
		shortfall, _ := c.Shortfall(q)
		unmet, idle = max(unmet, c.Excess(q)), max(idle, shortfall)
	}
	return unmet, idle
}

// NadirScales are the spans over the efficient interval, with zero made 1.
func (m *Model) NadirScales() [3]float64 { return zeroToOne(m.Spans) }

// RangeScales are the spans over [0, Q], with zero made 1.
func (m *Model) RangeScales() [3]float64 { return zeroToOne(m.spans(Interval{0, m.MaxCapacity})) }

func zeroToOne(spans [3]float64) [3]float64 {
	for j, span := range spans {
		spans[j] = cmp.Or(span, 1)
	}
	return spans
}

// RisesUnder is the three objectives at q under candidate k alone, less the model's ideal.
func (m *Model) RisesUnder(k int, q float64) (rises [3]float64) {
	for j := range rises {
		value, _ := m.curves[j][k].at(m.Economics, q)
		rises[j] = value - m.floor[j]
	}
	return rises
}
