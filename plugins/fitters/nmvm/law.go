package nmvm

import (
	"math"
)

// Law is a generalised hyperbolic law, or with a gamma Z a variance-gamma law.
type Law struct {
	Mu, Gamma, Sigma float64
	Z                GIG

	prior Integrals
}

// New prepares a law for evaluation.
func New(mu, gamma, sigma float64, z GIG) Law { return Law{mu, gamma, sigma, z, z.Integrals()} }

// Mean is E[Y].
func (l Law) Mean() float64 { return l.Mu + l.Gamma*l.prior.Mean }

// SD is the standard deviation of Y.
func (l Law) SD() float64 {
	return math.Sqrt(l.Sigma*l.Sigma*l.prior.Mean + l.Gamma*l.Gamma*l.Z.Variance())
}

// TailIndex is the t at which E[exp(tY)] ends: the root of tγ + t²σ²/2 = ψ/2.
func (l Law) TailIndex() float64 {
	root := math.Sqrt(l.Gamma*l.Gamma + l.Sigma*l.Sigma*l.Z.Psi)
	if l.Gamma > 0 {
		return l.Z.Psi / (root + l.Gamma)
	}
	return (root - l.Gamma) / (l.Sigma * l.Sigma)
}

// given is the law of Z given Y = y. The floor keeps a variance-gamma law's peak off a pole of E[1/Z].
func (l Law) given(y float64) GIG {
	d := (y - l.Mu) / l.Sigma
	g := l.Gamma / l.Sigma
	return GIG{l.Z.Lambda - 0.5, max(l.Z.Chi+d*d, 1e-250), l.Z.Psi + g*g}
}

// logDensity is log(C(Z | y)/C(Z)) + (y − μ)γ/σ² − log(σ√(2π)), where C is a GIG's normalising constant.
func (l Law) logDensity(y, logNormGiven float64) float64 {
	return logNormGiven - l.prior.LogNorm + (y-l.Mu)*l.Gamma/(l.Sigma*l.Sigma) - math.Log(l.Sigma*math.Sqrt(2*math.Pi))
}

// LogDensity is log f(y).
func (l Law) LogDensity(y float64) float64 { return l.logDensity(y, l.given(y).Integrals().LogNorm) }

// Score is log f(y) and its derivatives by μ, γ, σ, λ, χ and ψ: those of the
// complete data, averaged over Z given y (Fisher's identity).
func (l Law) Score(y float64) (logDensity float64, gradient [6]float64) {
	z := l.given(y).Integrals()
	d := y - l.Mu
	variance := l.Sigma * l.Sigma
	gradient = [6]float64{
		(d*z.MeanInverse - l.Gamma) / variance, (d - l.Gamma*z.Mean) / variance,
		((d*d*z.MeanInverse-2*d*l.Gamma+l.Gamma*l.Gamma*z.Mean)/variance - 1) / l.Sigma,
		z.MeanLog - l.prior.MeanLog, 0, (l.prior.Mean - z.Mean) / 2,
	}
	if l.Z.Chi > 0 {
		gradient[4] = (l.prior.MeanInverse - z.MeanInverse) / 2
	}
	return l.logDensity(y, z.LogNorm), gradient
}

// QuickLogDensity is [Law.LogDensity] for many calls from one goroutine. It
// interpolates the Bessel term by Hermite cubics between values that it remembers, to about 1e-10.
func (l Law) QuickLogDensity() func(y float64) float64 {
	const spacing = 1.0 / 64 // in log χ
	type node struct{ value, slope float64 }
	pairs := map[int][2]node{}
	atMu, slope := l.logDensity(l.Mu, 0), l.Gamma/(l.Sigma*l.Sigma) // the terms beside the table are linear in y
	return func(y float64) float64 {
		z := l.given(y)
		place := math.Log(z.Chi) / spacing
		k := math.Floor(place)
		ends, known := pairs[int(k)]
		if !known {
			for i := range ends {
				// Without its exponential decay the term is nearly linear in log χ.
				chi := math.Exp((k + float64(i)) * spacing)
				at := GIG{z.Lambda, chi, z.Psi}.Integrals()
				root := math.Sqrt(chi * z.Psi)
				ends[i] = node{at.LogNorm + root, spacing * (root - chi*at.MeanInverse) / 2}
			}
			pairs[int(k)] = ends
		}
		t, rise := place-k, ends[1].value-ends[0].value
		cubic := ends[0].value + t*rise + t*(1-t)*((1-t)*(ends[0].slope-rise)-t*(ends[1].slope-rise))
		return cubic - math.Sqrt(z.Chi*z.Psi) + atMu + (y-l.Mu)*slope
	}
}
