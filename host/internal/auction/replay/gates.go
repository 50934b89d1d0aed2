package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
)

// EachAlone stands for each of a site's markets, bid as if it were the only one.
const EachAlone = "alone"

// GateNames are those of all policies in a backtest that follows the charge.
var GateNames = append(optimise.Names[:], BetterLately, Hindsight, EachAlone)

// RunGates bids every day from a date on that all of a site's markets have, gate by gate.
// Each policy carries its own charge over midnight.
func (b Backtest) RunGates(ctx context.Context, site *gates.Site, from int64) (*Record, error) {
	dates := site.CommonDates()
	first, _ := slices.BinarySearch(dates, from)
	if first == len(dates) {
		return nil, fault.Input("there is no day to test from %s on; the markets' common results end on %s",
			calendar.FormatDate(from), calendar.FormatDate(dates[len(dates)-1]))
	}
	if err := site.CheckDate(from); err != nil {
		return nil, err
	}
	record := &Record{Policies: b.Policies, Bootstrap: b.Bootstrap, Markets: site.Names()}
	record.Days = make([]Day, len(dates)-first)
	rule := newLately(b, site, dates[first])
	charges := slices.Repeat([]float64{site.Use.Day(&site.Setting).Charge}, len(b.Policies))
	err := inTurn(ctx, len(record.Days), charges, func(ctx context.Context, i int, before func() ([]float64, error)) (
		after []float64, err error,
	) {
		defer b.Done(1)
		if after, err = b.bidGates(ctx, site, dates[first+i], rule, &record.Days[i], before); err != nil {
			return nil, fmt.Errorf("for %s: %w", calendar.FormatDate(dates[first+i]), err)
		}
		return after, nil
	})
	if err != nil {
		return nil, err
	}
	if left := int((dates[len(dates)-1]-dates[first])/calendar.Day) + 1 - len(record.Days); left > 0 {
		record.Warnings = append(record.Warnings, fmt.Sprintf("days that some market lacks are not bid: %d", left))
	}
	record.finish()
	return record, nil
}

// bidGates fills in one day, and returns each policy's last charge.
func (b Backtest) bidGates(
	ctx context.Context, site *gates.Site, date int64, rule lately, day *Day, before func() ([]float64, error),
) ([]float64, error) {
	layout, err := site.Day(date)
	if err != nil {
		return nil, err
	}
	if b.Options.Step == 0 {
		layout.Empty.OrderStep = 0
	}
	day.Day, day.Problem = market.Day{Date: date, Marginal: layout.Result()}, layout.Whole
	var views []*gates.View
	if slices.ContainsFunc(b.Policies, IsSolved) {
		if views, err = layout.Views(ctx, 0, site.Gates()); err != nil {
			return nil, err
		}
	}
	charges, err := before()
	if err != nil {
		return nil, err
	}
	day.Bids = make([]Bid, len(b.Policies))
	after, warnings := make([]float64, len(charges)), make([][]string, len(charges))
	var group errgroup.Group
	for policy, name := range b.Policies {
		group.Go(func() (err error) {
			start := *layout.Empty
			start.Charge = charges[policy]
			m := morning{layout: layout, marginals: day.Marginal, day: &start}
			switch name {
			case BetterLately:
				err = rule.bid(&m)
			case Hindsight:
				err = m.hindsight(b.Options.Step)
			default:
				err = b.solveGates(ctx, &m, views, name)
			}
			if err == nil {
				day.Bids[policy], warnings[policy] = m.bid(), m.warnings
				after[policy] = day.Bids[policy].Schedule[len(m.power)-1].Charge
			}
			return err
		})
	}
	err = group.Wait()
	day.warnings = slices.Compact(slices.Sorted(slices.Values(slices.Concat(warnings...))))
	return after, err
}

// morning is one policy's way through a day's gates.
type morning struct {
	layout    *gates.Day
	marginals []float64     // of the whole day's products
	day       *dispatch.Day // with what is held so far
	offers    []offer.Offer // of reserve, among the whole day's products
	power     []float64
	promise   *offer.Promise
	warnings  []string
}

// send settles some offers of reserve, whose products count from a first one.
func (m *morning) send(offers []offer.Offer, first int) {
	offers = slices.Clone(offers)
	for i := range offers {
		offers[i].Product += first
	}
	m.offers = append(m.offers, offers...)
	m.day = m.day.Holding(m.layout.Whole.Products, m.layout.Whole.Awarded(offers, m.marginals))
}

// bid is the day's record. Its money is cash: what is in store at midnight counts on the day when it is sold.
func (m *morning) bid() Bid {
	bid := Bid{Offers: m.offers, Promise: m.promise, Schedule: m.day.Schedule(m.power), Cycles: m.day.Cycled(m.power)}
	if m.layout.Site.Trades() {
		first := len(m.layout.Reserves())
		for _, order := range offer.Orders(m.power) {
			order.Product += first
			bid.Offers = append(bid.Offers, order)
		}
	}
	bid.Profit = m.layout.Whole.Profit(bid.Offers, m.marginals)
	return bid
}

func (b Backtest) solveGates(ctx context.Context, m *morning, views []*gates.View, name string) error {
	for _, view := range views {
		outlook, err := view.Outlook(gates.State{Charge: m.day.Charge, Held: m.day.Held})
		if err != nil {
			return err
		}
		m.warnings = append(m.warnings, outlook.Warnings...)
		p := outlook.Problem
		offers, err := b.solveGate(ctx, m, offer.NewModel(p), name)
		if err != nil {
			return fmt.Errorf("at the gate of %s: %w", view.Markets()[0], err)
		}
		if view.Gate == 0 {
			m.promise = new(outlook.Promise(offers))
		}
		if view.IsDayAhead() {
			m.power = p.Power(offers)
			return nil
		}
		m.day.End = p.Day.End
		m.send(offers, m.layout.First(view.Gate))
	}
	return m.trade(m.day.Prices())
}

func (b Backtest) solveGate(ctx context.Context, day *morning, m *offer.Model, name string) ([]offer.Offer, error) {
	o := b.Options
	if objective := slices.Index(optimise.Names[:], name); objective != optimise.Compromise {
		return optimise.Single(ctx, b.Solver, m, o, objective)
	}
	o.Wanted = []string{name}
	solved, err := optimise.Solve(ctx, b.Solver, m, o)
	if errors.Is(err, goal.ErrLimits) {
		day.warnings = append(day.warnings, "at the gate of "+m.Products[0].Market+", "+relaxedWarning)
		o.Limits = goal.NoLimits()
		solved, err = optimise.Solve(ctx, b.Solver, m, o)
	}
	if err != nil {
		return nil, err
	}
	return solved.Policies[optimise.Compromise].Offers, nil
}

// trade finds the best schedule at some prices. It ends the day where it can, if its range is out of reach.
func (m *morning) trade(prices []float64) error {
	day := m.day.At(prices)
	if m.power = day.Best(); m.power == nil {
		day.End = [2]float64{0, day.Battery.Energy}
		m.power = day.Best()
	}
	if m.power == nil {
		return errors.New("no schedule in whole steps was found that serves the awards")
	}
	return nil
}
