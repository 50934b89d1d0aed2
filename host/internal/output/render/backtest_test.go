package render

import (
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// economics has Cu = 8 and Co = 3.
var economics = model.Economics{Revenue: 10, Cost: 4, Salvage: 1, Penalty: 2}

func difference(value, low, high float64) goal.Difference {
	return goal.Difference{Value: value, Interval: &[2]float64{low, high}, BeyondNoise: new(low > 0 || high < 0)}
}

// smallBacktest has a compromise that earns 12 more than the normal rule, at a CVaR 7 lower.
func smallBacktest() *study.Backtest {
	return &study.Backtest{
		Instance:  &problem.Instance{Problem: model.Problem{Economics: economics, Alpha: 0.9}, Unit: "MW"},
		Hindsight: study.Hindsight{Capacity: 510, MismatchCost: 40},
		Bootstrap: &goal.Bootstrap{Resamples: 200, Confidence: 0.9, BlockDays: 1},
		Blocks:    goal.FewBlocks,
		Scores: []study.Score{
			{Name: policy.Normal, Capacity: 600, Profit: 88, CVaR: 57, AgainstCompromise: &study.Differences{}},
			{Name: policy.Empirical, Capacity: 450, Profit: 130, CVaR: 70, AgainstCompromise: &study.Differences{}},
			{
				Name: policy.Compromise, Capacity: 500, Profit: 100, CVaR: 50, Regret: 3, Unmet: 4, Idle: 5,
				PromisedProfit: 90, PromisedCVaR: 60, MismatchCost: 43, Waste: new(0.075),
				AgainstNormal: &study.Differences{Profit: difference(12, 2, 20), CVaR: difference(-7, -15, 1)},
			},
		},
	}
}

// prose is a page's text with single spaces between its words.
func prose(fill func(*Page)) string {
	var p Page
	fill(&p)
	return strings.Join(strings.Fields(p.String()), " ")
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in:\n%s", phrase, text)
		}
	}
}

func TestBacktestText(t *testing.T) {
	text := prose(Backtest(policy.Engine{}, smallBacktest()).Text)
	wantPhrases(t, text,
		"mean profit was 12 higher (beyond the noise), and its CVaR 7 lower (within the noise).",
		"promised a CVaR of at most 60, and 50 followed",
		`"empirical" had the highest mean profit, and "compromise" the lowest CVaR`,
		"best fixed capacity was 510, in MW.",
		"compromise 500 100 50 3 4 5 43 7.5%",
		"compromise 90 100 60 50",
		"compromise +12 [2, 20] -7 [-15, 1]",
		"with 90% intervals", "CVaR of the worst 10%")
	if strings.Contains(text, "Caution") || strings.Contains(text, "too narrow") {
		t.Errorf("a sound backtest carries a warning:\n%s", text)
	}
}

func TestBacktestWithTiesAndFewBlocks(t *testing.T) {
	b := smallBacktest()
	b.Blocks--
	b.Scores[0].CVaR = 50
	b.Scores[2].AgainstNormal = &study.Differences{Profit: goal.Difference{Value: -3}}
	wantPhrases(t, prose(Backtest(policy.Engine{}, b).Text),
		"mean profit was 3 lower, and its CVaR the same.", `"normal" and 1 more the lowest CVaR`, "too narrow")
}

func TestCautionsComeFirstAndNameTheBestRule(t *testing.T) {
	b := smallBacktest()
	b.Scores[0].AgainstCompromise = &study.Differences{Profit: difference(5, 1, 9), CVaR: difference(-2, -3, -1)}
	b.Scores[1].AgainstCompromise = &study.Differences{Profit: difference(30, 20, 40), CVaR: difference(-9, -12, -6)}
	b.Scores[2].PromisedCVaR = 20
	text := prose(Backtest(policy.Engine{}, b).Text)
	before, _, _ := strings.Cut(text, "Out of sample")
	wantPhrases(t, before, `lost to the simpler policy "empirical"`, "mean profit was 30 higher and its CVaR 9 lower",
		"CVaR was 50, far above the 20 that it promised")
}

func TestBacktestCSV(t *testing.T) {
	text, err := Backtest(policy.Engine{}, smallBacktest()).CSV()
	if err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, string(text), "\nnormal,600,88,57,0,0,0,,,,,,,0,0,0,\n",
		"\ncompromise,500,100,50,3,4,5,12,2,20,-7,-15,1,90,60,43,0.075\n")
}
