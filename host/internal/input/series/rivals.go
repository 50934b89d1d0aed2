package series

import (
	"slices"

	"github.com/headroom/headroom/host/internal/input/table"
)

// beat is the step at which a column's first times of day advance, or zero if they keep to none.
// Intervals keep to a step, on round times. Moments of bidding or publishing seldom do.
func (h header) beat(place int) int64 {
	cells := slices.Compact(slices.Clone(h.examples(place)))
	counts := map[int64]int{}
	var previous table.TimeCell
	var usual int64
	steps, round := 0, 0
	for _, cell := range cells {
		t, ok := table.InspectTime(cell)
		if ok && previous.HasClock {
			apart := (t.Clock - previous.Clock + table.Day) % table.Day
			step := min(apart, table.Day-apart) // rows may run backwards
			if step == 0 {
				step = table.Day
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

// finestBeat returns a test for the columns that keep to the shortest step among these.
func (h header) finestBeat(places []int) func(i int) bool {
	beats := map[int]int64{}
	var finest int64
	for _, i := range places {
		beats[i] = h.beat(i)
		if beats[i] > 0 && (finest == 0 || beats[i] < finest) {
			finest = beats[i]
		}
	}
	return func(i int) bool { return beats[i] == finest }
}

// rival is a column that differs from the chosen time and might be the time of delivery just as well, or "".
func (h header) rival(chosen int) string {
	name := h.folded[chosen]
	if !h.isDated(chosen) || saysStart(name) || deliveryName(name) || h.mostly(chosen, isRange) {
		return ""
	}
	from, to := h.tableAround(chosen)
	for i := from; i < to; i++ {
		alike := h.Kinds[i] == h.Kinds[chosen] && !h.isClerical(i) && !endName(h.folded[i]) && !saysEnd(h.Names[i]) &&
			saysUTC(h.folded[i]) == saysUTC(name)
		if !alike || slices.Equal(h.examples(i), h.examples(chosen)) {
			continue
		}
		if beat := h.beat(i); beat == h.beat(chosen) || beat > 0 && beat < table.Day {
			return h.Names[i]
		}
	}
	return ""
}
