package study

import (
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// afterAWeek trains on the first seven days, and tests on the rest.
func afterAWeek(t *testing.T, recipe problem.Recipe, h *series.History) *Backtest {
	b, err := exact().Backtest(t.Context(), recipe, h, Schedule{Split: series.Bound{Wall: 7 * calendar.Day, Set: true}})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// highCalls are twelve calls above every capacity that the week suggests.
var highCalls = []float64{100, 900, 200, 800, 300, 700, 400, 600, 500, 1000, 1100, 1200}

// When every call exceeds both capacities, the larger earns Cu more a unit on every day. So paired resamples all
// show the same difference, however much the days vary.
func TestTheBootstrapIsPaired(t *testing.T) {
	b := afterAWeek(t, empirical(), daily(slices.Concat(week, highCalls)...))
	s := b.Score(policy.Empirical)
	for rival, d := range map[string]*Differences{policy.Normal: s.AgainstNormal, policy.Compromise: s.AgainstCompromise} {
		more := 60 - b.Score(rival).Capacity
		for _, c := range []struct {
			name string
			got  goal.Difference
			want float64
		}{{"profit", d.Profit, 16 * more}, {"CVaR", d.CVaR, -16 * more}, {"unmet", d.Unmet, -more}} {
			for _, got := range []float64{c.got.Value, c.got.Interval[0], c.got.Interval[1]} {
				harness.Near(t, c.name+" against "+rival, got, c.want, 1e-9)
			}
			if !*c.got.BeyondNoise {
				t.Errorf("%s against %s is called noise", c.name, rival)
			}
		}
		if *d.Idle.BeyondNoise {
			t.Errorf("nothing is idle, yet the difference from %s is beyond the noise", rival)
		}
	}
	if !slices.ContainsFunc(b.BeatenBy(), func(s Score) bool { return s.Name == policy.Empirical }) {
		t.Error("the empirical rule is not said to beat the compromise")
	}
	if !b.PromiseBroken() {
		t.Error("the promise is said to hold")
	}
}

func TestATestWindowIsMeasuredInTheTrainingWindowsMeanPrice(t *testing.T) {
	h := daily(slices.Concat(week, []float64{100, 300})...)
	h.Prices = []float64{2, 2, 2, 2, 2, 2, 2, 10, 10}
	b := afterAWeek(t, empirical(), h)
	if want := []float64{50, 150}; !slices.Equal(b.Calls.Values, want) {
		t.Errorf("the test calls are %v, want %v", b.Calls.Values, want)
	}
	harness.Near(t, "the empirical capacity", b.Score(policy.Empirical).Capacity, 30, 0)
}

func TestHindsightHeedsOnlyAGivenCapacityLimit(t *testing.T) {
	h := daily(slices.Concat(week, highCalls)...)
	recipe := empirical()
	harness.Near(t, "the free capacity", afterAWeek(t, recipe, h).Hindsight.Capacity, 1000, 0)

	recipe.Terms.MaxCapacity = new(80.0)
	b := afterAWeek(t, recipe, h)
	harness.Near(t, "the limited capacity", b.Hindsight.Capacity, 80, 0)
	harness.Near(t, "its profit", b.Hindsight.Profit, 16*80-12*650, 1e-9)
	harness.Near(t, "the regret of reserving 60", b.Score(policy.Empirical).Regret, 16*20, 1e-9)
}

func TestScoresFollowTheirDefinitions(t *testing.T) {
	calls := harness.Law{Values: []float64{5, 80, 40, 65}, Weights: []float64{0.25, 0.25, 0.25, 0.25}}
	o := harness.Oracle{Revenue: 8, Cost: 4, Penalty: 12, Alpha: 0.6}
	recipe := empirical()
	recipe.Terms.Alpha = &o.Alpha
	s := afterAWeek(t, recipe, daily(slices.Concat(week, calls.Values)...)).Score(policy.Empirical)
	harness.Near(t, "the profit", s.Profit, o.ExpectedProfit(calls, 60), 1e-9)
	harness.Near(t, "the CVaR", s.CVaR, o.CVaR(calls, 60), 1e-9)
	harness.Near(t, "the unmet volume", s.Unmet, (20+5)/4.0, 1e-9)
	harness.Near(t, "the idle capacity", s.Idle, (55+20)/4.0, 1e-9)
}
