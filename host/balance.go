package host

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
)

// Balance says how the compromise weighs worst-case profit, CVaR and regret. Each list has a number for each, in
// that order.
type Balance struct {
	Weights       []float64 // equal by default
	Scalarization string    // "quadratic", "weighted-sum" or "chebyshev"
	// Each objective's distance from its best is divided by its span over the efficient decisions.
	// RangeScale takes its span over all decisions instead, and Scales gives the divisors outright.
	RangeScale bool
	Scales     []float64
	// Ideal is what to aim at instead of each objective's best. Its first number is a loss: minus the profit.
	Ideal []float64
	// The compromise must keep these limits on its worst cases.
	MinProfit, MaxCVaR, MaxRegret *float64
}

func (b Balance) balance(c *checks) goal.Balance {
	result := goal.Even()
	c.oneOf("{Scalarization}", b.Scalarization, "quadratic", "weighted-sum", "chebyshev")
	result.Scalarization = cmp.Or(goal.Scalarization(b.Scalarization), goal.Quadratic)
	result.RangeScale = b.RangeScale
	if w := c.triple("{Weights}", b.Weights); w != nil {
		c.require(slices.Min(w[:]) >= 0 && slices.Max(w[:]) > 0,
			"{Weights} %s must not be negative, and at least one must be positive", list(b.Weights))
		for j := range w {
			result.Weights[j] = w[j] / (w[0] + w[1] + w[2])
		}
	}
	result.Scales = c.triple("{Scales}", b.Scales)
	if result.Scales != nil {
		c.require(slices.Min(b.Scales) >= 1/numeric.MaxValue,
			"{Scales} %s must be three positive numbers (at least %g)", list(b.Scales), 1/numeric.MaxValue)
	}
	result.Ideal = c.triple("{Ideal}", b.Ideal)
	if b.MinProfit != nil {
		c.finite("{MinProfit}", *b.MinProfit)
		result.Limits[goal.Loss] = -*b.MinProfit
	}
	if b.MaxCVaR != nil {
		c.finite("{MaxCVaR}", *b.MaxCVaR)
		result.Limits[goal.CVaR] = *b.MaxCVaR
	}
	if b.MaxRegret != nil {
		c.finite("{MaxRegret}", *b.MaxRegret)
		result.Limits[goal.Regret] = *b.MaxRegret
	}
	return result
}
