package sets

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// trial is the worst regret against one rival capacity.
type trial struct {
	rival, regret, slack float64
	member               *discrete.Distribution // may be left for later
}

// Limits of the zoom. Rounding can turn a flat top into peaks that multiply with every round.
const (
	maxZooms  = 40
	maxTrials = 50_000
)

// peak maximises the regret over the rival capacity, in which it is not concave.
// It scans the given rivals and then zooms in on every peak near the highest,
// until the peak's neighbours are within tolerance of it. If a limit stops it
// first, the slack holds what a regret no steeper than steepest can hide.
func peak(
	ctx context.Context, rivals []float64, tolerance, steepest float64, evaluate func(batch []trial) error,
) (best trial, err error) {
	var trials []trial
	for round := 1; len(rivals) > 0; round++ {
		if err := ctx.Err(); err != nil {
			return best, err
		}
		slices.Sort(rivals)
		known := len(trials)
		for _, z := range slices.Compact(rivals) {
			trials = append(trials, trial{rival: z})
		}
		if err := evaluate(trials[known:]); err != nil {
			return best, err
		}
		if slices.ContainsFunc(trials[known:], func(t trial) bool { return !finite(t.regret + t.slack) }) {
			return best, errors.New("the regret is not a finite number")
		}
		slices.SortFunc(trials, func(a, b trial) int { return cmp.Compare(a.rival, b.rival) })
		trials = slices.CompactFunc(trials, func(a, b trial) bool { return a.rival == b.rival })
		best = slices.MaxFunc(trials, func(a, b trial) int { return cmp.Compare(a.regret, b.regret) })
		rivals = nil
		var hidden float64
		for i, t := range trials {
			// A trial that was itself cut short may be the highest without looking like a peak.
			best.slack = max(best.slack, t.regret-best.regret+t.slack)
			left, right := trials[max(0, i-1)], trials[min(i+1, len(trials)-1)]
			drop := t.regret - min(left.regret, right.regret)
			if t.regret < max(left.regret, right.regret) || t.regret+drop < best.regret {
				continue
			}
			best.slack = max(best.slack, t.regret+t.slack+min(drop, tolerance)-best.regret)
			if drop > max(tolerance, 2*t.slack) && right.rival-left.rival > 1e-12*math.Abs(t.rival) {
				rivals = append(rivals, nearPeak(left, t, right)...)
				widest := max(t.rival-left.rival, right.rival-t.rival)
				hidden = max(hidden, t.regret-best.regret+max(left.slack, t.slack, right.slack)+steepest*widest/2)
			}
		}
		if round == maxZooms || len(trials)+len(rivals) > maxTrials {
			best.slack = max(best.slack, hidden)
			break
		}
	}
	return best, nil
}

// nearPeak proposes rivals near a peak: on the parabola's vertex for a smooth one, and close by for a corner.
// The vertex is a step of successive parabolic interpolation (Brent, 1973).
func nearPeak(left, top, right trial) []float64 {
	a, b := top.rival-left.rival, right.rival-top.rival
	rivals := []float64{top.rival - a/2, top.rival + b/2, top.rival - a/200, top.rival + b/200}
	if a > 0 && b > 0 {
		dropLeft := top.regret - left.regret
		dropRight := top.regret - right.regret
		vertex := top.rival + (b*b*dropLeft-a*a*dropRight)/(2*(b*dropLeft+a*dropRight))
		rivals = append(rivals, vertex, vertex-(a+b)/50, vertex+(a+b)/50)
	}
	return slices.DeleteFunc(rivals, func(z float64) bool {
		between := z > left.rival && z < right.rival
		return !between || z == top.rival
	})
}
