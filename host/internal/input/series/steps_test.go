package series

import (
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// ended is a file of intervals' ends with the given lengths in minutes, and the intervals' starts.
func ended(lengths []int64) (file string, starts []string) {
	file = "interval_end,mw\n"
	now := int64(19800*24*hour + 6*hour)
	for _, length := range lengths {
		starts = append(starts, calendar.FormatTime(now))
		now += length * minute
		file += calendar.FormatTime(now) + ",1\n"
	}
	return file, starts
}

func TestEndsAroundAChangeOfStep(t *testing.T) {
	for _, steps := range [][2]int64{{60, 15}, {15, 60}, {30, 5}} {
		for _, counts := range [][2]int{{4, 100}, {100, 4}, {12, 16}, {30, 30}} {
			lengths := slices.Concat(slices.Repeat(steps[:1], counts[0]), slices.Repeat(steps[1:], counts[1]))
			file, starts := ended(lengths)
			h := mustLoad(t, Reading{}, file)
			same(t, clock(h), starts)
			same(t, h.Summary.Gaps, 0)
		}
	}
}

func TestAFewEqualGapsAreNoChangeOfStep(t *testing.T) {
	quarters := slices.Repeat([]int64{15}, 30)
	for _, lengths := range [][]int64{
		slices.Concat(quarters, []int64{30, 30, 30}, quarters),
		slices.Concat(quarters, []int64{45, 30, 30}),
	} {
		file, _ := ended(lengths)
		same(t, mustLoad(t, Reading{}, file).Summary.Gaps, 3)
	}
}
