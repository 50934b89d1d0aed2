package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// condensed is how many scenarios stand for the past days, where each has a day of the battery to be valued.
const condensed = 32

// CommonDays lists the past days that some outlooks share, oldest first, by their place in each.
func CommonDays(outlooks []*Outlook) (common [][]int) {
	for _, date := range outlooks[0].Dates {
		var places []int
		for _, o := range outlooks {
			if place, found := slices.BinarySearch(o.Dates, date); found {
				places = append(places, place)
			}
		}
		if len(places) == len(outlooks) {
			common = append(common, places)
		}
	}
	return common
}

// Condense gives a problem few scenarios in place of some markets' many. Its products are theirs, in order.
//
// The past days are sorted from cheap to dear, and cut into groups. A group's middle day gives the ranks of its
// scenario, which keeps the dependence of products and markets. Each product's prices are then spread evenly over
// those ranks, which keeps its own law. A candidate weighs a scenario as it weighs the days of its group.
func Condense(p *offer.Problem, outlooks []*Outlook) error {
	days := CommonDays(outlooks)
	if len(days) < LeastDays-2 {
		return fault.Input("the markets have only %d recent days in common, and a forecast needs %d", len(days)+2,
			LeastDays)
	}
	ranked := joined(outlooks, days, make([]int, len(outlooks)))
	groups := groupByLevel(ranked)
	p.Scenarios, p.Candidates = nil, nil
	var written [][]int
	for _, c := range outlooks[0].Problem.Candidates {
		sets, weights := weightsOf(c.Name, outlooks, days)
		if sets == nil {
			continue
		}
		// Scenarios of its own would double the work, so a fall weighs those of the past days instead.
		by, isFall := outlooks[0].falls[c.Name]
		if isFall {
			clear(sets)
		}
		place := slices.IndexFunc(written, func(other []int) bool { return slices.Equal(other, sets) })
		if place < 0 {
			place, written = len(written), append(written, sets)
			p.Scenarios = append(p.Scenarios, spread(joined(outlooks, days, sets), groups, p.Products)...)
		}
		shares := groupMeans(weights, groups)
		if isFall {
			shares = tilted(p.Scenarios[place*len(groups):][:len(groups)], by)
		}
		addCandidate(p, c.Name, place*len(groups), shares)
	}
	pad(p)
	return nil
}

func groupMeans(values []float64, groups [][]int) (means []float64) {
	for _, group := range groups {
		var sum float64
		for _, day := range group {
			sum += values[day]
		}
		means = append(means, sum/float64(len(group)))
	}
	return means
}

// tilted are weights that fall by one factor from each scenario to the next dearer, so that the geometric mean
// of the scenarios' mean prices is lower by a share. If no scenario is so cheap, the cheapest has nearly all weight.
func tilted(scenarios grid, by float64) []float64 {
	levels := make([]float64, len(scenarios))
	for k, prices := range scenarios {
		levels[k] = math.Log(max(stat.Mean(prices, nil), 1e-9))
	}
	wanted, order := stat.Mean(levels, nil)+math.Log(1-by), offer.Ascending(levels)
	weights := make([]float64, len(scenarios))
	low, high := 0.1, 1.0
	for range 30 {
		factor := (low + high) / 2
		for rank, k := range order {
			weights[k] = math.Pow(factor, float64(rank))
		}
		if stat.Mean(levels, weights) < wanted {
			low = factor
		} else {
			high = factor
		}
	}
	return weights
}

// weightsOf is the set of scenarios that a candidate has in each market, and its weight on each common day.
// The sets are nil if a market lacks that candidate.
func weightsOf(name string, outlooks []*Outlook, days [][]int) (sets []int, weights []float64) {
	for i, o := range outlooks {
		k := slices.IndexFunc(o.Problem.Candidates, func(c offer.Candidate) bool { return c.Name == name })
		if k < 0 {
			return nil, nil
		}
		all := o.Problem.Candidates[k].Weights
		sets = append(sets, floats.MaxIdx(all)/len(o.Dates))
		for n := 0; i == 0 && n < len(days); n++ {
			weights = append(weights, all[sets[0]*len(o.Dates)+days[n][0]])
		}
	}
	return sets, weights
}

// joined has each common day's prices in all the markets, from one set of scenarios in each.
func joined(outlooks []*Outlook, days [][]int, sets []int) grid {
	g := make(grid, len(days))
	for n, places := range days {
		for i, o := range outlooks {
			g[n] = append(g[n], o.Problem.Scenarios[sets[i]*len(o.Dates)+places[i]]...)
		}
	}
	return g
}

// groupByLevel sorts the days by their ranks, in which a product counts by its mean price.
func groupByLevel(prices grid) (groups [][]int) {
	levels := make([]float64, len(prices))
	for j := range prices[0] {
		column := prices.column(j)
		importance := max(0, stat.Mean(column, nil))
		for rank, day := range offer.Ascending(column) {
			levels[day] += importance * float64(rank)
		}
	}
	order := offer.Ascending(levels)
	count := min(condensed, len(order))
	for k := range count {
		groups = append(groups, order[k*len(order)/count:(k+1)*len(order)/count])
	}
	return groups
}

// spread gives each rank a slice of the product's sorted prices. An offer that earns its own price must win with
// the right chance, so it gets the slice's lowest. One that earns the marginal price gets the slice's mean.
func spread(prices grid, groups [][]int, products []market.Product) grid {
	scenarios := newGrid(len(groups), len(products), func(k, j int) float64 {
		return prices[groups[k][len(groups[k])/2]][j]
	})
	for j, product := range products {
		all := sorted(prices.column(j))
		for rank, k := range offer.Ascending(scenarios.column(j)) {
			slice := all[rank*len(all)/len(groups) : (rank+1)*len(all)/len(groups)]
			scenarios[k][j] = slice[0]
			if product.Payment == market.PayAsCleared {
				scenarios[k][j] = market.Floor(stat.Mean(slice, nil), product.Tick)
			}
		}
	}
	return scenarios
}
