package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/market"
)

// fit is what was foreseen for each past day and for the next, and how wrong that proved.
// Its grids have the products of an ordinary day, and the oldest day first.
type fit struct {
	offset, least float64 // as in the features
	levels        grid    // of the past days, and then of the next
	scales        grid    // likewise: how large each product's errors had lately been, against the usual
	dates         []int64 // of the past days
	prices        grid    // the past days' marginal prices
	errors        grid    // of those prices

	spike     float64   // the error at which spikes begin
	quantiles grid      // for each rank, each product's smoothed error
	ceilings  []float64 // each product's highest price

	vendors  []Vendor
	warnings []string
}

// newFit takes at least [LeastDays] of results.
func newFit(r *market.History, earlier ...*market.History) *fit {
	h, hints := newFeatures(r), hintsOf(earlier)
	next, columns := len(h.base), len(h.base[0])
	past := h.past()
	days := append(slices.Clone(past), next)
	var x, averages, marginals, weights []float64
	for n, day := range days {
		for column := range columns {
			x = h.inputs(x, day, column)
			x = hinted(x, hints, h.dateOf(len(past)-n), column, h.slots, columns)
			if day < next {
				weights = append(weights, math.Exp2(float64(day-next)/halfLife))
				averages = append(averages, h.average[day][column]-h.base[day-1][column])
				marginals = append(marginals, h.marginal[day][column]-h.base[day-1][column])
			}
		}
	}
	inputs := mat.NewDense(len(days)*columns, len(x)/(len(days)*columns), x)
	// The average price is steadier, and a low quantile of the marginal one is where offers are made. Each counts half.
	fitted := quantileRegression(inputs, averages, weights, 0.5)
	floats.Add(fitted, quantileRegression(inputs, marginals, weights, 0.3))

	f := &fit{offset: h.offset, least: h.least, dates: h.pastDates()}
	f.prices = newGrid(len(past), columns, func(n, column int) float64 { return h.prices[past[n]][column] })
	f.levels = newGrid(len(days), columns, func(n, column int) float64 {
		return h.base[days[n]-1][column] + fitted[n*columns+column]/2
	})
	var vendor grid
	if vendor, f.vendors, f.warnings = vendorRows(r, f.dates); vendor != nil {
		f.vendors[0].Weight = f.follow(vendor)
	}
	f.scales = scales(h.slots, f.prices.apply(func(n, column int) float64 {
		return math.Abs(h.average[past[n]][column] - f.levels[n][column])
	}))
	f.learnErrors()
	return f
}

// next is the place of the day that is bid, after the past ones.
func (f *fit) next() int { return len(f.prices) }

// scales foresee the size of each day's error, and of the next day's, from the misses before it: the product's own
// recent ones, and its direction's latest. The power below 1 pulls that towards the usual size, since such estimates
// overshoot.
func scales(slots int, misses grid) grid {
	usual := stat.Mean(slices.Concat(misses...), nil)
	// One row in front moves every miss to the day after it.
	before := append(grid{slices.Repeat([]float64{usual}, len(misses[0]))}, misses...)
	own, shared := before.smoothed(10), before.smoothed(2).byService(slots)
	return before.apply(func(day, column int) float64 {
		if usual < 1e-9 {
			return 1
		}
		return math.Pow(max(0.1, (own[day][column]+shared[day][column])/2/usual), 0.7)
	})
}
