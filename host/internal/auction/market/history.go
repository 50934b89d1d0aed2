package market

import (
	"math"
	"slices"
	"sort"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// History is a market's results, in order of date. Days may be missing.
type History struct {
	Market Market
	Days   []Day
	// End, if it is later, is the date up to which days are missing after the last result.
	End int64
	// Forecasts are the user's own, by date, as prices of an ordinary day. They are nil if there are none.
	Forecasts map[int64][]float64
}

// Day is the prices of one delivery day, in the order of [Market.Products].
type Day struct {
	Date     int64
	Marginal []float64
	Average  []float64 // of the awarded bids; the marginal price where that is not known
}

// Before is the results of the days before a date, which are all that is known at its gate.
func (h *History) Before(date int64) *History {
	known := sort.Search(len(h.Days), func(i int) bool { return h.Days[i].Date >= date })
	return &History{h.Market, h.Days[:known:known], min(date, h.Next()), h.Forecasts}
}

// On is the result of a date.
func (h *History) On(date int64) (d Day, known bool) {
	if i := len(h.Before(date).Days); i < len(h.Days) && h.Days[i].Date == date {
		return h.Days[i], true
	}
	return d, false
}

// Last is the date of the last result.
func (h *History) Last() int64 { return h.Days[len(h.Days)-1].Date }

// Next is the first day of which nothing is known.
func (h *History) Next() int64 { return max(h.Last()+calendar.Day, h.End) }

// Ordinary lays a day's prices out as those of an ordinary day. A slot
// that came twice has its later price, and one that was left out has a neighbour's.
func (m Market) Ordinary(date int64, prices []float64) []float64 {
	slots := m.Schedule.Slots
	if len(prices) == len(m.Services)*slots {
		return prices
	}
	columns := slices.Repeat([]float64{math.NaN()}, len(m.Services)*slots)
	for j, p := range m.Products(date) {
		columns[p.Column] = prices[j]
	}
	for service := range slices.Chunk(columns, slots) {
		known := service[slices.IndexFunc(service, func(price float64) bool { return !math.IsNaN(price) })]
		for slot, price := range service {
			if !math.IsNaN(price) {
				known = price
			}
			service[slot] = known
		}
	}
	return columns
}
