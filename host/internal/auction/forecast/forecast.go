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
	warmUp    = 120 // more days that only feed the moving means
)

// grid is a number for each day and column.
type grid [][]float64

// at takes the first day for those before it.
func (g grid) at(day, column int) float64 { return g[max(day, 0)][column] }

func (g grid) apply(f func(day, column int) float64) grid {
	result := make(grid, len(g))
	for day := range result {
		result[day] = make([]float64, len(g[0]))
		for column := range result[day] {
			result[day][column] = f(day, column)
		}
	}
	return result
}

// smoothed is the exponential mean up to and with each day.
func (g grid) smoothed(halfLife float64) grid {
	share := 1 - math.Exp2(-1/halfLife)
	result := g.apply(g.at)
	for day := 1; day < len(g); day++ {
		for column, before := range result[day-1] {
			result[day][column] = before + share*(g[day][column]-before)
		}
	}
	return result
}

// byDirection replaces each number by the mean of its day and direction.
func (g grid) byDirection() grid {
	slots := len(g[0]) / 2
	means := make([][2]float64, len(g))
	for day, row := range g {
		means[day] = [2]float64{stat.Mean(row[:slots], nil), stat.Mean(row[slots:], nil)}
	}
	return g.apply(func(day, column int) float64 { return means[day][column/slots] })
}

// history is the results on the scale of logarithms, and what the regression draws from them.
type history struct {
	first             int64
	offset            float64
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
		h.marginal = append(h.marginal, r.Ordinary(d.Date, d.Marginal))
		h.average = append(h.average, r.Ordinary(d.Date, d.Average))
		all = append(all, d.Average...)
	}
	// The offset keeps prices near zero from ruling the logarithms, in any currency.
	numeric.Sort(all)
	h.offset = cmp.Or(all[len(all)/2], stat.Mean(all, nil), 1) / 20
	logarithm := func(g grid) grid {
		return g.apply(func(day, column int) float64 { return math.Log(g[day][column] + h.offset) })
	}
	h.marginal, h.average = logarithm(h.marginal), logarithm(h.average)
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
		h.weekly.at(day-2, column))
	// Saturday, Sunday and Monday have a term in each direction.
	var kinds [6]float64
	if kind := (h.weekday(day) + 2) % 7; kind < 3 {
		kinds[3*side+kind] = 1
	}
	return append(x, kinds[:]...)
}

// Forecast is the next day's level for each product of an ordinary day, and the errors of past days.
type Forecast struct {
	offset   float64
	levels   []float64
	scales   []float64 // how large each product's errors have lately been, against the usual
	errors   grid      // of the marginal price over its scale, the oldest day first
	weekdays []int     // of those days, and then of the next
}

// New takes at least [LeastDays] of results.
func New(r *market.Results) *Forecast {
	h := newHistory(r)
	days, columns := len(h.base), len(h.base[0])
	from := max(2, days-mostDays)
	var x, averages, marginals []float64
	for day := from; day <= days; day++ {
		for column := range columns {
			x = h.inputs(x, day, column)
			if day < days {
				averages = append(averages, h.average[day][column]-h.base[day-1][column])
				marginals = append(marginals, h.marginal[day][column]-h.base[day-1][column])
			}
		}
	}
	inputs := mat.NewDense(len(averages)+columns, len(x)/(len(averages)+columns), x)
	// The average price is steadier, and a low quantile of the marginal one is where offers are made. Each counts half.
	fitted := quantileRegression(inputs, averages, 0.5)
	floats.Add(fitted, quantileRegression(inputs, marginals, 0.3))
	level := func(day, column int) float64 { return h.base[day-1][column] + fitted[(day-from)*columns+column]/2 }

	past := h.marginal[from:]
	misses := past.apply(func(day, column int) float64 {
		return math.Abs(h.average[from+day][column] - level(from+day, column))
	})
	scale := scales(misses)
	f := &Forecast{offset: h.offset}
	f.errors = past.apply(func(day, column int) float64 {
		return (past[day][column] - level(from+day, column)) / scale(day, column)
	})
	for column := range columns {
		f.levels = append(f.levels, level(days, column))
		f.scales = append(f.scales, scale(len(past), column))
	}
	for day := from; day <= days; day++ {
		f.weekdays = append(f.weekdays, h.weekday(day))
	}
	return f
}

// scales foresee the size of a day's error from the product's own recent misses and its direction's latest.
// The power below 1 pulls that towards the usual size, since such estimates overshoot.
func scales(misses grid) func(day, column int) float64 {
	usual := stat.Mean(slices.Concat(misses...), nil)
	started := append(grid{slices.Repeat([]float64{usual}, len(misses[0]))}, misses...)
	own, shared := started.smoothed(10), started.smoothed(2).byDirection()
	return func(day, column int) float64 {
		if usual < 1e-9 {
			return 1
		}
		return math.Pow(max(0.1, (own[day][column]+shared[day][column])/2/usual), 0.7)
	}
}
