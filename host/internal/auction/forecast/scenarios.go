package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
// Every price is then multiplied by a factor.
func (f *Forecast) scenarios(
	payment string, products []market.Product, quantiles []float64, factor, tick float64,
) [][]float64 {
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
			scenarios[day] = append(scenarios[day], offer.Floor(min(max(factor*price, 0), 1e9), tick))
		}
	}
	return scenarios
}

// Fill gives a problem its scenarios, and a candidate for each reweighting and each law.
func (f *Forecast) Fill(
	p *offer.Problem, products []market.Product, reweightings []ambiguity.Spec, laws []Law, tick float64,
) error {
	days := len(f.errors)
	// add gives a candidate the weights on the last scenarios so far.
	add := func(name string, weights []float64) {
		before := make([]float64, len(p.Scenarios)-days)
		p.Candidates = append(p.Candidates, offer.Candidate{Name: name, Weights: append(before, weights...)})
	}
	equal := slices.Repeat([]float64{1}, days)
	quantiles := f.smoothQuantiles()
	if len(reweightings) > 0 {
		p.Scenarios = f.scenarios(p.Payment, products, quantiles, 1, tick)
	}
	var deepFalls []ambiguity.Spec
	for _, spec := range reweightings {
		setting, err := settingOf(spec)
		if err != nil {
			return fault.Input("candidate %s: %w", spec.Text, err)
		}
		if weights := f.reweight(spec.Name, setting, quantiles); weights != nil {
			add(spec.Text, weights)
		} else {
			deepFalls = append(deepFalls, spec)
		}
	}
	for _, spec := range deepFalls {
		share, _ := settingOf(spec) // it has been checked
		p.Scenarios = append(p.Scenarios, f.scenarios(p.Payment, products, quantiles, 1-share, tick)...)
		add(spec.Text, equal)
	}
	for _, law := range laws {
		for rank := range quantiles {
			quantiles[rank] = math.Log(law.Quantile((float64(rank) + 0.5) / float64(days)))
		}
		p.Scenarios = append(p.Scenarios, f.scenarios(p.Payment, products, quantiles, 1, tick)...)
		add(law.Name, equal)
	}
	for k, c := range p.Candidates {
		p.Candidates[k].Weights = append(c.Weights, make([]float64, len(p.Scenarios)-len(c.Weights))...)
	}
	return nil
}
