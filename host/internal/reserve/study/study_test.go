package study

import (
	"testing"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// exact is a study by the exact method. The terms are the paper's: Cu = 16, Co = 4 and θ = 0.8.
func exact() Study {
	return Study{
		Preferences: policy.Preferences{Balance: goal.Even()},
		Bootstrap:   goal.Bootstrap{Resamples: 200, Confidence: 0.9, BlockDays: 1, Seed: 1},
		Progress:    func(string, int) func(int) { return func(int) {} },
	}
}

func empirical() problem.Recipe {
	return problem.Recipe{Candidates: ambiguity.Builder{Specs: []ambiguity.Spec{{Text: "empirical", Name: "empirical"}}}}
}

// daily has one call a day.
func daily(calls ...float64) *series.History {
	h := &series.History{Amounts: calls}
	for day := range calls {
		h.Times = append(h.Times, int64(day)*calendar.Day)
	}
	return h
}

// week has its 0.8 quantile at 60.
var week = []float64{10, 20, 30, 40, 50, 60, 70}

func sensitivity(t *testing.T, recipe problem.Recipe, sweeps map[string][]float64) *Sensitivity {
	in, err := recipe.FromHistory(t.Context(), daily(week...))
	if err != nil {
		t.Fatal(err)
	}
	s := exact()
	s.Preferences.Weights = [3]float64{1, 0, 0} // so the compromise is the θ quantile
	base, err := s.Engine.Decide(t.Context(), in, s.Preferences)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Sensitivity(t.Context(), base, []float64{0.5}, sweeps)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// A cost of 1 makes θ = 0.95 and the capacity 70. A cost of 10 makes them 0.5 and 40.
func TestCapacityChangeIsTheVariantLessTheBase(t *testing.T) {
	var changes []float64
	for _, sweep := range sensitivity(t, empirical(), map[string][]float64{"cost": {1, 10}}).Sweeps {
		if sweep.Parameter == "cost" {
			changes = append(changes, *sweep.Change)
		}
	}
	harness.Near(t, "the change at a cost of 1", changes[0], 10, 1e-9)
	harness.Near(t, "the change at a cost of 10", changes[1], -20, 1e-9)
}

// The week has mean 40 and SD 20, and Φ⁻¹(0.8) = 0.841621. Each unit below 60 loses 16 − 20·5/7.
func TestDistortionIsTheNormalRuleLessTheQuantile(t *testing.T) {
	f := atFractile(sensitivity(t, empirical(), nil).Base.Instance, 0.8)
	const distortion = 40 + 20*0.841621 - 60
	harness.Near(t, "the distortion", f.Distortion, distortion, 1e-4)
	harness.Near(t, "the profit lost", f.ProfitLost, -distortion*12/7, 1e-4)
}

func TestAnIntervalCutsEqualTails(t *testing.T) {
	var sample []float64
	for v := 100.0; v >= 1; v-- {
		sample = append(sample, v)
	}
	if got := numeric.Interval(sample, 0.9); got != [2]float64{6, 95} {
		t.Errorf("the interval is %v, want 6 to 95", got)
	}
}
