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

// Needs are those of reserve in one direction: its own power for h hours, and the share ρ the other way.
func (b Battery) Needs(direction string) market.Needs {
	if direction == market.Up {
		return market.Needs{UpPower: 1, DownPower: b.Recharge, UpHours: b.Duration}
	}
	return market.Needs{UpPower: b.Recharge, DownPower: 1, DownHours: b.Duration}
}
