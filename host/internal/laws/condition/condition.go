// Package condition reweights a history towards the observations that resemble a coming one.
//
// Two methods give weights: a kernel on the calendar, and a quantile regression forest on features.
// Both are tuned, and then blended with equal weights, by the mismatch cost on days that lie
// after all those that they had learnt from. Everything is learnt from the [Past] alone.
package condition

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/series"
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

// before is the past up to an observation.
func (p Past) before(end int) Past {
	earlier := Past{Calls: p.Calls[:end], Times: p.Times[:end], Calendar: p.Calendar}
	for _, f := range p.Features {
		f.Values = f.Values[:end]
		earlier.Features = append(earlier.Features, f)
	}
	return earlier
}

// situation is what was known of an observation.
func (p Past) situation(observation int) Situation {
	s := Situation{Time: p.Times[observation]}
	for _, f := range p.Features {
		s.Features = append(s.Features, f.Values[observation])
	}
	return s
}

func dayNumber(wall int64) int { return int(calendar.DayOf(wall) / calendar.Day) }

// Target is what the weights are tuned for.
type Target struct {
	Fractile float64 // θ, the quantile at which the mismatch cost is least
	Horizon  int     // how many days ahead decisions reach
	Seed     uint64
}

// Importance is the share by which the mismatch cost on later days rises without one input.
type Importance struct {
	Input string  `json:"input"`
	Rise  float64 `json:"cost_rise"`
}

// Model gives conditional laws. It is safe for concurrent use.
type Model struct {
	// Gain is the share of the unconditional mismatch cost that the weights saved while they were tuned.
	Gain       float64
	Importance []Importance // the largest first
	// LeftOut names the features that change slowly and say no more than the recent calls do.
	LeftOut []string

	past       Past  // without the features that are left out
	kept       []int // where its features stand in a [Situation]
	cells      *cells
	timetable  *timetable
	forest     *forest // nil without features
	weightings []weighting
	smoothed   map[kernel]*smoothed
}

// Learn tunes the weights on a past that is [Past.Enough].
func Learn(ctx context.Context, past Past, target Target) (*Model, error) {
	m := &Model{past: past, timetable: newTimetable(past.Times), smoothed: map[kernel]*smoothed{}}
	m.screenFeatures()
	history := discrete.Empirical(past.Calls)
	m.cells = newCells(history, past.Calls, fineCells)
	v := newValidation(m, newCells(history, past.Calls, coarseCells), target)
	if len(m.kept) > 0 {
		m.forest = growForest(ctx, m.past, target, forDecisions)
		v.growForests(ctx, target)
	}
	best := v.tune(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m.Gain, m.Importance = v.explain(best, target.Fractile)
	m.weightings = best.neighbours(past.Days())
	for _, w := range m.weightings {
		for _, part := range w.kernels {
			if m.smoothed[part.kernel] == nil {
				m.smoothed[part.kernel] = m.timetable.tally(m.cells, len(past.Calls), part.halfLife).smooth(part.kernel)
			}
		}
	}
	return m, ctx.Err()
}

// screenFeatures leaves out the features that only tell the date.
func (m *Model) screenFeatures() {
	features := m.past.Features
	if len(features) == 0 {
		return
	}
	s := newScreen(m.past)
	m.past.Features = nil
	for j, f := range features {
		if s.onlyTellsTheDate(f) {
			m.LeftOut = append(m.LeftOut, f.Name)
			continue
		}
		m.past.Features = append(m.past.Features, f)
		m.kept = append(m.kept, j)
	}
}

// encode gives the forest's codes for a situation.
func (m *Model) encode(s Situation) []uint8 {
	kept := Situation{Time: s.Time}
	for _, j := range m.kept {
		kept.Features = append(kept.Features, s.Features[j])
	}
	return m.forest.encode(kept)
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
					bySize[size] = m.forest.masses(m.cells, m.encode(s), size)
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
			slot = m.timetable.slot(s.Time)
		}
		day = max(day, part.dayClass(calendar.Weekday(s.Time)))
	}
	key := []byte{byte(slot), byte(day)}
	if m.weightings[0].usesForest() {
		key = append(key, m.encode(s)...)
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
				m.forest.addWeightsTo(weights, each*share, m.encode(s), size)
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
