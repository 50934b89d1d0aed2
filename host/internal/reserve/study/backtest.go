package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Schedule is a holdout from Split, or rolling windows of so many days. The zero value holds out the last third.
type Schedule struct {
	Split       series.Bound
	Train, Test int
	// Vary lists sets to try one at a time beside the candidates.
	Vary []ambiguity.Spec
}

// Backtest is how the policies did on data that they had not seen.
type Backtest struct {
	Instance  *problem.Instance // the terms of the first fold, without candidates
	Method    string
	Folds     []Fold
	Scores    []Score
	Calls     series.Series // of all test windows
	Hindsight Hindsight
	Learning  *Learning // nil unless the decisions are conditional
	// BeyondLimit is the largest [problem.Instance.BeyondLimit] of any fold.
	BeyondLimit float64
	Bootstrap   *goal.Bootstrap // nil if the test windows are a single block
	Blocks      int
	Notes       []string
	Warnings    []string
}

// Fold is one decision and the window that it is scored on. Ends are exclusive.
type Fold struct {
	TrainFrom   string             `json:"train_from"`
	TestFrom    string             `json:"test_from"`
	TestTo      string             `json:"test_to"`
	TrainValues int                `json:"train_values"`
	TestValues  int                `json:"test_values"`
	Capacities  map[string]float64 `json:"capacities"` // means, where decisions are conditional
	LeftOut     []string           `json:"left_out"`   // the fits that this training window did not bear out

	from, split, to int64
	test            series.Series
	names, warnings []string
	promises        map[string]policy.Figures
	reserved        map[string][]float64 // by policy, for each run of test observations
	lengths         []int                // of those runs
	learning        Learning
	beyondLimit     float64
	instance        *problem.Instance
	refusal         error
}

// ErrNoFolds is what gaps, or a narrow choice of hours, can leave of a backtest.
var ErrNoFolds = fault.Sentinel("no training window with values is followed by a test window with values; " +
	"try other windows, with {Train} and {Test}")

// folds lays out the windows, and says in words how.
func (s Schedule) folds(times []int64) (folds []Fold, method string, err error) {
	first := calendar.DayOf(times[0])
	end := calendar.DayOf(times[len(times)-1]) + calendar.Day
	span := fmt.Sprintf("the data run from %s to %s",
		calendar.FormatTime(times[0]), calendar.FormatTime(times[len(times)-1]))
	if s.Train == 0 {
		method = "holdout from "
		if !s.Split.Set {
			s.Split.Wall = calendar.DayOf(times[2*len(times)/3])
			method = "holdout of about the last third, from "
		}
		if i := series.Index(times, s.Split.Wall); i == 0 || i == len(times) {
			return nil, "", fault.Input("a split at %s leaves one side empty; %s",
				calendar.FormatDate(s.Split.Wall), span)
		}
		return []Fold{{from: first, split: s.Split.Wall, to: end}}, method + calendar.FormatDate(s.Split.Wall), nil
	}
	train, test := int64(s.Train)*calendar.Day, int64(s.Test)*calendar.Day
	for split := first + train; split < end; split += test {
		folds = append(folds, Fold{from: split - train, split: split, to: min(split+test, end)})
	}
	if len(folds) == 0 {
		return nil, "", fault.Input("{Train} %dd leaves no day to test on; %s", s.Train, span)
	}
	if len(folds) > MaxFolds {
		return nil, "", fault.Input("%d folds are more than the limit of %d; lengthen {Test}", len(folds), MaxFolds)
	}
	return folds, fmt.Sprintf("rolling windows, trained on %d days and tested on the next %d", s.Train, s.Test), nil
}

// wholePeriods moves the windows' edges, but for the data's own end, and reports whether a split moved.
func wholePeriods(folds []Fold, period series.Period) (moved bool) {
	for i := range folds {
		f := &folds[i]
		moved = moved || period.Start(f.split) != f.split
		f.from = period.Start(f.from)
		f.split = period.Start(f.split)
		if i < len(folds)-1 {
			f.to = period.Start(f.to)
		}
	}
	return moved
}

