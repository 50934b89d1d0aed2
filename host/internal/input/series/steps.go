package series

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/input/table"
)

// steadyRun is how many equal distances in a row are a step of their own, and not gaps.
const steadyRun = 20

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
	for i, start := 1, 0; i < len(times); i++ {
		step := times[i] - times[i-1]
		if step != times[start+1]-times[start] {
			start = i - 1
		}
		// A day between rows is a daily window's, if the usual step is shorter.
		isNew := len(s.stretches) == 0 || s.stretches[len(s.stretches)-1].step != step
		if i-start == steadyRun && isNew && (step < table.Day-hour || step == s.usual) {
			s.stretches = append(s.stretches, stretch{times[start], step})
		}
	}
	return s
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
