package host

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Windows say which days a backtest trains on and which it tests on. The zero value holds out the last third.
type Windows struct {
	Split       time.Time // train on what lies before it, and test on the rest
	Train, Test int       // or else roll windows of so many days
	// Vary lists specs with several values for their last option, such as "wasserstein:radius=1/3/10".
	// Each value is tried beside the other candidates.
	Vary []string
}

// Validate reports the first thing wrong with the windows.
func (w Windows) Validate() error {
	_, err := w.schedule()
	return err
}

func (w Windows) schedule() (study.Schedule, error) {
	var c checks
	s := study.Schedule{Split: bound(w.Split), Train: w.Train, Test: w.Test}
	c.count("{Train}", w.Train, 1, maxDays)
	c.count("{Test}", w.Test, 1, maxDays)
	c.require((w.Train == 0) == (w.Test == 0) && (w.Train == 0 || !s.Split.Set),
		"give either {Split} DATE, or both {Train} and {Test}")
	for _, text := range w.Vary {
		at := strings.LastIndexByte(text, '=') + 1
		stem, values := text[:at], text[at:]
		c.require(at > 0, "{Vary} %q must end in the values to try, as in wasserstein:radius=1/3/10", text)
		c.require(!strings.Contains(stem, "/") || !strings.HasPrefix(text, "dominance"),
			"{Vary} %q: only the last option takes several values; repeat {Vary} for others", text)
		specs, err := ambiguity.Parse(stem + strings.NewReplacer("/", ","+stem, ",", ","+stem).Replace(values))
		c.require(err == nil, "{Vary}: %w", err)
		s.Vary = append(s.Vary, specs...)
	}
	return s, c.err
}

// BacktestOptions say how each fold decides, and on which days.
type BacktestOptions struct {
	Problem ProblemOptions
	Solve   SolveOptions
	// Given, as in [DayOptions], makes the solved policies conditional and adds the policy "conditional".
	// By default every policy is unconditional.
	Given []string
	Windows
	Bootstrap
}

// Backtest is how the policies did on days that they had not seen.
type Backtest struct {
	Scores []Score
	// BeatenBy names the simple rules that beat the compromise on both profit and CVaR, beyond the noise.
	BeatenBy []string
	// HindsightCapacity is the fixed capacity with the highest mean profit on the test days.
	HindsightCapacity float64
	Folds             int
	Conditioning      // the mean over the folds, if something is given
	Warnings          []string
	shown

	backtest *study.Backtest
	zone     *time.Location
}

// Score is a policy's record over all test observations, per period.
type Score struct {
	Policy                       string
	MeanCapacity                 float64
	Profit, CVaR                 float64 // what happened
	PromisedProfit, PromisedCVaR float64 // the worst cases stated at training time
	MismatchCost                 float64 // the mean cost of reserving too little or too much
	// Waste is the profit given up against the best fixed capacity in hindsight whose CVaR is no worse,
	// as a share of the least mismatch cost of any fixed capacity. It is nil if that cost is zero.
	Waste *float64
}

// RunBacktest decides on each training window alone, and scores every policy on what follows.
func RunBacktest(ctx context.Context, d *Data, o BacktestOptions) (*Backtest, error) {
	var c checks
	recipe, badProblem := o.Problem.recipe()
	schedule, badWindows := o.schedule()
	s, badSolve := o.Solve.study(ctx)
	s.Bootstrap = o.bootstrap(&c, o.Problem.seed())
	if err := cmp.Or(badProblem, badWindows, badSolve, c.err, d.needHistory("a backtest")); err != nil {
		return nil, public(err)
	}
	if len(o.Given) > 0 {
		recipe.Given = o.Given
	}
	b, err := s.Backtest(ctx, recipe, d.history, schedule)
	if err != nil {
		return nil, public(err)
	}
	result := &Backtest{
		HindsightCapacity: b.Hindsight.Capacity,
		Folds:             len(b.Folds),
		Warnings:          withBeyondLimit(b.Warnings, b.BeyondLimit),
		backtest:          b,
		zone:              d.history.Zone,
	}
	if b.Learning != nil {
		result.Conditioning = newConditioning(*b.Learning)
	}
	for _, score := range b.Scores {
		result.Scores = append(result.Scores, newScore(score))
	}
	for _, rule := range b.BeatenBy() {
		result.BeatenBy = append(result.BeatenBy, rule.Name)
	}
	result.shown = shown{
		source:   d.source(recipe.Series),
		terms:    b.Instance,
		warnings: slices.Concat(d.Warnings, result.Warnings),
	}
	result.result = func(o WriteOptions) render.Result {
		if o.Decisions {
			return render.Decisions(b)
		}
		return render.Backtest(s.Engine, b)
	}
	return result, nil
}

func newScore(s study.Score) Score {
	score := Score{
		Policy: s.Name, MeanCapacity: s.Capacity, Profit: s.Profit, CVaR: s.CVaR,
		PromisedProfit: s.PromisedProfit, PromisedCVaR: s.PromisedCVaR, MismatchCost: s.MismatchCost,
	}
	if s.Waste != nil {
		score.Waste = new(*s.Waste)
	}
	return score
}

// Decisions returns every test observation, and by each policy's name the capacities that it had reserved for them.
func (b *Backtest) Decisions() (times []time.Time, calls []float64, capacities map[string][]float64) {
	if b.backtest == nil {
		return nil, nil, nil
	}
	capacities = map[string][]float64{}
	for _, s := range b.backtest.Scores {
		capacities[s.Name] = b.backtest.Capacities(s.Name)
	}
	return calendar.Instants(b.backtest.Calls.Times, b.zone), slices.Clone(b.backtest.Calls.Values), capacities
}
