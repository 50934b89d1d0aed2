package problem

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/condition"
	"github.com/headroom/headroom/host/internal/reserve/model"
)

// Calendar stands, among the things that are given, for the time of day, the day of the week and recent weeks.
const Calendar = "calendar"

// Rules are the capacities of the benchmarks that take the whole history as it is.
type Rules struct{ Normal, Empirical, SupportRegret float64 }

// Rules are those of the instance's own history, unless that is a conditional law.
func (in *Instance) Rules() Rules {
	if in.Unconditional != nil {
		return *in.Unconditional
	}
	return Rules{
		Normal:        in.NormalRule(in.History.Distribution),
		Empirical:     in.Critical(in.History.Distribution),
		SupportRegret: in.SupportRule(model.Interval(in.Support)),
	}
}

// Conditioner makes an instance for each coming decision, from the observations that resemble it.
type Conditioner struct {
	// Overall has the whole history and the terms. Without a model it stands for every decision.
	Overall  *Instance
	Model    *condition.Model // nil if the history is too short
	Recipe   Recipe           // with the support of the whole history
	Features []series.Feature // of the past, in the order of a situation's
	Warnings []string

	history *series.History
}

func (r Recipe) featureNames() []string {
	return slices.DeleteFunc(slices.Clone(r.Given), func(name string) bool { return name == Calendar })
}

// Condition learns from a history, for decisions that reach so many days beyond it.
func (r Recipe) Condition(ctx context.Context, h *series.History, horizon int) (*Conditioner, error) {
	plain := r
	plain.Candidates.Specs = []ambiguity.Spec{{Text: "empirical", Name: "empirical"}}
	overall, err := plain.FromHistory(ctx, h)
	if err != nil {
		return nil, err
	}
	c := &Conditioner{Overall: overall, Recipe: r, history: h}
	s := overall.History.Series
	if names := r.featureNames(); len(names) > 0 {
		c.Features, err = h.Features(names, calendar.Instants(s.Times, h.Zone), h.Length(r.Series.Period))
		if err != nil {
			return nil, err
		}
	}
	past := condition.Past{
		Calls:    s.Values,
		Times:    s.Times,
		Features: c.Features,
		Calendar: slices.Contains(r.Given, Calendar),
	}
	if past.Enough() {
		target := condition.Target{Fractile: overall.CriticalFractile(), Horizon: horizon, Seed: r.Candidates.Seed}
		c.Model, err = condition.Learn(ctx, past, target)
	} else {
		c.Warnings = append(c.Warnings, fmt.Sprintf("there is too little history to tell which observations are "+
			"similar "+
			"(%d values over %d days, where %d over %d are needed), so the answer is the unconditional one",
			len(s.Values), past.Days(), condition.LeastCalls, condition.LeastDays))
		c.Overall, err = r.FromHistory(ctx, h)
	}
	if err != nil {
		return nil, err
	}
	if c.Model != nil && c.Model.LeftOut != nil {
		c.Warnings = append(c.Warnings, fmt.Sprintf("these features change slowly and say no more than "+
			"the recent calls do, so they are left out: %s", cell.List(c.Model.LeftOut)))
	}
	c.Overall.Unconditional = new(c.Overall.Rules())
	c.Recipe.Candidates.Support = &c.Overall.Support
	return c, nil
}

// Situations says what is known of intervals of one length.
func (c *Conditioner) Situations(starts []time.Time, length int64) ([]condition.Situation, error) {
	features, err := c.history.Features(c.Recipe.featureNames(), starts, length)
	if err != nil {
		return nil, err
	}
	situations := make([]condition.Situation, len(starts))
	for i, start := range starts {
		situations[i].Time = calendar.Wall(start)
		for _, f := range features {
			situations[i].Features = append(situations[i].Features, f.Values[i])
		}
	}
	return situations, nil
}

// Key is equal for decisions that have the same instance. A decision holds for one situation or for several.
func (c *Conditioner) Key(situations []condition.Situation) string {
	if c.Model == nil {
		return ""
	}
	var key strings.Builder
	for _, s := range situations {
		key.WriteString(c.Model.Key(s))
	}
	return key.String()
}

// EffectiveSize is the number of observations that a decision effectively rests on.
func (c *Conditioner) EffectiveSize(situations []condition.Situation) float64 {
	if c.Model == nil {
		return c.Overall.History.Observations
	}
	return c.Model.EffectiveSize(situations)
}

// Instance takes the conditional law for its history, so that fits and sets rest on that. The effective
// size then counts as the number of observations. It costs O(n), so it is found only if counted is set or specs
// need it.
func (c *Conditioner) Instance(ctx context.Context, situations []condition.Situation, counted bool) (*Instance, error) {
	if c.Model == nil {
		return c.Overall, nil
	}
	builder := c.Recipe.Candidates
	for _, law := range c.Model.Laws(situations) {
		builder.Similar = append(builder.Similar, ambiguity.Candidate{Name: law.Name, Distribution: law.Distribution})
	}
	history := ambiguity.History{Distribution: builder.Similar[0].Distribution}
	in := *c.Overall
	if counted || builder.Specs != nil {
		history.Observations = c.Model.EffectiveSize(situations)
	}
	if builder.Specs == nil {
		in.Ambiguity = &ambiguity.Ambiguity{History: history, Support: in.Support, Candidates: builder.Similar}
		return &in, nil
	}
	var err error
	in.Ambiguity, err = builder.Build(ctx, history)
	return &in, err
}
