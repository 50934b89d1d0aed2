package dispatch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	chargesTried = 41 // from empty to full
	// midnightError is the share of a day's value by which one price may misjudge the charge at midnight.
	midnightError = 0.002
)

// KeepingOpen is the day with a range and a price for its last charge that leave tomorrow open.
// It takes tomorrow to be like the day itself, with nothing held, and does not depend on the day's first charge.
//
// Let W(e) be the value of a day that starts at e, and U(e) that of one that ends there. The best charge maximises
// U + W. The range grows from there for as long as a straight line stays close to W, and the price is that line's
// slope.
// If energy is not traded, the line must be level.
func (d Day) KeepingOpen(traded bool) (*Day, error) {
	energy := d.Battery.Energy
	charges := floats.Span(make([]float64, chargesTried), 0, energy)
	starting, ending, err := d.valuesOf(charges)
	if err != nil {
		return nil, err
	}
	// Of equally good charges, the one nearest to half leaves most room.
	both := floats.AddTo(make([]float64, len(charges)), starting, ending)
	allowed := midnightError * max(math.Abs(starting[len(charges)/2]), 1e-9)
	for i, charge := range charges {
		both[i] -= allowed * math.Abs(charge/energy-0.5)
	}
	best := floats.MaxIdx(both)
	line := func(low, high int) (slope, miss float64) {
		if traded {
			slope = (starting[high] - starting[low]) / (charges[high] - charges[low])
		}
		misses := floats.AddScaledTo(make([]float64, high+1-low), starting[low:high+1], -slope, charges[low:high+1])
		return slope, slices.Max(misses) - slices.Min(misses)
	}
	// Orders in whole steps need a range of a few steps to end in.
	narrowest := 3 * d.OrderStep * d.Intervals[len(d.Intervals)-1].Hours
	low, high := best, best
	for low > 0 || high < len(charges)-1 {
		below, above := math.Inf(1), math.Inf(1)
		if low > 0 {
			_, below = line(low-1, high)
		}
		if high < len(charges)-1 {
			_, above = line(low, high+1)
		}
		if min(below, above) > allowed && charges[high]-charges[low] > narrowest {
			break
		}
		if below < above {
			low--
		} else {
			high++
		}
	}
	d.End = [2]float64{charges[low], min(charges[high], energy)}
	d.EndPrice, _ = line(low, high)
	return &d, nil
}

// valuesOf are W and U at some charges. The day's other midnight is free, and its charge is valued at the mean price.
// Standing still is then always possible.
func (d Day) valuesOf(charges []float64) (starting, ending []float64, err error) {
	energy := d.Battery.Energy
	d.Held, d.Charge, d.End, d.EndPrice = nil, 0, [2]float64{0, energy}, stat.Mean(d.Prices(), nil)
	d.Intervals = slices.Clone(d.Intervals)
	for t := range d.Intervals {
		d.Intervals[t].Outage = 0
	}
	v := d.Value(nil)
	first, last := v.program.Charge[0], v.program.Charge[len(d.Intervals)]
	for _, charge := range charges {
		v.bound(first, charge, charge)
		cut, _ := v.At(nil)
		starting = append(starting, cut.Constant+d.EndPrice*(charge-energy/2))
	}
	v.bound(first, 0, energy)
	for _, charge := range charges {
		v.bound(last, charge, charge)
		cut, _ := v.At(nil)
		ending = append(ending, cut.Constant-d.EndPrice*(charge-energy/2))
	}
	return starting, ending, v.Err()
}

// bound changes the program's own bounds of a variable.
func (v *Value) bound(column int, lower, upper float64) {
	v.program.Lower[column], v.program.Upper[column] = lower, upper
	v.solver.SetBounds(column, lower, upper)
}
