package study

import (
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Shape is a history at one period.
type Shape struct {
	series.Statistics
	Values []float64
}

// Shapes describes every period that the history allows.
func Shapes(h *series.History, options series.Options) (shapes []Shape, err error) {
	for _, period := range series.Periods {
		options.Period = period
		s, err := h.Series(options, h.MeanPrice())
		if err != nil {
			return nil, err
		}
		if len(s.Values) == 0 {
			return nil, problem.ErrEmpty
		}
		shapes = append(shapes, Shape{Statistics: s.Describe(options.Period), Values: s.Values})
		if h.Times == nil {
			break
		}
	}
	return shapes, nil
}
