package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// Feature is something that is known of some intervals before they are decided.
type Feature struct {
	Name       string
	Values     []float64 // NaN where missing; for a category, its place in Categories
	Categories []string  // nil for a number
}

// MaxCategories is the most values that a feature of words may take.
const MaxCategories = 250

// track is a feature over time, at a step of its own.
type track struct {
	Feature
	starts, ends []int64 // instants, ascending
}

// reading is one value of a feature. It has a number or a word.
type reading struct {
	instant int64
	number  float64
	word    string
	place   func() string // for an error
}

// newTrack takes readings that are not missing. Step is their spacing, or zero to tell it from them.
func newTrack(name string, readings []reading, step int64, zone *time.Location) (*track, error) {
	if len(readings) == 0 {
		return nil, fault.Input("the feature %.120q has no values", name)
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.instant, b.instant) })
	t := &track{Feature: Feature{Name: name}}
	codes := map[string]float64{}
	for i, r := range readings {
		if (r.word == "") != (readings[0].word == "") {
			return nil, fault.Input("of %s and %s, one has a number for the feature %.120q and the other a word",
				readings[0].place(), r.place(), name)
		}
		if i > 0 && r.instant == readings[i-1].instant {
			if earlier := readings[i-1]; r.number != earlier.number || r.word != earlier.word {
				return nil, fault.Input("%s and %s give the feature %.120q different values for one time; "+
					"choose among stacked series with {Where} COLUMN=VALUE", earlier.place(), r.place(), name)
			}
			continue
		}
		if r.word != "" {
			word := cell.Fold(r.word)
			if _, known := codes[word]; !known {
				codes[word] = float64(len(t.Categories))
				t.Categories = append(t.Categories, r.word)
			}
			r.number = codes[word]
		}
		if len(t.Categories) > MaxCategories {
			return nil, fault.Input("%s: the feature %.120q has more different words than the limit of %d",
				r.place(), name, MaxCategories)
		}
		t.starts = append(t.starts, r.instant)
		t.Values = append(t.Values, r.number)
	}
	t.setEnds(step, zone)
	return t, nil
}

// setEnds lets each value last one step. Where the step has changed, the one in force counts.
func (t *track) setEnds(step int64, zone *time.Location) {
	own := stepsOf(t.starts)
	for i, start := range t.starts {
		length := cmp.Or(step, own.usual, calendar.Day)
		if len(own.stretches) > 1 {
			length = own.before(start + 1)
		}
		end := later(start, length, zone)
		if i+1 < len(t.starts) {
			end = min(end, t.starts[i+1])
		}
		t.ends = append(t.ends, end)
	}
}

// later is an instant plus a length. Days and months are those of the calendar.
func later(instant, length int64, zone *time.Location) int64 {
	local := time.UnixMilli(instant).In(cmp.Or(zone, time.UTC))
	switch days := int((length + hour) / calendar.Day); {
	case days == 0:
		return instant + length
	case days >= 28 && days <= 31 && local.Day() == 1:
		return local.AddDate(0, 1, 0).UnixMilli()
	default:
		return local.AddDate(0, 0, days).UnixMilli()
	}
}

// over is the mean of a number over a stretch of time, or the category that lasted longest in it.
func (t *track) over(from, to int64) float64 {
	first, _ := slices.BinarySearch(t.ends, from+1)
	last, _ := slices.BinarySearch(t.starts, to)
	switch {
	case first >= last:
		return math.NaN()
	case first+1 == last:
		return t.Values[first]
	}
	var sum, total float64
	lengths := make([]float64, len(t.Categories))
	for i := first; i < last; i++ {
		length := float64(min(to, t.ends[i]) - max(from, t.starts[i]))
		sum += length * t.Values[i]
		total += length
		if t.Categories != nil {
			lengths[int(t.Values[i])] += length
		}
	}
	if t.Categories != nil {
		return float64(slices.Index(lengths, slices.Max(lengths)))
	}
	return sum / total
}

// Length is how long one call lasts at a period, in milliseconds.
func (h *History) Length(p Period) int64 {
	switch p {
	case Day:
		return calendar.Day
	case Week:
		return 7 * calendar.Day
	}
	return cmp.Or(int64(1000*h.Summary.StepSeconds), calendar.Day)
}

