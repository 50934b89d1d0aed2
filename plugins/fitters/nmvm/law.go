package nmvm

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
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

// mostSplits bounds the work of one integral. An ordinary law needs a few hundred at most.
const mostSplits = 5000

// CDF is P(Y ≤ y), to full relative accuracy far into the lower tail. Like the survival
// function and the quantiles, it is NaN if rounding leaves the density too rough to integrate.
func (l Law) CDF(y float64) float64 { return l.beyond(y, -1) }

// Survival is P(Y > y), to full relative accuracy far into the upper tail.
func (l Law) Survival(y float64) float64 { return l.beyond(y, 1) }

// beyond integrates the density from y outward, on ever wider panels that never straddle μ, where it may have a cusp.
func (l Law) beyond(y, side float64) float64 {
	if side*(y-l.Mean()) < 0 {
		return 1 - l.beyond(y, -side)
	}
	var sum float64
	splits := mostSplits
	for width := l.SD() / 4; !math.IsInf(y, 0); width *= 1.5 {
		next := y + side*width
		cut := (l.Mu-y)*(next-l.Mu) > 0
		if cut {
			next = l.Mu
		}
		from, to := min(y, next), max(y, next)
		rough := l.gauss(from, to)
		piece := l.refine(from, to, rough, 1e-12*(sum+rough), 0, &splits)
		sum += piece
		y = next
		if !cut && !(piece > 1e-16*sum) {
			break
		}
	}
	return sum
}

// refine is adaptive quadrature: it halves a panel until the halves add up to the rough value of the whole.
func (l Law) refine(from, to, rough, tolerance float64, depth int, splits *int) float64 {
	if *splits == 0 {
		return math.NaN()
	}
	*splits--
	middle := (from + to) / 2
	left := l.gauss(from, middle)
	right := l.gauss(middle, to)
	// The density's own rounding grows with its normalising constant.
	if !(math.Abs(left+right-rough) > tolerance+1e-15*math.Abs(l.prior.LogNorm)*rough) || depth == 40 {
		return left + right
	}
	left = l.refine(from, middle, left, tolerance, depth+1, splits)
	right = l.refine(middle, to, right, tolerance, depth+1, splits)
	return left + right
}

var legendre = sync.OnceValues(func() (nodes, weights []float64) {
	nodes = make([]float64, 12)
	weights = make([]float64, 12)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// gauss integrates the density by the 12-point Gauss-Legendre rule.
func (l Law) gauss(from, to float64) (sum float64) {
	nodes, weights := legendre()
	for k, t := range nodes {
		sum += weights[k] * math.Exp(l.LogDensity(from+t*(to-from)))
	}
	return sum * (to - from)
}

// Quantile is the y with P(Y ≤ y) = p, for 0 < p < 1.
func (l Law) Quantile(p float64) float64 {
	if p > 0.5 {
		return l.UpperQuantile(1 - p)
	}
	return l.invert(p, -1)
}

// UpperQuantile is the y with P(Y > y) = p, which may be too small to take from 1.
func (l Law) UpperQuantile(p float64) float64 { return l.invert(p, 1) }

// invert finds the y that has the mass p beyond it: it doubles a bracket around the mean, and then bisects.
func (l Law) invert(p, side float64) float64 {
	mean, sd := l.Mean(), l.SD()
	failed := !(p > 0 && p < 1)
	inside := func(t float64) bool {
		if failed {
			return false
		}
		mass := l.beyond(mean+side*t*sd, side)
		failed = math.IsNaN(mass)
		return mass > p
	}
	low, high := -1.0, 1.0
	for inside(high) && high < 1e300 {
		low, high = high, 2*high
	}
	for !inside(low) && low > -1e300 {
		low, high = 2*low, low
	}
	for range 52 {
		if middle := (low + high) / 2; inside(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	if failed {
		return math.NaN()
	}
	return mean + side*high*sd
}
