package discrete

import (
	"math"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestQuantileReachesTheFractileDespiteRounding(t *testing.T) {
	values := []float64{10, 9, 8, 7, 6, 5, 4, 3, 2, 1}
	for _, weights := range [][]float64{nil, slices.Repeat([]float64{0.1}, 10), slices.Repeat([]float64{1e308}, 10)} {
		d, err := New(values, weights)
		if err != nil {
			t.Fatal(err)
		}
		for k := 1.0; k <= 10; k++ {
			harness.Near(t, "the quantile", d.Quantile(k/10), k, 0)
		}
		harness.Near(t, "the quantile just past a step", d.Quantile(0.8+1e-9), 9, 0)
	}
}

func TestNewNamesWhatIsWrong(t *testing.T) {
	for want, input := range map[string][2][]float64{
		"no values":                {nil, nil},
		"2 values but 1 weights":   {{1, 2}, {1}},
		"value 2 is negative":      {{1, -2}, nil},
		"value 1 is not a number":  {{math.NaN()}, nil},
		"value 3 is not a number":  {{1, 2, math.Inf(1)}, nil},
		"weight 2 is negative":     {{1, 2}, {1, -1}},
		"weight 1 is not a finite": {{1}, {math.NaN()}},
		"every weight is zero":     {{1, 2}, {0, 0}},
	} {
		_, err := New(input[0], input[1])
		harness.Says(t, err, want)
	}
}

func TestThinKeepsTheMeanAndTheEnds(t *testing.T) {
	values := make([]float64, 100_001)
	for i := range values {
		values[i] = float64(i)
	}
	thinned, moved := FromSorted(values, nil).Thin(5000)
	harness.Near(t, "the mean", thinned.Mean(), 50_000, 1e-6)
	// A run of 21 whole numbers lies 110/21 from its middle on average, and the tails' runs are shorter.
	if thinned.Min() != 0 || thinned.Max() != 100_000 || len(thinned.Values) > 7000 || moved > 110.0/21 || moved < 4 {
		t.Errorf("got %d values from %g to %g, moved by %g", len(thinned.Values), thinned.Min(), thinned.Max(), moved)
	}
}

func TestDistanceIsTheLargestGapBetweenCDFs(t *testing.T) {
	a, _ := New([]float64{1, 2, 3, 4}, nil)
	b, _ := New([]float64{2, 3.5}, []float64{9, 1})
	harness.Near(t, "the distance", a.Distance(b), 0.4, 1e-15)
	harness.Near(t, "the reverse", b.Distance(a), 0.4, 1e-15)
}
