package condition

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/host/internal/input/series"
)

func TestASlowFeatureIsKeptIfTheCallsFollowIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	p := persistent(200, wandering, 0, 1)
	walk, slow := p.Features[0], p.Features[2]
	outage := series.Feature{Name: "outage", Categories: []string{"no", "yes"}}
	fast := series.Feature{Name: "fast"}
	for i := range p.Calls {
		outage.Values = append(outage.Values, float64(i/(4*25)%2))
		fast.Values = append(fast.Values, random.Float64())
		// The effect of "slow" falls and then rises.
		p.Calls[i] *= math.Exp(1.5*outage.Values[i] + math.Abs(slow.Values[i]))
	}
	s := newScreen(p)
	for _, f := range []series.Feature{slow, outage, fast} {
		if s.onlyTellsTheDate(f) {
			t.Errorf("%s is left out", f.Name)
		}
	}
	if !s.onlyTellsTheDate(walk) {
		t.Error("the walk is kept")
	}
	// Without a level to recall, the date does no harm.
	steady := persistent(200, func(float64, *rand.Rand) float64 { return 0 }, 0, 1)
	if newScreen(steady).onlyTellsTheDate(walk) {
		t.Error("the walk is left out beside a steady level")
	}
}
