package study

import (
	"github.com/headroom/headroom/host/internal/problem"
	"github.com/headroom/headroom/host/internal/series"
)

// Shape is a history at one period.
type Shape struct {
	series.Statistics
	Shares []float64 // of the values in equal bins from zero to the maximum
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
		shape := Shape{s.Describe(options.Period), make([]float64, min(60, 6+len(s.Values)/12))}
		for _, v := range s.Values {
			bin := 0
			if v > 0 {
				bin = min(int(v/shape.Max*float64(len(shape.Shares))), len(shape.Shares)-1)
			}
			shape.Shares[bin] += 1 / float64(len(s.Values))
		}
		if shapes = append(shapes, shape); h.Times == nil {
			break
		}
	}
	return shapes, nil
}
