package forecast

import "github.com/headroom/headroom/host/internal/auction/market"

// hint is what an earlier gate's result says of its own day: how far its prices lay from those of the days before.
// Its bidders saw the same weather as those of the later gates will.
type hint struct {
	slots, services  int
	surprise, common map[int64][]float64 // by date, in logarithms; the second is each service's mean
}

func hintsOf(earlier []*market.History) (hints []hint) {
	for _, history := range earlier {
		h := newFeatures(history)
		each := hint{h.slots, len(history.Market.Services), map[int64][]float64{}, map[int64][]float64{}}
		for n, d := range h.results {
			each.surprise[d.Date], each.common[d.Date] = h.surprise[h.known[n]], h.common[h.known[n]]
		}
		hints = append(hints, each)
	}
	return hints
}

// inputs appends, for a product in one of so many slots, each service's surprise in the block around it less that
// of its whole day, and then the whole day's. A day without a result has none.
func (h hint) inputs(x []float64, date int64, slot, slots int) []float64 {
	for service := range h.services {
		var own, common float64
		if surprise, known := h.surprise[date]; known {
			column := service*h.slots + (2*slot+1)*h.slots/(2*slots)
			own, common = surprise[column], h.common[date][column]
		}
		x = append(x, own-common, common)
	}
	return x
}

// hinted appends the hints' inputs for a product of reserve. Each service has its own, since they differ in kind.
func hinted(x []float64, hints []hint, date int64, column, slots, columns int) []float64 {
	for _, h := range hints {
		for service := range columns / slots {
			from := len(x)
			if x = h.inputs(x, date, column%slots, slots); service != column/slots {
				clear(x[from:])
			}
		}
	}
	return x
}
