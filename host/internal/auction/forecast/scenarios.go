package forecast

import (
	"math"
	"slices"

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
	ranks := make([][]int, len(f.ceilings))
	for column := range ranks {
		ranks[column] = make([]int, len(f.errors))
		for rank, day := range offer.Ascending(f.errors.column(column)) {
			ranks[column][day] = rank
		}
	}
	return ranks
}

// scenarios has one for each past day. It keeps that day's rank in each product, and takes the error at that rank.
// Every price is then multiplied by a factor.
func (f *Forecast) scenarios(payment string, products []market.Product, quantiles grid, factor, tick float64) grid {
	highest := highestRank(payment, len(quantiles))
	ranks := f.ranks()
	return newGrid(len(f.errors), len(products), func(day, j int) float64 {
		column := products[j].Column
		rank := min(ranks[column][day], highest)
		return offer.Floor(factor*f.price(f.next(), column, quantiles[rank][column]), tick)
	})
}

// Fill gives a problem its scenarios, and a candidate for each of this package's specs and each law.
func (f *Forecast) Fill(
	p *offer.Problem, products []market.Product, specs []ambiguity.Spec, laws []Law, tick float64,
) error {
	days := len(f.errors)
	equal := slices.Repeat([]float64{1}, days)
	// add gives a candidate its weights on the scenarios from a first one on.
	add := func(name string, first int, weights []float64) {
		weights = append(make([]float64, first), weights...)
		p.Candidates = append(p.Candidates, offer.Candidate{Name: name, Weights: weights})
	}
	if slices.ContainsFunc(specs, func(spec ambiguity.Spec) bool { return spec.Name != fall }) {
		p.Scenarios = f.scenarios(p.Payment, products, f.quantiles, 1, tick)
	}
	for _, spec := range specs {
		setting, err := settingOf(spec)
		if err != nil {
			return fault.Input("candidate %s: %w", spec.Text, err)
		}
		if spec.Name != fall {
			add(spec.Text, 0, f.reweight(spec.Name, setting))
			continue
		}
		add(spec.Text, len(p.Scenarios), equal)
		p.Scenarios = append(p.Scenarios, f.scenarios(p.Payment, products, f.quantiles, 1-setting, tick)...)
	}
	for _, law := range laws {
		fitted := make([]float64, days)
		for rank := range fitted {
			fitted[rank] = math.Log(law.Quantile(levelOf(rank, days)))
		}
		quantiles := f.quantiles.apply(func(rank, _ int) float64 { return fitted[rank] })
		add(law.Name, len(p.Scenarios), equal)
		p.Scenarios = append(p.Scenarios, f.scenarios(p.Payment, products, quantiles, 1, tick)...)
	}
	for k, c := range p.Candidates {
		p.Candidates[k].Weights = append(c.Weights, make([]float64, len(p.Scenarios)-len(c.Weights))...)
	}
	return nil
}
