package study

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

// measures are a policy's results per observation.
type measures struct{ profit, cvar, unmet, idle float64 }

// record holds one policy's outcomes, arranged so that any reweighting of the blocks is quick to score.
type record struct {
	blocks []blockTotals
	losses []loss  // the worst first
	tail   float64 // 1 − α
}

// blockTotals are sums over the observations of one block.
type blockTotals struct{ count, profit, unmet, idle float64 }

type loss struct {
	value float64
	block int
}

// newRecord scores each call against its capacity. Block k runs from starts[k] up to starts[k+1].
func newRecord(p model.Problem, calls, capacities []float64, starts []int) *record {
	r := &record{
		blocks: make([]blockTotals, len(starts)-1),
		losses: make([]loss, len(calls)),
		tail:   model.TailMass(p.Alpha),
	}
	for k := range r.blocks {
		totals := &r.blocks[k]
		for i := starts[k]; i < starts[k+1]; i++ {
			q := capacities[i]
			call := calls[i]
			r.losses[i] = loss{p.Loss(q, call), k}
			totals.count++
			totals.profit -= r.losses[i].value
			totals.unmet += max(0, call-q)
			totals.idle += max(0, q-call)
		}
	}
	slices.SortFunc(r.losses, func(a, b loss) int { return cmp.Compare(b.value, a.value) })
	return r
}

// measure counts block k times[k] times.
func (r *record) measure(times []float64) measures {
	var all blockTotals
	for k, block := range r.blocks {
		all.count += times[k] * block.count
		all.profit += times[k] * block.profit
		all.unmet += times[k] * block.unmet
		all.idle += times[k] * block.idle
	}
	// CVaR is the mean of the worst tail·count losses; the last of them may count in part.
	var worst numeric.Sum
	rest := r.tail * all.count
	for i := 0; rest > 0 && i < len(r.losses); i++ {
		mass := min(rest, times[r.losses[i].block])
		worst.Add(mass * r.losses[i].value)
		rest -= mass
	}
	return measures{
		profit: all.profit / all.count,
		cvar:   worst.Value() / (r.tail * all.count),
		unmet:  all.unmet / all.count,
		idle:   all.idle / all.count,
	}
}
