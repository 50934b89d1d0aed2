package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/sdk"
)

// ReadAuctions reads files as one history of auction results, or one auction problem file. Files of
// regelleistung.net and Energinet need no options. For another table, UpPrice and DownPrice name the marginal prices.
func ReadAuctions(ctx context.Context, o ReadOptions, paths ...string) (*Data, error) {
	r := reader{ReadOptions: o, market: &market.Loader{Reading: o.reading(), PriceUnit: o.PriceUnit}}
	return r.readFiles(ctx, paths)
}

// standardTerms stand in for what neither the options nor a problem file give.
func standardTerms() offer.Problem {
	return offer.Problem{
		Payment: market.PayAsBid,
		Alpha:   0.9,
		Battery: offer.Battery{Efficiency: 0.9, Duration: 1, Recharge: 0.25},
	}
}

// AuctionOptions describe the battery and the market. What is set overrides a problem file.
type AuctionOptions struct {
	Power, Energy float64  // in MW and MWh; required unless a problem file gives them
	Efficiency    *float64 // of the round trip; 0.9
	Duration      *float64 // the hours for which an award must be deliverable; 1
	Recharge      *float64 // the share of an award that is kept free in the other direction, to recharge; 0.25

	For     time.Time // the delivery day; by default the day after the last result
	Payment string    // "pay-as-bid" or "pay-as-cleared"; by default the layout's
	Cost    *float64  // what a MW earns elsewhere in an hour; 0
	Tick    *float64  // of prices; 0.01
	Alpha   *float64  // CVaR is the mean loss on the days beyond this level; 0.9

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

// recipe lays the options over the data's own terms, and says in words what is assumed.
func (o AuctionOptions) recipe(d *Data) (r forecast.Recipe, assumed []string, err error) {
	if d == nil || d.results == nil && d.auction == nil {
		return r, nil, fault.Input("a bid needs auction results or an auction problem; they come from ReadAuctions")
	}
	shared := ProblemOptions{Candidates: o.Candidates, Seed: o.Seed, Fitters: o.Fitters, Plugins: o.Plugins}
	plain, err := shared.recipe()
	if err != nil {
		return r, nil, err
	}
	r = forecast.Recipe{Terms: standardTerms(), Tick: *cmp.Or(o.Tick, new(0.01)), Candidates: plain.Candidates}
	terms := &r.Terms
	if d.auction != nil {
		*terms = *d.auction
	} else {
		terms.Payment = cmp.Or(d.results.Payment, terms.Payment)
		terms.Currency, terms.Synthetic = d.results.Currency, d.results.Summary.Synthetic
	}
	assumed = o.assumptions(d)
	b := &terms.Battery
	b.Power, b.Energy = cmp.Or(o.Power, b.Power), cmp.Or(o.Energy, b.Energy)
	b.Efficiency = *cmp.Or(o.Efficiency, &b.Efficiency)
	b.Duration = *cmp.Or(o.Duration, &b.Duration)
	b.Recharge = *cmp.Or(o.Recharge, &b.Recharge)
	terms.Payment = cmp.Or(o.Payment, terms.Payment)
	terms.Cost = *cmp.Or(o.Cost, &terms.Cost)
	terms.Alpha = *cmp.Or(o.Alpha, &terms.Alpha)
	var c checks
	c.require(b.Power != 0 && b.Energy != 0, "give the battery's {Power} in MW and its {Energy} in MWh")
	c.require(r.Tick == 0 || r.Tick >= 1e-9 && r.Tick <= 1e9, "{Tick} %g must be zero, or from 1e-9 to 1e9", r.Tick)
	return r, assumed, cmp.Or(c.err, terms.ValidateTerms())
}

// assumptions are the terms that neither the options nor the files give.
func (o AuctionOptions) assumptions(d *Data) (assumed []string) {
	assume := func(key string, unset bool, words string) {
		if unset && (d.auction == nil || slices.Contains(d.auction.Omitted, key)) {
			assumed = append(assumed, option.Text(words))
		}
	}
	assume("efficiency", o.Efficiency == nil, "{Efficiency} 0.9 for the round trip")
	assume("duration", o.Duration == nil, "{Duration} 1 hour of energy for each MW; check your prequalification rules")
	assume("recharge", o.Recharge == nil,
		"{Recharge} 0.25 of each award kept free to recharge; we found no source for this figure")
	assume("cost", o.Cost == nil, "{Cost} 0: the battery earns nothing elsewhere, and delivery wears nothing")
	assume("alpha", o.Alpha == nil, "{Alpha} 0.9: the CVaR is that of the worst tenth of days")
	assume("payment", o.Payment == "" && (d.results == nil || d.results.Payment == ""),
		"{Payment} pay-as-bid, since the files do not tell")
	if o.Tick == nil {
		assumed = append(assumed, option.Text("{Tick} 0.01 for prices"))
	}
	return assumed
}

// Auction is a day's products, scenarios of their prices, and candidates that weigh the scenarios.
type Auction struct {
	Date       string // empty if a problem file has none
	Products   []string
	Candidates []string
	Assumed    []string // what stands in for your own figures
	Warnings   []string

	problem *offer.Problem
	tick    float64
	outlook *forecast.Outlook // nil for a problem file
	data    *Data
}

// NewAuction forecasts a day's prices from the results before it, or takes a problem file's.
func NewAuction(ctx context.Context, d *Data, o AuctionOptions) (*Auction, error) {
	recipe, assumed, err := o.recipe(d)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	a := &Auction{Assumed: assumed, tick: recipe.Tick, data: d}
	if d.auction != nil {
		a.problem, a.Warnings, err = o.fromFile(recipe)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.fileName, err)
		}
	} else {
		date := d.results.Next()
		if !o.For.IsZero() {
			date = series.Wall(o.For)
		}
		a.outlook, err = recipe.Outlook(ctx, d.results, date)
		if err != nil {
			return nil, public(err)
		}
		a.problem = a.outlook.Problem
		a.problem.Awards, a.Warnings, err = o.Held.awards(date, d.results.Products)
		if err := cmp.Or(err, a.problem.ValidateAwards()); err != nil {
			return nil, err
		}
		a.Warnings = append(a.Warnings, a.outlook.Warnings...)
		begun := a.outlook.Products[0].Start.Before(time.Now())
		if o.For.IsZero() && !d.results.Cut && !a.problem.Synthetic && begun {
			a.Warnings = append(a.Warnings, fmt.Sprintf("the results are stale: they end on %s, "+
				"so these offers are for %s, whose auction is over; add the latest results",
				d.results.Summary.Last, a.problem.Date))
		}
	}
	if o.Held == nil && a.problem.Awards == nil {
		a.Assumed = append(a.Assumed, option.Text("no award of the day before reaches to midnight, so the day can "+
			"begin at any charge; give yesterday's awards with {Held}"))
	}
	a.Warnings = append(a.Warnings, sizeWarnings(a.problem.Battery)...)
	a.Date = a.problem.Date
	for _, p := range a.problem.Products {
		a.Products = append(a.Products, p.Name)
	}
	for _, c := range a.problem.Candidates {
		a.Candidates = append(a.Candidates, c.Name)
	}
	return a, nil
}

