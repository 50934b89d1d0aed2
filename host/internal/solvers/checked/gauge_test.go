package checked

import (
	"errors"
	"math"
	"testing"

	"github.com/headroom/headroom/sdk"
)

// The program is min x²/2 + y + 1e9 with x + y ≥ 4 and 0 ≤ x, y ≤ 1e6. Its optimum is (1, 3), with a dual of 1.
func TestResidualsOfRoughAnswers(t *testing.T) {
	p := sdk.Program{
		Cost: []float64{0, 1}, Lower: []float64{0, 0}, Upper: []float64{1e6, 1e6}, Offset: 1e9,
		Rows:    []sdk.Row{{Index: []int{0, 1}, Value: []float64{1, 1}, Lower: 4, Upper: math.Inf(1)}},
		Hessian: []sdk.Entry{{Row: 0, Column: 0, Value: 1}},
	}
	for name, c := range map[string]struct {
		x, y, dual float64
		want       sdk.Residuals
	}{
		"the optimum":         {1, 3, 1, sdk.Residuals{}},
		"an infeasible point": {1, 2, 1, sdk.Residuals{Primal: 1.0 / 3, Gap: 1 / 2.5}},
		"a worse point":       {1, 4, 1, sdk.Residuals{Gap: 1 / 4.5}},
		// The reduced costs of −0.001 point at the far bounds.
		"a noisy dual":             {1, 3, 1.001, sdk.Residuals{Dual: 0.001 / 2.001, Gap: 0.004 / 3.5}},
		"a dual of the wrong sign": {1, 3, -1, sdk.Residuals{Gap: 4 / 3.5}},
	} {
		s := sdk.Solution{X: []float64{c.x, c.y}, RowDuals: []float64{c.dual}}
		got, err := Measure(&p, s)
		if err != nil || math.Abs(got.Primal-c.want.Primal)+math.Abs(got.Dual-c.want.Dual)+math.Abs(got.Gap-c.want.Gap) > 1e-7 {
			t.Errorf("%s has %s (%v), want %s", name, got, err, c.want)
		}
		if _, err := NearlyOptimal(t.Context(), &p, s, 0.01); (err == nil) != (c.want.Max() < 0.01) {
			t.Errorf("%s at a tolerance of 0.01: %v", name, err)
		}
	}
}

func TestNoToleranceLetsAMaximumPass(t *testing.T) {
	p := sdk.Program{Cost: []float64{0}, Lower: []float64{-1}, Upper: []float64{1}, Hessian: []sdk.Entry{{Value: -1}}}
	if _, err := NearlyOptimal(t.Context(), &p, sdk.Solution{X: []float64{0}}, 0.1); !errors.Is(err, ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
