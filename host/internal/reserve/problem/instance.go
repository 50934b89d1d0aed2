// Package problem puts a reservation problem together, from a history or a problem file.
package problem

import (
	"cmp"
	"context"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

// Terms are the numbers of a problem beside its distributions. Nil means not given.
type Terms struct{ Revenue, Cost, Salvage, Penalty, Alpha, MaxCapacity *float64 }

// Instance is a problem as the user means it, with sets and with fits that were left out.
type Instance struct {
	model.Problem
	*ambiguity.Ambiguity
	Unit      string
	Synthetic bool
	// Assumed names the terms for which the paper's example values stand in.
	Assumed []string
	// Period and StepSeconds say how long one call lasts, and so what money is counted over. Both may be unknown.
	Period      series.Period
	StepSeconds float64
	// BothWays says that each call is an upward and a downward volume added together.
	BothWays bool
	// Unconditional is set if the history is reweighted for one decision.
	Unconditional *Rules
}

// resolve takes each term from the first of the sources that gives it.
func resolve(largest float64, sources ...Terms) (p model.Problem, assumed []string) {
	pick := func(name string, fallback float64, term func(Terms) *float64) float64 {
		for _, source := range sources {
			if v := term(source); v != nil {
				return *v
			}
		}
		if name != "" {
			assumed = append(assumed, name)
		}
		return fallback
	}
	p.Revenue = pick("revenue", 8, func(t Terms) *float64 { return t.Revenue })
	p.Cost = pick("cost", 4, func(t Terms) *float64 { return t.Cost })
	p.Salvage = pick("salvage", 0, func(t Terms) *float64 { return t.Salvage })
	p.Penalty = pick("penalty", 12, func(t Terms) *float64 { return t.Penalty })
	p.Alpha = pick("alpha", 0.9, func(t Terms) *float64 { return t.Alpha })
	// A history of zeros needs some limit, and every limit gives the answer 0.
	p.MaxCapacity = pick("", cmp.Or(largest, 1), func(t Terms) *float64 { return t.MaxCapacity })
	return p, assumed
}

// Validate checks the terms with the example values for those not given.
func (t Terms) Validate() error {
	p, _ := resolve(1, t)
	return p.Validate()
}

func newInstance(a *ambiguity.Ambiguity, largest float64, sources ...Terms) (*Instance, error) {
	in := &Instance{Ambiguity: a}
	in.Problem, in.Assumed = resolve(largest, sources...)
	return in, in.Validate()
}

// Finite is the candidates that are single distributions.
func (in *Instance) Finite() (finite []model.Candidate) {
	for _, c := range in.Candidates {
		if c.Distribution != nil {
			finite = append(finite, model.Candidate{Name: c.Name, Distribution: c.Distribution})
		}
	}
	return finite
}

// BeyondLimit is the share of the history's called volume that lies above the capacity limit, if the limit is so
// low that the penalty on that volume rules every figure. Otherwise it is zero. The calls are then most likely a
// whole market's, and not what this battery is asked for.
func (in *Instance) BeyondLimit() float64 {
	calls := in.History.Distribution
	if in.Penalty == 0 || in.MaxCapacity >= in.Unlimited().Critical(calls)/2 {
		return 0
	}
	if share := calls.Excess(in.MaxCapacity) / calls.Mean(); share > 0.5 {
		return share
	}
	return 0
}

// CheckCandidates refuses an instance that has lost every candidate.
func (in *Instance) CheckCandidates() error {
	var reasons []string
	for _, c := range in.Candidates {
		if c.Included() {
			return nil
		}
		reasons = append(reasons, c.Name+": "+c.Reason)
	}
	return fault.Input("no candidate is left (%s); add another, such as empirical, to {Candidates}",
		strings.Join(reasons, "; "))
}

// Recipe turns histories into instances. Nothing but the history it is given reaches the result.
type Recipe struct {
	Terms      Terms
	Series     series.Options
	Candidates ambiguity.Builder
	Given      []string         // what [Recipe.Condition] takes to be known: [Calendar] and features
	Vary       []ambiguity.Spec // entries that a backtest adds one at a time, by [Recipe.With]
}

// ErrEmpty is the error for options that let no interval through.
var ErrEmpty = fault.Sentinel("no values are left within {Hours} or {Group}")

// FromHistory builds the series and its candidates.
func (r Recipe) FromHistory(ctx context.Context, h *series.History) (*Instance, error) {
	s, err := h.Series(r.Series, h.MeanPrice())
	if err != nil {
		return nil, err
	}
	if len(s.Values) == 0 {
		return nil, ErrEmpty
	}
	history := ambiguity.History{
		Distribution: discrete.Empirical(s.Values),
		Observations: float64(len(s.Values)),
		Series:       s,
	}
	a, err := r.Candidates.Build(ctx, history)
	if err != nil {
		return nil, err
	}
	in, err := newInstance(a, a.History.Max(), r.Terms)
	in.Unit = r.Series.Unit(h)
	in.Synthetic = h.Summary.Synthetic
	in.Period = r.Series.Period
	in.StepSeconds = h.Summary.StepSeconds
	in.BothWays = h.Summary.BothWays()
	return in, err
}

// With is the instance with one more entry, which replaces any others of its kind.
func (r Recipe) With(ctx context.Context, in *Instance, spec ambiguity.Spec) (*Instance, error) {
	r.Candidates.Specs = []ambiguity.Spec{spec}
	a, err := r.Candidates.Build(ctx, in.History)
	if err != nil {
		return nil, err
	}
	for _, c := range in.Candidates {
		if kind, _, _ := strings.Cut(c.Name, ":"); kind != spec.Name {
			a.Candidates = append(a.Candidates, c)
		}
	}
	variant := *in
	variant.Ambiguity = a
	return &variant, nil
}