// priceTakerMW is a twentieth of the 2,000 MW or so of aFRR that Germany buys each way.
const priceTakerMW = 100

func sizeWarnings(b offer.Battery) []string {
	if b.Power <= priceTakerMW {
		return nil
	}
	return []string{option.Sprintf("{Power} %g MW is too large for a price taker. Germany buys about 2,000 MW of aFRR "+
		"each way, and most areas far less, so offers of that size would lower the prices and earn less than is "+
		"stated. The unit is MW, not kW", b.Power)}
}

func (o AuctionOptions) fromFile(recipe forecast.Recipe) (_ *offer.Problem, warnings []string, err error) {
	p := recipe.Terms
	if !o.For.IsZero() {
		return nil, nil, fault.Input("{For} applies to auction results, and this is a problem file")
	}
	if recipe.Candidates.Specs != nil {
		p.Candidates = nil
	}
	for _, spec := range recipe.Candidates.Specs {
		i := slices.IndexFunc(recipe.Terms.Candidates, func(c offer.Candidate) bool { return c.Name == spec.Text })
		if i < 0 {
			return nil, nil, fault.Input("it has no candidate %q, and others can be made only from auction results",
				spec.Text)
		}
		p.Candidates = append(p.Candidates, recipe.Terms.Candidates[i])
	}
	if err := p.Validate(); err != nil || o.Held == nil {
		return &p, nil, err
	}
	p.Awards, warnings, err = o.Held.fileAwards(&p)
	return &p, warnings, cmp.Or(err, p.ValidateAwards())
}

// check refuses an auction that this package did not make.
func (a *Auction) check() error {
	if a == nil || a.problem == nil {
		return fault.Input("there is no auction; it comes from NewAuction")
	}
	return nil
}

// Save writes an auction problem file, which [ReadAuctions] opens.
func (a *Auction) Save(w io.Writer) error {
	if err := a.check(); err != nil {
		return err
	}
	return offer.Write(w, a.problem)
}
