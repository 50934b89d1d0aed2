package host

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Calendar stands, among the things that are given, for the time of day,
// the place within the hour, the day of the week and recent weeks.
const Calendar = problem.Calendar

// WithFeature is the history with one more feature, which Given can name. Each number holds
// from its time for one step of those times, and NaN is missing. The times may reach beyond the history.
func (d *Data) WithFeature(name string, times []time.Time, numbers []float64) (*Data, error) {
	return d.withFeature(name, times, numbers, nil)
}

// WithCategory is [Data.WithFeature] for words. The empty word is missing.
func (d *Data) WithCategory(name string, times []time.Time, words []string) (*Data, error) {
	return d.withFeature(name, times, nil, words)
}

func (d *Data) withFeature(name string, times []time.Time, numbers []float64, words []string) (*Data, error) {
	if err := d.needHistory("a feature"); err != nil {
		return nil, err
	}
	h, err := d.history.WithFeature(name, times, numbers, words)
	if err != nil {
		return nil, err
	}
	with := *d
	with.history = h
	return &with, nil
}

// DayOptions say which day is decided, and from what.
type DayOptions struct {
	// For is the local date. Only what lies before it is used. By default it is the day after the history.
	For time.Time
	// Given is what is known when deciding: [Calendar], which is the default, or features that were read or added.
	Given []string
	// Group is "hour", or "block" for four hours, to hold one capacity that long. By default each interval has its own.
	Group string
}

func (o DayOptions) given() []string {
	if len(o.Given) == 0 {
		return []string{Calendar}
	}
	return o.Given
}

func (o DayOptions) request() (study.DayRequest, error) {
	var c checks
	c.oneOf("for a day's schedule, {Group}", o.Group, "hour", "block")
	return study.DayRequest{Date: bound(o.For), Hours: map[string]int{"hour": 1, "block": 4}[o.Group]}, c.err
}

// ScheduleOptions say how a day is decided. With conditioning, the default candidates are five reweightings
// of the history, and a fit or a set that Problem names rests on the likeliest of them.
type ScheduleOptions struct {
	DayOptions
	Problem ProblemOptions
	Solve   SolveOptions
}

// Schedule is the capacities for a day.
type Schedule struct {
	Entries []ScheduleEntry
	Conditioning
	Warnings []string
	shown
}

// ScheduleEntry is the decision for one interval, hour or block.
type ScheduleEntry struct {
	Start, End time.Time // in the history's zone, or in UTC if it has none
	Outcome              // of the compromise
	// Policies are those of a [Decision], and "conditional": the critical quantile of the reweighted history.
	// The rules "normal", "empirical" and "support-regret" stay unconditional.
	Policies []Policy
	// EffectiveObservations is how many equally weighted observations would say as much as the weights.
	EffectiveObservations float64
}

// Conditioning is what was learnt from the training data.
type Conditioning struct {
	// Conditional is false if there was too little history, so that the answer is the unconditional one.
	Conditional bool
	// Importance says for each input by what share the mismatch cost rises without it,
	// on training days that are predicted from earlier ones.
	Importance map[string]float64
}

func newConditioning(l study.Learning) Conditioning {
	c := Conditioning{Conditional: l.Conditional, Importance: map[string]float64{}}
	for _, input := range l.Importance {
		c.Importance[input.Input] = input.Rise
	}
	return c
}

// SolveDay decides each part of a day on its own candidates, and certifies every answer.
func SolveDay(ctx context.Context, d *Data, o ScheduleOptions) (*Schedule, error) {
	recipe, badProblem := o.Problem.recipe()
	request, badDay := o.request()
	s, badSolve := o.Solve.study(ctx)
	if err := cmp.Or(badProblem, badDay, badSolve, d.needHistory("a day's schedule")); err != nil {
		return nil, public(err)
	}
	recipe.Given = o.given()
	day, err := s.Day(ctx, recipe, d.history, request)
	if err != nil {
		return nil, public(err)
	}
	result := &Schedule{
		Conditioning: newConditioning(day.Learning),
		Warnings:     withBeyondLimit(day.Warnings, day.Instance.BeyondLimit()),
	}
	for _, e := range day.Entries {
		result.Entries = append(result.Entries, ScheduleEntry{
			Start:                 e.Start,
			End:                   e.End,
			Outcome:               outcome(e.Policy(policy.Compromise).Figures),
			Policies:              policies(e.Policies),
			EffectiveObservations: e.EffectiveSize,
		})
	}
	result.shown = shown{
		result:   always(render.Day(s, day)),
		source:   d.source(recipe.Series),
		terms:    day.Instance,
		warnings: slices.Concat(d.Warnings, result.Warnings),
	}
	return result, nil
}
