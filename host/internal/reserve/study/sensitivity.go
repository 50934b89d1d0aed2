package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Sensitivity is what moves the answer.
type Sensitivity struct {
	Base      *policy.Table
	Fractiles []Fractile
	Sweeps    []Sweep
	LeftOut   []LeftOut
	Critical  *CriticalInterval // nil without a history of several blocks
	Notes     []string
}

// Fractile is a row of the paper's table. The cost is moved to give the fractile, so Cu + Co stays.
type Fractile struct {
	Fractile   float64 `json:"fractile"`
	Empirical  float64 `json:"empirical"`
	Normal     float64 `json:"normal"`
	Distortion float64 `json:"distortion"`
	ProfitLost float64 `json:"profit_lost"`
}

// Outcome is the compromise of a changed problem, or why it has none.
type Outcome struct {
	*policy.Figures
	Change     *float64           `json:"capacity_change,omitempty"`
	Capacities map[string]float64 `json:"capacities,omitempty"`
	Refused    string             `json:"refused,omitempty"`
}

// Sweep is the outcome at one value of one parameter.
type Sweep struct {
	Parameter string  `json:"parameter"`
	Value     float64 `json:"value"`
	Outcome
}

// LeftOut is the outcome without one candidate.
type LeftOut struct {
	Candidate string `json:"candidate"`
	Outcome
}

// CriticalInterval shows how firmly the data fix the empirical critical capacity.
type CriticalInterval struct {
	Capacity float64    `json:"capacity"`
	Interval [2]float64 `json:"interval"`
	Blocks   int        `json:"blocks"`
	goal.Bootstrap
}

// Parameters are those that can be swept.
var Parameters = []string{"revenue", "cost", "salvage", "penalty", "alpha"}

// parameter points to the term of p that one of [Parameters] names.
func parameter(p *model.Problem, name string) *float64 {
	terms := []*float64{&p.Revenue, &p.Cost, &p.Salvage, &p.Penalty, &p.Alpha}
	return terms[slices.Index(Parameters, name)]
}

// maxLeftOut bounds a cost that grows with the square of the candidates.
const maxLeftOut = 50

