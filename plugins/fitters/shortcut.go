package fitters

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

// shortcut climbs from x by BFGS. Where states overlap, EM creeps along a ridge for thousands of steps,
// which BFGS follows in dozens. It returns the best point seen, for EM to go on from.
func (r *regimes) shortcut(ctx context.Context, x []float64) []float64 {
	best, leastCost := x, math.Inf(1)
	problem := withGradient(ctx, len(x), func(x, gradient []float64) float64 {
		cost := r.cost(x, gradient)
		if cost < leastCost {
			best, leastCost = slices.Clone(x), cost
		}
		return cost
	})
	// A failed line search only ends the shortcut.
	_, _ = optimize.Minimize(
		problem,
		x,
		&optimize.Settings{GradientThreshold: 1e-9, FuncEvaluations: 150},
		&optimize.BFGS{},
	)
	return best
}

// cost is minus the likelihood. Its gradient is that of the expected complete likelihood (Fisher's identity),
// and zero for what the user has fixed.
func (r *regimes) cost(x, gradient []float64) float64 {
	clear(gradient)
	_, gamma, sigma, p := r.unpack(x)
	m, likelihood := r.expect(x, true)
	if !(math.Abs(likelihood) <= math.MaxFloat64) || !r.sigma.set && sigma < r.leastSigma {
		return math.Inf(1)
	}
	for j, z := range r.states {
		// The sums of e and e² over the state's share, with e = y − μ − γz.
		residual := m.first[j] - gamma*z*m.mass[j]
		square := m.second[j] - gamma*z*(m.first[j]+residual)
		variance := sigma * sigma * z
		if !r.mu.set {
			gradient[0] -= residual / variance
		}
		if !r.gamma.set {
			gradient[1] -= residual * z / variance
		}
		if !r.sigma.set {
			gradient[2] -= square/variance - m.mass[j]
		}
		if r.probabilities == nil {
			gradient[3+j] = p[j] - m.mass[j]
		}
	}
	return -likelihood
}
