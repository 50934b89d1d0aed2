package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/market"
)

// Levels among the errors. Spikes are too rare and too large to be estimated, so they are cut off. Where an offer
// earns its own price the cut is low, since the optimiser would otherwise stake the battery on the highest scenario.
const (
	spikeLevel       = 0.75
	highestAsBid     = 0.95
	highestAsCleared = 0.995
)

// highestRank is the one, among so many, at which errors are cut off.
func highestRank(payment string, ranks int) int {
	if payment == market.PayAsBid {
		return rankAt(highestAsBid, ranks)
	}
	return rankAt(highestAsCleared, ranks)
}

func levelOf(rank, ranks int) float64 { return (float64(rank) + 0.5) / float64(ranks) }

func rankAt(level float64, ranks int) int { return min(max(int(level*float64(ranks)), 0), ranks-1) }

// price is a product's on a day, if the forecast errs by e. The scale widens the usual errors and not the spikes:
//
//	log(price + offset) = level + scale·min(e, spike) + max(e − spike, 0)
//
// A spike that came on a cheap day is a huge multiple, which a dear day would not see. So the ceiling holds spikes
// to the prices that the product has really had.
func (f *fit) price(day, column int, e float64) float64 {
	level, scale := f.levels[day][column], f.scales[day][column]
	usual := min(e, f.spike)
	price := math.Exp(level+scale*usual+e-usual) - f.offset
	if price > f.ceilings[column] {
		price = max(f.ceilings[column], math.Exp(level+scale*usual)-f.offset)
	}
	return min(max(price, f.least), market.MostAmount)
}

// errorAt is the error that gives a price.
func (f *fit) errorAt(day, column int, price float64) float64 {
	miss := math.Log(max(price, f.least)+f.offset) - f.levels[day][column]
	scale := f.scales[day][column]
	if miss <= scale*f.spike {
		return miss / scale
	}
	return miss - scale*f.spike + f.spike
}

// learnErrors finds the past errors, and each product's law of them.
func (f *fit) learnErrors() {
	measure := func(day, column int) float64 { return f.errorAt(day, column, f.prices[day][column]) }
	f.spike = math.Inf(1)
	pooled := sorted(slices.Concat(f.prices.apply(measure)...))
	f.spike = pooled[rankAt(spikeLevel, len(pooled))]
	f.errors = f.prices.apply(measure)

	days, columns := len(f.errors), len(f.errors[0])
	shared := smoothQuantiles(sorted(slices.Concat(f.errors...)), days)
	own := make([][]float64, columns)
	for column := range own {
		own[column] = sorted(f.errors.column(column))
		f.ceilings = append(f.ceilings, sorted(f.prices.column(column))[rankAt(highestAsCleared, days)])
	}
	// A product's spikes are the pool's only as far as its own errors allow: within two standard errors, √(p(1−p)/n),
	// of that level among them. So a steady product borrows no spikes, and a spiky one keeps its own.
	// Below the spikes, where offers are made, the pool is the better guide.
	f.quantiles = newGrid(days, columns, func(rank, column int) float64 {
		spike := max(rank, rankAt(spikeLevel, days))
		p := levelOf(spike, days)
		noise := 2 * math.Sqrt(p*(1-p)/float64(days))
		low, high := own[column][rankAt(p-noise, days)], own[column][rankAt(p+noise, days)]
		if rank < spike {
			return min(shared[rank], high)
		}
		return min(max(shared[rank], low), high)
	})
}

func sorted(values []float64) []float64 {
	slices.Sort(values)
	return values
}

// smoothQuantiles are so many of some sorted errors. An optimiser bids exactly at its scenarios' prices,
// so it would find every chance cluster among raw errors. Each is therefore a mean over its neighbours.
func smoothQuantiles(errors []float64, count int) []float64 {
	sums := floats.CumSum(make([]float64, len(errors)+1), append([]float64{0}, errors...))
	quantiles := make([]float64, count)
	for rank := range quantiles {
		level := levelOf(rank, count)
		reach := min(0.04, level/2, (1-level)/2)
		from := rankAt(level-reach, len(errors))
		to := rankAt(level+reach, len(errors)) + 1
		quantiles[rank] = (sums[to] - sums[from]) / float64(to-from)
	}
	return quantiles
}
