package host

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
)

// MarketRules describe a market of your own, or change a known one. What is nil stays as it is.
// The payment rule belongs to a market's results, and so to [MarketFiles].
type MarketRules struct {
	Name string // as in [MarketFiles]
	// Gate is the time of day at which its auction closes, on the day before delivery. A market of your own needs one
	// beside other reserve. Reserve must close before day-ahead.
	Gate *time.Duration
	// Needs replace those that follow from Duration and Recharge. If the market has both upward and downward
	// products, give the upward one's: the downward one needs the same with the directions swapped.
	Needs *Needs
	// MaxCapacity is the MW that are prequalified: the most that is offered in each of the market's products.
	MaxCapacity *float64
	// Place says where the rules are written, for error messages. It may be empty.
	Place string
}

// Needs are what one MW of an award takes of the battery: MW of its power in each direction,
// and the hours for which it must be able to deliver that MW.
type Needs struct{ UpPower, DownPower, UpHours, DownHours float64 }

// Validate reports the first thing wrong with the rules that shows without the market's results.
func (m MarketRules) Validate() error {
	switch {
	case m.Name == "":
		return fault.Input("the rules of a market need its name")
	case m.Gate != nil && (*m.Gate < 0 || *m.Gate >= 24*time.Hour):
		return m.refuse("its gate must be a time of day, from 00:00 to 23:59")
	case m.MaxCapacity != nil && !(*m.MaxCapacity >= 0 && *m.MaxCapacity <= market.MostAmount):
		return m.refuse("its max-capacity, %g, must be zero or more MW", *m.MaxCapacity)
	case m.Needs != nil && market.Needs(*m.Needs).Validate() != nil:
		return m.refuse("%v", market.Needs(*m.Needs).Validate())
	}
	return nil
}

func (m MarketRules) refuse(reason string, figures ...any) error {
	return errorAt(m.Place, fmt.Sprintf("the market %.60s: ", m.Name)+fmt.Sprintf(reason, figures...))
}

// errorAt is bad input, with its place if that is known.
func errorAt(place, message string) error {
	if place == "" {
		return fault.Input("%s", message)
	}
	return fault.Input("%s: %s", place, message)
}

func (m MarketRules) isOf(read *results.Results) bool {
	return results.MarketName(m.Name) == read.Market
}

// rulesOf are the options' for a market. They are empty if there are none.
func (o AuctionOptions) rulesOf(read *results.Results) MarketRules {
	if i := slices.IndexFunc(o.Markets, func(m MarketRules) bool { return m.isOf(read) }); i >= 0 {
		return o.Markets[i]
	}
	return MarketRules{}
}

// checkMarkets holds each market's rules against its results.
func (o AuctionOptions) checkMarkets(d *Data) error {
	var names []string
	for _, read := range d.markets {
		names = append(names, cmp.Or(read.Market, "a market without a name"))
	}
	for i, m := range o.Markets {
		if err := m.Validate(); err != nil {
			return err
		}
		found := slices.IndexFunc(d.markets, m.isOf)
		switch {
		case d.markets == nil:
			return m.refuse("its rules apply to auction results, and %s is a problem file", d.fileName)
		case found < 0:
			return m.refuse("none of the files is of it; they are of %s", strings.Join(names, ", "))
		case slices.ContainsFunc(o.Markets[:i], func(other MarketRules) bool { return other.isOf(d.markets[found]) }):
			return m.refuse("it is described twice")
		}
		if err := m.checkServices(d.markets[found]); err != nil {
			return err
		}
	}
	return nil
}

// checkServices wants a whole MW of power in each direction in which a product must deliver one.
func (m MarketRules) checkServices(read *results.Results) error {
	if isEnergy(read) && (m.Needs != nil || m.MaxCapacity != nil) {
		return m.refuse("it trades energy, and needs and max-capacity are for reserve")
	}
	direction := read.Services[0].Direction
	switch {
	case m.Needs == nil:
	case len(read.Services) > 1 && m.Needs.UpPower < 1:
		return m.refuse("its needs have an up-power of %g, and must have at least 1: they are those of an upward "+
			"product, and a downward one has their mirror image", m.Needs.UpPower)
	case direction != market.Down && m.Needs.UpPower < 1:
		return m.refuse("it delivers upward, so its needs must have an up-power of at least 1, not %g", m.Needs.UpPower)
	case direction != market.Up && m.Needs.DownPower < 1:
		return m.refuse("it delivers downward, so its needs must have a down-power of at least 1, not %g",
			m.Needs.DownPower)
	}
	return nil
}

// apply changes a market by the rules.
func (m MarketRules) apply(to *market.Market) {
	to.Gate = *cmp.Or(m.Gate, &to.Gate)
	if m.MaxCapacity != nil {
		to.MaxCapacity = new(*m.MaxCapacity)
	}
	if m.Needs == nil {
		return
	}
	to.Services[0].Needs = market.Needs(*m.Needs)
	if len(to.Services) > 1 {
		to.Services[1].Needs = market.Needs(*m.Needs).Mirrored()
	}
}

// sizedFor is the battery with the duration and the recharge share that come nearest to a service's needs.
// One market alone states its needs by those two, in the output and in version 1 of the problem file.
func sizedFor(b battery.Battery, s market.Service) battery.Battery {
	switch n := s.Needs; s.Direction {
	case market.Up:
		b.Duration, b.Recharge = n.UpHours, n.DownPower
	case market.Down:
		b.Duration, b.Recharge = n.DownHours, n.UpPower
	default:
		b.Duration, b.Recharge = min(n.UpHours, n.DownHours), market.Floor(n.UpPower-1, 1e-12)
	}
	b.Recharge = min(b.Recharge, 1)
	return b
}

// needsWarnings tell of options that the markets' own needs leave without effect.
func (o AuctionOptions) needsWarnings(d *Data) []string {
	reserves := slices.DeleteFunc(slices.Clone(d.markets), isEnergy)
	hasUsualNeeds := func(read *results.Results) bool { return o.rulesOf(read).Needs == nil }
	if cmp.Or(o.Duration, o.Recharge) == nil || len(reserves) == 0 || slices.ContainsFunc(reserves, hasUsualNeeds) {
		return nil
	}
	return []string{option.Text("{Duration} and {Recharge} have no effect, since each market has needs of its own")}
}
