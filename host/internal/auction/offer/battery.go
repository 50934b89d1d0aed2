package offer

import (
	"math"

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

// mostAmount bounds every size and price, far beyond any market's.
const mostAmount = 1e9

// Validate reports the first number that no battery has.
func (b Battery) Validate() error {
	within := func(v float64) bool { return v >= 1/mostAmount && v <= mostAmount }
	switch {
	case !within(b.Power):
		return fault.Input("the power %g MW must be above 0 and at most %g", b.Power, mostAmount)
	case !within(b.Energy):
		return fault.Input("the energy %g MWh must be above 0 and at most %g", b.Energy, mostAmount)
	case !within(b.Efficiency) || b.Efficiency > 1:
		return fault.Input("the efficiency %g must be above 0 and at most 1", b.Efficiency)
	case !(b.Duration >= 0 && b.Duration <= mostAmount):
		return fault.Input("the duration %g must be zero or more hours", b.Duration)
	case !(b.Recharge >= 0 && b.Recharge <= 1):
		return fault.Input("the recharge share %g must lie from 0 to 1", b.Recharge)
	}
	return nil
}

// OneWay is η, the efficiency of charging or of discharging.
func (b Battery) OneWay() float64 { return math.Sqrt(b.Efficiency) }

// Slack is the share by which rounding may pass a limit.
const Slack = 1e-12

// Most is the largest size at which so many shares up and down fit. It is infinite for no shares.
func (b Battery) Most(up, down float64) float64 {
	power := b.Power / max(up+b.Recharge*down, down+b.Recharge*up)
	return min(power, b.Energy/(b.Duration*(up/b.OneWay()+b.OneWay()*down)))
}
