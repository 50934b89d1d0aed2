// Package audit follows a battery through the days of a backtest, from the manual's formulas alone.
// It shares no code with the host, and knows the default needs of the German and Danish markets.
package audit

import (
	"encoding/json"
	"fmt"
	"math"
	"time"
)

// Day is one of those in the JSON of `bid --backtest`. Its maps are by policy.
type Day struct {
	Date     string
	Profits  map[string]float64
	Offers   map[string][]Offer
	Schedule map[string][]Flow
	Promised map[string]struct{ Profit, Floor float64 }
	Awarded  map[string][]bool // in the order of the offers
}

// UnmarshalJSON also marks the offers that were awarded.
func (d *Day) UnmarshalJSON(text []byte) error {
	type plain Day
	if err := json.Unmarshal(text, (*plain)(d)); err != nil {
		return err
	}
	for policy, offers := range d.Offers {
		if len(d.Awarded[policy]) != len(offers) {
			return fmt.Errorf("%s does not say which offers of %s were awarded", d.Date, policy)
		}
		for i := range offers {
			offers[i].Awarded = d.Awarded[policy][i]
		}
	}
	return nil
}

// Offer is an offer or an order in that JSON.
type Offer struct {
	Market, Product, Direction string
	Start, End                 time.Time
	Price, Capacity            float64
	Awarded                    bool
}

// Flow is an interval of a schedule in that JSON.
type Flow struct {
	Start, End    time.Time
	Power, Charge float64
}

// Battery has its charge at the start of the next day.
type Battery struct{ Power, Energy, Efficiency, Cycles, Charge float64 }

// needs are a MW's power up and down, and its hours up and down.
var needs = map[string][4]float64{"up": {1, 0.25, 1, 0}, "down": {0.25, 1, 0, 1}, "both": {1.25, 1.25, 0.46, 0.46}}

// Follow reports the first limit that a day breaks.
func (b *Battery) Follow(offers []Offer, schedule []Flow) error {
	const slack = 1e-6
	eta := math.Sqrt(b.Efficiency)
	var out float64
	for _, flow := range schedule {
		var up, down, stored, free float64
		for _, o := range offers {
			if n := needs[o.Direction]; o.Awarded && !flow.Start.Before(o.Start) && flow.Start.Before(o.End) {
				up, down = up+n[0]*o.Capacity, down+n[1]*o.Capacity
				stored, free = stored+n[2]*o.Capacity/eta, free+n[3]*o.Capacity*eta
			}
		}
		hours, sell, buy := flow.End.Sub(flow.Start).Hours(), max(0, flow.Power), max(0, -flow.Power)
		before := b.Charge
		b.Charge += hours * (eta*buy - sell/eta)
		out += hours * sell / eta
		switch {
		case sell+up > b.Power+slack || buy+down > b.Power+slack:
			return fmt.Errorf("at %v, %g MW pass the power beside %g up and %g down", flow.Start, flow.Power, up, down)
		case min(before, b.Charge) < stored-slack || max(before, b.Charge) > b.Energy-free+slack:
			return fmt.Errorf("at %v, the charge goes from %g to %g, outside %g to %g", flow.Start, before, b.Charge,
				stored, b.Energy-free)
		case math.Abs(flow.Charge-b.Charge) > slack || math.Abs(math.Remainder(flow.Power, 0.1)) > slack:
			return fmt.Errorf("at %v, %g MW lead to %g MWh, and %g are stated", flow.Start, flow.Power, b.Charge,
				flow.Charge)
		case out > b.Cycles*b.Energy+slack:
			return fmt.Errorf("at %v, %g MWh have left the store", flow.Start, out)
		}
	}
	if len(schedule) == 0 {
		return fmt.Errorf("a day has no schedule")
	}
	return nil
}