// Sensitivity uses the given values for a parameter's sweep, and otherwise its own.
func (s Study) Sensitivity(
	ctx context.Context, base *policy.Table, fractiles []float64, values map[string][]float64,
) (*Sensitivity, error) {
	in := base.Instance
	r := &Sensitivity{Base: base, LeftOut: []LeftOut{}}
	for _, theta := range fractiles {
		r.Fractiles = append(r.Fractiles, atFractile(in, theta))
	}
	var variants []*problem.Instance
	for _, name := range Parameters {
		sweep, given := values[name]
		if !given {
			sweep = defaultSweep(in.Problem, name)
		}
		for _, value := range sweep {
			variant := *in
			*parameter(&variant.Problem, name) = value
			if err := variant.Validate(); err == nil {
				r.Sweeps = append(r.Sweeps, Sweep{Parameter: name, Value: value})
				variants = append(variants, &variant)
			} else if given {
				return nil, option.Errorf("{Sweeps} %s=%g: %w", name, value, err)
			} else {
				r.Notes = append(r.Notes, fmt.Sprintf("%s %g is not tried: %v", name, value, err))
			}
		}
	}
	excluded := func(c ambiguity.Candidate) bool { return !c.Included() }
	included := slices.DeleteFunc(slices.Clone(in.Candidates), excluded)
	if len(included) > maxLeftOut {
		r.Notes = append(r.Notes, fmt.Sprintf("of the %d candidates, "+
			"only those that are worst for some policy are left out in turn", len(included)))
	}
	for i, c := range included {
		binds := slices.ContainsFunc(base.Policies, func(p policy.Policy) bool {
			return slices.Contains(p.Worst[:], c.Name)
		})
		if len(included) > 1 && (binds || len(included) <= maxLeftOut) {
			variant := *in
			rest := *in.Ambiguity
			rest.Candidates = slices.Concat(included[:i], included[i+1:])
			variant.Ambiguity = &rest
			r.LeftOut = append(r.LeftOut, LeftOut{Candidate: c.Name})
			variants = append(variants, &variant)
		}
	}
	err := s.Progress.Each(ctx, "variants", len(variants), func(ctx context.Context, i int) (err error) {
		if i < len(r.Sweeps) {
			r.Sweeps[i].Outcome, err = s.outcome(ctx, variants[i], base)
		} else {
			r.LeftOut[i-len(r.Sweeps)].Outcome, err = s.outcome(ctx, variants[i], base)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	s.bootstrap(ctx, r)
	return r, ctx.Err()
}

// atFractile sets the cost to c = s + (1 − θ)·(Cu+Co), and compares the normal rule with the history's quantile.
func atFractile(in *problem.Instance, theta float64) Fractile {
	p := in.Unlimited()
	history := in.History.Distribution
	p.Cost = p.Salvage + (1-theta)*p.Mismatch()
	f := Fractile{Fractile: theta, Empirical: p.Critical(history), Normal: p.NormalRule(history)}
	f.Distortion = f.Normal - f.Empirical
	f.ProfitLost = max(0, p.Under(history, f.Normal)[goal.Regret])
	return f
}

// defaultSweep is a quarter and a half to either side; of the overage, for a parameter that is zero.
func defaultSweep(p model.Problem, name string) (values []float64) {
	base := *parameter(&p, name)
	if name == "alpha" {
		return slices.Compact(slices.Sorted(slices.Values([]float64{0.5, 0.8, 0.9, 0.95, 0.99, base})))
	}
	for _, share := range []float64{-0.5, -0.25, 0, 0.25, 0.5} {
		values = append(values, base+share*cmp.Or(math.Abs(base), p.Overage()))
	}
	return values
}

func (s Study) outcome(ctx context.Context, in *problem.Instance, base *policy.Table) (Outcome, error) {
	t, err := s.Engine.Decide(ctx, in, s.Preferences)
	if fault.IsInput(err) { // limits that the base meets may be out of reach here
		return Outcome{Refused: err.Error()}, nil
	}
	if err != nil {
		return Outcome{}, err
	}
	compromise := t.Policy(policy.Compromise)
	change := compromise.Capacity - base.Policy(policy.Compromise).Capacity
	return Outcome{Figures: &compromise.Figures, Change: &change, Capacities: capacities(t)}, nil
}

func capacities(t *policy.Table) map[string]float64 {
	byName := map[string]float64{}
	for _, p := range t.Policies {
		byName[p.Name] = p.Capacity
	}
	return byName
}

// quantileIndex is the first index at which the counts add up to the share p of their sum.
func quantileIndex(counts []float64, p float64) int {
	i := 0
	rest := (p-numeric.Tie)*floats.Sum(counts) - counts[0]
	for rest > 0 && i+1 < len(counts) {
		i++
		rest -= counts[i]
	}
	return i
}

// bootstrap adds a percentile interval for the history's θ quantile, or a note on why there is none.
func (s Study) bootstrap(ctx context.Context, r *Sensitivity) {
	in := r.Base.Instance
	resampler := ambiguity.NewResampler(in.History, s.Bootstrap.BlockDays, s.Bootstrap.Seed)
	switch {
	case in.History.Series.Values == nil:
		r.Notes = append(r.Notes, "a problem file keeps no history, so there is no bootstrap interval")
		return
	case resampler.Blocks() < 2:
		r.Notes = append(r.Notes, "the history is a single block, so there is no bootstrap interval")
		return
	case in.History.Series.Times == nil:
		r.Notes = append(r.Notes, "without times the bootstrap takes values for days, "+
			"so its interval is too narrow if they depend on each other")
	}
	sample := make([]float64, s.Bootstrap.Resamples)
	done := s.Progress("resamples", s.Bootstrap.Resamples)
	for k := 0; k < len(sample) && ctx.Err() == nil; k++ {
		sample[k] = in.History.Values[quantileIndex(resampler.Next(), in.CriticalFractile())]
		done(1)
	}
	r.Critical = &CriticalInterval{
		Capacity:  in.Unlimited().Critical(in.History.Distribution),
		Interval:  numeric.Interval(sample, s.Bootstrap.Confidence),
		Blocks:    resampler.Blocks(),
		Bootstrap: s.Bootstrap,
	}
}
