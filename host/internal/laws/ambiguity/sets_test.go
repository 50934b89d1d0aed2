package ambiguity

import (
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/sets"
)

// The member that leaves most idle has the band's width as its mass at zero.
// The widths are Kolmogorov's large-sample critical values over √200.
func TestABandIsAsWideAsItsConfidenceAsks(t *testing.T) {
	widths := map[string]float64{"band": 1.358 / 14.142, "band:confidence=0.99": 1.628 / 14.142, "band:width=0.2": 0.2}
	for spec, want := range widths {
		candidates, err := build(t, spec, 1)
		if err != nil {
			t.Fatal(err)
		}
		worst, err := candidates[0].Set.WorstTail(t.Context(), nil, sets.Loss{At: 200, Left: 1}, 1)
		if err != nil {
			t.Fatal(err)
		}
		harness.Near(t, spec, worst.Members[0].CDF(0), want, 1e-4)
	}
}
