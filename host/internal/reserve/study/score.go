package study

import (
	"context"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
)

// Score is a policy's record over all test windows together, per observation.
type Score struct {
	Name     string  `json:"name"`
	Capacity float64 `json:"mean_capacity"`
	Profit   float64 `json:"mean_profit"`
	CVaR     float64 `json:"cvar"`
	// Regret is against the best fixed capacity in hindsight, which a policy that adapts can beat.
	Regret float64 `json:"regret"`
	Unmet  float64 `json:"unmet"`
	Idle   float64 `json:"idle"`
	// The promises are the worst cases stated at training time, averaged over the test observations.
	PromisedProfit float64 `json:"promised_profit"`
	PromisedCVaR   float64 `json:"promised_cvar"`
	// MismatchCost is the mean of Cu·(ξ−q)⁺ + Co·(q−ξ)⁺.
	MismatchCost float64  `json:"mismatch_cost"`
	Waste        *float64 `json:"waste"` // see Hindsight.waste
	// AgainstNormal is nil for the normal rule itself, and AgainstCompromise for the compromise.
	AgainstNormal     *Differences `json:"against_normal,omitempty"`
	AgainstCompromise *Differences `json:"against_compromise,omitempty"`
}

// Differences are one policy's figures minus another's.
type Differences struct {
	CVaR   goal.Difference `json:"cvar"`
	Idle   goal.Difference `json:"idle"`
	Profit goal.Difference `json:"mean_profit"`
	Unmet  goal.Difference `json:"unmet"`
}

// Score finds a policy's record by its name.
func (b *Backtest) Score(name string) Score { return b.Scores[b.place(name)] }

func (b *Backtest) place(name string) int {
	return slices.IndexFunc(b.Scores, func(s Score) bool { return s.Name == name })
}

// BeatenBy lists the simple rules that beat the compromise on both profit and CVaR, beyond the noise.
func (b *Backtest) BeatenBy() (rules []Score) {
	certain := func(d goal.Difference) bool { return d.BeyondNoise != nil && *d.BeyondNoise }
	for _, s := range b.Scores {
		d := s.AgainstCompromise
		if policy.IsSimple(s.Name) && d.Profit.Value > 0 && d.CVaR.Value < 0 && certain(d.Profit) && certain(d.CVaR) {
			rules = append(rules, s)
		}
	}
	return rules
}

// PromiseBroken reports whether the compromise's CVaR came out over a quarter worse than it promised.
// The least mismatch cost is the yardstick for a promise near zero.
func (b *Backtest) PromiseBroken() bool {
	s := b.Score(policy.Compromise)
	return s.CVaR-s.PromisedCVaR > max(math.Abs(s.PromisedCVaR), b.Hindsight.MismatchCost)/4
}

// scoredPolicies are those that every fold has.
func (b *Backtest) scoredPolicies() (names []string) {
	for _, name := range b.Folds[0].names {
		absent := slices.ContainsFunc(b.Folds, func(f Fold) bool { return !slices.Contains(f.names, name) })
		if absent {
			b.Notes = append(b.Notes, name+" is not scored, because some folds have no such policy")
		} else {
			names = append(names, name)
		}
	}
	return names
}

// score pools the folds. Limit is the capacity limit of hindsight.
func (s Study) score(ctx context.Context, b *Backtest, limit float64) error {
	for _, f := range b.Folds {
		b.Calls.Values = append(b.Calls.Values, f.test.Values...)
		b.Calls.Times = append(b.Calls.Times, f.test.Times...)
	}
	p := b.Instance.Problem
	p.MaxCapacity = limit
	b.Hindsight = newHindsight(p, discrete.Empirical(b.Calls.Values))

	starts := b.Calls.Blocks(s.Bootstrap.BlockDays)
	b.Blocks = len(starts) - 1
	if b.Blocks > 1 {
		b.Bootstrap = &s.Bootstrap
	} else {
		b.Notes = append(b.Notes, "the test windows are a single block, so there are no bootstrap intervals")
	}

	names := b.scoredPolicies()
	b.Scores = make([]Score, len(names))
	samples := make([][]measures, len(names))
	err := s.Progress.Each(ctx, "policies", len(names), func(ctx context.Context, i int) error {
		samples[i] = b.resample(ctx, s.Bootstrap, newRecord(p, b.Calls.Values, b.Capacities(names[i]), starts))
		b.Scores[i] = b.newScore(p, names[i], samples[i][0])
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	normal := b.place(policy.Normal)
	compromise := b.place(policy.Compromise)
	for i := range b.Scores {
		if i != normal {
			b.Scores[i].AgainstNormal = b.differences(s.Bootstrap, samples[i], samples[normal])
		}
		if i != compromise {
			b.Scores[i].AgainstCompromise = b.differences(s.Bootstrap, samples[i], samples[compromise])
		}
	}
	return nil
}

// Capacities is what a policy reserved for each of [Backtest.Calls].
func (b *Backtest) Capacities(name string) []float64 {
	capacities := make([]float64, 0, len(b.Calls.Values))
	for _, f := range b.Folds {
		for k, q := range f.reserved[name] {
			for range f.lengths[k] {
				capacities = append(capacities, q)
			}
		}
	}
	return capacities
}

func (b *Backtest) newScore(p model.Problem, name string, m measures) Score {
	var capacity, promisedProfit, promisedCVaR numeric.Sum
	for _, f := range b.Folds {
		share := float64(f.TestValues) / float64(len(b.Calls.Values))
		capacity.Add(share * f.Capacities[name])
		promisedProfit.Add(share * f.promises[name].Profit)
		promisedCVaR.Add(share * f.promises[name].CVaR)
	}
	return Score{
		Name:           name,
		Capacity:       capacity.Value(),
		Profit:         m.profit,
		CVaR:           m.cvar,
		Regret:         b.Hindsight.Profit - m.profit,
		Unmet:          m.unmet,
		Idle:           m.idle,
		PromisedProfit: promisedProfit.Value(),
		PromisedCVaR:   promisedCVaR.Value(),
		MismatchCost:   p.MismatchCost(m.unmet, m.idle),
		Waste:          b.Hindsight.waste(m.profit, m.cvar),
	}
}

// resample measures the data as they fell, and then each block-bootstrap resample.
func (b *Backtest) resample(ctx context.Context, bootstrap goal.Bootstrap, r *record) (sample []measures) {
	for counts := range bootstrap.Draws(b.Blocks) {
		if sample = append(sample, r.measure(counts)); ctx.Err() != nil {
			break
		}
	}
	return sample
}

// differences takes two results of [Backtest.resample].
func (b *Backtest) differences(bootstrap goal.Bootstrap, ours, theirs []measures) *Differences {
	of := func(figure func(measures) float64) goal.Difference {
		var figures [2][]float64
		for k := range ours {
			figures[0], figures[1] = append(figures[0], figure(ours[k])), append(figures[1], figure(theirs[k]))
		}
		return bootstrap.Difference(figures[0], figures[1], b.Blocks)
	}
	return &Differences{
		Profit: of(func(m measures) float64 { return m.profit }),
		CVaR:   of(func(m measures) float64 { return m.cvar }),
		Unmet:  of(func(m measures) float64 { return m.unmet }),
		Idle:   of(func(m measures) float64 { return m.idle }),
	}
}
