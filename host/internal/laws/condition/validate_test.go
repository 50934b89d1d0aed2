package condition

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Calls that only rise show whether a forecast has seen a later one.
func TestValidationSeesNothingFromItsOriginOn(t *testing.T) {
	skipIfShort(t)
	for _, calendar := range []bool{false, true} {
		p := hourly(30, evenings)
		p.Calendar = calendar
		slices.Sort(p.Calls)
		m := learn(t, p)
		target := Target{Fractile: 0.8, Horizon: 1}
		v := newValidation(m, newCells(discrete.Empirical(p.Calls), p.Calls, coarseCells), target)
		v.growForests(t.Context(), target)
		for name, laws := range map[string]forecasts{
			"equal weights": v.ofKernel(flat()), "the forest": v.ofForest(2, ""), "the forest without x": v.ofForest(2, "x"),
		} {
			for _, o := range v.origins {
				for _, law := range laws[:len(o.points)] {
					harness.Near(t, name+" on earlier calls", floats.Sum(law[:v.coarse.of[o.from-1]+1]), 1, 1e-9)
				}
				laws = laws[len(o.points):]
			}
		}
	}
}

// step takes the log of the calls' level from one day to the next.
type step func(level float64, random *rand.Rand) float64

func fading(level float64, random *rand.Rand) float64 { return 0.9*level + 0.25*random.NormFloat64() }

func wandering(level float64, random *rand.Rand) float64 { return level + 0.15*random.NormFloat64() }

func jumping(level float64, random *rand.Rand) float64 {
	if random.IntN(10) == 0 {
		return 0.6 * random.NormFloat64()
	}
	return level
}

// persistent has four calls a day around a level. Its features are two random walks that have nothing
// to do with the calls, and "slow", which carries over from day to day and has an effect on their log.
func persistent(days int, next step, effect float64, seed uint64) Past {
	random := rand.New(rand.NewPCG(seed, 5))
	p := Past{Features: []series.Feature{{Name: "walk 1"}, {Name: "walk 2"}, {Name: "slow"}}}
	var level, walk1, walk2, slow float64
	for day := range int64(days) {
		level = next(level, random)
		walk1 += random.NormFloat64()
		walk2 += random.NormFloat64()
		slow = 0.8*slow + 0.6*random.NormFloat64()
		for quarter := range int64(4) {
			p.Times = append(p.Times, day*calendar.Day+6*quarter*hour)
			p.Calls = append(p.Calls, 100*math.Exp(level+effect*slow+0.3*random.NormFloat64()))
			for j, v := range []float64{walk1, walk2, slow} {
				p.Features[j].Values = append(p.Features[j].Values, v)
			}
		}
	}
	return p
}

func TestIrrelevantWalksAddNothingToTheClaimedSaving(t *testing.T) {
	skipIfShort(t)
	for name, next := range map[string]step{"fading": fading, "wandering": wandering, "jumping": jumping} {
		for seed := range uint64(4) {
			p := persistent(150, next, 0, seed)
			p.Features = p.Features[:2]
			if claim := learn(t, p).Gain; claim > 0.05 {
				t.Errorf("%s level, seed %d: the walks alone claim %.3f", name, seed, claim)
			}
			p.Calendar = true
			if added := learn(t, p).Gain - learn(t, calendarOnly(p)).Gain; added > 0.05 {
				t.Errorf("%s level, seed %d: the walks add %.3f to the calendar's claim", name, seed, added)
			}
		}
	}
}

// savingFrom is the share of the mismatch cost that a model saves from an observation on, against the empirical rule.
func savingFrom(m *Model, p Past, from int) float64 {
	mismatch := func(capacity, call float64) float64 { return max(0.8*(call-capacity), 0.2*(capacity-call)) }
	empirical := discrete.Empirical(p.Calls[:from]).Quantile(0.8)
	var own, plain float64
	for i := from; i < len(p.Calls); i++ {
		s := Situation{Time: p.Times[i]}
		for _, f := range p.Features {
			s.Features = append(s.Features, f.Values[i])
		}
		own += mismatch(quantileAt(m, s), p.Calls[i])
		plain += mismatch(empirical, p.Calls[i])
	}
	return 1 - own/plain
}

func TestASlowFeatureThatMattersRanksFirstAndSavesWhatIsClaimed(t *testing.T) {
	skipIfShort(t)
	const seeds, training = 4, 4 * 120
	var claimed, saved float64
	for seed := range uint64(seeds) {
		p := persistent(400, fading, 0.6, seed)
		past := Past{Calls: p.Calls[:training], Times: p.Times[:training], Features: slices.Clone(p.Features)}
		for j := range past.Features {
			past.Features[j].Values = past.Features[j].Values[:training]
		}
		m := learn(t, past)
		if m.Importance[0].Input != "slow" || m.Importance[1].Rise > 0.05 {
			t.Errorf("seed %d: the importance is %v", seed, m.Importance)
		}
		claimed += m.Gain / seeds
		saved += savingFrom(m, p, training) / seeds
	}
	if saved < 0.1 || math.Abs(claimed-saved) > 0.1 {
		t.Errorf("the claim is %.3f, and later days save %.3f", claimed, saved)
	}
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector would make it slow, and no more telling")
	}
}