// Features gives the named features for intervals of one length.
func (h *History) Features(names []string, starts []time.Time, length int64) ([]Feature, error) {
	var features []Feature
	for _, name := range names {
		i := slices.IndexFunc(h.tracks, func(t *track) bool { return t.Name == name })
		if i < 0 {
			return nil, fault.Input("the feature %.120q has not been read; name it in {Features}", name)
		}
		f := Feature{Name: name, Categories: h.tracks[i].Categories, Values: make([]float64, len(starts))}
		for k, start := range starts {
			f.Values[k] = h.tracks[i].over(start.UnixMilli(), later(start.UnixMilli(), length, h.Zone))
		}
		features = append(features, f)
	}
	return features, nil
}

// WithFeature is the history with one more feature, which has numbers or else words. NaN and "" are missing.
func (h *History) WithFeature(name string, times []time.Time, numbers []float64, words []string) (*History, error) {
	switch {
	case h.Times == nil:
		return nil, NeedsTimes("a feature")
	case len(times) != len(numbers)+len(words):
		return nil, fault.Input("the feature %.120q has %d times for %d values",
			name, len(times), len(numbers)+len(words))
	}
	instants := make([]int64, len(times))
	for i, t := range times {
		instants[i] = t.UnixMilli()
		if h.Zone == nil { // the history's times are mere clock readings
			instants[i] = calendar.Wall(t)
		}
	}
	place := func(i int) string { return fmt.Sprint("value ", i+1) }
	readings := featureColumn{name, numbers, words}.readings(nil, instants, place)
	with := *h
	with.tracks = slices.DeleteFunc(slices.Clone(h.tracks), func(t *track) bool { return t.Name == name })
	return &with, with.addTrack(name, readings, spacing(instants))
}

// addTrack refuses a feature that can say nothing, or that gives the answer away.
func (h *History) addTrack(name string, readings []reading, step int64) error {
	if i := slices.IndexFunc(readings, func(r reading) bool { return math.Abs(r.number) > numeric.MaxValue }); i >= 0 {
		return fault.Input("%s: the feature %.120q is beyond the limit of %g",
			readings[i].place(), name, numeric.MaxValue)
	}
	t, err := newTrack(name, readings, step, h.Zone)
	if err != nil {
		return err
	}
	h.tracks = append(h.tracks, t)
	starts := calendar.Instants(h.Times, h.Zone)
	joined, _ := h.Features([]string{name}, starts, h.Length(Interval)) // it has just been added
	var values, calls []float64
	for i, v := range joined[0].Values {
		if !math.IsNaN(v) {
			values, calls = append(values, v), append(calls, h.Amounts[i])
		}
	}
	switch {
	case len(values) == 0:
		return fault.Input("the feature %.120q has no value at any time of the history, which runs from %s to %s",
			name, h.Summary.First, h.Summary.Last)
	case slices.Min(values) == slices.Max(values):
		return fault.Input("the feature %.120q is constant, so it tells no interval from another", name)
	case t.Categories == nil && isCopy(values, calls):
		return errOwnFeature(name)
	}
	return nil
}

// isCopy reports whether values are the calls, perhaps rounded, with either sign, or in a unit that differs
// by a power of ten or by the intervals in an hour. No forecast of many different calls is right to a hundredth.
func isCopy(values, calls []float64) bool {
	sizes := make([]float64, len(values))
	for i, v := range values {
		sizes[i] = math.Abs(v)
	}
	if slices.Equal(sizes, calls) {
		return true
	}
	if len(slices.Compact(slices.Sorted(slices.Values(sizes)))) < 20 {
		return false
	}
	factor := floats.Sum(sizes) / floats.Sum(calls)
	for _, perHour := range []float64{1, 4, 0.25} {
		unit := perHour * math.Pow(10, math.Round(math.Log10(factor/perHour)))
		scaled := floats.ScaleTo(make([]float64, len(sizes)), 1/unit, sizes)
		if floats.Distance(scaled, calls, 2) < 0.01*stat.PopStdDev(calls, nil)*math.Sqrt(float64(len(calls))) {
			return true
		}
	}
	return false
}

func errOwnFeature(name string) error {
	return fault.Input("the feature %.120q is the opportunity itself, or a part of it, "+
		"which is not known when deciding", name)
}
