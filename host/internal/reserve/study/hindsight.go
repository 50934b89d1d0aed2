package study

import (
	"cmp"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

// Hindsight is what a fixed capacity could have done on all test windows together.
type Hindsight struct {
	Capacity     float64 // the one with the highest mean profit
	Profit       float64 // at that capacity
	MismatchCost float64 // at that capacity, where it is least
	LeastCVaR    float64 // of any fixed capacity

	model *model.Model
}

// newHindsight takes the calls that came. The problem's capacity limit may be infinite.
func newHindsight(p model.Problem, calls *discrete.Distribution) Hindsight {
	// No capacity above the largest call is best for any objective. If all are zero, any limit will do.
	p.MaxCapacity = cmp.Or(min(p.MaxCapacity, calls.Max()), 1)
	h := Hindsight{Capacity: p.Critical(calls), model: model.New(p, model.Candidate{Distribution: calls})}
	idle, _ := calls.Shortfall(h.Capacity)
	h.Profit = -p.Under(calls, h.Capacity)[goal.Loss]
	h.MismatchCost = p.MismatchCost(calls.Excess(h.Capacity), idle)
	h.LeastCVaR = h.model.Ideal[goal.CVaR]
	return h
}

// waste is the mean profit that a policy gives up against the best fixed capacity whose CVaR is no
// worse than its own, as a share of the least mismatch cost. If the policy's CVaR is below that of
// every fixed capacity, the one with the least CVaR stands in. It is nil if there is no mismatch cost.
func (h Hindsight) waste(profit, cvar float64) *float64 {
	if h.MismatchCost == 0 {
		return nil
	}
	limits := goal.NoLimits()
	limits[goal.CVaR] = max(0, cvar-h.LeastCVaR)
	within, _ := h.model.Feasible(limits) // the least CVaR always meets this limit
	rival := h.model.At(h.model.Optimum(goal.Only(goal.Loss), within))
	rivalProfit := -h.model.Values(rival)[goal.Loss]
	return new((rivalProfit - profit) / h.MismatchCost)
}