// Backtest decides on each training window alone, and scores on what follows.
func (s Study) Backtest(
	ctx context.Context, recipe problem.Recipe, h *series.History, schedule Schedule,
) (*Backtest, error) {
	if h == nil {
		return nil, fault.Input("a backtest needs a history, and a problem file keeps none")
	}
	if h.Times == nil {
		return nil, series.NeedsTimes("a backtest")
	}
	folds, method, err := schedule.folds(h.Times)
	if err != nil {
		return nil, err
	}
	recipe.Vary = schedule.Vary
	b := &Backtest{Method: method}
	moved := wholePeriods(folds, recipe.Series.Period)
	if moved {
		b.Notes = append(b.Notes, fmt.Sprintf("windows are moved back to the start of a %s, so that none is cut in two",
			recipe.Series.Period))
	}
	folds = slices.DeleteFunc(folds, func(f Fold) bool { return f.split == f.to })
	err = s.Progress.Each(ctx, "folds", len(folds), func(ctx context.Context, i int) error {
		f := &folds[i]
		f.TrainFrom = calendar.FormatDate(f.from)
		f.TestFrom = calendar.FormatDate(f.split)
		f.TestTo = calendar.FormatDate(f.to)
		if err := s.fold(ctx, f, recipe, h); err != nil {
			err = fmt.Errorf("training from %s to %s: %w", f.TrainFrom, f.TestFrom, err)
			if !errors.Is(err, goal.ErrLimits) {
				return err
			}
			f.Capacities = nil
			f.refusal = err
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var refusals []error
	for _, f := range folds {
		if f.refusal != nil {
			refusals = append(refusals, f.refusal)
			b.Warnings = append(b.Warnings, "skipped "+f.refusal.Error())
		} else if f.Capacities != nil {
			b.Folds = append(b.Folds, f)
		}
	}
	if len(b.Folds) == 0 {
		if len(refusals) > 0 {
			return nil, refusals[0]
		}
		return nil, ErrNoFolds
	}
	if len(refusals) > 0 {
		b.Notes = append(b.Notes, fmt.Sprintf("%d of %d folds are skipped for every policy, "+
			"because their training window cannot meet the limits", len(refusals), len(folds)))
	}
	if skipped := len(folds) - len(b.Folds) - len(refusals); skipped > 0 {
		b.Notes = append(b.Notes, fmt.Sprintf("%d of %d folds are skipped because their training or test window has "+
			"no values", skipped, len(folds)))
	}
	b.noteLeftOut()
	if recipe.Given != nil {
		b.Learning = meanLearning(b.Folds)
	}
	for _, f := range b.Folds {
		b.BeyondLimit = max(b.BeyondLimit, f.beyondLimit)
		for _, warning := range f.warnings {
			b.Warnings = append(b.Warnings, "training up to "+f.TestFrom+": "+warning)
		}
	}
	b.Instance = b.Folds[0].instance
	// Hindsight is bound by a real limit on capacity, not by one that the training data suggested.
	limit := math.Inf(1)
	if recipe.Terms.MaxCapacity != nil {
		limit = *recipe.Terms.MaxCapacity
	}
	return b, s.score(ctx, b, limit)
}

// noteLeftOut says how often each fit was no candidate.
func (b *Backtest) noteLeftOut() {
	folds := map[string]int{}
	for _, f := range b.Folds {
		for _, name := range f.LeftOut {
			folds[name]++
		}
	}
	var counts []string
	for _, name := range slices.Sorted(maps.Keys(folds)) {
		counts = append(counts, fmt.Sprintf("%s in %d of %d", name, folds[name], len(b.Folds)))
	}
	if counts != nil {
		b.Notes = append(b.Notes, "folds that left a candidate out: "+strings.Join(counts, ", "))
	}
}
