package replay

import (
	"fmt"
	"math"
	"sort"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Call is the reserve that the whole market activated during an interval, in mean MW.
type Call struct {
	Start    time.Time
	Hours    float64
	Up, Down float64
}

// Delivery is what a policy's awards asked of the battery. Energies are in MWh at the grid.
type Delivery struct {
	Days        int     `json:"days"` // that have activations
	Up          float64 `json:"up_mwh"`
	Down        float64 `json:"down_mwh"`
	Bought      float64 `json:"bought_mwh"` // to manage the charge
	Sold        float64 `json:"sold_mwh"`
	Cycles      float64 `json:"cycles"`
	Undelivered float64 `json:"undelivered_mwh"`
	// ShortDays are those on which some energy was not delivered.
	ShortDays []string `json:"undelivered_days"`
	// Charges are the least and the most MWh stored on each of the days.
	Charges []Charge `json:"-"`
	Stored  float64  `json:"final_charge_mwh"`
}

// Charge is the range of the state of charge on one day.
type Charge struct {
	Day       int // in the record
	Low, High float64
}

// Deliver replays every policy through the calls. Depth is the MW of cheaper energy bids that are called first.
func (r *Record) Deliver(calls []Call, depth float64) error {
	for policy := range r.Scores {
		d := r.deliver(policy, calls, depth)
		if d.Days == 0 {
			return fault.Input("the activations have no interval on the days from %s to %s",
				r.Days[0].Problem.Date, r.Days[len(r.Days)-1].Problem.Date)
		}
		r.Scores[policy].Delivery = d
	}
	if days := r.Scores[0].Delivery.Days; days < len(r.Days) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the activations cover %d of the %d days, and only those are "+
			"replayed", days, len(r.Days)))
	}
	return nil
}

// deliver starts half full.
func (r *Record) deliver(policy int, calls []Call, depth float64) *Delivery {
	b := r.Days[0].Problem.Battery
	d := &Delivery{Stored: b.Energy / 2, ShortDays: []string{}}
	for n, day := range r.Days {
		charge := Charge{Day: n, Low: math.Inf(1)}
		short := d.Undelivered
		products := day.Problem.Products
		for _, needed := range b.Charges(products, day.Problem.Winning(day.won(policy))) {
			p := products[needed.Block] // the first service has a product for each interval
			up, down := heldEachWay(day.awards(policy, needed.Block))
			working := b
			working.Power = b.PowerBetween(p.Start, p.End, day.Problem.Outages)
			first := sort.Search(len(calls), func(i int) bool { return calls[i].end().After(p.Start) })
			for _, call := range calls[first:] {
				if !call.Start.Before(p.End) {
					break
				}
				// Only the part of the interval that lies within the block counts.
				call.Hours -= max(0, p.Start.Sub(call.Start).Hours()) + max(0, call.end().Sub(p.End).Hours())
				d.step(working, up, down, (needed.Least+needed.Most)/2, call, depth)
				charge.Low, charge.High = min(charge.Low, d.Stored), max(charge.High, d.Stored)
			}
		}
		if charge.Low <= charge.High {
			d.Days++
			d.Charges = append(d.Charges, charge)
		}
		if d.Undelivered > short+1e-9 {
			d.ShortDays = append(d.ShortDays, day.Problem.Date)
		}
	}
	d.Cycles = (d.Up + d.Sold) / b.OneWay() / b.Energy
	return d
}

func heldEachWay(awards []market.Award) (up, down float64) {
	for _, a := range awards {
		if a.Direction != market.Down {
			up += a.Capacity
		}
		if a.Direction != market.Up {
			down += a.Capacity
		}
	}
	return up, down
}

func (c Call) end() time.Time {
	return c.Start.Add(time.Duration(math.Round(c.Hours * float64(time.Hour))))
}

// step follows one interval, with so many MW awarded each way.
func (d *Delivery) step(b battery.Battery, up, down, target float64, call Call, depth float64) {
	eta := b.OneWay()
	// Before it knows the call, the battery steers for the target, which is the middle of the charges
	// that can serve both awards, with the power that the awards leave free.
	bought := min(max(0, target-d.Stored)/eta, max(0, b.Power-down)*call.Hours)
	sold := min(max(0, d.Stored-target)*eta, max(0, b.Power-up)*call.Hours)

	given := min(up, max(0, call.Up-depth)) * call.Hours
	taken := min(down, max(0, call.Down-depth)) * call.Hours
	stored := d.Stored + eta*(bought+taken) - (sold+given)/eta
	lacking, spilled := max(0, -stored)*eta, max(0, stored-b.Energy)/eta

	d.Stored = min(max(stored, 0), b.Energy)
	d.Up += given - lacking
	d.Down += taken - spilled
	d.Bought += bought
	d.Sold += sold
	d.Undelivered += lacking + spilled
}
