package goal

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestConjugateIsTheLeastOnAGrid(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const points, lowest = 40, -1.0
	for trial := range 60 {
		g := Goal{Scalarization: []Scalarization{Quadratic, WeightedSum, Chebyshev}[trial%3]}
		var slopes, highest [3]float64
		for j := range 3 {
			g.Weights[j] = float64(random.IntN(3)) / 4
			g.Scales[j] = 1 + random.Float64()
			g.Target[j] = random.Float64() - 0.5
			slopes[j] = random.Float64() / 4
			highest[j] = 2 * random.Float64()
		}
		least := math.Inf(1)
		for n := range points * points * points {
			var rise [3]float64
			for j := range rise {
				rise[j] = lowest + (highest[j]-lowest)*float64(n%points)/(points-1)
				n /= points
			}
			least = min(least, g.Value(rise)-slopes[0]*rise[0]-slopes[1]*rise[1]-slopes[2]*rise[2])
		}
		// The grid's step is under 0.08, and a step down costs at most a quarter of it in each objective.
		if got := g.Conjugate(slopes, highest); got > least+1e-12 || got < least-0.06 {
			t.Errorf("%+v at %v up to %v: got %g, and the grid has %g", g, slopes, highest, got, least)
		}
	}
}
