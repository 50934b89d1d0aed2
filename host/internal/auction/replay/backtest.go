// Package replay bids past days from what was known before each, and follows the battery through their delivery.
package replay

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// The rules that need no solver.
const (
	Yesterday       = "yesterday"
	ScaledYesterday = "scaled-yesterday"
	Hindsight       = "hindsight"
)

// Names are those of all policies in a backtest.
var Names = append(optimise.Names[:], Yesterday, ScaledYesterday, Hindsight)

// Backtest says how past days are bid.
type Backtest struct {
	forecast.Recipe
	Options optimise.Options
	Solver  checked.Solver

	Resamples  int
	Confidence float64
	BlockDays  int
	Done       func(days int)
}

// Day is what each policy offered and earned on one day, in the order of [Names].
type Day struct {
	market.Day
	Problem  *offer.Problem // without scenarios
	Products []market.Product
	Offers   [][]offer.Offer
	Profits  []float64
	Promised [4]offer.Score

	warnings []string
}

// Record is how the policies did.
type Record struct {
	Days       []Day
	Scores     []Score
	Confidence float64
	BlockDays  int
	Warnings   []string
}

// Score is one policy's record.
type Score struct {
	Name         string  `json:"name"`
	Profit       float64 `json:"profit"`        // in all
	CVaR         float64 `json:"cvar"`          // of the daily losses
	AwardedShare float64 `json:"awarded_share"` // of the MW·h offered
	// PromisedProfit is the sum of a solved policy's worst expected profits.
	PromisedProfit *float64     `json:"promised_profit,omitempty"`
	Against        *Differences `json:"against_scaled_yesterday,omitempty"`
	Delivery       *Delivery    `json:"delivery,omitempty"`
}

// Run bids every day from a date on.
func (b Backtest) Run(ctx context.Context, results *market.Results, from int64) (*Record, error) {
	if from >= results.Next() {
		return nil, fault.Input("there is no day to test from %s on; the results end on %s", series.FormatDate(from),
			results.Summary.Last)
	}
	if err := forecast.CheckDate(results, from); err != nil {
		return nil, err
	}
	first := len(results.Before(from).Days)
	record := &Record{Days: make([]Day, len(results.Days)-first), Confidence: b.Confidence, BlockDays: b.BlockDays}
	rules := newRules(b, results, first)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0) + 1) // one more, for the time that calls spend on the way
	for i := range record.Days {
		group.Go(func() error {
			defer b.Done(1)
			if err := ctx.Err(); err != nil {
				return err
			}
			day := &record.Days[i]
			day.Day = results.Days[first+i]
			if err := b.bid(ctx, results, day, rules.offers(first+i)); err != nil {
				return fmt.Errorf("for %s: %w", series.FormatDate(day.Date), err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, day := range record.Days {
		for _, warning := range day.warnings {
			record.Warnings = append(record.Warnings, "for "+day.Problem.Date+": "+warning)
		}
	}
	if least := b.Terms.Battery.Most(1, 1); offer.Floor(least, b.Options.Step) == 0 {
		record.Warnings = append(record.Warnings, fmt.Sprintf("the three rules offer nothing, since the battery "+
			"holds only %.3g MW both ways at once, which is less than a step", least))
	}
	record.score(b)
	return record, nil
}

func (b Backtest) bid(ctx context.Context, results *market.Results, day *Day, rules [][]offer.Offer) error {
	p, warnings, err := b.Problem(ctx, results, day.Date)
	if err != nil {
		return err
	}
	model := offer.NewModel(p, b.Tick)
	solved, err := optimise.Solve(ctx, b.Solver, model, b.Options)
	// Limits in money suit some days and not others. On the others an operator would still bid.
	if errors.Is(err, goal.ErrLimits) {
		warnings = append(warnings, "the limits are out of reach, so the compromise does without them")
		b.Options.Limits = goal.NoLimits()
		solved, err = optimise.Solve(ctx, b.Solver, model, b.Options)
	}
	if err != nil {
		return err
	}
	day.Problem, day.Products, day.warnings = b.Day(results, day.Date), results.Products(day.Date), warnings
	for i, policy := range solved.Policies {
		day.Offers = append(day.Offers, policy.Offers)
		day.Promised[i] = policy.Score
	}
	day.Offers = append(day.Offers, rules...)
	for _, offers := range day.Offers {
		day.Profits = append(day.Profits, p.Profit(offers, day.Marginal))
	}
	return nil
}
