package dispatch

import (
	"math"

	"github.com/headroom/headroom/host/internal/auction/market"
)

// WholeLater are the MW in each later product, in whole steps, that earn most if each earns its worth for sure.
//
// It dives: the product that is furthest from a whole step is held below or above it, whichever leaves the day worth
// more, and the rest is solved again. So the result keeps the limits, and is near the best without being proved so.
func (d *Day) WholeLater(step float64) ([]float64, error) {
	v := d.Value(nil)
	p := v.program
	// valueWithin leaves a product within the bounds that it tries.
	valueWithin := func(column int, lower, upper float64) float64 {
		v.bound(column, lower, upper)
		if cut, feasible := v.At(nil); feasible {
			return cut.Constant
		}
		return math.Inf(-1)
	}
	for {
		v.At(nil)
		sizes := v.Plan().Later
		furthest, distance := -1, 1e-6*step
		for l, size := range sizes {
			if off := math.Abs(math.Remainder(size, step)); step > 0 && off > distance {
				furthest, distance = l, off
			}
		}
		if furthest < 0 || v.Err() != nil {
			for l := range sizes {
				sizes[l] = market.Floor(sizes[l]+step/2, step)
			}
			return sizes, v.Err()
		}
		column, below := p.Later[furthest], market.Floor(sizes[furthest], step)
		lower, upper := p.Lower[column], p.Upper[column]
		less := valueWithin(column, lower, below)
		if below+step > upper || valueWithin(column, below+step, below+step) <= less {
			v.bound(column, lower, below)
		}
	}
}
