// Package discrete is a discrete distribution on the non-negative numbers, with
// the prefix sums that make its partial expectations cost O(log n).
package discrete

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Distribution is immutable.
type Distribution struct {
	Values  []float64 // distinct and ascending
	Weights []float64 // positive, with sum 1

	cdf       []float64 // P(ξ ≤ Values[i])
	shortfall []float64 // E(Values[i] − ξ)⁺
}

// New sorts, merges and normalises a copy of its arguments. Nil weights are equal.
func New(values, weights []float64) (*Distribution, error) {
	if err := check(values, weights); err != nil {
		return nil, err
	}
	if weights == nil {
		return Empirical(values), nil
	}
	values = slices.Clone(values)
	weights = slices.Clone(weights)
	if !slices.IsSorted(values) {
		pairs := make([][2]float64, len(values))
		for i := range pairs {
			pairs[i] = [2]float64{values[i], weights[i]}
		}
		slices.SortFunc(pairs, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
		for i, p := range pairs {
			values[i], weights[i] = p[0], p[1]
		}
	}
	// Scaling by a power of two is exact, and keeps the sum from overflowing.
	_, exponent := math.Frexp(slices.Max(weights))
	for i, w := range weights {
		weights[i] = math.Ldexp(w, -exponent)
	}
	return FromSorted(values, weights), nil
}

// Empirical is the distribution of a sample that is known to be valid and not empty.
func Empirical(sample []float64) *Distribution {
	values := slices.Clone(sample)
	numeric.Sort(values)
	return FromSorted(values, nil)
}

func check(values, weights []float64) error {
	if len(values) == 0 {
		return fault.Input("there are no values")
	}
	if weights != nil && len(weights) != len(values) {
		return fault.Input("there are %d values but %d weights", len(values), len(weights))
	}
	for i, v := range values {
		if v < 0 {
			return fault.Input("value %d is negative (%g); an opportunity is zero or more", i+1, v)
		}
		if !(v <= numeric.MaxValue) {
			return fault.Input("value %d is not a number up to %g", i+1, numeric.MaxValue)
		}
	}
	for i, w := range weights {
		if w < 0 {
			return fault.Input("weight %d is negative (%g)", i+1, w)
		}
		if !(w <= math.MaxFloat64) {
			return fault.Input("weight %d is not a finite number", i+1)
		}
	}
	if weights != nil && slices.Max(weights) == 0 {
		return fault.Input("every weight is zero")
	}
	return nil
}

// FromSorted is [New] for arguments known to be valid and ascending. It takes them over.
// The shortfall is the area under the CDF: E(x − ξ)⁺ = ∫₀ˣ F.
func FromSorted(values, weights []float64) *Distribution {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(values))
	}
	n := 0
	var total numeric.Sum
	for i, v := range values {
		w := weights[i]
		total.Add(w)
		switch {
		case w == 0:
		case n > 0 && v == values[n-1]:
			weights[n-1] += w
		default:
			values[n], weights[n] = v+0, w // adding zero removes a negative zero
			n++
		}
	}
	d := &Distribution{Values: values[:n], Weights: weights[:n], cdf: make([]float64, n), shortfall: make([]float64, n)}
	var below, area numeric.Sum
	for i, w := range d.Weights {
		if i > 0 {
			area.Add(d.cdf[i-1] * (values[i] - values[i-1]))
		}
		below.Add(w)
		d.Weights[i] = w / total.Value()
		d.cdf[i] = min(1, below.Value()/total.Value())
		d.shortfall[i] = area.Value()
	}
	d.cdf[n-1] = 1
	return d
}

// Count is the number of distinct values that are at most x.
func (d *Distribution) Count(x float64) int {
	return sort.Search(len(d.Values), func(i int) bool { return !(d.Values[i] <= x) })
}

// Shortfall returns E(x − ξ)⁺ and its right derivative, P(ξ ≤ x).
func (d *Distribution) Shortfall(x float64) (shortfall, cdf float64) {
	i := d.Count(x) - 1
	if i < 0 {
		return 0, 0
	}
	return d.shortfall[i] + d.cdf[i]*(x-d.Values[i]), d.cdf[i]
}

// CDF is P(ξ ≤ x).
func (d *Distribution) CDF(x float64) float64 {
	_, p := d.Shortfall(x)
	return p
}

// Excess is E(ξ − x)⁺. It sums the tail, since a difference of means would cancel.
func (d *Distribution) Excess(x float64) float64 {
	var sum numeric.Sum
	for i := d.Count(x); i < len(d.Values); i++ {
		sum.Add(d.Weights[i] * (d.Values[i] - x))
	}
	return sum.Value()
}

// Quantile is inf{x : P(ξ ≤ x) ≥ p}.
func (d *Distribution) Quantile(p float64) float64 {
	i, _ := slices.BinarySearch(d.cdf, p-numeric.Tie)
	return d.Values[min(i, len(d.Values)-1)]
}

// Min is the smallest value.
func (d *Distribution) Min() float64 { return d.Values[0] }

// Max is the largest value.
func (d *Distribution) Max() float64 { return d.Values[len(d.Values)-1] }

// Mean is Eξ.
func (d *Distribution) Mean() float64 { return d.Min() + d.Excess(d.Min()) }

// Moment is E(ξ − Eξ)^order.
func (d *Distribution) Moment(order int) float64 {
	mean := d.Mean()
	var sum numeric.Sum
	for i, v := range d.Values {
		term := d.Weights[i]
		for range order {
			term *= v - mean
		}
		sum.Add(term)
	}
	return sum.Value()
}

// SD is the standard deviation, with divisor N.
func (d *Distribution) SD() float64 { return math.Sqrt(d.Moment(2)) }

// Distance is the Kolmogorov-Smirnov distance, sup |F − G|.
func (d *Distribution) Distance(other *Distribution) float64 {
	var f, g, worst float64
	for i, j := 0, 0; i < len(d.Values) && j < len(other.Values); {
		x := min(d.Values[i], other.Values[j])
		if d.Values[i] == x {
			f = d.cdf[i]
			i++
		}
		if other.Values[j] == x {
			g = other.cdf[j]
			j++
		}
		worst = max(worst, math.Abs(f-g))
	}
	return worst
}
