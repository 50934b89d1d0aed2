package optimise

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/input/market"
)

// sizes are the MW in each product.
func (s *solver) sizes(amounts map[offer.Rung]float64) []float64 {
	sizes := make([]float64, len(s.Products))
	for _, o := range s.offers(amounts) {
		sizes[o.Product] += o.Capacity
	}
	return sizes
}

// choice is the steps up and down in one block, and the best way to reach it from the first block.
type choice struct {
	steps    [2]int
	value    float64
	previous *choice
}

// totals are the steps in each product that earn most at given prices. A block's
// limits involve only its neighbours, so dynamic programming along the day finds them.
// The totals lie near those of some amounts. If ruledOut is set, it may strike out each of them.
func (s *solver) totals(amounts map[offer.Rung]float64, weights []float64, step float64, ruledOut func() bool) []int {
	continuous := s.sizes(amounts)
	blocks := s.Blocks()
	products := make([][2]int, len(blocks)) // up and down, or −1
	last := []*choice{{}}
	for b, block := range blocks {
		var ranges [2][]int
		var values [2]float64
		for side, direction := range []string{market.Up, market.Down} {
			j := slices.IndexFunc(s.Products, func(p offer.Product) bool {
				return p.Block == block && p.Direction == direction
			})
			products[b][side] = j
			ranges[side] = []int{0}
			if j < 0 || len(s.Ladders[j].Prices) == 0 {
				continue
			}
			// A product that these prices ignore still earns something.
			values[side] = slices.Max(s.Values(j, weights)) + 1e-12*s.unit
			for _, n := range totalsTried(int(continuous[j]/step), int(s.Most[j]/step+1e-9)) {
				if ruledOut == nil || !ruledOut() {
					ranges[side] = append(ranges[side], n)
				}
			}
		}
		last = s.extend(last, ranges, values, step, b > 0 && blocks[b-1] == block-1)
	}
	totals := make([]int, len(s.Products))
	c := slices.MaxFunc(last, func(a, b *choice) int { return cmp.Compare(a.value, b.value) })
	for _, pair := range slices.Backward(products) {
		for side, j := range pair {
			if j >= 0 {
				totals[j] = c.steps[side]
			}
		}
		c = c.previous
	}
	return totals
}

// totalsTried are those near the continuous one, and the most, which a tie may have passed over.
func totalsTried(continuous, most int) (totals []int) {
	for n := max(1, continuous-stepsAround); n <= continuous+stepsAround && n < most; n++ {
		totals = append(totals, n)
	}
	return append(totals, most)
}

// extend lists the choices of the next block. Offering nothing always fits.
func (s *solver) extend(
	last []*choice, ranges [2][]int, values [2]float64, step float64, adjacent bool,
) (next []*choice) {
	slices.SortStableFunc(last, func(a, b *choice) int { return cmp.Compare(b.value, a.value) })
	fits := func(up, down int) bool { return s.Battery.HasEnergy(float64(up)*step, float64(down)*step) }
	for _, up := range ranges[0] {
		for _, down := range ranges[1] {
			if !fits(up, down) || !s.Battery.HasPower(float64(up)*step, float64(down)*step) {
				continue
			}
			i := slices.IndexFunc(last, func(c *choice) bool {
				return !adjacent || fits(up, c.steps[1]) && fits(c.steps[0], down)
			})
			value := last[i].value + values[0]*float64(up) + values[1]*float64(down)
			next = append(next, &choice{[2]int{up, down}, value, last[i]})
		}
	}
	return next
}
