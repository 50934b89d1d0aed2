package results

import (
	"math"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/table"
)

// FromValues takes the ascending starts of the blocks, in the market's zone, and each block's marginal prices.
func FromValues(starts []time.Time, up, down []float64) (*Results, error) {
	if len(starts) == 0 {
		return nil, fault.Input("there are no times for the prices")
	}
	for i := 1; i < len(starts); i++ {
		if !starts[i].After(starts[i-1]) {
			return nil, fault.Input("time %d, %s, is not after the one before it", i+1, starts[i].Format(time.RFC3339))
		}
	}
	l := Loader{PriceUnit: PerHour}
	l.results.Zone = starts[0].Location()
	l.results.Summary.Files = []string{"memory"}
	var quotes []quote
	for k, prices := range [][]float64{up, down} {
		direction := directions[k]
		if len(prices) != len(starts) {
			return nil, fault.Input("the prices %s: there are %d times for %d prices", direction, len(starts),
				len(prices))
		}
		s := &source{
			table:     table.FromColumn("the prices "+direction, table.Column{Name: direction, Values: prices}),
			plan:      &plan{layout: anyTable, product: -1, direction: -1, currency: -1},
			direction: direction,
		}
		for row, start := range starts {
			if math.IsNaN(prices[row]) {
				return nil, fault.Input("the prices %s: price %d is NaN", direction, row+1)
			}
			quotes = append(quotes, s.quote(row, start.Round(time.Minute).UnixMilli()))
		}
	}
	return l.join(quotes)
}
