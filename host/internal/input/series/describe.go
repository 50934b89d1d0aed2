package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Statistics are one row of the paper's descriptive table.
type Statistics struct {
	Period Period  `json:"period"`
	Count  int     `json:"count"`
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"` // with divisor N
	Min    float64 `json:"min"`
	Q01    float64 `json:"q01"`
	Q05    float64 `json:"q05"`
	Q10    float64 `json:"q10"`
	Median float64 `json:"median"`
	Q90    float64 `json:"q90"`
	Q95    float64 `json:"q95"`
	Q99    float64 `json:"q99"`
	Max    float64 `json:"max"`
	Zeros  int     `json:"zeros"`
	// Both are corrected for bias, and nil for data that are too few or constant. A normal's kurtosis is 3.
	Skewness *float64 `json:"skewness"`
	Kurtosis *float64 `json:"kurtosis"`
}

// Describe summarises a series that is not empty.
func (s Series) Describe(period Period) Statistics {
	x := slices.Clone(s.Values)
	numeric.Sort(x)
	n := len(x)
	// Linear interpolation at the place p·(n − 1), which is definition 7 of Hyndman and Fan (1996).
	quantile := func(p float64) float64 {
		whole, part := math.Modf(p * float64(n-1))
		return x[int(whole)] + part*(x[min(int(whole)+1, n-1)]-x[int(whole)])
	}
	zeros, _ := slices.BinarySearch(x, math.SmallestNonzeroFloat64)
	d := Statistics{
		Period: period,
		Count:  n,
		Mean:   x[0],
		Min:    x[0],
		Max:    x[n-1],
		Zeros:  zeros,
		Q01:    quantile(0.01),
		Q05:    quantile(0.05),
		Q10:    quantile(0.1),
		Median: quantile(0.5),
		Q90:    quantile(0.9),
		Q95:    quantile(0.95),
		Q99:    quantile(0.99),
	}
	if d.Min < d.Max {
		d.Mean, d.SD = stat.PopMeanStdDev(x, nil)
	}
	if d.SD > 0 && n > 2 {
		d.Skewness = new(stat.Skew(x, nil))
	}
	if d.SD > 0 && n > 3 {
		d.Kurtosis = new(stat.ExKurtosis(x, nil) + 3)
	}
	return d
}
