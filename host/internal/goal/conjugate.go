package goal

// Conjugate is the least of Value(rise) − Σ slopes·rise over all rises up to highest. The slopes must not be negative.
// A lower bound on the goal needs it.
func (g Goal) Conjugate(slopes, highest [3]float64) float64 {
	at := func(rise [3]float64) float64 {
		for j := range rise {
			rise[j] = min(rise[j], highest[j])
		}
		return g.Value(rise) - slopes[0]*rise[0] - slopes[1]*rise[1] - slopes[2]*rise[2]
	}
	if g.Scalarization == Chebyshev {
		// At the least, all weighted deviations are equal or cut off. It is piecewise linear in their common level.
		least := at(g.risesAt(0))
		for j, weight := range g.Weights {
			least = min(least, at(g.risesAt(max(0, weight*(highest[j]-g.Target[j])/g.Scales[j]))))
		}
		return least
	}
	// The sums have a term for each objective, which is least where its slope is the given one.
	rise := highest
	for j, weight := range g.Weights {
		switch {
		case weight > 0 && g.Scalarization == Quadratic:
			rise[j] = g.Target[j] + slopes[j]*g.Scales[j]*g.Scales[j]/(2*weight)
		case weight > 0 && slopes[j] <= weight/g.Scales[j]:
			rise[j] = g.Target[j]
		}
	}
	return at(rise)
}

// risesAt are the largest rises at which no weighted deviation is above a level.
func (g Goal) risesAt(level float64) [3]float64 {
	rises := NoLimits()
	for j, weight := range g.Weights {
		if weight > 0 {
			rises[j] = g.Target[j] + level*g.Scales[j]/weight
		}
	}
	return rises
}
