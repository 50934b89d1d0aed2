package forecast

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Default names the candidates that apply unless others are asked for.
const Default = "all,recent,like,fall"

// Law is a distribution of the price over its forecast, such as a fitter returns.
type Law struct {
	Name string
	*discrete.Distribution
}

// Ratios are the past's prices over their forecasts, pooled over the products, at the usual size of error.
func (f *Forecast) Ratios() []float64 {
	ratios := slices.Concat(f.errors...)
	for i, e := range ratios {
		ratios[i] = math.Exp(min(max(e, -30), 30))
	}
	return ratios
}

// ranks give each day's place among the days, for each product.
func (f *Forecast) ranks() [][]int {
	ranks := make([][]int, len(f.levels))
	errors := make([]float64, len(f.errors))
	for column := range ranks {
		for day := range errors {
			errors[day] = f.errors[day][column]
		}
		ranks[column] = make([]int, len(errors))
		for rank, day := range offer.Ascending(errors) {
			ranks[column][day] = rank
		}
	}
	return ranks
}

// smoothQuantiles are those of the pooled errors, one for each day. An optimiser bids exactly at its scenarios'
// prices, so it would find every chance cluster among raw errors. Each is therefore a mean over its neighbours.
func (f *Forecast) smoothQuantiles() []float64 {
	pooled := slices.Concat(f.errors...)
	slices.Sort(pooled)
	sums := floats.CumSum(make([]float64, len(pooled)+1), append([]float64{0}, pooled...))
	quantiles := make([]float64, len(f.errors))
	for rank := range quantiles {
		level := (float64(rank) + 0.5) / float64(len(quantiles))
		reach := min(0.04, level/2, (1-level)/2)
		from := int((level - reach) * float64(len(pooled)))
		to := min(int((level+reach)*float64(len(pooled)))+1, len(pooled))
		quantiles[rank] = (sums[to] - sums[from]) / float64(to-from)
	}
	return quantiles
}

// Spikes are too rare and too large to be estimated, so errors are cut off at these levels. Where an offer
// earns its own price, the optimiser would otherwise stake the battery on the one highest scenario.
const (
	highestAsBid     = 0.95
	highestAsCleared = 0.995
)

// scenarios has one for each past day. It keeps that day's rank in each product, and takes the error at that rank.
func (f *Forecast) scenarios(payment string, products []market.Product, quantiles []float64, tick float64) [][]float64 {
	at := func(level float64) float64 { return quantiles[int(level*float64(len(quantiles)))] }
	highest := at(highestAsCleared)
	if payment == market.PayAsBid {
		highest = at(highestAsBid)
	}
	ranks := f.ranks()
	scenarios := make([][]float64, len(f.errors))
	for day := range scenarios {
		for _, p := range products {
			e := min(quantiles[ranks[p.Column][day]], highest)
			// The day's scale widens the usual errors, and not the spikes above them.
			usual := min(e, at(0.75))
			price := math.Exp(f.levels[p.Column]+f.scales[p.Column]*usual+e-usual) - f.offset
			scenarios[day] = append(scenarios[day], offer.Floor(min(max(price, 0), 1e9), tick))
		}
	}
	return scenarios
}

// Fill gives a problem its scenarios, and a candidate for each reweighting and each law.
func (f *Forecast) Fill(
	p *offer.Problem, products []market.Product, reweightings []ambiguity.Spec, laws []Law, tick float64,
) error {
	days := len(f.errors)
	sets := len(laws)
	if len(reweightings) > 0 {
		sets++
	}
	add := func(name string, weights []float64) {
		all := make([]float64, sets*days)
		copy(all[len(p.Scenarios):], weights)
		p.Candidates = append(p.Candidates, offer.Candidate{Name: name, Weights: all})
	}
	quantiles := f.smoothQuantiles()
	for _, spec := range reweightings {
		weights, err := f.reweight(spec, quantiles)
		if err != nil {
			return fault.Input("candidate %s: %w", spec.Text, err)
		}
		add(spec.Text, weights)
	}
	if len(reweightings) > 0 {
		p.Scenarios = f.scenarios(p.Payment, products, quantiles, tick)
	}
	for _, law := range laws {
		add(law.Name, slices.Repeat([]float64{1}, days))
		for rank := range quantiles {
			quantiles[rank] = math.Log(law.Quantile((float64(rank) + 0.5) / float64(days)))
		}
		p.Scenarios = append(p.Scenarios, f.scenarios(p.Payment, products, quantiles, tick)...)
	}
	return nil
}

// reweightings are the candidates that keep the scenarios, each with its one option.
var reweightings = map[string]struct {
	option         string
	fallback, most float64
}{
	"all":       {},
	"empirical": {},
	"recent":    {"half-life", 120, 1e6},
	"like":      {"weight", 2, 1e6},
	"fall":      {"by", 0.05, 0.9},
}

// IsReweighting reports whether a candidate's name is one of this package's, and no family of laws.
func IsReweighting(name string) bool {
	_, known := reweightings[name]
	return known
}

func (f *Forecast) reweight(spec ambiguity.Spec, quantiles []float64) ([]float64, error) {
	kind := reweightings[spec.Name]
	setting := kind.fallback
	for _, key := range slices.Sorted(maps.Keys(spec.Options)) {
		if key != kind.option {
			return nil, fmt.Errorf("%s has no option %q; it takes [%s]", spec.Name, key, kind.option)
		}
		v, err := strconv.ParseFloat(strings.TrimSuffix(spec.Options[key], "d"), 64)
		if err != nil || !(v > 0 && v <= kind.most) {
			return nil, fmt.Errorf("%s=%s must be a number above 0 and at most %g", key, spec.Options[key], kind.most)
		}
		setting = v
	}
	days := len(f.errors)
	if spec.Name == "fall" {
		return f.fall(setting, quantiles), nil
	}
	weights := slices.Repeat([]float64{1}, days)
	for day := range weights {
		if spec.Name == "recent" {
			weights[day] = math.Exp2(-float64(days-1-day) / setting)
		}
		if spec.Name == "like" && (f.weekdays[day] >= 5) == (f.weekdays[days] >= 5) {
			weights[day] = setting
		}
	}
	return weights, nil
}

// fall tilts the weights exponentially towards the days whose prices came out low, until the typical
// price is lower by a share. Of all weights that do so, these are the nearest to equal ones in relative entropy.
func (f *Forecast) fall(share float64, quantiles []float64) []float64 {
	ranks := f.ranks()
	levels := make([]float64, len(f.errors))
	for column := range ranks {
		for day, rank := range ranks[column] {
			levels[day] += quantiles[rank] / float64(len(ranks))
		}
	}
	wanted := stat.Mean(levels, nil) + math.Log(1-share)
	lowest := slices.Min(levels)
	weights := make([]float64, len(levels))
	// No tilt goes so far that a handful of days hold all the weight.
	low, high := 0.0, 2/max(stat.StdDev(levels, nil), 1e-9)
	for range 40 {
		tilt := (low + high) / 2
		for day, level := range levels {
			weights[day] = math.Exp(-tilt * (level - lowest))
		}
		if stat.Mean(levels, weights) > wanted {
			low = tilt
		} else {
			high = tilt
		}
	}
	return weights
}
