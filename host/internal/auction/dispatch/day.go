// Package dispatch follows a battery's charge through a day, and says what the day is worth after some awards.
//
// Interval t has Δ hours and the power P. The battery buys c and sells d MW, and a are the awards that cover t:
//
//	e[t+1] = e[t] + Δ·(η·c − d/η)
//	d + Σ up_power·a ≤ P          c + Σ down_power·a ≤ P
//	Σ up_hours·a/η ≤ e ≤ E − η·Σ down_hours·a      for e[t] and e[t+1]
//	Σ Δ·d/η ≤ cycles·E
//
//	V(a) = max Σ Δ·(price·(d − c) − wear·d) + end_price·(e[T] − e[0]) + Σ H·worth·y
//
// The y are MW in later auctions, which count like awards in the limits.
package dispatch

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
)

// MaxIntervals is the most in a day: five minutes each, when the clocks go back.
const MaxIntervals = 300

// Day is a battery, and all that bears on its charge.
type Day struct {
	Battery   battery.Battery
	Wear      float64    // for each MWh sold
	Cycles    float64    // the most energy that may leave the store, in multiples of its size
	Charge    float64    // e[0]
	End       [2]float64 // the least and the most e[T]
	EndPrice  float64    // what a MWh in store is worth at the end
	OrderStep float64    // orders are whole multiples of it; zero for any size
	Intervals []Interval
	Held      []Holding
	Later     []Prospect
}

// Interval is a stretch of the day in which nothing changes.
type Interval struct {
	Start, End time.Time // zero in a problem file
	Hours      float64
	Price      float64 // the forecast, per MWh
	Outage     float64 // the MW of power that are out of service
}

// Holding is so many MW that are already won in a product.
type Holding struct {
	market.Product
	Capacity float64
}

// Prospect is a product of a later auction, and what a MW is expected to earn there in an hour.
type Prospect struct {
	market.Product
	Worth float64
}

// Holding is the day with more awards: so many MW in each of some products.
func (d Day) Holding(products []market.Product, sizes []float64) *Day {
	d.Held = slices.Clone(d.Held)
	for j, size := range sizes {
		if size > 0 && !products[j].IsOrder() {
			d.Held = append(d.Held, Holding{products[j], size})
		}
	}
	return &d
}

// Awards are the holdings, interval by interval.
func (d *Day) Awards() (awards []market.Award) {
	for _, h := range d.Held {
		awards = append(awards, h.Awards(h.Capacity)...)
	}
	return awards
}

// Space is what the holdings leave in one interval.
type Space struct {
	Sell, Buy   float64 // MW
	Least, Most float64 // MWh, at its start and at its end
}

// Spaces are those of each interval.
func (d *Day) Spaces() []Space {
	b := d.Battery
	spaces := make([]Space, len(d.Intervals))
	for t, interval := range d.Intervals {
		spaces[t] = Space{Sell: b.Power - interval.Outage, Buy: b.Power - interval.Outage, Most: b.Energy}
	}
	for _, h := range d.Held {
		stored, free := b.Energies(h.Needs)
		for t := h.From; t < h.To; t++ {
			spaces[t].Sell -= h.Capacity * h.Needs.UpPower
			spaces[t].Buy -= h.Capacity * h.Needs.DownPower
			spaces[t].Least += h.Capacity * stored
			spaces[t].Most -= h.Capacity * free
		}
	}
	return spaces
}

// Room holds the limits on some products that need no schedule to be seen: those of each interval and its neighbours.
// An outage and the charges at both midnights enter it as awards that take as much.
func (d *Day) Room(products []market.Product) battery.Room {
	b, awards := d.Battery, d.Awards()
	for t, interval := range d.Intervals {
		if interval.Outage > 0 {
			awards = append(awards, battery.Idle(t, interval.Outage))
		}
	}
	awards = append(awards, b.Keeping(-1, d.Charge, d.Charge), b.Keeping(len(d.Intervals), d.End[0], d.End[1]))
	return b.Room(products, awards).Distinct()
}

// MostMoney bounds the size of V, and of what any schedule earns at some prices.
func (d *Day) MostMoney(prices []float64) float64 {
	money := math.Abs(d.EndPrice) * d.Battery.Energy
	for t, interval := range d.Intervals {
		money += interval.Hours * d.Battery.Power * (math.Abs(prices[t]) + d.Wear)
	}
	for _, later := range d.Later {
		money += later.Hours * math.Abs(later.Worth) * d.mostOf(later.Product)
	}
	return money
}

// Prices are the intervals' forecasts.
func (d *Day) Prices() []float64 {
	prices := make([]float64, len(d.Intervals))
	for t, interval := range d.Intervals {
		prices[t] = interval.Price
	}
	return prices
}

// At is the day at other prices.
func (d Day) At(prices []float64) *Day {
	d.Intervals = slices.Clone(d.Intervals)
	for t, price := range prices {
		d.Intervals[t].Price = price
	}
	return &d
}

// mostOf is the most MW of a product that the empty-handed battery could hold.
func (d *Day) mostOf(p market.Product) float64 {
	stored, free := d.Battery.Energies(p.Needs)
	return min(d.Battery.Power/max(p.Needs.UpPower, p.Needs.DownPower), d.Battery.Energy/(stored+free))
}

// tolerance is the MW or MWh by which rounding may pass a limit.
func (d *Day) tolerance() float64 { return 1e-10 * max(d.Battery.Power, d.Battery.Energy) }

// Span names the intervals from ≤ t < to by their times, or in a problem file by their numbers.
func (d *Day) Span(from, to int) string {
	switch start, end := d.Intervals[from].Start, d.Intervals[to-1].End; {
	case start.IsZero() && from+1 == to:
		return fmt.Sprint("interval ", from)
	case start.IsZero():
		return fmt.Sprintf("intervals %d to %d", from, to-1)
	case end.Format("15:04") == "00:00":
		return start.Format("15:04") + " to 24:00"
	default:
		return start.Format("15:04") + " to " + end.Format("15:04")
	}
}
