package forecast

import (
	"context"
	"errors"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Recipe turns results into the next day's problem. Nothing but the results that it is given reaches that.
type Recipe struct {
	Terms      offer.Problem // without products, scenarios and candidates
	Tick       float64
	Candidates ambiguity.Builder
}

// CheckDate refuses a day that the results cannot bear.
func CheckDate(r *market.Results, date int64) error {
	switch known := len(r.Before(date).Days); {
	case date != series.DayOf(date):
		return fault.Input("%s must be a date without a time", series.FormatTime(date))
	case date > r.Next():
		return fault.Input("the results are stale: they end on %s, and a bid for %s needs those of the day before",
			r.Summary.Last, series.FormatDate(date))
	case known < LeastDays:
		return fault.Input("the history is too short: %d days of results lie before %s, and a forecast needs %d",
			known, series.FormatDate(date), LeastDays)
	}
	return nil
}

// Day is the terms with a day's products.
func (r Recipe) Day(results *market.Results, date int64) *offer.Problem {
	p := r.Terms
	p.Date = series.FormatDate(date)
	for _, product := range results.Products(date) {
		p.Products = append(p.Products, offer.Product{
			Name: product.Name, Direction: product.Direction, Block: product.Block, Hours: product.Hours(),
		})
	}
	return &p
}

// Outlook is a day's problem, and the forecast behind it.
type Outlook struct {
	Problem  *offer.Problem
	Products []market.Product
	Warnings []string

	forecast *Forecast
	tick     float64
}

// Outlook is that of a date, from the results before it.
func (r Recipe) Outlook(ctx context.Context, results *market.Results, date int64) (o *Outlook, err error) {
	if err := CheckDate(results, date); err != nil {
		return nil, err
	}
	f := New(results.Before(date))
	o = &Outlook{Problem: r.Day(results, date), Products: results.Products(date), forecast: f, tick: r.Tick}
	reweightings, families := r.specs()
	var laws []Law
	if len(families) > 0 {
		laws, o.Warnings, err = r.laws(ctx, f, families)
		if err != nil {
			return nil, err
		}
	}
	if err := f.Fill(o.Problem, o.Products, reweightings, laws, r.Tick); err != nil {
		return nil, err
	}
	return o, o.Problem.Validate()
}

func (r Recipe) specs() (reweightings, families []ambiguity.Spec) {
	standard, _ := ambiguity.Parse(Default) // it is well formed
	if r.Candidates.Specs == nil {
		return standard, nil
	}
	for _, spec := range r.Candidates.Specs {
		switch {
		case spec.Text == ambiguity.Default:
			reweightings = append(reweightings, standard...)
		case IsReweighting(spec.Name):
			reweightings = append(reweightings, spec)
		default:
			families = append(families, spec)
		}
	}
	return reweightings, families
}

// laws fits families to the price over its forecast. A day's errors depend on each other, so a day counts as one
// observation.
func (r Recipe) laws(
	ctx context.Context, f *Forecast, families []ambiguity.Spec,
) (laws []Law, warnings []string, err error) {
	for _, spec := range families {
		if ambiguity.IsBuiltIn(spec.Name) && spec.Name != "stress" && spec.Name != ambiguity.Paper {
			return nil, nil, fault.Input("candidate %s is no candidate for a bid; "+
				"choose from %s and the fitters' families", spec.Text, Default)
		}
	}
	r.Candidates.Specs = families
	history := ambiguity.History{Distribution: discrete.Empirical(f.Ratios()), Observations: float64(len(f.errors))}
	a, err := r.Candidates.Build(ctx, history)
	if unknown, is := errors.AsType[*ambiguity.UnknownFamily](err); is {
		cause, _, _ := strings.Cut(err.Error(), "; ")
		return nil, nil, fault.Input("%s; choose from %s,%s", cause, Default, strings.Join(unknown.Offered, ","))
	}
	if err != nil {
		return nil, nil, err
	}
	for _, c := range a.Candidates {
		if c.Included() {
			laws = append(laws, Law{c.Name, c.Distribution})
		}
	}
	for _, warning := range a.Warnings {
		warnings = append(warnings, strings.ReplaceAll(warning, "of calls", "of prices over their forecasts"))
	}
	return laws, warnings, nil
}
