package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/condition"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// Day is the capacities for each part of a coming day.
type Day struct {
	Instance *problem.Instance // the terms and the whole history
	Date     int64
	Zoned    bool // the times have true offsets
	Entries  []Entry
	Learning
	Work     checked.Work
	Warnings []string
}

// Entry is the decision for one interval, hour or block.
type Entry struct {
	series.Span
	Policies      []policy.Policy
	EffectiveSize float64
	Fan           [len(FanLevels)]float64 // quantiles of the conditional law
}

// FanLevels are the probabilities of [Entry.Fan].
var FanLevels = [...]float64{0.05, 0.25, 0.5, 0.75, 0.95}

// Policy finds a row by its name.
func (e Entry) Policy(name string) policy.Policy { return policy.Find(e.Policies, name) }

// DayRequest says which day is decided, and in which parts.
type DayRequest struct {
	Date  series.Bound // by default the day after the history
	Hours int          // that share a capacity; zero for each interval
}

// staleDays is the gap between the history and the day from which the user is warned.
const staleDays = 7

// Day decides for a local day from what lies before it.
func (s Study) Day(ctx context.Context, recipe problem.Recipe, h *series.History, request DayRequest) (*Day, error) {
	past, date, err := before(h, request.Date)
	if err != nil {
		return nil, err
	}
	if recipe.Series.Period == series.Week {
		return nil, fault.Input("a day's schedule cannot go with {Period} week")
	}
	spans := past.DayAhead(date, recipe.Series)
	if len(spans) == 0 {
		return nil, problem.ErrEmpty
	}
	horizon := int((date - calendar.DayOf(past.Times[len(past.Times)-1])) / calendar.Day)
	c, err := recipe.Condition(ctx, past, horizon)
	if err != nil {
		return nil, err
	}
	d := &Day{Instance: c.Overall, Date: date, Zoned: h.Zone != nil, Warnings: c.Warnings}
	if horizon > staleDays {
		d.Warnings = append(d.Warnings, fmt.Sprintf("the history ends %d days before %s, so recent weeks are unknown",
			horizon, calendar.FormatDate(date)))
	}
	length := spans[0].End.Sub(spans[0].Start).Milliseconds()
	if len(spans) > 1 && h.MayMissClockChange(date) && !clocksChange(spans) {
		d.Warnings = append(d.Warnings,
			option.Text("clocks change on this day in many countries, and the history names no zone; "+
				"give it with {Zone}"))
	}
	starts := make([]time.Time, len(spans))
	for i, span := range spans {
		starts[i] = span.Start
	}
	situations, err := c.Situations(starts, length)
	if err != nil {
		return nil, err
	}
	if err := d.checkFeatures(c.Features, situations); err != nil {
		return nil, err
	}
	block := int64(request.Hours) * time.Hour.Milliseconds()
	decisions := gather(situations, func(a, b int64) bool {
		// The hour that autumn repeats is an hour of its own, within one longer block.
		return block > 0 && a/block == b/block && (b > a || request.Hours > 1)
	})
	distinct, err := s.decideAll(ctx, c, decisions, true, s.Progress("decisions", len(decisions)))
	if err != nil {
		return nil, err
	}
	d.Warnings = append(d.Warnings, firstWarnings(distinct)...)
	for _, a := range distinct {
		d.Work.Programs += a.work.Programs
		d.Work.Iterations += a.work.Iterations
		d.Work.Seconds += a.work.Seconds
		d.Work.Rounds += a.work.Rounds
	}
	var sizes []float64
	for _, decision := range decisions {
		e := Entry{
			Span:          series.Span{Start: spans[0].Start, End: spans[decision.count-1].End},
			Policies:      decision.policies,
			EffectiveSize: decision.size,
		}
		for k, level := range FanLevels {
			e.Fan[k] = decision.law.Quantile(level)
		}
		d.Entries = append(d.Entries, e)
		sizes = append(sizes, e.EffectiveSize)
		spans = spans[decision.count:]
	}
	d.Learning = newLearning(recipe.Given, c, sizes)
	return d, nil
}

// before cuts a history at the start of the day asked for.
func before(h *series.History, asked series.Bound) (past *series.History, date int64, err error) {
	if h.Times == nil {
		return nil, 0, series.NeedsTimes("a day's schedule")
	}
	date = calendar.DayOf(h.Times[len(h.Times)-1]) + calendar.Day
	if asked.Set {
		date = asked.Wall
	}
	if date != calendar.DayOf(date) {
		return nil, 0, fault.Input("{For} %s must be a date without a time", calendar.FormatTime(date))
	}
	if date <= h.Times[0] {
		return nil, 0, fault.Input("nothing lies before {For} %s; the data run from %s to %s",
			calendar.FormatDate(date), h.Summary.First, h.Summary.Last)
	}
	return h.Between(h.Times[0], date), date, nil
}

// checkFeatures refuses a feature that the day lacks, and warns where the past says little of its values.
func (d *Day) checkFeatures(past []series.Feature, situations []condition.Situation) error {
	for j, f := range past {
		var unseen []string
		for _, s := range situations {
			v := s.Features[j]
			if math.IsNaN(v) {
				return fault.Input("the feature %.120q is missing for %s; add rows for that day to {FeatureFiles}, "+
					"or to the history with the call left empty", f.Name, calendar.FormatTime(s.Time))
			}
			if f.Categories != nil && !slices.Contains(unseen, f.Categories[int(v)]) && !slices.Contains(f.Values, v) {
				unseen = append(unseen, f.Categories[int(v)])
			}
		}
		known := slices.DeleteFunc(slices.Clone(f.Values), math.IsNaN)
		if len(known) == 0 || slices.Min(known) == slices.Max(known) {
			return fault.Input("the feature %.120q is constant or missing before %s, "+
				"so it tells no interval from another",
				f.Name, calendar.FormatDate(d.Date))
		}
		if 2*len(known) < len(f.Values) {
			d.Warnings = append(d.Warnings, fmt.Sprintf("the feature %.120q is known for only "+
				"%d of the %d past calls, "+
				"so little can be learnt of it", f.Name, len(known), len(f.Values)))
		}
		low, high := slices.Min(known), slices.Max(known)
		far := slices.IndexFunc(situations, func(s condition.Situation) bool {
			return s.Features[j] < low-(high-low)/2 || s.Features[j] > high+(high-low)/2
		})
		if far >= 0 && f.Categories == nil {
			d.Warnings = append(d.Warnings, fmt.Sprintf("the feature %.120q is %.6g at %s, far outside its past "+
				"range of %.6g to %.6g, "+
				"so it counts as the nearer end; check its unit", f.Name, situations[far].Features[j],
				calendar.FormatTime(situations[far].Time), low, high))
		}
		if unseen != nil {
			d.Warnings = append(d.Warnings, fmt.Sprintf("the feature %.120q has never been %s before, "+
				"so that counts as an average value", f.Name, cell.List(unseen)))
		}
	}
	return nil
}

func clocksChange(spans []series.Span) bool {
	_, first := spans[0].Start.Zone()
	_, last := spans[len(spans)-1].End.Zone()
	return first != last
}
