// Command headroom-fitter-gpd is a fitter as a third party would ship it: a
// module of its own that imports only the SDK. It keeps the observations up to
// a threshold as they are, and puts a generalised Pareto tail above it.
package main

import (
	"context"
	"math"

	"github.com/headroom/headroom/sdk"
)

const leastExcesses = 10

func main() { sdk.ServeFitter(newFitter()) }

func newFitter() sdk.Fitter {
	return sdk.NewFitter(sdk.FitterInfo{Name: "gpd", Version: "1.0.0", Families: []sdk.Family{
		{Name: "gpd", Summary: "generalised Pareto tail on an empirical body", Options: []string{"above"}},
	}}, fit)
}

func fit(ctx context.Context, r sdk.FitRequest) (sdk.Fit, error) {
	above, err := r.Number("above", 0.9)
	if err != nil {
		return sdk.Fit{}, err
	}
	if above <= 0 || above >= 1 {
		return sdk.Fit{}, sdk.Refuse("above=%g must lie strictly between 0 and 1", above)
	}
	var total, body float64
	for _, w := range r.Weights {
		total += w
	}
	var result sdk.Fit
	cut := 0
	for ; cut < len(r.Values) && (cut == 0 || body < above*total); cut++ {
		body += r.Weights[cut]
		result.Values = append(result.Values, r.Values[cut])
		result.Weights = append(result.Weights, r.Weights[cut]/total)
	}
	if len(r.Values)-cut < leastExcesses {
		return sdk.Fit{}, sdk.Refuse("only %d distinct values lie above the %g quantile, and the tail needs %d",
			len(r.Values)-cut, above, leastExcesses)
	}
	threshold, tail := r.Values[cut-1], r
	tail.Values, tail.Weights = r.Values[cut:], r.Weights[cut:]
	shape, scale, err := estimate(ctx, tail.Values, tail.Weights, threshold)
	if err != nil {
		return sdk.Fit{}, err
	}
	result.Parameters = []sdk.Parameter{
		{Name: "threshold", Value: threshold},
		{Name: "shape", Value: shape},
		{Name: "scale", Value: scale},
	}
	result.FreeParameters = 2
	if shape > 0 {
		result.TailIndex = 1 / shape
	}
	if result.InfiniteMean() {
		result.Values, result.Weights = nil, nil
		return result, nil
	}
	values, weights, err := tail.GridFromQuantile(func(p float64) float64 {
		return threshold + scale*math.Expm1(-shape*math.Log1p(-p))/shape
	})
	for i, v := range values {
		result.Values = append(result.Values, v)
		result.Weights = append(result.Weights, weights[i]*(total-body)/total)
	}
	return result, err
}

// estimate is the method of Zhang and Stephens (2009): it averages b = shape/scale
// over a grid, weighted by the profile likelihood, and so needs no search that could fail.
func estimate(ctx context.Context, values, weights []float64, threshold float64) (shape, scale float64, err error) {
	var count float64
	for _, w := range weights {
		count += w
	}
	shapeAt := func(b float64) (mean float64) {
		for i, v := range values {
			mean += weights[i] / count * math.Log1p(b*(v-threshold))
		}
		return mean
	}
	quartile := 0
	for seen := weights[0]; seen < count/4; seen += weights[quartile] {
		quartile++
	}
	grid := make([]float64, 30+int(math.Sqrt(min(count, 1e5))))
	likelihoods := make([]float64, len(grid))
	highest := math.Inf(-1)
	quartileExcess := values[quartile] - threshold
	largestExcess := values[len(values)-1] - threshold
	for j := range grid {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		grid[j] = (math.Sqrt(float64(len(grid))/(float64(j)+0.5))-1)/(3*quartileExcess) - 1/largestExcess
		if grid[j] == 0 { // the exponential law, where b/shape is 0/0 and is taken as a limit
			grid[j] = 1e-12 / largestExcess
		}
		shape := shapeAt(grid[j])
		likelihoods[j] = count * (math.Log(grid[j]/shape) - shape - 1)
		highest = max(highest, likelihoods[j])
	}
	var sum, mass float64
	for j, b := range grid {
		sum += b * math.Exp(likelihoods[j]-highest)
		mass += math.Exp(likelihoods[j] - highest)
	}
	shape = shapeAt(sum / mass)
	return shape, shape * mass / sum, nil
}
