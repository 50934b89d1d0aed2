package series

import (
	"slices"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// rivals are columns that could all serve as one part of the time.
type rivals struct {
	header
	beats  map[int]int64 // of the timestamps among them; see [header.beat]
	finest int64         // the shortest of those, or zero
}

// preferenceRules choose among rivals. Each in turn drops the columns that fail it, unless all do.
// docs/data.md lists them under "Several time columns".
var preferenceRules = []struct {
	name  string
	holds func(r rivals, place int) bool
}{
	{"not clerical", func(r rivals, i int) bool { return !r.isClerical(i) }},
	{"even steps", func(r rivals, i int) bool {
		return r.beats[i] == r.finest || saysStart(r.folded[i]) || deliveryName(r.folded[i])
	}},
	{"not an end", func(r rivals, i int) bool { return !endName(r.folded[i]) || r.holdsRanges(i) }},
	{"local time", func(r rivals, i int) bool { return !saysUTC(r.folded[i]) }}, // which gives the right days
	{"delivery", func(r rivals, i int) bool { return deliveryName(r.folded[i]) }},
	{"range", rivals.holdsRanges},
	{"start", func(r rivals, i int) bool { return saysStart(r.folded[i]) }},
}

// best is the likeliest of the columns of which something holds, as a list of one, or nil.
// Of those that [preferenceRules] leave, it takes the first.
func (s timeSearch) best(holds func(i int) bool) []int {
	found := s.where(func(i int) bool { return i >= s.from && i < s.to && !slices.Contains(s.values, i) && holds(i) })
	if len(found) < 2 {
		return found
	}
	r := rivals{header: s.header, beats: map[int]int64{}}
	for _, i := range found {
		if s.Kinds[i] == cell.Stamp && !s.isClerical(i) {
			r.beats[i] = s.beat(i)
		}
		if r.beats[i] > 0 && (r.finest == 0 || r.beats[i] < r.finest) {
			r.finest = r.beats[i]
		}
	}
	for _, rule := range preferenceRules {
		rest := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return !rule.holds(r, i) })
		if len(rest) > 0 {
			found = rest
		}
	}
	return []int{found[0]}
}

func (s timeSearch) ofKind(kind cell.Kind) []int {
	return s.best(func(i int) bool { return s.Kinds[i] == kind })
}

// beat is the step at which a column's first times of day advance, or zero if they keep to none.
// Intervals keep to a step, on round times. Moments of bidding or publishing seldom do.
func (h header) beat(place int) int64 {
	cells := slices.Compact(slices.Clone(h.FirstCells(place)))
	counts := map[int64]int{}
	var previous cell.Moment
	var usual int64
	steps, round := 0, 0
	for _, text := range cells {
		t := cell.InspectTime(text)
		if t != (cell.Moment{}) && previous.HasClock {
			apart := (t.Clock - previous.Clock + calendar.Day) % calendar.Day
			step := min(apart, calendar.Day-apart) // rows may run backwards
			if step == 0 {
				step = calendar.Day
			}
			counts[step]++
			if counts[step] > counts[usual] {
				usual = step
			}
			steps++
			if 5*minute%step == 0 && step < 5*minute || t.Clock%(5*minute) == 0 {
				round++
			}
		}
		previous = t
	}
	if 4*min(counts[usual], round) <= 3*steps {
		return 0
	}
	return usual
}

// rival is a column that differs from the chosen time and might be the time of delivery just as well, or "".
func (h header) rival(chosen int) string {
	name := h.folded[chosen]
	if !h.isDated(chosen) || saysStart(name) || deliveryName(name) || h.holdsRanges(chosen) {
		return ""
	}
	from, to := h.tableAround(chosen)
	for i := from; i < to; i++ {
		alike := h.Kinds[i] == h.Kinds[chosen] && !h.isClerical(i) && !endName(h.folded[i]) && !saysEnd(h.Names[i]) &&
			saysUTC(h.folded[i]) == saysUTC(name)
		if !alike || slices.Equal(h.FirstCells(i), h.FirstCells(chosen)) {
			continue
		}
		if beat := h.beat(i); beat == h.beat(chosen) || beat > 0 && beat < calendar.Day {
			return h.Names[i]
		}
	}
	return ""
}
