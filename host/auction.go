package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/sdk"
)

// AuctionOptions describe the battery and the market. What is set overrides a problem file.
type AuctionOptions struct {
	Power, Energy float64  // in MW and MWh; required unless a problem file gives them
	Efficiency    *float64 // of the round trip; 0.9
	Duration      *float64 // the hours for which an award must be deliverable; 1, or 0.46 for German FCR
	Recharge      *float64 // the share of an award that is kept free in the other direction, to recharge; 0.25

	// The charge is followed through the day if there are several markets, or day-ahead prices, or Charge is set.
	Charge *float64 // the MWh in store when the day, or a backtest, begins; half
	Wear   *float64 // the cost of each MWh sold; 10
	Cycles *float64 // the most full cycles in a day; 2
	// Gate names the market to bid. By default it is the first that has no result for the delivery day.
	Gate string
	// Step is that of [BidOptions], which must be the same. A gate counts on no later market in which none fits.
	Step *float64

	For     time.Time // the delivery day; by default the day after the last that every market has
	Payment string    // "pay-as-bid" or "pay-as-cleared"; by default the layout's
	Cost    *float64  // what a MW earns elsewhere in an hour; 0
	Tick    *float64  // of prices; 0.01
	Alpha   *float64  // CVaR is the mean loss on the days beyond this level; 0.9

	// Markets describe those of your own, and change known ones or limit the MW in them.
	Markets []MarketRules
	// Outages may be of any days.
	Outages []Outage

	// Held is what the battery has already won. Without it, nothing is taken to be held over midnight.
	Held *Held

	// Candidates are specs with commas between them. "all", "recent", "like" and "fall", which are the default,
	// reweight past days. A fitter's family is fitted to the price over its forecast.
	// For a problem file they pick among its candidates by name.
	Candidates string
	Seed       *uint64 // 1
	Fitters    []sdk.Fitter
	Plugins    *Plugins
}

// Auction is a day's products, scenarios of their prices, and candidates that weigh the scenarios.
type Auction struct {
	Date       string   // empty if a problem file has none
	Markets    []string // that are bid at this gate; nil unless results name them
	Products   []string
	Candidates []string
	Assumed    []string // what stands in for your own figures
	Warnings   []string
	// Restrictions say which prequalified limits hold, and which outages touch the day.
	Restrictions []string
	// Closes is the gate, by the market's clocks. It is zero for a problem file, or if the gate is not known.
	Closes time.Time

	outlook *forecast.Outlook
	data    *Data
	digests [][2]string // of the data and the awards
	held    bool        // awards were given
	next    []string    // the markets of the next gate
}

// NewAuction forecasts a day's prices from the results before it, or takes a problem file's.
func NewAuction(ctx context.Context, d *Data, o AuctionOptions) (*Auction, error) {
	r, err := o.recipe(d)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	a := &Auction{Assumed: append(r.assumed, o.Held.assumptions()...), data: d, held: o.Held != nil}
	a.digests = d.digests
	if o.Held != nil {
		a.digests = slices.Concat(d.digests, o.Held.digests)
	}
	switch {
	case d.auction != nil:
		if a.outlook, err = o.fromFile(r); err != nil {
			return nil, fmt.Errorf("%s: %w", d.fileName, err)
		}
	case r.site != nil:
		err = o.fromSite(ctx, a, r.site)
	default:
		a.outlook, err = o.fromResults(ctx, r, d.markets[0].Cut)
		a.Markets = slices.DeleteFunc([]string{d.markets[0].Market}, func(name string) bool { return name == "" })
	}
	if err != nil {
		return nil, public(err)
	}
	p := a.outlook.Problem
	if o.Held == nil && p.Awards == nil && p.Day == nil {
		a.Assumed = append(a.Assumed, option.Text("no award of the day before reaches to midnight, so the day can "+
			"begin at any charge; give yesterday's awards with {Held}"))
	}
	a.Date, a.Closes = p.Date, o.closes(d, p)
	a.Warnings = slices.Concat(r.warnings, forecastWarnings(r.histories()), a.outlook.Warnings, sizeWarnings(p.Battery))
	a.Restrictions = r.restrictions(p, p)
	for _, product := range p.Products {
		if product.Direction != market.Buy {
			a.Products = append(a.Products, product.Name)
		}
	}
	for _, c := range p.Candidates {
		a.Candidates = append(a.Candidates, c.Name)
	}
	return a, nil
}

