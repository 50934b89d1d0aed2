package series

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// So many equal distances in a row are a step of their own, and not gaps.
const (
	steadyRun = 20
	edgeRun   = 3 // at the history's start or end
)

// steps are the distances between a history's times, which a market may change.
type steps struct {
	usual     int64 // the commonest, or zero for a single time
	stretches []stretch
}

type stretch struct{ from, step int64 }

// stepsOf takes times that rise.
func stepsOf(times []int64) (s steps) {
	counts := map[int64]int{}
	for i := 0; i < len(times)-1; i += 1 + len(times)/10000 {
		step := times[i+1] - times[i]
		counts[step]++
		if counts[step] > counts[s.usual] || counts[step] == counts[s.usual] && step < s.usual {
			s.usual = step
		}
	}
	var previous run
	for current := runAt(times, 0); current.length > 0; {
		next := runAt(times, current.from+current.length)
		isSteady := current.length >= steadyRun || isCutOff(current, previous, next, len(times)-1)
		isNew := len(s.stretches) == 0 || s.stretches[len(s.stretches)-1].step != current.step
		// A day between rows is a daily window's, if the usual step is shorter.
		if isSteady && isNew && (current.step < calendar.Day-hour || current.step == s.usual) {
			s.stretches = append(s.stretches, stretch{times[current.from], current.step})
		}
		previous, current = current, next
	}
	return s
}

// run is a number of equal distances in a row.
type run struct {
	from, length int
	step         int64
}

func runAt(times []int64, from int) run {
	r := run{from: from}
	for i := from + 1; i < len(times) && (r.length == 0 || times[i]-times[i-1] == r.step); i++ {
		r.step = times[i] - times[i-1]
		r.length++
	}
	return r
}

// isCutOff reports whether a run is short only because the history begins or ends in it.
// The run beside it must then be steady, or else be all the rest of the history's distances.
func isCutOff(r, previous, next run, distances int) bool {
	if r.length < edgeRun || previous.length > 0 && next.length > 0 {
		return false
	}
	beside := max(previous.length, next.length)
	return beside >= steadyRun || beside >= edgeRun && beside+r.length == distances
}

// before is the step that leads up to a time.
func (s steps) before(time int64) int64 {
	if len(s.stretches) < 2 {
		return s.usual
	}
	i, _ := slices.BinarySearchFunc(s.stretches, time, func(s stretch, time int64) int {
		return cmp.Compare(s.from, time)
	})
	return s.stretches[max(i-1, 0)].step
}

// spacing is the usual step between some instants, or zero for a single one.
func spacing(instants []int64) int64 {
	return stepsOf(slices.Compact(slices.Sorted(slices.Values(instants)))).usual
}
