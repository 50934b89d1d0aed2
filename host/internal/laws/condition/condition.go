// Package condition reweights a history towards the observations that resemble a coming one.
//
// Two methods give weights: a kernel on the calendar, and a quantile regression forest on features.
// Both are tuned, and then blended with equal weights, by the mismatch cost on observations that
// they had not seen. Everything is learnt from the [Past] alone.
package condition

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Past is what may be learnt from.
type Past struct {
	Calls    []float64
	Times    []int64 // local, ascending
	Features []series.Feature
	Calendar bool
}

// Situation is what is known of a coming interval.
type Situation struct {
	Time     int64
	Features []float64 // in the order of [Past.Features]; NaN where missing
}

// Less history than this cannot show which weighting is better.
const (
	LeastDays  = 14
	LeastCalls = 50
)

// Days is how many days the past spans.
func (p Past) Days() int { return dayNumber(p.Times[len(p.Times)-1]) - dayNumber(p.Times[0]) + 1 }

// Enough reports whether [Learn] can take this past.
func (p Past) Enough() bool { return len(p.Calls) >= LeastCalls && p.Days() >= LeastDays }

func dayNumber(wall int64) int { return int(series.DayOf(wall) / table.Day) }

// Target is what the weights are tuned for.
type Target struct {
	Fractile float64 // θ, the quantile at which the mismatch cost is least
	Horizon  int     // how many days ahead decisions reach
	Seed     uint64
}

// Importance is the share by which the mismatch cost on unseen observations rises without one input.
type Importance struct {
	Input string  `json:"input"`
	Rise  float64 `json:"cost_rise"`
}

// Model gives conditional laws. It is safe for concurrent use.
type Model struct {
	// Gain is the share of the unconditional mismatch cost that the weights saved while they were tuned.
	Gain       float64
	Importance []Importance // the largest first

	past       Past
	cells      *cells
	calendar   *calendar
	forest     *forest // nil without features
	weightings []weighting
	smoothed   map[kernel]*smoothed
}

// Learn tunes the weights on a past that is [Past.Enough].
func Learn(ctx context.Context, past Past, target Target) (*Model, error) {
	m := &Model{past: past, calendar: newCalendar(past.Times), smoothed: map[kernel]*smoothed{}}
	history := discrete.Empirical(past.Calls)
	m.cells = newCells(history, past.Calls, fineCells)
	if len(past.Features) > 0 {
		m.forest = growForest(ctx, past, history, target)
	}
	v := newValidation(m, newCells(history, past.Calls, coarseCells), target)
	best := v.tune(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m.Gain, m.Importance = v.explain(best, target.Fractile)
	m.weightings = best.neighbours(past.Days())
	for _, w := range m.weightings {
		for _, part := range w.kernels {
			if m.smoothed[part.kernel] == nil {
				m.smoothed[part.kernel] = m.calendar.tally(m.cells, len(past.Calls), part.halfLife).smooth(part.kernel)
			}
		}
	}
	return m, ctx.Err()
}

// Law is the call's distribution under one weighting.
type Law struct {
	Name string
	*discrete.Distribution
}

// Laws gives the law under the tuned weighting, and then under the reasonable others.
// For several situations it is the law of a call in one of them, drawn at random.
func (m *Model) Laws(situations []Situation) []Law {
	masses := make([][]float64, len(m.weightings))
	for k := range masses {
		masses[k] = make([]float64, len(m.cells.means))
	}
	for _, s := range situations {
		bySize := make([][]float64, len(leafSizes))
		for k, w := range m.weightings {
			for _, part := range w.kernels {
				m.smoothed[part.kernel].addTo(masses[k], part.share, s.Time)
			}
			for size, share := range w.forest {
				if share == 0 {
					continue
				}
				if bySize[size] == nil {
					bySize[size] = m.forest.masses(m.cells, m.forest.encode(s), size, noDay)
				}
				floats.AddScaled(masses[k], share, bySize[size])
			}
		}
	}
	laws := make([]Law, len(masses))
	for k, w := range m.weightings {
		laws[k] = Law{w.name, discrete.FromSorted(slices.Clone(m.cells.means), masses[k])}
	}
	return laws
}

// Key is equal for situations that have the same laws.
func (m *Model) Key(s Situation) string {
	var slot, day int
	for _, part := range m.weightings[0].kernels {
		if !part.ignoresClock() {
			slot = m.calendar.slot(s.Time)
		}
		day = max(day, part.dayClass(series.Weekday(s.Time)))
	}
	key := []byte{byte(slot), byte(day)}
	if m.weightings[0].usesForest() {
		key = append(key, m.forest.encode(s)...)
	}
	return string(key)
}

// Weights are those of the past's observations under the tuned weighting. They sum to 1, and cost O(n) a situation.
func (m *Model) Weights(situations []Situation) []float64 {
	weights := make([]float64, len(m.past.Calls))
	tuned, each := m.weightings[0], 1/float64(len(situations))
	for _, s := range situations {
		for _, part := range tuned.kernels {
			m.smoothed[part.kernel].addWeightsTo(weights, each*part.share, s.Time)
		}
		for size, share := range tuned.forest {
			if share > 0 {
				m.forest.addWeightsTo(weights, each*share, m.forest.encode(s), size)
			}
		}
	}
	return weights
}

// EffectiveSize is Kish's 1/Σw²: the number of equally weighted observations that would say as much.
func (m *Model) EffectiveSize(situations []Situation) float64 {
	weights := m.Weights(situations)
	return 1 / floats.Dot(weights, weights)
}
