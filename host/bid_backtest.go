package host

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/replay"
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
	// Where the charge is followed, those days have by default only the compromise and the rules.
	From time.Time
	// Activations, if set, add the delivery. Depth is the MW of cheaper energy bids that are called first.
	Activations *Activations
	Depth       float64
	Bootstrap   // its BlockDays is 7 by default
	Progress    Progress
}

// BidBacktest is how the policies did on days that they had not seen.
type BidBacktest struct {
	Scores []BidScore
	Days   []BidDay
	// Alone is, where there are several markets, what the recommended policy earns in each as if it were the only one.
	Alone map[string]float64
	// Forecasts is, by market, how much more the recommended policy earned with your forecasts than without them.
	Forecasts map[string]float64
	Warnings  []string
	// Restrictions say which prequalified limits hold, and which outages touch the days.
	Restrictions []string
	shown

	backtest *render.BidBacktest
	digests  [][2]string // of the activations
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
	// Where the charge is followed: the money by market, the profit for each MW and year, and the cycles of the trades.
	ByMarket                map[string]float64
	PerMWYear, TradedCycles float64
}

// BidDay is each policy's offers and profit on one day.
type BidDay struct {
	Date     string
	Offers   map[string][]Offer
	Profits  map[string]float64
	Promised map[string]Promise // by the solved policies
	// Schedules are the trades, where the charge is followed. The offers are then those of all gates.
	Schedules map[string][]Flow
}

// ErrNoDays marks results that are long enough for a bid, but leave no day to test on.
var ErrNoDays = fault.Sentinel("there is no day to test on")

// RunBidBacktest bids each day from earlier days only, and settles the offers at the day's prices.
func RunBidBacktest(ctx context.Context, d *Data, o BidBacktestOptions) (*BidBacktest, error) {
	var c checks
	o.Auction.Step = o.Bid.Step
	r, badAuction := o.Auction.recipe(d)
	options, badBid := o.Bid.options()
	o.BlockDays = cmp.Or(o.BlockDays, 7)
	bootstrap := o.bootstrap(&c, ProblemOptions{Seed: o.Auction.Seed}.seed())
	c.require(o.Depth >= 0 && o.Depth <= numeric.MaxValue, "{Depth} %g must be zero or more MW", o.Depth)
	if err := cmp.Or(badAuction, badBid, c.err); err != nil {
		return nil, err
	}
	if d.markets == nil {
		return nil, fault.Input("%w: %s is a problem file, and a backtest needs auction results", ErrNoDays, d.fileName)
	}
	solver, name, err := namedFor(ctx, o.Bid.Solver, r.site != nil)
	if err != nil {
		return nil, public(err)
	}
	backtest := replay.Backtest{
		Setting: r.setting, Forecaster: r.forecaster, Options: options, Solver: solver, Bootstrap: bootstrap,
	}
	var record *replay.Record
	if r.site != nil {
		record, err = o.runGates(ctx, backtest, r.site)
	} else {
		record, err = o.runAlone(ctx, backtest, r.history)
	}
	if err != nil {
		return nil, public(err)
	}
	record.Warnings = slices.Concat(r.warnings, forecastWarnings(r.histories()), sizeWarnings(r.setting.Battery),
		o.Bid.warnings(r.site != nil),
		record.Warnings)
	assumed := r.assumed
	if o.Activations != nil {
		assumed = append(assumed, depthAssumption(o.Depth))
	}
	if o.Activations != nil && o.Activations.up.Summary.Unit == "" {
		assumed = append(assumed, "the activations name no unit, and are taken to be MW")
	}
	past := &render.BidBacktest{Record: record, Solver: name, Assumed: assumed, Depth: o.Depth}
	past.Restrictions = r.restrictions(record.Days[0].Problem, record.Days[len(record.Days)-1].Problem)
	b := newBidBacktest(past)
	b.Restrictions = slices.Clone(past.Restrictions)
	if o.Activations != nil {
		b.digests = o.Activations.files.digests
	}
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

func newBidBacktest(past *render.BidBacktest) *BidBacktest {
	b := &BidBacktest{Warnings: slices.Clone(past.Warnings), Alone: map[string]float64{},
		Forecasts: map[string]float64{},
		backtest:  past}
	for _, s := range past.Scores {
		score := BidScore{Policy: s.Name, Profit: s.Profit, CVaR: s.CVaR, AwardedShare: s.AwardedShare}
		if s.Kept != nil {
			score.PromisedProfit, score.DaysBelowFloor = s.PromisedProfit, s.DaysBelowFloor
		}
		if d := s.Delivery; d != nil {
			score.Delivered, score.Undelivered, score.Cycles = d.Up+d.Down, d.Undelivered, d.Cycles
			score.ShortDays = slices.Clone(d.ShortDays)
		}
		if u := s.Usage; u != nil {
			score.ByMarket, score.PerMWYear, score.TradedCycles = map[string]float64{}, u.PerMWYear, u.Cycles
			for _, earned := range u.ByMarket {
				score.ByMarket[earned.Market] = earned.Profit
			}
		}
		b.Scores = append(b.Scores, score)
	}
	for _, vendor := range past.Vendors {
		b.Forecasts[vendor.Market] = vendor.Worth.Value
	}
	for _, alone := range past.Alone {
		b.Alone[alone.Market] = alone.Profit
	}
	for _, day := range past.Days {
		plain := BidDay{
			Date:      day.Problem.Date,
			Offers:    map[string][]Offer{},
			Profits:   map[string]float64{},
			Promised:  map[string]Promise{},
			Schedules: map[string][]Flow{},
		}
		for policy, name := range past.Policies {
			made := day.Bids[policy]
			plain.Offers[name], plain.Profits[name] = offers(day.Problem, made.Offers), made.Profit
			if made.Promise != nil {
				plain.Promised[name] = Promise(*made.Promise)
			}
			if made.Schedule != nil {
				plain.Schedules[name] = flows(made.Schedule)
			}
		}
		b.Days = append(b.Days, plain)
	}
	return b
}
