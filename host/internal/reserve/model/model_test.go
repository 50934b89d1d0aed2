package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

func build(o harness.Oracle) *Model {
	var candidates []Candidate
	for _, law := range o.Laws {
		d, err := discrete.New(law.Values, law.Weights)
		if err != nil {
			panic(err)
		}
		candidates = append(candidates, Candidate{Distribution: d})
	}
	return New(Problem{Economics{o.Revenue, o.Cost, o.Salvage, o.Penalty}, o.MaxCapacity, o.Alpha}, candidates...)
}

// forAll tries a property on seeded problems, and stops at the first that breaks it.
func forAll(t *testing.T, property func(o harness.Oracle, m *Model, random *rand.Rand)) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		o := harness.RandomOracle(random)
		if property(o, build(o), random); t.Failed() {
			t.Fatalf("seed %d: %+v", seed, o)
		}
	}
}

func TestObjectivesMatchBruteForce(t *testing.T) {
	forAll(t, func(o harness.Oracle, m *Model, random *rand.Rand) {
		for _, q := range []float64{0, o.MaxCapacity, random.Float64() * o.MaxCapacity, min(o.Laws[0].Values[0], o.MaxCapacity)} {
			got, want := m.Values(m.At(q)), o.Objectives(q)
			for j := range got {
				harness.Near(t, fmt.Sprintf("J%d(%g)", j+1, q), got[j], want[j], 1e-9)
			}
			var unmet, idle float64
			for _, law := range o.Laws {
				unmet = max(unmet, law.Mean(func(xi float64) float64 { return max(xi-q, 0) }))
				idle = max(idle, law.Mean(func(xi float64) float64 { return max(q-xi, 0) }))
			}
			gotUnmet, gotIdle := m.Service(q)
			harness.Near(t, "unmet", gotUnmet, unmet, 1e-11)
			harness.Near(t, "idle", gotIdle, idle, 1e-11)
		}
		for j, ideal := range m.Ideal {
			harness.Near(t, "the ideal", ideal, o.Minimum(func(q float64) float64 { return o.Objectives(q)[j] }), 1e-8)
		}
	})
}

func TestObjectivesAreConvexWithTheirSlopesAsSubgradients(t *testing.T) {
	forAll(t, func(o harness.Oracle, m *Model, random *rand.Rand) {
		at := m.At(math.Floor(random.Float64() * o.MaxCapacity))
		for k := 0.0; k <= 50; k++ {
			other := m.At(o.MaxCapacity * k / 50)
			for j := range 3 {
				if other.Rise[j] < at.Rise[j]+at.Slope[j]*(other.Capacity-at.Capacity)-1e-9 {
					t.Errorf("J%d at %g lies below its tangent at %g", j+1, other.Capacity, at.Capacity)
				}
			}
		}
	})
}

func TestEfficientIntervalIsWhatNothingDominates(t *testing.T) {
	forAll(t, func(o harness.Oracle, m *Model, _ *rand.Rand) {
		dominates := func(a, b float64) (better bool) {
			ours, theirs := o.Objectives(a), o.Objectives(b)
			for j := range ours {
				if ours[j] > theirs[j]+1e-10 {
					return false
				}
				better = better || ours[j] < theirs[j]-1e-10
			}
			return better
		}
		const step = 1e-4
		low, high := m.Efficient.Low, m.Efficient.High
		if low > step && !dominates(low, low-step) || high < o.MaxCapacity-step && !dominates(high, high+step) {
			t.Errorf("a capacity just outside %v is not dominated", m.Efficient)
		}
		if high-low > step && (dominates(low+step, low) || dominates(high-step, high)) {
			t.Errorf("an end of %v is dominated", m.Efficient)
		}
	})
}

func TestCornersAreJoinedByStraightLines(t *testing.T) {
	forAll(t, func(o harness.Oracle, m *Model, _ *rand.Rand) {
		corners := m.Corners(m.Efficient)
		harness.Near(t, "the first corner", corners[0].Capacity, m.Efficient.Low, 0)
		harness.Near(t, "the last corner", corners[len(corners)-1].Capacity, m.Efficient.High, 0)
		for i, right := range corners[1:] {
			left := corners[i]
			for j, middle := range o.Objectives((left.Capacity + right.Capacity) / 2) {
				harness.Near(t, "the chord", (m.Values(left)[j]+m.Values(right)[j])/2, middle, 1e-8)
			}
		}
	})
}

