package battery

import (
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Outage is a time in which the battery has less power. The energy that it can store stays the same.
type Outage struct {
	Start, End time.Time
	Power      float64 // the MW that remain
}

// Touches reports whether the outage covers any part of a span of time.
func (o Outage) Touches(start, end time.Time) bool { return o.Start.Before(end) && o.End.After(start) }

// PowerBetween is the least that the battery has between two times. Of outages that overlap, the deepest counts.
func (b Battery) PowerBetween(start, end time.Time, outages []Outage) float64 {
	power := b.Power
	for _, o := range outages {
		if o.Touches(start, end) {
			power = min(power, o.Power)
		}
	}
	return power
}

// Idle is an award that takes so many MW each way, and no energy. It stands for power that is out of service.
func Idle(interval int, power float64) market.Award {
	return market.Award{Interval: interval, Capacity: power, Needs: market.Needs{UpPower: 1, DownPower: 1}}
}

// neighbour is the interval before or after t, for the side −1 or 1. It looks past those that have no power at all,
// since the charge cannot move in them.
func (b Battery) neighbour(t, side int, awards []market.Award) int {
	t += side
	for slices.Contains(awards, Idle(t, b.Power)) {
		t += side
	}
	return t
}

// OutOfService has an [Idle] award for each block that an outage touches. Each product must be one block.
func (b Battery) OutOfService(products []market.Product, outages []Outage) (awards []market.Award) {
	for _, p := range products {
		idle := Idle(p.From, b.Power-b.PowerBetween(p.Start, p.End, outages))
		if idle.Capacity > 0 && !slices.Contains(awards, idle) {
			awards = append(awards, idle)
		}
	}
	return awards
}

// CheckOutages refuses awards that need more power than an outage leaves. Each product must be one block.
func (b Battery) CheckOutages(products []market.Product, awards []market.Award, outages []Outage) error {
	for _, idle := range b.OutOfService(products, outages) {
		t, left := idle.Interval, b.Power-idle.Capacity
		taken := max(b.taken(demand{up: t, down: none}, awards), b.taken(demand{up: none, down: t}, awards))
		if taken > left+1e-6*b.Power {
			return fault.Input("the battery cannot hold the awards of %s: they need %.4g MW, and an outage leaves %.4g",
				intervalName(products, t), taken, left)
		}
	}
	return nil
}
