package dispatch

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Flow is one interval of a schedule.
type Flow struct {
	Start, End time.Time
	Power      float64 // positive when selling
	Charge     float64 // at the end
}

// Schedule follows the charge through each interval's power.
func (d *Day) Schedule(power []float64) (schedule []Flow) {
	charge := d.Charge
	for t, interval := range d.Intervals {
		charge += d.stores(t, power[t])
		schedule = append(schedule, Flow{interval.Start, interval.End, power[t], min(max(charge, 0), d.Battery.Energy)})
	}
	return schedule
}

// stores is the MWh that a power adds to the charge in an interval.
func (d *Day) stores(t int, power float64) float64 {
	if power > 0 {
		return -d.Intervals[t].Hours * power / d.Battery.OneWay()
	}
	return -d.Intervals[t].Hours * power * d.Battery.OneWay()
}

// Earns is the money of a schedule's trades at some prices, less the wear.
func (d *Day) Earns(power, prices []float64) (money float64) {
	for t, interval := range d.Intervals {
		money += interval.Hours * (prices[t]*power[t] - d.Wear*max(0, power[t]))
	}
	return money
}

// Cycled is the energy that a schedule takes from the store, in multiples of its size.
func (d *Day) Cycled(power []float64) (cycles float64) {
	for t := range d.Intervals {
		cycles += max(0, -d.stores(t, power[t])) / d.Battery.Energy
	}
	return cycles
}

// reaches are how many steps the search may stray from a plan. A narrow one nearly always does.
var reaches = []int{3, 10, 30}

// InSteps finds powers in whole order steps that keep every limit, near those of a plan. Of these it takes the ones
// that earn most at the day's prices. If there are none, it returns nil and the interval that it could not pass.
//
// It is dynamic programming along the day. A state is the energy bought and the energy sold so far,
// which give both the charge and the cycles.
func (d *Day) InSteps(plan []float64) (power []float64, stuck int) {
	if d.OrderStep == 0 {
		return plan, 0
	}
	earned, planned := math.Inf(-1), d.worth(plan)
	for _, reach := range reaches {
		found, at := d.search(plan, reach)
		if found == nil {
			stuck = at
		} else if worth := d.worth(found); worth > earned {
			power, earned = found, worth
		}
		// Only a day that must end at one exact charge has so few schedules that a wider search pays.
		if power != nil && (d.End[0] < d.End[1] || earned >= planned-0.002*math.Abs(planned)) {
			break
		}
	}
	return power, stuck
}

// worth is what a schedule earns at the day's prices, with the change of its charge.
func (d *Day) worth(power []float64) float64 {
	money := d.Earns(power, d.Prices())
	for t := range power {
		money += d.EndPrice * d.stores(t, power[t])
	}
	return money
}

// Best is the schedule in whole steps that earns most at the day's prices, or nil if none serves the holdings.
func (d *Day) Best() []float64 {
	if d.validateHeld() != nil {
		return nil
	}
	value := d.Value(nil)
	if _, feasible := value.At(nil); !feasible || value.Err() != nil {
		return nil
	}
	power, _ := d.InSteps(value.Plan().Power)
	return power
}

// path is the best way to a state.
type path struct {
	in, out float64 // MWh into and out of the store so far
	value   float64
	power   float64 // of the last interval
	from    int     // among the paths of the interval before
}

func (d *Day) search(plan []float64, reach int) (power []float64, stuck int) {
	spaces, slack := d.Spaces(), d.tolerance()
	longest := slices.MaxFunc(d.Intervals, func(a, b Interval) int { return cmp.Compare(a.Hours, b.Hours) }).Hours
	// The states lie in a square of cells around the plan's. A cell is one step of the longest interval.
	cellIn, cellOut := d.OrderStep*longest*d.Battery.OneWay(), d.OrderStep*longest/d.Battery.OneWay()
	side := 2*reach + 1
	// A small charge for straying breaks ties in favour of the plan, which may have weighed risks.
	straying := 1e-4 * (d.MostMoney(d.Prices())/d.Battery.Power/float64(len(plan)) + 1e-9) / d.OrderStep

	paths := [][]path{{{}}}
	var planned path
	for t := range d.Intervals {
		planned = planned.after(d.stores(t, plan[t]))
		least, most := d.chargesAfter(spaces, t)
		cells := slices.Repeat([]int{-1}, side*side)
		var next []path
		for _, flow := range d.flowsNear(plan[t], spaces[t], reach) {
			stored := d.stores(t, flow)
			value := d.Intervals[t].Hours*(d.Intervals[t].Price*flow-d.Wear*max(0, flow)) + d.EndPrice*stored -
				straying*(flow-plan[t])*(flow-plan[t])
			for from, before := range paths[t] {
				p := before.after(stored)
				p.value, p.power, p.from = before.value+value, flow, from
				charge := d.Charge + p.in - p.out
				row := reach + int(math.Floor(p.in/cellIn+0.5)-math.Floor(planned.in/cellIn+0.5))
				column := reach + int(math.Floor(p.out/cellOut+0.5)-math.Floor(planned.out/cellOut+0.5))
				if charge < least-slack || charge > most+slack || p.out > d.Cycles*d.Battery.Energy+slack ||
					min(row, column) < 0 || max(row, column) >= side {
					continue
				}
				if cell := &cells[row*side+column]; *cell < 0 {
					*cell, next = len(next), append(next, p)
				} else if p.value > next[*cell].value {
					next[*cell] = p
				}
			}
		}
		if next == nil {
			return nil, t
		}
		paths = append(paths, next)
	}
	return trace(paths), 0
}

func (p path) after(stored float64) path {
	return path{in: p.in + max(0, stored), out: p.out + max(0, -stored)}
}

// chargesAfter is the range within which an interval must end, for its own awards and for what follows.
func (d *Day) chargesAfter(spaces []Space, t int) (least, most float64) {
	least, most = d.End[0], d.End[1]
	if t+1 < len(spaces) {
		least, most = spaces[t+1].Least, spaces[t+1].Most
	}
	return max(least, spaces[t].Least), min(most, spaces[t].Most)
}

// flowsNear are the whole steps within a reach of a power that an interval has room for.
func (d *Day) flowsNear(power float64, space Space, reach int) (flows []float64) {
	nearest := math.Round(power / d.OrderStep)
	for k := -reach; k <= reach; k++ {
		flow := numeric.Multiple(nearest+float64(k), d.OrderStep) + 0
		if flow == 0 || flow <= space.Sell+d.tolerance() && -flow <= space.Buy+d.tolerance() {
			flows = append(flows, flow)
		}
	}
	return flows
}

// trace follows the best path back from the end of the day.
func trace(paths [][]path) []float64 {
	power := make([]float64, len(paths)-1)
	p := slices.MaxFunc(paths[len(power)], func(a, b path) int { return cmp.Compare(a.value, b.value) })
	for t := range slices.Backward(power) {
		power[t] = p.power
		p = paths[t][p.from]
	}
	return power
}
