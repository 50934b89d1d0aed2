package chart

import (
	"math"
	"strconv"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

// Each axis has a tick at the arithmetic mean of its ends, where the plotting library looks for its label.
func TestTicksAndPointsLieAtTheirLogarithms(t *testing.T) {
	for _, high := range []float64{3, 9, 19, 199} {
		ends := []float64{1, high}
		c := Chart{X: "x", Y: "y", LogX: true, LogY: true, Series: []Series{{X: ends, Y: ends}}}
		p, _ := c.build()
		locate := c.Locator()
		left, bottom := locate(1, 1)
		right, top := locate(high, high)
		ticks := p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max)
		if len(ticks) < 3 || ticks[0].Label != "1" {
			t.Errorf("the ticks up to %g are %v", high, ticks)
		}
		for _, tick := range ticks {
			v, _ := strconv.ParseFloat(tick.Label, 64)
			want := math.Log(v) / math.Log(high)
			x, y := locate(v, v)
			harness.Near(t, "the tick "+tick.Label, p.X.Norm(tick.Value), want, 1e-9)
			harness.Near(t, "x = "+tick.Label, (x-left)/(right-left), want, 1e-9)
			harness.Near(t, "y = "+tick.Label, (y-bottom)/(top-bottom), want, 1e-9)
		}
	}
}
