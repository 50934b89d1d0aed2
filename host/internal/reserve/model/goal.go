package model

import (
	"math"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
)

// Trend is the sign of the goal's right derivative at p, with zero for a tie.
// Where p breaks a limit it points the way a barrier would.
func (m *Model) Trend(g goal.Goal, p Point) int {
	var slope, slopeError, largest float64
	for j, weight := range g.Weights {
		if p.Rise[j] > g.Limits[j] && p.Slope[j] != 0 {
			return int(math.Copysign(1, p.Slope[j]))
		}
		excess := p.Rise[j] - g.Target[j]
		if weight == 0 || excess < 0 || excess == 0 && p.Slope[j] < 0 {
			continue
		}
		term := weight * p.Slope[j] / g.Scales[j]
		switch g.Scalarization {
		case goal.Quadratic:
			slope += term * excess / g.Scales[j]
		case goal.WeightedSum:
			slope += term
			// Slopes that cancel exactly in theory do so only as well as the scales are known.
			if g.Scales[j] == m.Spans[j] {
				slopeError += math.Abs(term) * min(m.Noise()/m.Spans[j], 1e-6)
			}
			slopeError += math.Abs(term) * 1e-12
		case goal.Chebyshev:
			if x := weight * excess / g.Scales[j]; x > largest || x == largest && term > slope {
				largest, slope = x, term
			}
		}
	}
	if math.Abs(slope) <= slopeError {
		return 0
	}
	return int(math.Copysign(1, slope))
}

// Feasible returns the efficient capacities that meet the limits, if there are any.
func (m *Model) Feasible(limits [3]float64) (Interval, bool) {
	within := m.Efficient
	for j, limit := range limits {
		if math.IsInf(limit, 1) {
			continue
		}
		// A limit copied from an earlier answer carries that answer's rounding.
		slack := m.Noise() + 0x1p-50*math.Abs(m.Ideal[j])
		best := m.Optimum(goal.Only(j), within)
		if m.At(best).Rise[j] > limit+slack {
			return Interval{}, false
		}
		limit = max(limit, m.At(best).Rise[j]+m.Noise())
		breaks := func(q float64) bool { return m.At(q).Rise[j] > limit }
		low := Interval{within.Low, best}.first(func(q float64) bool { return !breaks(q) })
		high := Interval{best, within.High}.first(breaks)
		if breaks(high) {
			high = math.Nextafter(high, 0)
		}
		within = Interval{low, high}
	}
	return within, true
}

// Optimum is the smallest capacity within an interval that minimises the goal,
// limits aside. Within [Model.Feasible] that is the tie rule.
func (m *Model) Optimum(g goal.Goal, within Interval) float64 {
	g.Limits = goal.NoLimits()
	return within.first(func(q float64) bool { return m.Trend(g, m.At(q)) >= 0 })
}

// BestMultiple is the multiple of step that minimises the goal within Q and the
// limits. By convexity it is next to the optimum, but it need not be the nearest.
func (m *Model) BestMultiple(g goal.Goal, optimum, step float64) (q float64, found bool) {
	var best Point
	below := math.Floor(optimum/step + 1e-9)
	for _, count := range []float64{below, below + 1} {
		capacity := numeric.Multiple(count, step)
		if capacity > m.MaxCapacity*(1+1e-12) {
			continue
		}
		p := m.At(min(capacity, m.MaxCapacity))
		if !m.Meets(g, p, 16*m.Noise()) {
			continue
		}
		// Between equals the smaller wins, unless it is dominated.
		tied := math.Abs(g.Value(p.Rise)-g.Value(best.Rise)) <= 1e-12*g.Value(best.Rise)
		if !found || !tied && g.Value(p.Rise) < g.Value(best.Rise) || tied && m.dominates(p, best) {
			best = p
			found = true
		}
	}
	return best.Capacity, found
}

// Meets reports whether p is within slack of the goal's limits.
func (m *Model) Meets(g goal.Goal, p Point, slack float64) bool {
	for j, limit := range g.Limits {
		if p.Rise[j] > limit+slack+0x1p-50*math.Abs(m.Ideal[j]) {
			return false
		}
	}
	return true
}

func (m *Model) dominates(a, b Point) bool {
	better := false
	for j := range a.Rise {
		if a.Rise[j] > b.Rise[j]+m.Noise() {
			return false
		}
		better = better || a.Rise[j] < b.Rise[j]-m.Noise()
	}
	return better
}
