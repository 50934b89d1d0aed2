package goal

import (
	"math"
	"testing"
)

// The deviations are (5−1)/2 = 2, 12/4 = 3, and 0 for the objective that beats its target.
func TestValueFollowsEachScalarization(t *testing.T) {
	g := Goal{Weights: [3]float64{0.5, 0.25, 0.25}, Target: [3]float64{1, 0, 9}, Scales: [3]float64{2, 4, 1}}
	for scalarization, want := range map[Scalarization]float64{Quadratic: 4.25, WeightedSum: 1.75, Chebyshev: 1} {
		g.Scalarization = scalarization
		if got := g.Value([3]float64{5, 12, 3}); got != want {
			t.Errorf("%s gives %g, want %g", scalarization, got, want)
		}
	}
}

func TestOnlyIsOneObjectiveInItsOwnUnit(t *testing.T) {
	rise := [3]float64{5, 12, 3}
	for j, want := range rise {
		if got := Only(j).Value(rise); got != want {
			t.Errorf("objective %d gives %g, want %g", j, got, want)
		}
	}
}

func TestCompromiseCountsFromTheIdeal(t *testing.T) {
	ideal, scales := [3]float64{-10, 20, 0}, [3]float64{2, 3, 4}
	b := Even()
	want := Goal{Scalarization: Quadratic, Weights: b.Weights, Scales: scales, Limits: NoLimits()}
	if got := b.Compromise(ideal, scales); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}

	b.Scales = &[3]float64{7, 8, 9}
	b.Ideal = &[3]float64{-12, 25, 0}
	b.Limits[CVaR] = 26
	want.Scales = *b.Scales
	want.Target = [3]float64{-2, 5, 0}
	want.Limits = [3]float64{math.Inf(1), 6, math.Inf(1)}
	if got := b.Compromise(ideal, scales); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
