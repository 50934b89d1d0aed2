// Package forecast turns past auction results into scenarios of the next day's prices.
//
// It works on log(price + offset). A regression, pooled over the products, gives each product's level for the day.
// Past days' errors are then laid over that level, whole, so that the products keep their dependence.
package forecast

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// The days of results that a forecast needs, and the most that it learns from.
const (
	LeastDays = 28
	mostDays  = 365
	halfLife  = 120 // of a day's weight in the regression
	warmUp    = 120 // more days that only feed the moving means
)

// history is the results on the scale of logarithms, and what the regression draws from them.
type history struct {
	first             int64
	offset            float64
	prices            grid // the marginal ones, as they are
	marginal, average grid
	base              grid // the level that the last few days suggest for the next
	fortnight, season grid
	spread            grid // of the marginal price above the average
	surprise, common  grid // the average against the day before's base, and its mean in each direction
	weekly            grid // how this weekday usually stands to its week
}

func newHistory(r *market.Results) *history {
	days := r.Days[max(0, len(r.Days)-mostDays-warmUp):]
	h := &history{first: days[0].Date}
	var all []float64
	for _, d := range days {
		h.prices = append(h.prices, r.Ordinary(d.Date, d.Marginal))
		h.average = append(h.average, r.Ordinary(d.Date, d.Average))
		all = append(all, d.Average...)
	}
	// The offset keeps prices near zero from ruling the logarithms, in any currency.
	numeric.Sort(all)
	h.offset = cmp.Or(all[len(all)/2], stat.Mean(all, nil), 1) / 20
	logarithm := func(g grid) grid {
		return g.apply(func(day, column int) float64 { return math.Log(g[day][column] + h.offset) })
	}
	h.marginal, h.average = logarithm(h.prices), logarithm(h.average)
	a := h.average
	h.base, h.fortnight, h.season = a.smoothed(3), a.smoothed(14), a.smoothed(60)
	h.spread = a.apply(func(day, column int) float64 { return h.marginal[day][column] - a[day][column] }).smoothed(7)
	h.surprise = a.apply(func(day, column int) float64 { return a[day][column] - h.base.at(day-1, column) })
	h.common = h.surprise.byDirection()
	h.weekly = a.apply(func(int, int) float64 { return 0 })
	for day := 7; day < len(a); day++ {
		for column := range a[day] {
			var week float64
			for back := range 7 {
				week += a[day-back][column] / 7
			}
			h.weekly[day][column] = 0.75*h.weekly[day-7][column] + 0.25*(a[day][column]-week)
		}
	}
	return h
}

func (h *history) weekday(day int) int { return series.Weekday(h.first + int64(day)*table.Day) }

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// inputs appends what is known of a product at the gate, when the results reach to the day before.
func (h *history) inputs(x []float64, day, column int) []float64 {
	slots, last := len(h.base[0])/2, day-1
	side, slot := column/slots, column%slots
	base := h.base[last][column]
	x = append(x, 1)
	for _, lag := range []int{1, 2, 3, 6, 7, 8, 14} {
		x = append(x, h.average.at(day-lag, column)-base)
	}
	// Yesterday's last block runs into the night.
	var night float64
	if 6*slot < slots {
		night = h.surprise[last][side*slots+slots-1]
	}
	x = append(x,
		max(0, h.average[last][column]-base),
		h.marginal[last][column]-h.average[last][column],
		h.spread[last][column],
		h.fortnight[last][column]-base,
		h.season[last][column]-base,
		h.common[last][column],
		h.common[last][(1-side)*slots],
		h.surprise[last][side*slots+(slot+1)%slots],
		h.surprise[last][side*slots+(slot+slots-1)%slots],
		night,
		h.weekly.at(day-7, column),
		h.weekly.at(day-1, column),
		h.weekly.at(day-2, column),
		h.marginal.lowest(day, 3, column)-base,
		h.marginal.lowest(day, 7, column)-base)
	// A Saturday or a Monday is unlike the day before, and more like the last day of its kind.
	isSaturday, isMonday := indicator(h.weekday(day) == 5), indicator(h.weekday(day) == 0)
	x = append(x,
		(isSaturday+isMonday)*(h.average[last][column]-base),
		(isSaturday+isMonday)*(h.average.at(day-7, column)-base),
		isSaturday*(h.average.at(day-6, column)-base),
		isMonday*(h.average.at(day-3, column)-base))
	// Saturday, Sunday and Monday have a term in each direction.
	var kinds [6]float64
	if kind := (h.weekday(day) + 2) % 7; kind < 3 {
		kinds[3*side+kind] = 1
	}
	return append(x, kinds[:]...)
}

// Forecast is what was foreseen for each past day and for the next, and how wrong that proved.
// Its grids have the products of an ordinary day, and the oldest day first.
type Forecast struct {
	offset   float64
	levels   grid  // of the past days, and then of the next
	scales   grid  // likewise: how large each product's errors had lately been, against the usual
	weekdays []int // likewise
	prices   grid  // the past days' marginal prices
	errors   grid  // of those prices

	spike     float64   // the error at which spikes begin
	quantiles grid      // for each rank, each product's smoothed error
	ceilings  []float64 // each product's highest price
}

// New takes at least [LeastDays] of results.
func New(r *market.Results) *Forecast {
	h := newHistory(r)
	days, columns := len(h.base), len(h.base[0])
	from := max(2, days-mostDays)
	var x, averages, marginals, weights []float64
	for day := from; day <= days; day++ {
		for column := range columns {
			x = h.inputs(x, day, column)
			if day < days {
				weights = append(weights, math.Exp2(float64(day-days)/halfLife))
				averages = append(averages, h.average[day][column]-h.base[day-1][column])
				marginals = append(marginals, h.marginal[day][column]-h.base[day-1][column])
			}
		}
	}
	inputs := mat.NewDense(len(averages)+columns, len(x)/(len(averages)+columns), x)
	// The average price is steadier, and a low quantile of the marginal one is where offers are made. Each counts half.
	fitted := quantileRegression(inputs, averages, weights, 0.5)
	floats.Add(fitted, quantileRegression(inputs, marginals, weights, 0.3))
	level := func(day, column int) float64 { return h.base[day-1][column] + fitted[(day-from)*columns+column]/2 }

	f := &Forecast{offset: h.offset, prices: h.prices[from:]}
	f.levels = newGrid(days+1-from, columns, func(day, column int) float64 { return level(from+day, column) })
	f.scales = scales(f.prices.apply(func(day, column int) float64 {
		return math.Abs(h.average[from+day][column] - f.levels[day][column])
	}))
	for day := from; day <= days; day++ {
		f.weekdays = append(f.weekdays, h.weekday(day))
	}
	f.learnErrors()
	return f
}

// next is the place of the day that is bid, after the past ones.
func (f *Forecast) next() int { return len(f.prices) }

// scales foresee the size of each day's error, and of the next day's, from the misses before it: the product's own
// recent ones, and its direction's latest. The power below 1 pulls that towards the usual size, since such estimates
// overshoot.
func scales(misses grid) grid {
	usual := stat.Mean(slices.Concat(misses...), nil)
	// One row in front moves every miss to the day after it.
	before := append(grid{slices.Repeat([]float64{usual}, len(misses[0]))}, misses...)
	own, shared := before.smoothed(10), before.smoothed(2).byDirection()
	return before.apply(func(day, column int) float64 {
		if usual < 1e-9 {
			return 1
		}
		return math.Pow(max(0.1, (own[day][column]+shared[day][column])/2/usual), 0.7)
	})
}
