package model

import (
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// curve is one objective under one candidate. All three have the form
//
//	base − Cu·q + (Cu+Co)·E(q − τ)⁺
//
// for some distribution τ of kinks, so a value and a slope cost one binary search.
type curve struct {
	base  float64
	kinks *discrete.Distribution
}

// at returns the value and the right derivative. A slope within rounding of zero is zero.
func (c curve) at(e Economics, q float64) (value, slope float64) {
	shortfall, cdf := c.kinks.Shortfall(q)
	underage := e.Underage()
	mismatch := e.Mismatch()
	slope = mismatch*cdf - underage
	if math.Abs(slope) <= numeric.Tie*mismatch && cdf > 0 && cdf < 1 {
		slope = 0
	}
	return c.base + (mismatch*shortfall - underage*q), slope
}

// curves returns the three objectives under d alone.
func (p Problem) curves(d *discrete.Distribution) [3]curve {
	atBest, _ := curve{0, d}.at(p.Economics, p.Critical(d))
	return [3]curve{
		goal.Loss:   {base: p.Penalty * d.Mean(), kinks: d},
		goal.CVaR:   cvarCurve(p.Economics, TailMass(p.Alpha), d),
		goal.Regret: {base: -atBest, kinks: d},
	}
}

// Critical is the capacity F⁻¹(θ), cut at Q, that is best if d is the truth.
func (p Problem) Critical(d *discrete.Distribution) float64 {
	return min(d.Quantile(p.CriticalFractile()), p.MaxCapacity)
}

// Under returns the three objectives at q if d were the only candidate.
func (p Problem) Under(d *discrete.Distribution, q float64) (values [3]float64) {
	for m, c := range p.curves(d) {
		values[m], _ = c.at(p.Economics, q)
	}
	return values
}

// cvarCurve costs O(n·β), with β = 1−α. The loss is convex in ξ, so its tail is
// the lowest β·u of the mass and the highest β·(1−u). Moving u up pays once q passes
//
//	τ(u) = ((r−s)·F⁻¹(β·u) + ℓ·F⁻¹(α + β·u)) / (Cu+Co),
//
// which makes τ the quantile function of the kinks. If s > r the loss never
// falls with ξ, the tail is the top alone, and τ(u) = F⁻¹(α + β·u).
func cvarCurve(e Economics, tail float64, d *discrete.Distribution) curve {
	// Walk down from the top, where the masses are exact, to the α quantile.
	top := len(d.Values) - 1
	var above, tailSum numeric.Sum
	for ; top > 0 && above.Value()+d.Weights[top] < tail*(1-numeric.Tie); top-- {
		above.Add(d.Weights[top])
		tailSum.Add(d.Weights[top] * d.Values[top])
	}
	restHigh := tail - above.Value()
	tailSum.Add(restHigh * d.Values[top])

	lowShare := max(0, e.Revenue-e.Salvage) / e.Mismatch()
	var kinks, masses []float64
	low := 0
	restLow := d.Weights[0]
	for top < len(d.Values) {
		mass := min(restLow, restHigh)
		kink := d.Values[low]
		if low != top {
			kink = lowShare*d.Values[low] + (1-lowShare)*d.Values[top]
		}
		kinks = append(kinks, kink)
		masses = append(masses, mass)
		restHigh -= mass
		if restHigh <= 0 {
			top++
			if top < len(d.Values) {
				restHigh = d.Weights[top]
			}
		}
		restLow -= mass
		if restLow <= 0 {
			restLow = math.Inf(1)
			if low+1 < len(d.Values) {
				low++
				restLow = d.Weights[low]
			}
		}
	}
	slices.Sort(kinks) // only rounding can have disturbed the order
	return curve{e.Penalty * tailSum.Value() / tail, discrete.FromSorted(kinks, masses)}
}

// ValueAtRisk is the loss at which the worst 1−α of the outcomes under d begin.
// It takes them from both ends, the worse first.
func (p Problem) ValueAtRisk(d *discrete.Distribution, q float64) float64 {
	var mass numeric.Sum
	low, high := 0, len(d.Values)-1
	for {
		i := high
		if p.Loss(q, d.Values[low]) > p.Loss(q, d.Values[high]) {
			i = low
			low++
		} else {
			high--
		}
		mass.Add(d.Weights[i])
		if mass.Value() >= TailMass(p.Alpha) || low > high {
			return p.Loss(q, d.Values[i])
		}
	}
}
