// Package nmvm is the normal mean-variance mixtures Y = μ + γZ + σ√Z·N whose Z
// is generalised inverse Gaussian or gamma.
package nmvm

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// GIG is the law with density proportional to z^(λ−1)·exp(−(χ/z + ψz)/2).
// With χ = 0 it is the gamma law of shape λ and scale 2/ψ.
type GIG struct{ Lambda, Chi, Psi float64 }

// Integrals are the logarithm of a GIG's normalising constant, and E[Z], E[1/Z] and E[log Z].
type Integrals struct{ LogNorm, Mean, MeanInverse, MeanLog float64 }

// laplaceCurvature is the curvature in log z beyond which the trapezoid rule's steps drown in rounding.
const laplaceCurvature = 1e16

// Integrals uses the trapezoid rule in log z, centred on the integrand's peak.
// The integrand is entire and decays doubly exponentially, so some forty points
// give full precision (Trefethen and Weideman, 2014), and nothing overflows at any order.
func (g GIG) Integrals() Integrals {
	if g.Chi == 0 {
		logGamma, _ := math.Lgamma(g.Lambda)
		scale := 2 / g.Psi
		return Integrals{
			LogNorm:     logGamma + g.Lambda*math.Log(scale),
			Mean:        g.Lambda * scale,
			MeanInverse: 1 / (scale * max(0, g.Lambda-1)),
			MeanLog:     mathext.Digamma(g.Lambda) + math.Log(scale),
		}
	}
	curvature := math.Hypot(g.Lambda, math.Sqrt(g.Chi)*math.Sqrt(g.Psi))
	peak := (curvature + g.Lambda) / g.Psi
	if g.Lambda < 0 {
		peak = g.Chi / (curvature - g.Lambda)
	}
	if curvature > laplaceCurvature {
		// Laplace's approximation errs by 1/curvature, which is below rounding here.
		logNorm := g.Lambda*math.Log(peak) - curvature + math.Log(2*math.Pi/curvature)/2
		return Integrals{logNorm, peak, 1 / peak, math.Log(peak)}
	}
	a, b := g.Psi*peak/2, g.Chi/peak/2
	step := 1 / math.Sqrt(16+2.1*curvature)
	sum := 1.0
	up := 1.0
	down := 1.0
	shift := 0.0
	for _, h := range [2]float64{step, -step} {
		// The exponent is −a(eˢ − 1 − s) − b(e⁻ˢ − 1 + s); eˢ − 1 is kept by recurrence.
		growth, decay := math.Expm1(h), math.Expm1(-h)
		var plus, minus float64
		ratio, inverse := 1.0, 1.0
		for k := 1.0; k*step < 700; k++ {
			plus += growth * ratio
			minus += decay * inverse
			ratio *= 1 + growth
			inverse *= 1 + decay
			s := k * h
			w := math.Exp(-a*(plus-s) - b*(minus+s))
			sum += w
			up += w * ratio
			down += w * inverse
			shift += w * s
			if !(w*ratio > 1e-17*up || w*inverse > 1e-17*down) {
				break
			}
		}
	}
	logPeak := math.Log(peak)
	return Integrals{
		LogNorm:     g.Lambda*logPeak - curvature + math.Log(sum*step),
		Mean:        peak * up / sum,
		MeanInverse: down / sum / peak,
		MeanLog:     logPeak + shift/sum,
	}
}

// Variance is Var Z = E[Z]·(E[Z′] − E[Z]), where Z′ has the order λ + 1.
func (g GIG) Variance() float64 {
	mean := g.Integrals().Mean
	return mean * (GIG{g.Lambda + 1, g.Chi, g.Psi}.Integrals().Mean - mean)
}