func TestComparativeStatics(t *testing.T) {
	forAll(t, func(o harness.Oracle, m *Model, random *rand.Rand) {
		d, rise := m.Candidates[0].Distribution, 0.9*random.Float64()
		base := m.Critical(d)
		for name, change := range map[string]func(*Problem){
			"a higher revenue": func(p *Problem) { p.Revenue += rise }, "a higher penalty": func(p *Problem) { p.Penalty += rise },
			"a higher salvage": func(p *Problem) { p.Salvage += rise }, "a lower cost": func(p *Problem) { p.Cost -= rise },
		} {
			p := m.Problem
			if change(&p); p.Critical(d) < base {
				t.Errorf("%s lowers the critical capacity from %g to %g", name, base, p.Critical(d))
			}
		}
		for i := range o.Laws[0].Values {
			o.Laws[0].Values[i] += 5 * random.Float64()
		}
		if shifted := m.Critical(build(o).Candidates[0].Distribution); shifted < base {
			t.Errorf("higher values lower the critical capacity from %g to %g", base, shifted)
		}
	})
}

func TestProfitLostIsTheAreaBetweenTheCDFAndTheFractile(t *testing.T) {
	forAll(t, func(o harness.Oracle, m *Model, random *rand.Rand) {
		law, d, q := o.Laws[0], m.Candidates[0].Distribution, random.Float64()*o.MaxCapacity
		from, to := min(q, m.Critical(d)), max(q, m.Critical(d))
		cuts := slices.DeleteFunc(append([]float64{from, to}, law.Values...), func(v float64) bool { return v < from || v > to })
		slices.Sort(cuts)
		var area float64
		for i, end := range cuts[1:] {
			cdf := law.Mean(func(xi float64) float64 { return map[bool]float64{true: 1}[xi <= cuts[i]] })
			area += (end - cuts[i]) * math.Abs(o.Revenue+o.Penalty-o.Cost-(o.Revenue+o.Penalty-o.Salvage)*cdf)
		}
		harness.Near(t, "the profit lost", m.Under(d, q)[goal.Regret], area, 1e-9)
	})
}

func TestCVaRAtTheEdgesOfItsTail(t *testing.T) {
	count := func(n int) (losses []float64) {
		for i := range n {
			losses = append(losses, float64(i))
		}
		return losses
	}
	for name, c := range map[string]struct {
		losses      []float64
		alpha, want float64
	}{
		"the tail splits an atom": {count(5), 0.75, 3.8},
		"ties at the threshold":   {append(make([]float64, 9), 10), 0.8, 5},
		"one of ten":              {count(10), 0.9, 9},
		"less than one of fifty":  {count(50), 0.99, 49},
	} {
		// With no capacity and a penalty of 1, the loss is the value itself.
		m := build(harness.Oracle{Revenue: 2, Cost: 1, Penalty: 1, Alpha: c.alpha, MaxCapacity: 1, Laws: []harness.Law{{Values: c.losses}}})
		harness.Near(t, name, m.Values(m.At(0))[goal.CVaR], c.want, 1e-13)
	}
}

func TestOneEfficientPointHasScalesOfOne(t *testing.T) {
	m := build(harness.Oracle{Revenue: 8, Cost: 4, Penalty: 12, Alpha: 0.9, MaxCapacity: 10, Laws: []harness.Law{{Values: []float64{7}}}})
	aim := goal.Goal{Scalarization: goal.Quadratic, Weights: [3]float64{0.5, 0.25, 0.25}, Scales: m.NadirScales()}
	if q := m.Optimum(aim, m.Efficient); q != 7 || aim.Scales != [3]float64{1, 1, 1} || aim.Value(m.At(q).Rise) != 0 {
		t.Errorf("got the capacity %g with scales %v", q, aim.Scales)
	}
}

func TestBenchmarkRules(t *testing.T) {
	p := Problem{Economics{8, 4, 0, 12}, 200, 0.9}
	d, _ := discrete.New([]float64{80, 120}, nil)
	harness.Near(t, "the normal rule", p.NormalRule(d), 100+20*0.8416212335729143, 1e-12)
	harness.Near(t, "the support rule", p.SupportRule(Interval{20, 120}), 100, 1e-12)
	harness.Near(t, "the support rule, cut at Q", p.SupportRule(Interval{0, 1000}), 160, 1e-12)
	p.MaxCapacity = 50
	harness.Near(t, "the normal rule, cut at Q", p.NormalRule(d), 50, 0)
}
