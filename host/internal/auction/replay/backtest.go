// Package replay bids past days from what was known before each, and follows the battery through their delivery.
package replay

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// The rules, which need no forecast.
const (
	Yesterday       = "yesterday"
	ScaledYesterday = "scaled-yesterday"
	Hindsight       = "hindsight"
	SizedYesterday  = "sized-yesterday"
)

// Names are those of all policies in a backtest.
var Names = append(optimise.Names[:], Yesterday, ScaledYesterday, Hindsight, SizedYesterday)

// IsSolved tells the policies that come from the forecast from the rules.
func IsSolved(name string) bool { return slices.Contains(optimise.Names[:], name) }

// Lead is the place of the recommended one among some policies: the compromise, or else the first.
func Lead(policies []string) int {
	return max(0, slices.Index(policies, optimise.Names[optimise.Compromise]))
}

// Backtest says how past days are bid.
type Backtest struct {
	forecast.Recipe
	Options  optimise.Options
	Solver   checked.Solver
	Policies []string      // some of [Names]
	Awards   []offer.Award // held when the first day is bid

	Resamples  int
	Confidence float64
	BlockDays  int
	Done       func(days int)
}

// Day is what each policy offered and earned on one day.
type Day struct {
	market.Day
	Problem  *offer.Problem // without scenarios and awards
	Products []market.Product
	Bids     []Bid // in the order of the policies

	warnings []string
}

// Bid is one policy's day.
type Bid struct {
	Offers  []offer.Offer
	Promise *offer.Promise // nil for a rule
	Profit  float64
}

// Record is how the policies did.
type Record struct {
	Policies   []string
	Days       []Day
	Scores     []Score // in the order of the policies
	Confidence float64
	BlockDays  int
	Warnings   []string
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
	if err := optimise.CheckStep(b.Terms.Battery, b.Options.Step); err != nil {
		return nil, err
	}
	first := len(results.Before(from).Days)
	record := &Record{Policies: b.Policies, Confidence: b.Confidence, BlockDays: b.BlockDays}
	for _, day := range results.Days[first:] {
		record.Days = append(record.Days,
			Day{Day: day, Problem: b.Day(results, day.Date), Products: results.Products(day.Date)})
	}
	if err := b.bidAll(ctx, results, record.Days, newRules(b, results, first)); err != nil {
		return nil, err
	}
	for _, day := range record.Days {
		for _, warning := range day.warnings {
			record.Warnings = append(record.Warnings, "for "+day.Problem.Date+": "+warning)
		}
	}
	record.score(b)
	return record, nil
}

// bidAll bids the days in turn, since each needs the awards of the one before. Their forecasts are made ahead.
func (b Backtest) bidAll(ctx context.Context, results *market.Results, days []Day, rules rules) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0) + 1)
	// Each day gets every policy's awards from the day before through a channel.
	before := make(chan [][]offer.Award, 1)
	before <- slices.Repeat([][]offer.Award{b.Awards}, len(b.Policies))
	for i := range days {
		day, held, after := &days[i], before, make(chan [][]offer.Award, 1)
		before = after
		group.Go(func() error {
			defer b.Done(1)
			if err := b.bid(ctx, results, day, rules, held); err != nil {
				return fmt.Errorf("for %s: %w", day.Problem.Date, err)
			}
			after <- day.lastAwards()
			return nil
		})
	}
	return group.Wait()
}

func (b Backtest) bid(
	ctx context.Context, results *market.Results, day *Day, rules rules, before <-chan [][]offer.Award,
) (err error) {
	var outlook *forecast.Outlook
	if ctx.Err() == nil && slices.ContainsFunc(b.Policies, IsSolved) {
		if outlook, err = b.Outlook(ctx, results, day.Date); err != nil {
			return err
		}
		day.warnings = outlook.Warnings
	}
	var held [][]offer.Award
	select {
	case held = <-before:
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	day.Bids = make([]Bid, len(b.Policies))
	if err := b.solve(ctx, outlook, day, held); err != nil {
		return err
	}
	if err := rules.bid(ctx, day, held); err != nil {
		return err
	}
	for i, bid := range day.Bids {
		day.Bids[i].Profit = day.Problem.Profit(bid.Offers, day.Marginal)
	}
	return nil
}

// awarded is the MW that a policy won in each product.
func (d *Day) awarded(policy int) []float64 {
	sizes := make([]float64, len(d.Products))
	for _, o := range d.Bids[policy].Offers {
		if o.Awarded(d.Marginal[o.Product]) {
			sizes[o.Product] += o.Capacity
		}
	}
	return sizes
}

// lastAwards are what each policy holds in the day's last block, as the next day sees it.
func (d *Day) lastAwards() [][]offer.Award {
	last := slices.Max(d.Problem.Blocks())
	awards := make([][]offer.Award, len(d.Bids))
	for policy := range d.Bids {
		for j, size := range d.awarded(policy) {
			if product := d.Products[j]; product.Block == last && size > 0 {
				awards[policy] = append(awards[policy], offer.Award{Direction: product.Direction, Block: -1, Capacity: size})
			}
		}
	}
	return awards
}
