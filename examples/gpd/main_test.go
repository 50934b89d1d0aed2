package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

func TestConformance(t *testing.T) { plugintest.TestFitter(t, newFitter(), nil) }

// Above any threshold u, a Pareto law of index a has excesses of shape 1/a and scale u/a.
func TestRecoversAParetoTail(t *testing.T) {
	for _, index := range []float64{0.8, 1.5, 4} {
		r := sdk.FitRequest{Family: "gpd", Grid: 1000, Weights: slices.Repeat([]float64{1}, 20000)}
		for i := range r.Weights {
			r.Values = append(r.Values, math.Pow(1-(float64(i)+0.5)/20000, -1/index))
		}
		got, err := newFitter().Fit(t.Context(), r)
		if err != nil {
			t.Fatal(err)
		}
		if scale := math.Pow(10, 1/index) / index; math.Abs(got.TailIndex/index-1) > 0.02 || math.Abs(got.Parameters[2].Value/scale-1) > 0.02 {
			t.Errorf("index %g: got tail index %g and %v, want scale %g", index, got.TailIndex, got.Parameters, scale)
		}
		if (len(got.Values) == 0) != (index <= 1) {
			t.Errorf("index %g: got %d values", index, len(got.Values))
		}
	}
}

func TestTheEstimateHeedsCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := estimate(ctx, []float64{2, 3, 5}, []float64{1, 1, 1}, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
