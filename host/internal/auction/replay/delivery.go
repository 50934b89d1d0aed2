package replay

import (
	"cmp"
	"fmt"
	"math"
	"sort"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/series"
)

// Call is the reserve that the whole market activated during an interval, in mean MW.
type Call struct {
	Start    time.Time
	Hours    float64
	Up, Down float64
}

// Calls joins a history's two directions. Energies become powers, and an interval that either lacks is left out.
// Times without a zone are read in the market's.
func Calls(up, down *series.History, zone *time.Location) ([]Call, error) {
	if up.Times == nil {
		return nil, series.NeedsTimes("a replay")
	}
	hours := up.Summary.StepSeconds / 3600
	toMW := map[string]float64{
		"": 1, "mw": 1, "kw": 1e-3, "gw": 1e3,
		"mwh": 1 / hours, "kwh": 1e-3 / hours, "gwh": 1e3 / hours,
	}
	factor, known := toMW[strings.ToLower(up.Summary.Unit)]
	if !known || hours == 0 {
		return nil, fault.Input("%s: activations need two or more times, and a unit of power or energy, not %q",
			up.Summary.Files[0], up.Summary.Unit)
	}
	downward := map[int64]float64{}
	for i, start := range series.Instants(down.Times, cmp.Or(down.Zone, zone)) {
		downward[start.UnixMilli()] = down.Amounts[i]
	}
	var calls []Call
	for i, start := range series.Instants(up.Times, cmp.Or(up.Zone, zone)) {
		if amount, both := downward[start.UnixMilli()]; both {
			calls = append(calls, Call{start, hours, factor * up.Amounts[i], factor * amount})
		}
	}
	return calls, nil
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
	battery := r.Days[0].Problem.Battery
	d := &Delivery{Stored: battery.Energy / 2, ShortDays: []string{}}
	for n, day := range r.Days {
		awarded := day.awarded(policy)
		charge := Charge{Day: n, Low: math.Inf(1)}
		short := d.Undelivered
		blocks := len(day.Products) / 2
		for block, p := range day.Products[:blocks] {
			first := sort.Search(len(calls), func(i int) bool { return calls[i].end().After(p.Start) })
			for _, call := range calls[first:] {
				if !call.Start.Before(p.End) {
					break
				}
				// Only the part of the interval that lies within the block counts.
				call.Hours -= max(0, p.Start.Sub(call.Start).Hours()) + max(0, call.end().Sub(p.End).Hours())
				d.step(battery, awarded[block], awarded[blocks+block], call, depth)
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
	d.Cycles = (d.Up + d.Sold) / battery.OneWay() / battery.Energy
	return d
}

func (c Call) end() time.Time {
	return c.Start.Add(time.Duration(math.Round(c.Hours * float64(time.Hour))))
}

// step follows one interval, with so many MW awarded each way.
func (d *Delivery) step(b offer.Battery, up, down float64, call Call, depth float64) {
	eta := b.OneWay()
	// Before it knows the call, the battery steers for the middle of the charges
	// that can serve both awards, with the power that the awards leave free.
	target := (b.Duration*up/eta + b.Energy - b.Duration*eta*down) / 2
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
