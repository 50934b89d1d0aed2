// Package battery states what a battery can hold at once.
package battery

import (
	"math"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Battery is what can be offered.
type Battery struct {
	Power      float64 `json:"power"`      // P, in MW
	Energy     float64 `json:"energy"`     // E, in MWh
	Efficiency float64 `json:"efficiency"` // of the round trip, η²
	Duration   float64 `json:"duration"`   // h, the hours for which an award must be deliverable
	Recharge   float64 `json:"recharge"`   // ρ, the share of an award that is kept free in the other direction
}

// Validate reports the first number that no battery has.
func (b Battery) Validate() error {
	const most = market.MostAmount
	within := func(v float64) bool { return v >= 1/most && v <= most }
	switch {
	case !within(b.Power):
		return fault.Input("the power %g MW must be above 0 and at most %g", b.Power, most)
	case !within(b.Energy):
		return fault.Input("the energy %g MWh must be above 0 and at most %g", b.Energy, most)
	case !within(b.Efficiency) || b.Efficiency > 1:
		return fault.Input("the efficiency %g must be above 0 and at most 1", b.Efficiency)
	case !(b.Duration >= 0 && b.Duration <= most):
		return fault.Input("the duration %g must be zero or more hours", b.Duration)
	case !(b.Recharge >= 0 && b.Recharge <= 1):
		return fault.Input("the recharge share %g must lie from 0 to 1", b.Recharge)
	}
	return nil
}

// OneWay is η, the efficiency of charging or of discharging.
func (b Battery) OneWay() float64 { return math.Sqrt(b.Efficiency) }

// Energies are the MWh that one MW of an award needs in store, up_hours/η, and free, η·down_hours.
func (b Battery) Energies(needs market.Needs) (stored, free float64) {
	return needs.UpHours / b.OneWay(), needs.DownHours * b.OneWay()
}

// Keeping is an award that takes no power, and holds the charge of an interval within a range.
func (b Battery) Keeping(interval int, least, most float64) market.Award {
	needs := market.Needs{UpHours: least * b.OneWay(), DownHours: (b.Energy - most) / b.OneWay()}
	return market.Award{Interval: interval, Capacity: 1, Needs: needs}
}

// Needs are those of reserve: its own power for h hours, and the share ρ the other way to recharge.
// A symmetric product needs as much as one upward and one downward together.
func (b Battery) Needs(direction string) market.Needs {
	switch direction {
	case market.Up:
		return market.Needs{UpPower: 1, DownPower: b.Recharge, UpHours: b.Duration}
	case market.Down:
		return market.Needs{UpPower: b.Recharge, DownPower: 1, DownHours: b.Duration}
	}
	return market.Needs{UpPower: 1 + b.Recharge, DownPower: 1 + b.Recharge, UpHours: b.Duration, DownHours: b.Duration}
}

// HeldNeeds are those of an award beside some products. In a direction of theirs, it is of their market.
// A symmetric award beside one-way products, or the reverse, is another market's and has its usual hours.
func (b Battery) HeldNeeds(direction string, products []market.Product) market.Needs {
	for _, p := range products {
		if p.Direction == direction {
			return p.Needs
		}
	}
	if len(products) > 0 && (direction == market.Both) != (products[0].Direction == market.Both) {
		b.Duration = market.UsualHours(direction)
	}
	return b.Needs(direction)
}
