package host

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/gates"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/results"
)

// state is the battery's at a gate. Awards of the day before bound its first charge:
// one that was given must serve them, and otherwise it is moved until it does.
func (h *Held) state(day *gates.Day, gate int, chargeGiven bool) (s gates.State, warnings []string, err error) {
	s.Charge = day.Empty.Charge
	rows, warnings, err := h.bearingOn(day.Date)
	if err != nil || len(rows) == 0 {
		return s, warnings, err
	}
	yesterday, err := day.Site.Day(day.Date - calendar.Day)
	if err != nil {
		return s, nil, err
	}
	before := *yesterday.Empty
	for _, row := range rows {
		var held dispatch.Holding
		if row.Date == day.Date {
			held, err = holding(day, row, gate)
			s.Held = append(s.Held, held)
		} else if !row.IsOrder() {
			held, err = holding(yesterday, row, day.Site.Gates())
			before.Held = append(before.Held, held)
		}
		if err != nil {
			return s, nil, fault.Input("%s: %w", row.Place, err)
		}
	}
	before.Intervals[len(before.Intervals)-1].Outage = 0 // no bid for this day can mend an outage of the day before
	last := before.Spaces()[len(before.Intervals)-1]
	if chargeGiven {
		last.Least, last.Most = last.Least-1e-6, last.Most+1e-6 // it may have been rounded
	}
	switch {
	case last.Least > last.Most+1e-9 || min(last.Sell, last.Buy) < -1e-9:
		return s, nil, fault.Input("the battery cannot hold the awards that last until midnight of the day before")
	case !chargeGiven:
		s.Charge = min(max(s.Charge, last.Least), last.Most)
	case s.Charge < last.Least || s.Charge > last.Most:
		return s, nil, fault.Input("{Charge} %g MWh does not serve the awards of the day before, which need from "+
			"%.4g to %.4g MWh at midnight", s.Charge, max(0, last.Least), last.Most)
	}
	return s, warnings, nil
}

// holding places a row in a day. It must be of a gate before the given one, or of a market that is not the site's.
func holding(day *gates.Day, row results.Held, gate int) (dispatch.Holding, error) {
	site := day.Site
	if row.IsOrder() {
		return dispatch.Holding{}, errOrderHeld
	}
	named := slices.DeleteFunc(slices.Clone(day.Reserves()), func(p market.Product) bool {
		return !strings.EqualFold(p.Name, row.Product) || row.Market != "" && p.Market != row.Market
	})
	closed := slices.DeleteFunc(slices.Clone(named),
		func(p market.Product) bool { return site.GateOf(p.Market) >= gate })
	switch {
	case len(closed) > 1:
		return dispatch.Holding{}, fmt.Errorf("both %s and %s have the product %s; say which in the column market",
			closed[0].Market, closed[1].Market, row.Product)
	case len(named) > 0 && named[0].Direction != row.Direction:
		return dispatch.Holding{}, fmt.Errorf("the product %s is %s, not %s", row.Product, named[0].Direction,
			row.Direction)
	case len(closed) == 1:
		return dispatch.Holding{Product: closed[0], Capacity: row.Capacity}, nil
	case len(named) > 0:
		return dispatch.Holding{}, fault.Input("the gates are out of order: this is an award of %s, whose gate "+
			"has not closed when %s is bid. They come in the order %s; choose a later one with {Gate}", named[0].Market,
			site.NamesAt(gate)[0], strings.Join(site.Names(), ", "))
	}
	return foreignHolding(day, row)
}

// foreignHolding is an award that only its times place. It takes every interval that it touches.
func foreignHolding(day *gates.Day, row results.Held) (dispatch.Holding, error) {
	intervals := day.Empty.Intervals
	p := market.Product{Name: row.Product, Market: row.Market, Direction: row.Direction, Start: row.Start, End: row.End}
	for t, interval := range intervals {
		if interval.Start.Before(row.End) && interval.End.After(row.Start) {
			p.To, p.Hours = t+1, p.Hours+interval.Hours
		} else if p.To == 0 {
			p.From = t + 1
		}
	}
	if p.To == 0 || day.Site.GateOf(row.Market) >= 0 {
		example := intervals[0].Start.Format(time.RFC3339)
		return dispatch.Holding{}, fmt.Errorf("%s has no product %.60q on %s; an award of another market needs "+
			"a start "+
			"and an end within that day, like %s", cmp.Or(row.Market, "the battery"), row.Product, day.Whole.Date,
			example)
	}
	b := day.Empty.Battery
	b.Duration = market.UsualHours(row.Direction)
	p.Needs = b.Needs(row.Direction)
	return dispatch.Holding{Product: p, Capacity: row.Capacity}, nil
}
