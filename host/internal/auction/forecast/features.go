package forecast

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// features are the results on the scale of logarithms, and what the regression draws from them.
type features struct {
	timeline
	slots             int // of each service
	offset            float64
	least             float64 // the lowest price that is told apart from others
	prices            grid    // the marginal ones, as they are
	marginal, average grid
	base              grid // the level that the last few days suggest for the next
	fortnight, season grid
	spread            grid // of the marginal price above the average
	surprise, common  grid // the average against the day before's base, and its mean in each direction
	weekly            grid // how this weekday usually stands to its week
}

func newFeatures(r *market.History) *features {
	h := &features{timeline: newTimeline(r), slots: r.Market.Schedule.Slots}
	h.prices = h.fill(func(d market.Day) []float64 { return d.Marginal })
	h.average = h.fill(func(d market.Day) []float64 { return d.Average })
	var all []float64
	for _, d := range h.results {
		for _, price := range d.Average {
			all = append(all, max(price, 0))
		}
	}
	// The offset keeps prices near zero from ruling the logarithms, in any currency.
	numeric.Sort(all)
	h.offset = cmp.Or(all[len(all)/2], stat.Mean(all, nil), 1) / 20
	// No offer wins at a negative price, so only its sign matters.
	if slices.Min(slices.Concat(h.prices...)) < 0 {
		h.least = -h.offset / 2
	}
	logarithm := func(g grid) grid {
		return g.apply(func(day, column int) float64 { return math.Log(max(g[day][column], h.least) + h.offset) })
	}
	h.marginal, h.average = logarithm(h.prices), logarithm(h.average)
	a := h.average
	h.base, h.fortnight, h.season = a.smoothed(3), a.smoothed(14), a.smoothed(60)
	h.spread = a.apply(func(day, column int) float64 { return h.marginal[day][column] - a[day][column] }).smoothed(7)
	h.surprise = a.apply(func(day, column int) float64 { return a[day][column] - h.base.at(day-1, column) })
	h.common = h.surprise.byService(h.slots)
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

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// inputs appends what is known of a product at the gate, when the results reach to the day before.
func (h *features) inputs(x []float64, day, column int) []float64 {
	slots, last := h.slots, day-1
	sides := len(h.base[0]) / slots // a side is a service, such as upward reserve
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
		h.common[last][(side+1)%sides*slots],
		h.surprise[last][side*slots+(slot+1)%slots],
		h.surprise[last][side*slots+(slot+slots-1)%slots],
		night,
		h.weekly.at(day-7, column),
		h.weekly.at(day-1, column),
		h.weekly.at(day-2, column),
		h.marginal.lowest(day, 3, column)-base,
		h.marginal.lowest(day, 7, column)-base)
	// A Saturday or a Monday is unlike the day before, and more like the last day of its kind.
	isSaturday, isMonday := indicator(h.weekday(day) == saturday), indicator(h.weekday(day) == monday)
	x = append(x,
		(isSaturday+isMonday)*(h.average[last][column]-base),
		(isSaturday+isMonday)*(h.average.at(day-7, column)-base),
		isSaturday*(h.average.at(day-6, column)-base),
		isMonday*(h.average.at(day-3, column)-base))
	// Three weekdays differ from the day before them, and have a term on each side.
	for each := range sides {
		for _, weekday := range []int{saturday, sunday, monday} {
			x = append(x, indicator(each == side && h.weekday(day) == weekday))
		}
	}
	return x
}
