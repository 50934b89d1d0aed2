package study

import (
	"cmp"

	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/series"
)

// Shape is a history at one period.
type Shape struct {
	series.Statistics
	Shares []float64 // of the values, in equal bins from zero to Reach
	Reach  float64   // the maximum, or the 99% quantile where a few spikes would squeeze the rest into one bin
}

// Shapes describes every period that the history allows.
func Shapes(h *series.History, options series.Options) (shapes []Shape, err error) {
	for _, options.Period = range series.Periods {
		s, err := h.Series(options, h.MeanPrice())
		if err != nil {
			return nil, err
		}
		if len(s.Values) == 0 {
			return nil, problem.ErrEmpty
		}
		shape := Shape{Statistics: s.Describe(options.Period), Shares: make([]float64, min(50, 8+len(s.Values)/14))}
		if shape.Reach = cmp.Or(shape.Max, 1); shape.Max > 2*shape.Q99 && shape.Q99 > 0 {
			shape.Reach = shape.Q99
		}
		for _, v := range s.Values {
			if bins := len(shape.Shares); v <= shape.Reach {
				shape.Shares[min(int(v/shape.Reach*float64(bins)), bins-1)] += 1 / float64(len(s.Values))
			}
		}
		if shapes = append(shapes, shape); h.Times == nil {
			break
		}
	}
	return shapes, nil
}
