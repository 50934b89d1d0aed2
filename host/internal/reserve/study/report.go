package study

import (
	"cmp"
	"context"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Report is every study of one problem.
type Report struct {
	Table       *policy.Table
	Day         *Day    // nil unless a day is asked for
	Shapes      []Shape // nil for a problem file
	Fits        *Fits
	Objectives  []policy.Figures // against capacity, over the policies that lie near the efficient ones
	Frontier    *Frontier
	Sensitivity *Sensitivity
	Backtest    *Backtest
	NoBacktest  string // why there is none
}

// ReportPlan is what a report needs beside the policy table.
type ReportPlan struct {
	History   *series.History // nil for a problem file
	Recipe    problem.Recipe
	Schedule  Schedule
	Day       DayRequest   // applies if the recipe says what is given
	Weights   [][3]float64 // of the frontier
	Fractiles []float64
	Sweeps    map[string][]float64
}

// Report runs the studies. A backtest that the data cannot bear is an error only if the user set one up.
func (s Study) Report(ctx context.Context, t *policy.Table, plan ReportPlan) (r *Report, err error) {
	r = &Report{Table: t, Fits: CompareFits(t.Instance)}
	r.Frontier, err = s.Frontier(ctx, t.Instance, plan.Weights)
	if err != nil {
		return nil, err
	}
	r.Objectives, err = objectives(ctx, t)
	if err != nil {
		return nil, err
	}
	r.Sensitivity, err = s.Sensitivity(ctx, t, plan.Fractiles, plan.Sweeps)
	if err != nil {
		return nil, err
	}
	if plan.History != nil {
		r.Shapes, err = Shapes(plan.History, plan.Recipe.Series)
		if err != nil {
			return nil, err
		}
	}
	if plan.Recipe.Given != nil {
		r.Day, err = s.Day(ctx, plan.Recipe, plan.History, plan.Day)
		if err != nil {
			return nil, err
		}
	}
	r.Backtest, err = s.Backtest(ctx, plan.Recipe, plan.History, plan.Schedule)
	asked := plan.Schedule.Split.Set || plan.Schedule.Train > 0 || plan.Schedule.Vary != nil
	if fault.IsInput(err) && !asked {
		r.NoBacktest = err.Error()
		err = nil
	}
	return r, err
}

// objectives samples the three objectives on an even grid, and at the policies' capacities.
func objectives(ctx context.Context, t *policy.Table) (curve []policy.Figures, err error) {
	const points = 240
	var capacities []float64
	for _, p := range t.Policies {
		if p.Capacity <= 3*t.Efficient.High || t.Efficient.High == 0 {
			capacities = append(capacities, p.Capacity)
		}
	}
	end := min(1.25*slices.Max(append(capacities, t.Efficient.High)), t.MaxCapacity)
	end = cmp.Or(end, t.MaxCapacity)
	g := t.Fork()
	if err := g.Cover(ctx, model.Interval{High: end}); err != nil {
		return nil, err
	}
	for k := range points + 1 {
		capacities = append(capacities, end*float64(k)/points)
	}
	slices.Sort(capacities)
	for _, q := range capacities {
		curve = append(curve, policy.FiguresAt(g.Model, g.At(q)))
	}
	return curve, nil
}

// Shape is a history at one period.
type Shape struct {
	series.Statistics
	Values []float64
}

// Shapes describes every period that the history allows.
func Shapes(h *series.History, options series.Options) (shapes []Shape, err error) {
	for _, period := range series.Periods {
		options.Period = period
		s, err := h.Series(options, h.MeanPrice())
		if err != nil {
			return nil, err
		}
		if len(s.Values) == 0 {
			return nil, problem.ErrEmpty
		}
		shapes = append(shapes, Shape{Statistics: s.Describe(options.Period), Values: s.Values})
		if h.Times == nil {
			break
		}
	}
	return shapes, nil
}
