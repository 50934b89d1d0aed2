package results

import (
	"fmt"
	"time"

	"github.com/headroom/headroom/host/internal/input/series"
)

// FromValues takes the ascending starts of the blocks, in the market's zone, and each block's marginal prices.
func FromValues(starts []time.Time, up, down []float64) (*Results, error) {
	var l Loader
	l.results.Services = []Service{{"UP", Up}, {"DOWN", Down}}
	l.results.Summary.Files = []string{"memory"}
	for side, prices := range [][]float64{up, down} {
		h, err := series.FromValues(prices, starts)
		if err == nil {
			err = l.putSeries(h, l.results.Services[side].Direction, false)
		}
		if err != nil {
			return nil, fmt.Errorf("the prices %s: %w", l.results.Services[side].Direction, err)
		}
	}
	return l.join()
}
