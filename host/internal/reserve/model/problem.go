// Package model is the mathematics of reserving capacity: three objectives over
// a list of distributions, and their exact minimisers. It does no I/O.
package model

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Economics are the amounts per unit of capacity.
type Economics struct {
	Revenue float64 `json:"revenue"` // r, when it is used
	Cost    float64 `json:"cost"`    // c, to reserve it
	Salvage float64 `json:"salvage"` // s, when it stays idle
	Penalty float64 `json:"penalty"` // ℓ, when it is short
}

// Underage is Cu, the loss from one unit too few.
func (e Economics) Underage() float64 { return e.Revenue + e.Penalty - e.Cost }

// Overage is Co, the loss from one unit too many.
func (e Economics) Overage() float64 { return e.Cost - e.Salvage }

// Mismatch is Cu + Co.
func (e Economics) Mismatch() float64 { return e.Underage() + e.Overage() }

// CriticalFractile is θ = Cu/(Cu+Co).
func (e Economics) CriticalFractile() float64 { return e.Underage() / e.Mismatch() }

// Loss is L = −Π at capacity q when the opportunity turns out to be xi.
func (e Economics) Loss(q, xi float64) float64 {
	return max(e.Penalty*xi-e.Underage()*q, e.Overage()*q-(e.Revenue-e.Salvage)*xi)
}

// MismatchCost is Cu·unmet + Co·idle: what a capacity loses against one that equals the call.
func (e Economics) MismatchCost(unmet, idle float64) float64 {
	return e.Underage()*unmet + e.Overage()*idle
}

// Validate reports why the economics leave nothing to decide.
func (e Economics) Validate() error {
	names := [...]string{"revenue", "cost", "salvage", "penalty"}
	for i, v := range [...]float64{e.Revenue, e.Cost, e.Salvage, e.Penalty} {
		if !(math.Abs(v) <= numeric.MaxValue) {
			return fault.Input("%s must be a number of size at most %g", names[i], numeric.MaxValue)
		}
	}
	switch {
	case e.Penalty < 0:
		return fault.Input("penalty %g must not be negative", e.Penalty)
	case e.Underage() <= 0:
		return fault.Input("cost %g must be below revenue + penalty (%g); otherwise reserving nothing is always best",
			e.Cost, e.Revenue+e.Penalty)
	case e.Overage() <= 0:
		return fault.Input("salvage %g must be below cost (%g); otherwise reserving everything is always best",
			e.Salvage, e.Cost)
	}
	return nil
}

// Candidate is one plausible distribution of the opportunity.
type Candidate struct {
	Name string
	*discrete.Distribution
}

// Problem is a reservation problem, apart from its distributions.
type Problem struct {
	Economics
	MaxCapacity float64 // Q
	Alpha       float64 // CVaR is the mean of the worst 1−α of the outcomes
}

// Validate reports the first requirement that p's numbers miss.
func (p Problem) Validate() error {
	switch {
	case !(p.Alpha > 0 && p.Alpha < 1):
		return fault.Input("alpha %g must lie strictly between 0 and 1", p.Alpha)
	case !(p.MaxCapacity > 0 && p.MaxCapacity <= numeric.MaxValue):
		return fault.Input("the maximum capacity %g must be above 0 and at most %g", p.MaxCapacity, numeric.MaxValue)
	}
	return p.Economics.Validate()
}

// Unlimited is the problem without its capacity limit, in which the critical capacity is the quantile itself.
func (p Problem) Unlimited() Problem {
	p.MaxCapacity = math.Inf(1)
	return p
}

// TailMass is 1−α, without the rounding error of α that the subtraction would magnify.
func TailMass(alpha float64) float64 {
	if tail := 1 - alpha; tail < 1e-12 {
		return tail
	}
	return math.Round((1-alpha)*1e15) / 1e15
}

// NormalRule is μ + σ·Φ⁻¹(θ), the best capacity if d were normal, projected onto [0, Q].
func (p Problem) NormalRule(d *discrete.Distribution) float64 {
	theta := min(max(p.CriticalFractile(), 1e-300), 1-0x1p-53)
	return Interval{0, p.MaxCapacity}.Clamp(d.Mean() + d.SD()*distuv.UnitNormal.Quantile(theta))
}

// SupportRule is the capacity with the least worst regret over single outcomes
// in the support, whose ends are cut at Q.
func (p Problem) SupportRule(support Interval) float64 {
	low := min(support.Low, p.MaxCapacity)
	high := min(support.High, p.MaxCapacity)
	return low + p.CriticalFractile()*(high-low)
}
