package host

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/render"
)

// BidBacktestOptions say which days are bid, and how.
type BidBacktestOptions struct {
	Auction AuctionOptions // its For is not used, and its Held is what the first day starts from
	Bid     BidOptions
	// From is the first day to bid. By default it is 28 days before the end, or as early as the history allows.
	From time.Time
	// Activations, if set, add the delivery. Depth is the MW of cheaper energy bids that are called first.
	Activations *Activations
	Depth       float64
	Bootstrap   // its BlockDays is 7 by default
	Progress    Progress
}

// BidBacktest is how the policies did on days that they had not seen.
type BidBacktest struct {
	Scores   []BidScore
	Days     []BidDay
	Warnings []string
	shown

	backtest *render.BidBacktest
}

// BidScore is the record of a solved policy, or of a rule.
type BidScore struct {
	Policy       string
	Profit       float64 // in all
	CVaR         float64 // of the daily losses
	AwardedShare float64
	// A solved policy's promised profit in all, and the days on which it earned less than its floor.
	PromisedProfit float64
	DaysBelowFloor int
	// With activations: the MWh delivered and not delivered, the full cycles, and the days that fell short.
	Delivered, Undelivered, Cycles float64
	ShortDays                      []string
}

// BidDay is each policy's offers and profit on one day.
type BidDay struct {
	Date     string
	Offers   map[string][]Offer
	Profits  map[string]float64
	Promised map[string]Promise // by the solved policies
}

// ErrNoDays marks results that are long enough for a bid, but leave no day to test on.
var ErrNoDays = fault.Sentinel("there is no day to test on")

// RunBidBacktest bids each day from earlier days only, and settles the offers at the day's prices.
func RunBidBacktest(ctx context.Context, d *Data, o BidBacktestOptions) (*BidBacktest, error) {
	var c checks
	r, badAuction := o.Auction.recipe(d)
	options, badBid := o.Bid.options()
	o.BlockDays = cmp.Or(o.BlockDays, 7)
	bootstrap := o.bootstrap(&c, *cmp.Or(o.Auction.Seed, new(uint64(1))))
	c.require(o.Depth >= 0 && o.Depth <= numeric.MaxValue, "{Depth} %g must be zero or more MW", o.Depth)
	if err := cmp.Or(badAuction, badBid, c.err); err != nil {
		return nil, err
	}
	if d.markets == nil {
		return nil, fault.Input("%w: %s is a problem file, and a backtest needs auction results", ErrNoDays, d.fileName)
	}
	from, err := o.firstDay(r.history)
	if err != nil {
		return nil, err
	}
	// The first day that is bid is the first that has results.
	if known := len(r.history.Before(from).Days); known < len(r.history.Days) && known > 0 &&
		from == calendar.DayOf(from) {
		from = r.history.Days[known].Date
	}
	awards, warnings, err := o.Auction.Held.awards(r.setting.Battery, from, r.history.Market.Products)
	if err != nil {
		return nil, err
	}
	var calls []replay.Call
	if o.Activations != nil {
		calls, err = o.Activations.calls(d.markets[0].Zone)
		if err != nil {
			return nil, err
		}
	}
	solver, name, err := named(ctx, o.Bid.Solver)
	if err != nil {
		return nil, public(err)
	}
	record, err := replay.Backtest{
		Setting:    r.setting,
		Forecaster: r.forecaster,
		Options:    options,
		Solver:     solver,
		Policies:   o.Bid.policies(replay.Names),
		Awards:     awards,
		Bootstrap:  bootstrap,
		Done:       o.Progress.orSilent()("days", len(r.history.Days)-len(r.history.Before(from).Days)),
	}.Run(ctx, r.history, from)
	if err == nil && o.Activations != nil {
		err = record.Deliver(calls, o.Depth)
	}
	if err != nil {
		return nil, public(err)
	}
	record.Warnings = slices.Concat(warnings, sizeWarnings(r.setting.Battery), o.Bid.warnings(), record.Warnings)
	assumed := r.assumed
	if o.Activations != nil {
		assumed = append(assumed, depthAssumption(o.Depth))
	}
	if o.Activations != nil && o.Activations.up.Summary.Unit == "" {
		assumed = append(assumed, "the activations name no unit, and are taken to be MW")
	}
	past := &render.BidBacktest{Record: record, Solver: name, Assumed: assumed, Depth: o.Depth}
	b := newBidBacktest(past)
	b.shown = shown{
		result:   always(past.Render()),
		source:   d.source(series.Options{}),
		warnings: slices.Concat(d.Warnings, b.Warnings),
	}
	return b, nil
}

func depthAssumption(depth float64) string {
	if depth == 0 {
		return option.Text("{Depth} 0: the battery is called before any other energy bid, which is the worst case")
	}
	return option.Sprintf("{Depth} %g: so many MW of cheaper energy bids are always called first", depth)
}

func (o BidBacktestOptions) firstDay(history *market.History) (int64, error) {
	if !o.From.IsZero() {
		return calendar.Wall(o.From), nil
	}
	if len(history.Days) <= forecast.LeastDays {
		return 0, ErrNoDays
	}
	return history.Days[max(forecast.LeastDays, len(history.Days)-28)].Date, nil
}

func newBidBacktest(past *render.BidBacktest) *BidBacktest {
	b := &BidBacktest{Warnings: slices.Clone(past.Warnings), backtest: past}
	for _, s := range past.Scores {
		score := BidScore{Policy: s.Name, Profit: s.Profit, CVaR: s.CVaR, AwardedShare: s.AwardedShare}
		if s.Kept != nil {
			score.PromisedProfit, score.DaysBelowFloor = s.PromisedProfit, s.DaysBelowFloor
		}
		if d := s.Delivery; d != nil {
			score.Delivered, score.Undelivered, score.Cycles = d.Up+d.Down, d.Undelivered, d.Cycles
			score.ShortDays = slices.Clone(d.ShortDays)
		}
		b.Scores = append(b.Scores, score)
	}
	for _, day := range past.Days {
		plain := BidDay{
			Date:     day.Problem.Date,
			Offers:   map[string][]Offer{},
			Profits:  map[string]float64{},
			Promised: map[string]Promise{},
		}
		for policy, name := range past.Policies {
			bid := day.Bids[policy]
			plain.Offers[name], plain.Profits[name] = offers(day.Problem, bid.Offers), bid.Profit
			if bid.Promise != nil {
				plain.Promised[name] = Promise(*bid.Promise)
			}
		}
		b.Days = append(b.Days, plain)
	}
	return b
}
