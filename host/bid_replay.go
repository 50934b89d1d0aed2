package host

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// runAlone is the backtest of one reserve market.
func (o BidBacktestOptions) runAlone(
	ctx context.Context, b replay.Backtest, h *market.History,
) (*replay.Record, error) {
	var dates []int64
	for _, day := range h.Days {
		dates = append(dates, day.Date)
	}
	from, days, err := o.firstDay(dates)
	if err := cmp.Or(err, o.checkPolicies(replay.Names, "one reserve market alone")); err != nil {
		return nil, err
	}
	var warnings []string
	if b.Awards, warnings, err = o.Auction.Held.awards(b.Setting.Battery, from, h.Market.Products); err != nil {
		return nil, err
	}
	if err := b.Setting.Battery.CheckOutages(h.Market.Products(from), b.Awards, b.Setting.Outages); err != nil {
		return nil, err
	}
	var calls []replay.Call
	if o.Activations != nil {
		if calls, err = o.Activations.calls(h.Market.Schedule.Zone); err != nil {
			return nil, err
		}
	}
	b.Policies = o.Bid.policies(replay.Names)
	record, err := o.withVendors(ctx, &b, []*market.History{h}, days, 0,
		func(ctx context.Context, b replay.Backtest) (*replay.Record, error) { return b.Run(ctx, h, from) })
	if err != nil {
		return nil, err
	}
	record.Warnings = append(warnings, record.Warnings...)
	if o.Activations != nil {
		err = record.Deliver(calls, o.Depth)
	}
	return record, err
}

// runGates is the backtest that follows the charge.
func (o BidBacktestOptions) runGates(ctx context.Context, b replay.Backtest, site *gates.Site) (*replay.Record, error) {
	from, days, err := o.firstDay(site.CommonDates())
	if err := cmp.Or(err, o.checkPolicies(replay.GateNames, "markets that follow the charge")); err != nil {
		return nil, err
	}
	if o.Activations != nil {
		return nil, fault.Input("{Activations} are the calls of one market, so they are replayed for one reserve " +
			"market alone")
	}
	day, err := site.Day(from)
	if err != nil {
		return nil, err
	}
	state, warnings, err := o.Auction.Held.state(day, 0, o.Auction.Charge != nil)
	if err != nil {
		return nil, err
	}
	if len(state.Held) > 0 {
		return nil, fault.Input("a backtest bids its first day from the start, so {Held} may have only awards of the " +
			"day before")
	}
	site.Use.Charge = &state.Charge
	if o.From.IsZero() && o.Bid.Policies == nil {
		o.Bid.Policies = []string{optimise.Names[optimise.Compromise], replay.BetterLately, replay.Hindsight}
	}
	wanted := o.Bid.policies(replay.GateNames)
	b.Policies = slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return name == replay.EachAlone })
	alone := len(b.Policies) < len(wanted) && len(site.Markets) > 1
	if len(b.Policies) == 0 || alone && !replay.IsSolved(b.Policies[0]) {
		return nil, fault.Input("{Policies} alone bids each market with the recommended policy, so name one of %s too",
			strings.Join(optimise.Names[:], ","))
	}
	var more int
	if alone {
		more = len(site.Markets)
	}
	record, err := o.withVendors(ctx, &b, site.Markets, days, more,
		func(ctx context.Context, b replay.Backtest) (*replay.Record, error) {
			return b.RunGates(ctx, site, from)
		})
	if err != nil {
		return nil, err
	}
	record.Warnings = append(warnings, record.Warnings...)
	if alone {
		err = b.AddAlone(ctx, record, site, b.Policies[bid.Lead(b.Policies)])
	}
	return record, err
}

// withVendors runs a backtest of so many days, and again for each market that has the user's forecasts.
// It starts the count of progress, which allows for so many more runs.
func (o BidBacktestOptions) withVendors(
	ctx context.Context, b *replay.Backtest, histories []*market.History, days, more int, run replay.Run,
) (*replay.Record, error) {
	lead := bid.Lead(b.Policies)
	solved := replay.IsSolved(b.Policies[lead])
	for _, h := range histories {
		if solved && h.Forecasts != nil {
			more++
		}
	}
	b.Done = o.Progress.orSilent()("days", (1+more)*days)
	record, err := run(ctx, *b)
	if err == nil && solved {
		err = b.AddVendors(ctx, record, lead, histories, run)
	}
	return record, err
}

func (o BidBacktestOptions) checkPolicies(known []string, kind string) error {
	for _, name := range o.Bid.Policies {
		if !slices.Contains(known, name) {
			return fault.Input("{Policies} %s is no rule for %s; choose from %s", name, kind, strings.Join(known, ","))
		}
	}
	return nil
}

// firstDay is the first of some dates that is bid, and the number of those from it on.
func (o BidBacktestOptions) firstDay(dates []int64) (from int64, days int, err error) {
	if o.From.IsZero() {
		if len(dates) <= forecast.LeastDays {
			return 0, 0, ErrNoDays
		}
		first := max(forecast.LeastDays, len(dates)-28)
		return dates[first], len(dates) - first, nil
	}
	from = calendar.Wall(o.From)
	first, _ := slices.BinarySearch(dates, from)
	if first > 0 && first < len(dates) && from == calendar.DayOf(from) {
		from = dates[first]
	}
	return from, len(dates) - first, nil
}
