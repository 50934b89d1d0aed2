package sdk

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// GridFromQuantile lists the law of the positive observations, given by its
// quantile function on (0, 1), on the request's grid. Observations at zero stay
// as an atom there. The mean must be finite.
func (r FitRequest) GridFromQuantile(quantile func(p float64) float64) (values, weights []float64, err error) {
	cells := make([]float64, r.Grid)
	n := float64(r.Grid)
	for i := range cells {
		from, to := float64(i)/n, float64(i+1)/n
		switch {
		case r.GridRule == CellMidpoint:
			cells[i] = quantile((from + to) / 2)
		case i == r.Grid-1:
			cells[i] = n * integrateToOne(quantile, from)
		default:
			cells[i] = n * gauss(quantile, from, to)
		}
	}
	return r.withAtom(cells)
}

// integrateToOne halves the distance to 1 while floating point can resolve it,
// and continues the last two pieces as a geometric series, as a power tail does.
func integrateToOne(quantile func(float64) float64, from float64) float64 {
	var sum, piece, previous float64
	for rest := 1 - from; rest > 1e-10; rest /= 2 {
		previous = piece
		piece = gauss(quantile, 1-rest, 1-rest/2)
		sum += piece
	}
	if piece == 0 {
		return sum
	}
	if ratio := piece / previous; ratio < 1 {
		return sum + piece*ratio/(1-ratio)
	}
	return math.Inf(1)
}

var legendre = sync.OnceValues(func() (nodes, weights []float64) {
	nodes = make([]float64, 6)
	weights = make([]float64, 6)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// gauss integrates f by the 6-point Gauss-Legendre rule.
func gauss(f func(float64) float64, from, to float64) float64 {
	nodes, weights := legendre()
	var sum float64
	for k, t := range nodes {
		sum += weights[k] * f(from+t*(to-from))
	}
	return sum * (to - from)
}

// GridFromDensity is [FitRequest.GridFromQuantile] for a law given by its
// density on the positive numbers. Typical is any value in the bulk of the law.
func (r FitRequest) GridFromDensity(
	density func(x float64) float64, typical float64,
) (values, weights []float64, err error) {
	return r.GridFromLatent(Latent{
		Centre: math.Log(typical), Spread: 0.05,
		LogDensity: func(y float64) float64 {
			if math.Abs(y) > 700 {
				return math.Inf(-1)
			}
			return math.Log(density(math.Exp(y))) + y
		},
	})
}

// Latent is the law of g(Y) for a real Y and an increasing, positive g. Working
// in logarithms lets tails be followed far beyond the range of a float64.
type Latent struct {
	LogDensity func(y float64) float64 // of Y
	LogValue   func(y float64) float64 // log g; nil means g = exp
	Centre     float64                 // a value in the bulk of Y
	Spread     float64                 // about the width of Y's narrowest peak
}

// GridFromLatent is [FitRequest.GridFromQuantile] for a [Latent] law.
func (r FitRequest) GridFromLatent(law Latent) (values, weights []float64, err error) {
	if law.LogValue == nil {
		law.LogValue = func(y float64) float64 { return y }
	}
	if !finite(law.Centre) || !finite(law.Spread) || law.Spread <= 0 {
		return nil, nil, errors.New("the law needs a finite centre and a positive spread")
	}
	table, err := tabulate(law)
	if err != nil {
		return nil, nil, err
	}
	cells := make([]float64, r.Grid)
	n := float64(r.Grid)
	var below float64
	for i := range cells {
		if r.GridRule == CellMidpoint {
			y, _ := table.advance((float64(i) + 0.5) / n)
			cells[i] = math.Exp(law.LogValue(y))
			continue
		}
		_, moment := table.advance(float64(i+1) / n)
		cells[i] = max(below, n*moment) // rounding must not undo the order
		below = cells[i]
	}
	return r.withAtom(cells)
}

func (r FitRequest) withAtom(cells []float64) (values, weights []float64, err error) {
	_, _, zeroShare := r.Positive()
	if zeroShare > 0 {
		values = append(values, 0)
		weights = append(weights, zeroShare)
	}
	for i, v := range cells {
		if !finite(v) || v < 0 {
			return nil, nil, fmt.Errorf("cell %d of %d has no finite, positive value; is the law's mean finite?",
				i+1, len(cells))
		}
		values = append(values, v)
		weights = append(weights, (1-zeroShare)/float64(len(cells)))
	}
	return values, weights, nil
}
