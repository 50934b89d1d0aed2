package goal

import "errors"

// Balance is how a user wants the three objectives weighed, before any problem is known.
type Balance struct {
	Weights       [3]float64 // with sum 1
	Scalarization Scalarization
	RangeScale    bool        // scale by each objective's span over all decisions, not over the efficient ones
	Scales, Ideal *[3]float64 // given instead of computed
	Limits        [3]float64  // the most of each objective; +Inf for no limit
}

// Even is the paper's choice: equal weights on squared deviations.
func Even() Balance {
	return Balance{Weights: [3]float64{1.0 / 3, 1.0 / 3, 1.0 / 3}, Scalarization: Quadratic, Limits: NoLimits()}
}

// Compromise is the goal on a problem with this ideal. The problem's own scales apply unless others were given.
func (b Balance) Compromise(ideal, scales [3]float64) Goal {
	g := Goal{Scalarization: b.Scalarization, Weights: b.Weights, Scales: scales}
	if b.Scales != nil {
		g.Scales = *b.Scales
	}
	for j := range ideal {
		g.Limits[j] = b.Limits[j] - ideal[j]
		if b.Ideal != nil {
			g.Target[j] = b.Ideal[j] - ideal[j]
		}
	}
	return g
}

// ErrLimits marks limits that cannot be met.
var ErrLimits = errors.New("the limits are out of reach")
