package host

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/solvers/compare"
)

// studyDays is how many days of auction results a study takes, unless it is told the first.
const studyDays = 7

// addDays adds each day of the period as the problem that a bid for that day would have had.
func (in *instances) addDays(ctx context.Context, tables []string) error {
	d, err := in.readResults(ctx, tables)
	if err != nil {
		return err
	}
	in.warnings = append(in.warnings, d.Warnings...)
	o := *in.Auction
	r, err := o.recipe(d)
	if err != nil {
		return err
	}
	dates, err := in.period(r.histories())
	if err != nil {
		return err
	}
	gate := "auction"
	if len(d.markets) == 1 {
		gate = cmp.Or(d.markets[0].Market, gate)
	}
	for _, date := range dates {
		day := calendar.FormatDate(date)
		name := cmp.Or(o.Gate, gate) + "-" + day
		if !in.covers(len(in.all)) { // it only keeps its place, and needs no forecast
			in.all = append(in.all, &compare.Instance{Name: name})
			continue
		}
		o.For, _ = ParseTime(day)
		if err := in.addAuction(ctx, name, d, o); err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
	}
	return nil
}

func (in *instances) readResults(ctx context.Context, tables []string) (*Data, error) {
	d, err := ReadMarkets(ctx, in.Read, append([]MarketFiles{{Paths: tables}}, in.Markets...)...)
	for i := 0; i < len(in.Forecasts) && err == nil; i++ {
		d, err = d.ReadForecasts(ctx, in.Read, in.Forecasts[i].Name, in.Forecasts[i].Paths...)
	}
	if err == nil && d.markets == nil {
		err = fault.Input("%s is a problem file, which a study with a battery takes only from a file", d.fileName)
	}
	return d, err
}

// period is the days that are asked for, of those that every market has and can forecast.
func (in *instances) period(histories []*market.History) ([]int64, error) {
	var usable []int64
	for _, day := range histories[0].Days {
		lacks := func(h *market.History) bool {
			_, known := h.On(day.Date)
			return !known || forecast.CheckDate(h, day.Date) != nil
		}
		if !slices.ContainsFunc(histories, lacks) {
			usable = append(usable, day.Date)
		}
	}
	if usable == nil {
		return nil, fault.Input("the history is too short: an instance is a day that every market has, "+
			"after %d days of results", forecast.LeastDays)
	}
	span := calendar.FormatDate(usable[0]) + " to " + calendar.FormatDate(usable[len(usable)-1])
	from, to := in.From, in.To
	dates := slices.DeleteFunc(usable, func(date int64) bool {
		return !from.IsZero() && date < calendar.Wall(from) || !to.IsZero() && date >= calendar.Wall(to)
	})
	if len(dates) == 0 {
		return nil, fault.Input("{From} and {To} leave no day; those with results, and %d days before them "+
			"to forecast from, are %s", forecast.LeastDays, span)
	}
	if from.IsZero() {
		return dates[max(0, len(dates)-studyDays):], nil
	}
	end := dates[len(dates)-1] + calendar.Day
	if !to.IsZero() {
		end = calendar.Wall(to)
	}
	if lacking := (end-calendar.Wall(from))/calendar.Day - int64(len(dates)); lacking > 0 {
		in.warnings = append(in.warnings, fmt.Sprintf("the study leaves out %d of the period's days, which lack "+
			"results, or %d days before them to forecast from", lacking, forecast.LeastDays))
	}
	return dates, nil
}

// addAuction takes the fingerprint of the problem itself. So a study can be
// resumed over a longer period or with newer results, but never with another battery.
func (in *instances) addAuction(ctx context.Context, name string, d *Data, o AuctionOptions) error {
	o.Cost, o.Alpha = cmp.Or(o.Cost, in.Problem.Cost), cmp.Or(o.Alpha, in.Problem.Alpha)
	o.Plugins = cmp.Or(o.Plugins, in.Problem.Plugins)
	a, err := NewAuction(ctx, d, o)
	if err != nil {
		return err
	}
	for _, warning := range a.Warnings {
		if !slices.Contains(in.warnings, warning) {
			in.warnings = append(in.warnings, warning)
		}
	}
	var text strings.Builder
	terms := []any{in.Balance, o.Tick, a.Restrictions} // what a problem file may lack
	if err := cmp.Or(a.Save(&text), json.NewEncoder(&text).Encode(terms)); err != nil {
		return err
	}
	instance := &compare.Instance{Name: name, Fingerprint: fingerprint(text.String()), Problem: in.bidOn(a)}
	in.all = append(in.all, instance)
	return nil
}
