// Package replay bids past days from what was known before each, and follows the battery through their delivery.
package replay

import (
	"context"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// The rules, which need no forecast.
const (
	Yesterday       = "yesterday"
	ScaledYesterday = "scaled-yesterday"
	Hindsight       = "hindsight"
	SizedYesterday  = "sized-yesterday"
	BetterLately    = "better-lately"
)

// Names are those of all policies in the backtest of one reserve market alone.
var Names = append(optimise.Names[:], Yesterday, ScaledYesterday, Hindsight, SizedYesterday)

// IsSolved tells the policies that come from the forecast from the rules.
func IsSolved(name string) bool { return slices.Contains(optimise.Names[:], name) }

// Backtest says how past days are bid.
type Backtest struct {
	Setting    offer.Problem  // the battery and alpha
	Awards     []market.Award // held when the first day is bid
	Forecaster forecast.Forecaster
	Options    optimise.Options
	Solver     checked.Solver
	Policies   []string // some of [Names]
	Bootstrap  goal.Bootstrap
	Done       func(days int)
}

// Day is what each policy offered and earned on one day.
type Day struct {
	market.Day
	Problem *offer.Problem // without scenarios
	Bids    []Bid          // in the order of the policies

	warnings []string
}

// Bid is one policy's day.
type Bid struct {
	Offers  []offer.Offer
	Promise *offer.Promise // nil for a rule
	Profit  float64
	// Where the charge is followed.
	Schedule []dispatch.Flow
	Cycles   float64
}

// Record is how the policies did.
type Record struct {
	Policies  []string
	Markets   []string // where the charge is followed; nil for one reserve market alone
	Alone     []Alone
	Vendors   []Vendor
	Days      []Day
	Scores    []Score // in the order of the policies
	Bootstrap goal.Bootstrap
	Warnings  []string
}

// carried is the awards that each policy holds over midnight.
type carried = [][]market.Award

// Run bids every day from a date on.
func (b Backtest) Run(ctx context.Context, history *market.History, from int64) (*Record, error) {
	if from > history.Last() {
		return nil, fault.Input("there is no day to test from %s on; the results end on %s", calendar.FormatDate(from),
			calendar.FormatDate(history.Last()))
	}
	if err := forecast.CheckDate(history, from); err != nil {
		return nil, err
	}
	if err := optimise.CheckStep(forecast.Day(b.Setting, history.Market, from), b.Options.Step); err != nil {
		return nil, err
	}
	first := len(history.Before(from).Days)
	record := &Record{Policies: b.Policies, Bootstrap: b.Bootstrap}
	for _, day := range history.Days[first:] {
		record.Days = append(record.Days, Day{Day: day, Problem: forecast.Day(b.Setting, history.Market, day.Date)})
	}
	rules := newRules(b, history, first)
	held := slices.Repeat(carried{b.Awards}, len(b.Policies))
	err := inTurn(ctx, len(record.Days), held, func(ctx context.Context, i int, before func() (carried, error)) (
		carried, error,
	) {
		defer b.Done(1)
		day := &record.Days[i]
		if err := b.bid(ctx, history, day, rules, before); err != nil {
			return nil, fmt.Errorf("for %s: %w", day.Problem.Date, err)
		}
		if _, known := history.On(day.Date + calendar.Day); !known {
			return make([][]market.Award, len(b.Policies)), nil // nothing is bid on a day without results
		}
		return day.lastAwards(), nil
	})
	if err != nil {
		return nil, err
	}
	record.finish()
	return record, nil
}

// finish gathers the days' warnings, and scores the policies.
func (r *Record) finish() {
	for _, day := range r.Days {
		for _, warning := range day.warnings {
			r.Warnings = append(r.Warnings, "for "+day.Problem.Date+": "+warning)
		}
	}
	r.score()
}

func (b Backtest) bid(
	ctx context.Context, history *market.History, day *Day, rules rules, before func() (carried, error),
) (err error) {
	var outlook *forecast.Outlook
	if slices.ContainsFunc(b.Policies, IsSolved) {
		if outlook, err = forecast.At(ctx, b.Forecaster, history, b.Setting, day.Date); err != nil {
			return err
		}
		day.warnings = outlook.Warnings
	}
	held, err := before()
	if err != nil {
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

// won is the offers of a policy that were awarded.
func (d *Day) won(policy int) []offer.Offer {
	lost := func(o offer.Offer) bool { return !offer.Wins(o.Price, d.Marginal[o.Product]) }
	return slices.DeleteFunc(slices.Clone(d.Bids[policy].Offers), lost)
}

// awards are what a policy holds in one of the day's intervals.
func (d *Day) awards(policy, interval int) []market.Award {
	elsewhere := func(a market.Award) bool { return a.Interval != interval }
	return slices.DeleteFunc(d.Problem.Winning(d.won(policy)), elsewhere)
}

// lastAwards are what each policy holds in the day's last interval, as the next day sees it.
func (d *Day) lastAwards() (held [][]market.Award) {
	last := d.Problem.Products[len(d.Problem.Products)-1].To - 1
	for policy := range d.Bids {
		awards := d.awards(policy, last)
		for i := range awards {
			awards[i].Interval = -1
		}
		held = append(held, awards)
	}
	return held
}
