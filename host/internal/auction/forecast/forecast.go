// Package forecast turns the results that are known at a gate into scenarios of the next day's prices.
package forecast

import (
	"context"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// LeastDays is the days of results that a forecast needs.
const LeastDays = 28

// Forecaster is a way to foresee a market's prices.
type Forecaster interface {
	// Forecast gives scenarios and candidates to the problem of the first day that is not known.
	Forecast(ctx context.Context, known Known, p *offer.Problem) (*Outlook, error)
}

// Known is the results that a gate can see: a market's own up to the day before,
// and those of the markets with earlier gates up to the day itself.
type Known struct {
	*market.History
	Earlier []*market.History
}

// Outlook is a day's problem, and what its offers can be trusted to earn.
type Outlook struct {
	Problem  *offer.Problem
	Promise  func(offers []offer.Offer) offer.Promise
	Warnings []string
	Vendors  []Vendor

	// The scenarios come in sets, each with one for every past day of these dates.
	Dates []int64
	// Replays are, for each of those days, the forecast prices moved by that day's real errors.
	Replays [][]float64
	// Expected is the forecast itself, for energy.
	Expected []float64

	falls map[string]float64 // the shares of the candidates that have lower prices than the first set
}

// Day is a problem's battery and alpha, with a market's products of a date.
func Day(p offer.Problem, m market.Market, date int64) *offer.Problem {
	p.Date, p.Products = calendar.FormatDate(date), m.Products(date)
	return &p
}

// At is the outlook of a date. It cuts the histories at the gate, so that no forecaster can see a later result.
func At(ctx context.Context, f Forecaster, h *market.History, p offer.Problem, date int64, earlier ...*market.History) (
	*Outlook, error,
) {
	if err := CheckDate(h, date); err != nil {
		return nil, err
	}
	known := Known{History: h.Before(date)}
	for _, other := range earlier {
		known.Earlier = append(known.Earlier, other.Before(date+calendar.Day))
	}
	o, err := f.Forecast(ctx, known, Day(p, h.Market, date))
	if err != nil {
		return nil, err
	}
	if last := h.Before(date).Last(); last+calendar.Day < date {
		o.Warnings = append(o.Warnings, "the day before has no results, so the forecast is from those up to "+
			calendar.FormatDate(last))
	}
	return o, o.Problem.Validate()
}

// CheckDate refuses a day that the results cannot bear.
func CheckDate(h *market.History, date int64) error {
	switch known := len(h.Before(date).Days); {
	case date != calendar.DayOf(date):
		return fault.Input("%s must be a date without a time", calendar.FormatTime(date))
	case date > h.Next():
		return fault.Input("the results are stale: they end on %s, and a bid for %s needs those of the day before",
			calendar.FormatDate(h.Last()), calendar.FormatDate(date))
	case known < LeastDays:
		return fault.Input("the history is too short: %d days of results lie before %s, and a forecast needs %d",
			known, calendar.FormatDate(date), LeastDays)
	}
	return nil
}
