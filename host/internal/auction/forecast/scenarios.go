package forecast

import (
	"context"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Regression is the [Forecaster] that needs nothing but the markets' results.
//
// It works on log(price + offset). A regression, pooled over the products, gives each product's level for the day.
// Past days' errors are then laid over that level, whole, so that the products keep their dependence.
type Regression struct {
	Views []View
	// Fit, if set, adds candidates from laws of the price over its forecast.
	// It gets the past's such ratios, pooled over the products, and the number of days that they come from.
	Fit func(ctx context.Context, ratios []float64, days int) (laws []Law, warnings []string, err error)
}

// Law is a distribution of the price over its forecast.
type Law struct {
	Name string
	*discrete.Distribution
}

// Forecast gives a candidate for each view and each law.
func (r Regression) Forecast(ctx context.Context, known Known, p *offer.Problem) (*Outlook, error) {
	if known.Market.IsEnergy() {
		return r.energy(known, p)
	}
	f := newFit(known.History, known.Earlier...)
	o := &Outlook{Problem: p, Promise: track{f, p}.promise, Dates: f.dates, Vendors: f.vendors}
	o.Replays = newGrid(len(f.errors), len(p.Products), func(day, j int) float64 {
		column := p.Products[j].Column
		return f.price(f.next(), column, f.errors[day][column])
	})
	var laws []Law
	if r.Fit != nil {
		var err error
		if laws, o.Warnings, err = r.Fit(ctx, f.ratios(), len(f.errors)); err != nil {
			return nil, err
		}
	}
	o.Warnings = append(o.Warnings, f.warnings...)
	return o, f.fill(o, r.Views, laws, known.Next())
}

// ratios are at the usual size of error.
func (f *fit) ratios() []float64 {
	ratios := slices.Concat(f.errors...)
	for i, e := range ratios {
		ratios[i] = math.Exp(min(max(e, -30), 30))
	}
	return ratios
}

func (f *fit) fill(o *Outlook, views []View, laws []Law, next int64) error {
	p, days := o.Problem, len(f.errors)
	equal := slices.Repeat([]float64{1}, days)
	set := func(factor float64) grid { return f.scenarios(p.Products, f.quantiles, factor) }
	if err := o.addViews(views, next, set); err != nil {
		return err
	}
	for _, law := range laws {
		quantiles := make(grid, days)
		for rank := range quantiles {
			quantiles[rank] = slices.Repeat([]float64{math.Log(law.Quantile(levelOf(rank, days)))}, len(f.ceilings))
		}
		addCandidate(p, law.Name, len(p.Scenarios), equal)
		p.Scenarios = append(p.Scenarios, f.scenarios(p.Products, quantiles, 1)...)
	}
	pad(p)
	return nil
}

// scenarios has one for each past day. It keeps that day's rank in each product, and takes the error at that rank.
// Every price is then multiplied by a factor.
func (f *fit) scenarios(products []market.Product, quantiles grid, factor float64) grid {
	scenarios := newGrid(len(f.errors), len(products), func(int, int) float64 { return 0 })
	for j, product := range products {
		highest := highestRank(product.Payment, len(quantiles))
		for rank, day := range offer.Ascending(f.errors.column(product.Column)) {
			price := f.price(f.next(), product.Column, quantiles[min(rank, highest)][product.Column])
			scenarios[day][j] = market.Floor(factor*price, product.Tick)
		}
	}
	return scenarios
}
