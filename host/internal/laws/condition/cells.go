package condition

import (
	"slices"

	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// About so many cells stand for the calls: in the laws, and while tuning.
const (
	fineCells   = 200
	coarseCells = 48
)

// levels is the number of broad classes of calls, from low to high, in which drift is measured.
const levels = 8

// cells merge neighbouring calls, so that a law costs the same for any length of history.
type cells struct {
	means, lows, highs []float64
	level              []int    // of each cell
	of                 []uint16 // the cell of each observation
}

// newCells gives each cell about 1/count of the history. Equal calls stay together,
// and in the upper tail the cells shrink until the largest calls stand alone.
func newCells(history *discrete.Distribution, calls []float64, count int) *cells {
	c := &cells{of: make([]uint16, len(calls))}
	above := 1.0
	for from := 0; from < len(history.Values); {
		limit := min(1/float64(count), above/8)
		mass, excess := history.Weights[from], 0.0
		to := from + 1
		for ; to < len(history.Values) && mass+history.Weights[to] <= limit; to++ {
			mass += history.Weights[to]
			excess += history.Weights[to] * (history.Values[to] - history.Values[from])
		}
		low, high := history.Values[from], history.Values[to-1]
		c.means = append(c.means, min(low+excess/mass, high))
		c.lows = append(c.lows, low)
		c.highs = append(c.highs, high)
		c.level = append(c.level, min(int((1-above)*levels), levels-1))
		above -= mass
		from = to
	}
	for i, call := range calls {
		cell, _ := slices.BinarySearch(c.highs, call)
		c.of[i] = uint16(cell)
	}
	return c
}

// score is a quantile, and how much its pinball loss counts.
type score struct{ level, weight float64 }

// loss is the weighted pinball loss of a law's quantiles, whose levels ascend.
// Each cell's mass is spread evenly over its range.
func (c *cells) loss(masses []float64, scores []score, call float64) (loss float64) {
	k, below := 0, 0.0
	for _, s := range scores {
		for k+1 < len(masses) && below+masses[k] < s.level {
			below += masses[k]
			k++
		}
		quantile := c.highs[k]
		if rest := s.level - below; rest < masses[k] {
			quantile = c.lows[k] + (c.highs[k]-c.lows[k])*rest/masses[k]
		}
		short := call - quantile
		loss += s.weight * max(s.level*short, (s.level-1)*short)
	}
	return loss
}
