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
	Bootstrap
}

// Parameters are those that can be swept.
var Parameters = []string{"revenue", "cost", "salvage", "penalty", "alpha"}

func parameter(p *model.Problem, name string) *float64 {
	return map[string]*float64{"revenue": &p.Revenue, "cost": &p.Cost, "salvage": &p.Salvage, "penalty": &p.Penalty, "alpha": &p.Alpha}[name]
}

// mostLeftOut bounds a cost that grows with the square of the candidates.
const mostLeftOut = 50

// Sensitivity uses the given values for a parameter's sweep, and otherwise its own.
func (s Study) Sensitivity(ctx context.Context, base *policy.Table, fractiles []float64, values map[string][]float64) (*Sensitivity, error) {
	in := base.Instance
	r := &Sensitivity{Base: base, LeftOut: []LeftOut{}}
	for _, theta := range fractiles {
		r.Fractiles = append(r.Fractiles, atFractile(in, theta))
	}
	var variants []*problem.Instance
	for _, name := range Parameters {
		sweep, given := values[name]
		if !given {
			sweep = around(in.Problem, name)
		}
		for _, value := range sweep {
			variant := *in
			*parameter(&variant.Problem, name) = value
			if err := variant.Validate(); err == nil {
				r.Sweeps, variants = append(r.Sweeps, Sweep{Parameter: name, Value: value}), append(variants, &variant)
			} else if given {
				return nil, option.Errorf("{Sweeps} %s=%g: %w", name, value, err)
			} else {
				r.Notes = append(r.Notes, fmt.Sprintf("%s %g is not tried: %v", name, value, err))
			}
		}
	}
	included := slices.DeleteFunc(slices.Clone(in.Candidates), func(c ambiguity.Candidate) bool { return !c.Included() })
	if len(included) > mostLeftOut {
		r.Notes = append(r.Notes, fmt.Sprintf("of the %d candidates, only those that are worst for some policy are left out in turn", len(included)))
	}
	for i, c := range included {
		binds := slices.ContainsFunc(base.Policies, func(p policy.Policy) bool { return slices.Contains(p.Worst[:], c.Name) })
		if len(included) > 1 && (binds || len(included) <= mostLeftOut) {
			variant, rest := *in, *in.Ambiguity
			rest.Candidates, variant.Ambiguity = slices.Concat(included[:i], included[i+1:]), &rest
			r.LeftOut, variants = append(r.LeftOut, LeftOut{Candidate: c.Name}), append(variants, &variant)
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

func atFractile(in *problem.Instance, theta float64) Fractile {
	p, history := in.Unlimited(), in.History.Distribution
	p.Cost = p.Salvage + (1-theta)*p.Mismatch()
	f := Fractile{Fractile: theta, Empirical: p.Critical(history), Normal: p.NormalRule(history)}
	f.Distortion, f.ProfitLost = f.Normal-f.Empirical, max(0, p.Under(history, f.Normal)[goal.Regret])
	return f
}

// around is a quarter and a half to either side; of the overage, for a parameter that is zero.
func around(p model.Problem, name string) (values []float64) {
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
	return Outcome{Figures: &compromise.Figures, Change: new(compromise.Capacity - base.Policy(policy.Compromise).Capacity), Capacities: capacities(t)}, nil
}

func capacities(t *policy.Table) map[string]float64 {
	byName := map[string]float64{}
	for _, p := range t.Policies {
		byName[p.Name] = p.Capacity
	}
	return byName
}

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
		r.Notes = append(r.Notes, "without times the bootstrap takes values for days, so its interval is too narrow if they depend on each other")
	}
	sample, done := make([]float64, s.Bootstrap.Resamples), s.Progress("resamples", s.Bootstrap.Resamples)
	for k := 0; k < len(sample) && ctx.Err() == nil; k++ {
		counts, i := resampler.Next(), 0
		for rest := (in.CriticalFractile()-numeric.Tie)*floats.Sum(counts) - counts[0]; rest > 0 && i+1 < len(counts); rest -= counts[i] {
			i++
		}
		sample[k] = in.History.Values[i]
		done(1)
	}
	r.Critical = &CriticalInterval{in.Unlimited().Critical(in.History.Distribution), s.Bootstrap.interval(sample), resampler.Blocks(), s.Bootstrap}
}
