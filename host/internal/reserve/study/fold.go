package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/condition"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// fold decides on f's training window. It leaves f without capacities if either window has no values.
func (s Study) fold(ctx context.Context, f *Fold, recipe problem.Recipe, h *series.History) (err error) {
	train := h.Between(f.from, f.split)
	// The test window is measured in the training window's mean price, as the capacity is.
	f.test, err = h.Between(f.split, f.to).Series(recipe.Series, train.MeanPrice())
	if err != nil || len(f.test.Values) == 0 {
		return err
	}
	decide := s.decideOnce
	if recipe.Given != nil {
		decide = s.decideEach
	}
	in, decisions, err := decide(ctx, f, recipe, train)
	if errors.Is(err, problem.ErrEmpty) {
		return nil
	}
	if err != nil {
		return err
	}
	f.TrainValues = len(in.History.Series.Values)
	f.TestValues = len(f.test.Values)
	f.beyondLimit = in.BeyondLimit()
	f.keep(decisions)
	// Only the terms are kept, so that hundreds of folds do not hold their candidates.
	terms := *in
	terms.Ambiguity = nil
	f.instance = &terms
	return nil
}

// decideOnce takes one decision for the whole test window.
func (s Study) decideOnce(
	ctx context.Context, f *Fold, recipe problem.Recipe, train *series.History,
) (*problem.Instance, []decision, error) {
	in, err := recipe.FromHistory(ctx, train)
	if err != nil {
		return nil, nil, err
	}
	a := new(answer)
	err = s.decide(ctx, in, recipe, a)
	f.warnings = a.warnings
	return in, []decision{{count: len(f.test.Values), answer: a}}, err
}

// sizesInFold is for how many of a fold's decisions the effective size is found.
const sizesInFold = 15

// decideEach takes a decision for each test observation. A group of hours has one a day, as in a day's schedule.
// Of the test window it reads only the times.
func (s Study) decideEach(
	ctx context.Context, f *Fold, recipe problem.Recipe, train *series.History,
) (*problem.Instance, []decision, error) {
	c, err := recipe.Condition(ctx, train, int((f.to-f.split)/calendar.Day))
	if err != nil {
		return nil, nil, err
	}
	situations, err := c.Situations(calendar.Instants(f.test.Times, train.Zone), train.Length(recipe.Series.Period))
	if err != nil {
		return nil, nil, err
	}
	daily := recipe.Series.Group != nil && recipe.Series.Group.Hours
	decisions := gather(situations, func(a, b int64) bool { return daily && calendar.DayOf(a) == calendar.DayOf(b) })
	distinct, err := s.decideAll(ctx, c, decisions, false, func(int) {})
	if err != nil {
		return nil, nil, err
	}
	f.warnings = slices.Concat(c.Warnings, firstWarnings(distinct))
	for j, feature := range c.Features {
		missing := 0
		for _, situation := range situations {
			if math.IsNaN(situation.Features[j]) {
				missing++
			}
		}
		if missing > 0 {
			f.warnings = append(f.warnings, fmt.Sprintf("the feature %.120q is missing for %d of %d test "+
				"observations, "+
				"which are decided with that as its value", feature.Name, missing, len(situations)))
		}
	}
	var sizes []float64
	for k := range sizesInFold {
		sizes = append(sizes, c.EffectiveSize(decisions[k*len(decisions)/sizesInFold].situations))
	}
	f.learning = newLearning(recipe.Given, c, sizes)
	return c.Overall, decisions, nil
}

// gather joins the situations in a row that share a decision, as told by their times.
func gather(situations []condition.Situation, share func(a, b int64) bool) (decisions []decision) {
	for i, s := range situations {
		if i == 0 || !share(situations[i-1].Time, s.Time) {
			decisions = append(decisions, decision{label: calendar.FormatTime(s.Time)})
		}
		last := &decisions[len(decisions)-1]
		last.count++
		last.situations = append(last.situations, s)
	}
	return decisions
}

// keep records the policies that every decision of the fold has, with their means over the test observations.
func (f *Fold) keep(decisions []decision) {
	f.Capacities = map[string]float64{}
	f.promises = map[string]policy.Figures{}
	f.reserved = map[string][]float64{}
	f.LeftOut = []string{}
	for _, d := range decisions {
		f.lengths = append(f.lengths, d.count)
		share := float64(d.count) / float64(f.TestValues)
		for _, p := range d.policies {
			f.reserved[p.Name] = append(f.reserved[p.Name], p.Capacity)
			mean := f.promises[p.Name]
			mean.Capacity += share * p.Capacity
			mean.Profit += share * p.Profit
			mean.CVaR += share * p.CVaR
			f.promises[p.Name] = mean
		}
		for _, name := range d.leftOut {
			if !slices.Contains(f.LeftOut, name) {
				f.LeftOut = append(f.LeftOut, name)
			}
		}
	}
	for _, p := range decisions[0].policies {
		if reserved := f.reserved[p.Name]; len(reserved) == len(decisions) {
			f.names = append(f.names, p.Name)
			// Rounding must not move the mean of equal capacities.
			f.Capacities[p.Name] = min(max(f.promises[p.Name].Capacity, slices.Min(reserved)), slices.Max(reserved))
		}
	}
}
