// Package goal says how three objectives become one: weights, scales, scalarizations and limits.
// Every kind of decision shares it, with its rows in a program and the paired scores of a backtest.
package goal

import "math"

// The three objectives, as indices. All are minimised.
const (
	Loss   = iota // J1, the worst expected loss
	CVaR          // J2, the worst conditional value at risk
	Regret        // J3, the worst regret
)

// Scalarization is a way to fold the three deviations x into one number.
type Scalarization string

// The scalarizations, by the names that users give.
const (
	Quadratic   Scalarization = "quadratic"    // Σ λ·x²
	WeightedSum Scalarization = "weighted-sum" // Σ λ·x
	Chebyshev   Scalarization = "chebyshev"    // max λ·x
)

// Goal is one function of a decision to minimise. Its deviations are x = max(J − z, 0)/d.
// Levels of J are held as rises above each objective's least value, the ideal.
type Goal struct {
	Scalarization Scalarization
	Weights       [3]float64 // λ, with sum 1
	Target        [3]float64 // z; zero is the ideal
	Scales        [3]float64 // d
	Limits        [3]float64 // the most that each objective may rise; +Inf for no limit
}

// NoLimits leaves every objective free.
func NoLimits() [3]float64 { return [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)} }

// Only is the goal of minimising objective j alone, in its own unit.
func Only(j int) Goal {
	g := Goal{Scalarization: WeightedSum, Scales: [3]float64{1, 1, 1}, Limits: NoLimits()}
	g.Weights[j] = 1
	return g
}

// Needs reports whether objective j plays any part in the goal.
func (g Goal) Needs(j int) bool { return g.Weights[j] > 0 || !math.IsInf(g.Limits[j], 1) }

// Value is the scalarized objective of a decision whose objectives rise so far above the ideal, limits aside.
func (g Goal) Value(rise [3]float64) float64 {
	var value float64
	for j, weight := range g.Weights {
		x := max(rise[j]-g.Target[j], 0) / g.Scales[j]
		switch g.Scalarization {
		case Quadratic:
			value += weight * x * x
		case WeightedSum:
			value += weight * x
		case Chebyshev:
			value = max(value, weight*x)
		}
	}
	return value
}
