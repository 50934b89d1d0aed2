package render

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

func TestHistogramBins(t *testing.T) {
	for _, c := range []struct {
		name                string
		values              []float64
		q99, largest, reach float64
		want                []float64
	}{
		{"edges", []float64{0, 0.9, 1, 8}, 4, 8, 8, []float64{0.5, 0.25, 0, 0, 0, 0, 0, 0.25}},
		{"a spike", []float64{1, 5, 16, 33}, 16, 33, 16, []float64{0.25, 0, 0.25, 0, 0, 0, 0, 0.25}},
		{"zeros", []float64{0, 0}, 0, 0, 1, []float64{1, 0, 0, 0, 0, 0, 0, 0}},
	} {
		shares, reach := bins(study.Shape{Statistics: series.Statistics{Q99: c.q99, Max: c.largest}, Values: c.values})
		if reach != c.reach || !floats.Equal(shares, c.want) {
			t.Errorf("%s: got %v up to %g, want %v up to %g", c.name, shares, reach, c.want, c.reach)
		}
	}
}

func TestEverySliderSettingFindsItsWeights(t *testing.T) {
	weights, index := SliderWeights()
	// By Möbius inversion, the coprime triples in 0..10 number Σ μ(d)·((⌊10/d⌋+1)³ − 1).
	if want := 1330 - 215 - 63 - 26 + 7 - 7 + 7; len(weights) != want || len(index) != 1331 || index[0] != -1 {
		t.Fatalf("got %d weights and %d settings, want %d and 1331", len(weights), len(index), want)
	}
	for setting := 1; setting < len(index); setting++ {
		positions := []float64{float64(setting / 121), float64(setting / 11 % 11), float64(setting % 11)}
		for j, w := range weights[index[setting]] {
			if math.Abs(w*floats.Sum(positions)-positions[j]) > 1e-12 {
				t.Fatalf("sliders at %v give the weights %v", positions, weights[index[setting]])
			}
		}
	}
}

func TestSlidersStartAtTheWeights(t *testing.T) {
	for weights, want := range map[[3]float64][3]int{
		{1, 1, 1}: {5, 5, 5}, {0.5, 0.25, 0.25}: {6, 3, 3}, {0.1, 0.2, 0.7}: {1, 2, 7}, {0, 1, 0.299}: {0, 10, 3},
	} {
		if got := settings(weights); got != want {
			t.Errorf("%v: got %v, want %v", weights, got, want)
		}
	}
}
