package offer

import (
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/market"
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

// slack is the share by which rounding may pass a limit.
const slack = 1e-12

// HasPower reports whether so many MW up and down in one block leave room to recharge.
func (b Battery) HasPower(up, down float64) bool {
	return max(up+b.Recharge*down, down+b.Recharge*up) <= b.Power*(1+slack)
}

// HasEnergy reports whether one state of charge serves so many MW up and down.
func (b Battery) HasEnergy(up, down float64) bool {
	return b.Duration*(up/b.OneWay()+b.OneWay()*down) <= b.Energy*(1+slack)
}

// Most is the largest size at which so many shares up and down fit. It is infinite for no shares.
func (b Battery) Most(up, down float64) float64 {
	power := b.Power / max(up+b.Recharge*down, down+b.Recharge*up)
	return min(power, b.Energy/(b.Duration*(up/b.OneWay()+b.OneWay()*down)))
}

// Limit is the constraint Σ Use[j]·(MW offered in product j) ≤ 1.
type Limit struct {
	Use    []float64
	Energy bool // or else power
}

// Limits let any subset of the awards be delivered. With U and D all MW offered up and down in a block:
//
//	U + ρ·D ≤ P,   D + ρ·U ≤ P,   h·(U/η + η·D′) ≤ E,
//
// where D′ is that of the block itself and of each neighbour, to which it hands over its charge.
func (p *Problem) Limits() (limits []Limit) {
	b := p.Battery
	add := func(upBlock, downBlock int, up, down float64, energy bool) {
		l := Limit{Use: make([]float64, len(p.Products)), Energy: energy}
		for j, product := range p.Products {
			if product.Direction == market.Up && product.Block == upBlock {
				l.Use[j] = up
			}
			if product.Direction == market.Down && product.Block == downBlock {
				l.Use[j] = down
			}
		}
		if slices.Max(l.Use) > 0 {
			limits = append(limits, l)
		}
	}
	blocks := p.Blocks()
	for _, block := range blocks {
		add(block, block, 1/b.Power, b.Recharge/b.Power, false)
		add(block, block, b.Recharge/b.Power, 1/b.Power, false)
		for neighbour := block - 1; neighbour <= block+1; neighbour++ {
			if slices.Contains(blocks, neighbour) {
				add(block, neighbour, b.Duration/b.OneWay()/b.Energy, b.Duration*b.OneWay()/b.Energy, true)
			}
		}
	}
	return limits
}
