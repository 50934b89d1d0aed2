package host

import (
	"cmp"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
)

var errForNeedsResults = option.Error("{For} applies to auction results, and these data are none")

// Tomorrow is the day after the one that the markets' clocks show at some instant, for [AuctionOptions.For].
func (d *Data) Tomorrow(now time.Time) (day time.Time, warnings []string, err error) {
	if d == nil || d.markets == nil {
		return day, nil, fault.Input("%w", errForNeedsResults)
	}
	var zone *time.Location
	for _, read := range d.markets {
		zone = cmp.Or(zone, read.Zone)
	}
	if zone == nil {
		zone = time.UTC
		warnings = append(warnings, option.Text("the results name no zone, so tomorrow is counted in UTC; "+
			"give the market's with {Zone}"))
	}
	year, month, today := now.In(zone).Date()
	return time.Date(year, month, today+1, 0, 0, 0, 0, time.UTC), warnings, nil
}

// CheckFresh refuses results in which some market lacks the whole day before a delivery day.
// [NewAuction] alone takes such a day for a gap if later results follow it.
func (d *Data) CheckFresh(day time.Time) error {
	if d == nil || d.markets == nil {
		return fault.Input("%w", errForNeedsResults)
	}
	date := calendar.Wall(day)
	for _, read := range d.markets {
		if !hasDay(read, date-calendar.Day) {
			return fault.Input("the results are stale: a bid for %s needs those of the day before, and %s",
				calendar.FormatDate(date), lacks(read, date-calendar.Day))
		}
	}
	return nil
}

// closes is the gate of a problem, on the day before its delivery.
func (o AuctionOptions) closes(d *Data, p *offer.Problem) time.Time {
	i := slices.IndexFunc(d.markets, func(read *results.Results) bool {
		return len(d.markets) == 1 || cmp.Or(read.Market, "reserve") == p.Products[0].Market
	})
	if i < 0 || d.markets[i].Zone == nil {
		return time.Time{}
	}
	read := d.markets[i]
	rules, known := market.RulesOf(read.Market)
	gate := o.rulesOf(read).Gate
	date, err := time.Parse(time.DateOnly, p.Date)
	if err != nil || !known && gate == nil {
		return time.Time{}
	}
	clock := *cmp.Or(gate, &rules.Gate)
	return time.Date(date.Year(), date.Month(), date.Day()-1, 0, 0, int(clock.Seconds()), 0, read.Zone)
}

func hasDay(read *results.Results, date int64) bool {
	return slices.ContainsFunc(read.Days, func(day results.Day) bool { return day.Date == date })
}

// lacks says that a market has no result for a date.
func lacks(read *results.Results, date int64) string {
	return option.Sprintf("%s has no whole result for %s (its results run from %s to %s)",
		cmp.Or(read.Market, read.Summary.Files[0]), calendar.FormatDate(date), read.Summary.First, read.Summary.Last)
}
