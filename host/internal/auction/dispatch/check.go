package dispatch

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Validate reports the first number that no day has, and holdings that no schedule can serve.
func (d *Day) Validate() error {
	if err := cmp.Or(d.ValidateUse(), d.ValidateIntervals()); err != nil {
		return err
	}
	if err := d.validateHeld(); err != nil {
		return err
	}
	value := d.Value(nil)
	if _, feasible := value.At(nil); !feasible && value.Err() == nil {
		return fault.Input("within %g {Cycles}, the battery cannot get from %g MWh to between %g and %g at the end of "+
			"the day, and serve what it holds on the way", d.Cycles, d.Charge, d.End[0], d.End[1])
	}
	return value.Err()
}

func isAmount(v float64) bool { return v >= 0 && v <= market.MostAmount }

// ValidateUse checks the battery's wear, cycles and charges.
func (d *Day) ValidateUse() error {
	energy := d.Battery.Energy
	switch {
	case !isAmount(d.Wear):
		return fault.Input("the wear %g must be zero or more for each MWh", d.Wear)
	case !isAmount(d.Cycles):
		return fault.Input("the cycles %g must be zero or more in a day", d.Cycles)
	case !(d.Charge >= 0 && d.Charge <= energy):
		return fault.Input("the charge %g MWh lies outside the battery, which holds from 0 to %g MWh", d.Charge, energy)
	case !(d.End[0] >= 0 && d.End[0] <= d.End[1] && d.End[1] <= energy):
		return fault.Input("the end charge %v must be a least and a most, from 0 to %g MWh", d.End, energy)
	case !isAmount(math.Abs(d.EndPrice)):
		return fault.Input("the end price %g must be of size at most %g", d.EndPrice, market.MostAmount)
	case !isAmount(d.OrderStep) || d.OrderStep > 0 && d.OrderStep < 1e-6:
		return fault.Input("the order step %g must be zero, or from 1e-6 MW up", d.OrderStep)
	}
	return nil
}

// ValidateIntervals checks their number, hours, prices and power.
func (d *Day) ValidateIntervals() error {
	if n := len(d.Intervals); n == 0 || n > MaxIntervals {
		return fault.Input("there are %d intervals, and there must be from 1 to the limit of %d", n, MaxIntervals)
	}
	for t, interval := range d.Intervals {
		switch {
		case !(interval.Hours >= 1e-3 && interval.Hours <= 1e3):
			return fault.Input("interval %d: its hours, %g, must lie from 0.001 to 1000", t, interval.Hours)
		case !isAmount(math.Abs(interval.Price)):
			return fault.Input("interval %d: its price is no number of size at most %g", t, market.MostAmount)
		case !(interval.Outage >= 0 && interval.Outage <= d.Battery.Power):
			return fault.Input("interval %d: its power, %g MW, must lie from 0 to the battery's %g", t,
				d.Battery.Power-interval.Outage, d.Battery.Power)
		}
	}
	return nil
}

// Stuck is the first interval up to which no schedule in whole steps serves the holdings, or else the last.
func (d Day) Stuck() int {
	all, held := d.Intervals, d.Held
	d.End, d.Later = [2]float64{0, d.Battery.Energy}, nil
	return sort.Search(len(all)-1, func(t int) bool {
		d.Intervals, d.Held = all[:t+1], slices.Clone(held)
		for i := range d.Held {
			d.Held[i].To = min(d.Held[i].To, t+1)
		}
		return d.Best() == nil
	})
}

// validateHeld follows the range of charges that the battery can reach.
func (d *Day) validateHeld() error {
	b, slack := d.Battery, d.tolerance()
	low, high := d.Charge, d.Charge
	for t, s := range d.Spaces() {
		power := b.Power - d.Intervals[t].Outage
		switch {
		case min(s.Sell, s.Buy) < -slack && power < b.Power:
			return d.cannotHold(t, "they need %.4g MW, and an outage leaves %.4g", power-min(s.Sell, s.Buy), power)
		case min(s.Sell, s.Buy) < -slack:
			return d.cannotHold(t, "they need %.4g MW, and it has %g", power-min(s.Sell, s.Buy), power)
		case s.Least > s.Most+slack:
			return d.cannotHold(t, "they need %.4g MWh, and it has %g", s.Least+b.Energy-s.Most, b.Energy)
		case (high < s.Least-slack || low > s.Most+slack) && t == 0:
			return d.cannotHold(t, "they need a charge from %.4g to %.4g MWh, and the day begins with %g; see {Charge}",
				s.Least, s.Most, d.Charge)
		case high < s.Least-slack || low > s.Most+slack:
			return d.cannotHold(t, "they need a charge from %.4g to %.4g MWh, and by then it can reach only "+
				"%.4g to %.4g", s.Least, s.Most, low, high)
		}
		hours := d.Intervals[t].Hours
		low = max(s.Least, low-hours*s.Sell/b.OneWay())
		high = min(s.Most, high+hours*s.Buy*b.OneWay())
	}
	if high < d.End[0]-slack || low > d.End[1]+slack {
		return fault.Input("the day must end with %g to %g MWh, and the battery can reach only %.4g to %.4g",
			d.End[0], d.End[1], low, high)
	}
	return nil
}

func (d *Day) cannotHold(t int, reason string, figures ...any) error {
	var names []string
	for _, h := range d.Held {
		if h.From <= t && t < h.To && h.Capacity > 0 && !slices.Contains(names, h.Name) {
			names = append(names, h.Name)
		}
	}
	place := fmt.Sprintf("%s (%s)", strings.Join(names, " and "), d.Span(t, t+1))
	return fault.Input("the battery cannot hold the awards of %s: "+reason, append([]any{place}, figures...)...)
}