// fromResults warns of stale results, unless later ones were cut off as asked.
func (o AuctionOptions) fromResults(ctx context.Context, r recipe, cut bool) (*forecast.Outlook, error) {
	date := r.history.Next()
	if !o.For.IsZero() {
		date = calendar.Wall(o.For)
	}
	if cut {
		bridge(r.history, date)
	}
	outlook, err := forecast.At(ctx, r.forecaster, r.history, r.setting, date)
	if err != nil {
		return nil, err
	}
	p := outlook.Problem
	var warnings []string
	p.Awards, warnings, err = o.Held.awards(p.Battery, date, r.history.Market.Products)
	outlook.Warnings = append(warnings, outlook.Warnings...)
	if o.For.IsZero() && !cut {
		outlook.Warnings = append(outlook.Warnings, staleWarnings(p, date)...)
	}
	return outlook, cmp.Or(err, p.Battery.CheckOutages(p.Products, p.Awards, p.Outages))
}

// bridge takes a few days without results, up to a date, for a gap and not for the end. Later results must exist.
func bridge(h *market.History, date int64) {
	if date <= h.Next()+7*calendar.Day {
		h.End = date
	}
}

func staleWarnings(p *offer.Problem, date int64) []string {
	if p.Synthetic || !p.Products[0].Start.Before(time.Now()) {
		return nil
	}
	return []string{fmt.Sprintf("the results are stale: they end on %s, so these offers are for %s, "+
		"whose auction is over; add the latest results", calendar.FormatDate(date-calendar.Day), p.Date)}
}

// priceTakerMW is a twentieth of the 2,000 MW or so of aFRR that Germany buys each way.
const priceTakerMW = 100

func sizeWarnings(b battery.Battery) []string {
	if b.Power <= priceTakerMW {
		return nil
	}
	return []string{option.Sprintf("{Power} %g MW is too large for a price taker. Germany buys about 2,000 MW of aFRR "+
		"each way, and most areas far less, so offers of such a size would lower the prices and earn less than "+
		"is stated. The unit is MW, not kW", b.Power)}
}

func (o AuctionOptions) fromFile(r recipe) (*forecast.Outlook, error) {
	switch {
	case !o.For.IsZero():
		return nil, fault.Input("{For} applies to auction results, and this is a problem file")
	case o.Gate != "":
		return nil, fault.Input("{Gate} applies to auction results, and a problem file is one gate")
	case r.file.Gate == nil && cmp.Or(o.Charge, o.Wear, o.Cycles) != nil:
		return nil, fault.Input("a problem of version 1 does not follow the charge, so {Charge}, {Wear} and {Cycles} " +
			"do not apply")
	case r.file.Gate != nil && (o.Held != nil || cmp.Or(o.Duration, o.Recharge) != nil || o.Payment != ""):
		return nil, fault.Input("a problem of version 2 has its own awards, needs and payments, so {Held}, " +
			"{Duration}, {Recharge} and {Payment} do not apply")
	}
	p, err := r.file.Problem(r.tick)
	if err != nil {
		return nil, err
	}
	all := p.Candidates
	if r.specs != nil {
		p.Candidates = nil
	}
	for _, spec := range r.specs {
		i := slices.IndexFunc(all, func(c offer.Candidate) bool { return c.Name == spec.Text })
		if i < 0 {
			return nil, fault.Input("it has no candidate %q, and others can be made only from auction results",
				spec.Text)
		}
		p.Candidates = append(p.Candidates, all[i])
	}
	outlook := &forecast.Outlook{Problem: p, Promise: offer.NewModel(p).Promise}
	if o.Held != nil {
		p.Awards, outlook.Warnings, err = o.Held.fileAwards(p)
	}
	return outlook, err
}

// check refuses an auction that this package did not make.
func (a *Auction) check() error {
	if a == nil || a.outlook == nil {
		return fault.Input("there is no auction; it comes from NewAuction")
	}
	return nil
}

// Save writes an auction problem file, which [ReadAuctions] opens.
func (a *Auction) Save(w io.Writer) error {
	if err := a.check(); err != nil {
		return err
	}
	return offer.Write(w, a.outlook.Problem)
}
