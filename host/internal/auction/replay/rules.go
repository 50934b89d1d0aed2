package replay

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/input/market"
)

// The scaled rule takes the factor, among 0.30, 0.32, …, 1.48, that earned most over so many days.
const (
	factors    = 60
	ruleWindow = 90
)

func factor(k int) float64 { return float64(30+2*k) / 100 }

// rules ask one price in each product.
type rules struct {
	Backtest
	results *market.Results
	earned  map[int][]float64 // by day, what each factor would have earned with 1 MW in every product
}

func newRules(b Backtest, results *market.Results, first int) rules {
	r := rules{Backtest: b, results: results, earned: map[int][]float64{}}
	for day := max(1, first-ruleWindow); day < len(results.Days); day++ {
		p, prices := b.Day(results, results.Days[day].Date), r.yesterday(day)
		ones := slices.Repeat([]float64{1}, len(prices))
		for k := range factors {
			offers := offersOf(r.asked(prices, factor(k)), ones)
			r.earned[day] = append(r.earned[day], p.Profit(offers, results.Days[day].Marginal))
		}
	}
	return r
}

// yesterday is the day before's average price for each of a day's products.
func (r rules) yesterday(day int) (prices []float64) {
	before := r.results.Days[day-1]
	averages := r.results.Ordinary(before.Date, before.Average)
	for _, product := range r.results.Products(r.results.Days[day].Date) {
		prices = append(prices, averages[product.Column])
	}
	return prices
}

// bestFactor is the one that earned most before a day.
func (r rules) bestFactor(day int) float64 {
	totals := make([]float64, factors)
	for earlier := max(1, day-ruleWindow); earlier < day; earlier++ {
		floats.Add(totals, r.earned[earlier])
	}
	return factor(floats.MaxIdx(totals))
}

// asked are some prices times a factor, on the tick, and never less than the cost.
func (r rules) asked(prices []float64, factor float64) (asked []float64) {
	for _, price := range prices {
		asked = append(asked, max(offer.Floor(factor*price, r.Tick), offer.Ceil(r.Terms.Cost, r.Tick)))
	}
	return asked
}

func offersOf(prices, sizes []float64) (offers []offer.Offer) {
	for j, size := range sizes {
		if size > 0 {
			offers = append(offers, offer.Offer{Product: j, Price: prices[j], Capacity: size})
		}
	}
	return offers
}

// bid fills in the rules' offers, after the solved policies have theirs.
func (r rules) bid(ctx context.Context, day *Day, held [][]offer.Award) (err error) {
	index := len(r.results.Before(day.Date).Days)
	plain := r.asked(r.yesterday(index), 1)
	scaled := r.asked(r.yesterday(index), r.bestFactor(index))
	for policy, name := range r.Policies {
		p := *day.Problem
		p.Awards = held[policy]
		switch name {
		case Yesterday:
			day.Bids[policy].Offers = offersOf(plain, r.equalSizes(&p))
		case ScaledYesterday:
			day.Bids[policy].Offers = offersOf(scaled, r.equalSizes(&p))
		case SizedYesterday:
			sizes, err := optimise.Sizes(ctx, r.Solver, p, scaled, r.Options.Step)
			if err != nil {
				return err
			}
			day.Bids[policy].Offers = offersOf(scaled, sizes)
		}
	}
	if policy := slices.Index(r.Policies, Hindsight); policy >= 0 {
		day.Bids[policy].Offers, err = r.hindsight(ctx, day)
	}
	return err
}

// equalSizes give each product the most that it can have if those that share its limits have as much.
func (r rules) equalSizes(p *offer.Problem) []float64 {
	limits, sizes := p.Limits()
	for j := range sizes {
		for _, l := range limits {
			if l.Use[j] > 0 {
				sizes[j] = min(sizes[j], 1/floats.Sum(l.Use))
			}
		}
		sizes[j] = offer.Floor(sizes[j], r.Options.Step)
	}
	return sizes
}

// hindsight bounds every policy's profit. It knows the day's prices, and no award of the day before is in its way.
func (r rules) hindsight(ctx context.Context, day *Day) ([]offer.Offer, error) {
	asked := r.asked(day.Marginal, 1)
	paid := make([]float64, len(asked))
	for j, price := range asked {
		paid[j] = day.Problem.Paid(offer.Offer{Product: j, Price: price}, day.Marginal)
	}
	sizes, err := optimise.Sizes(ctx, r.Solver, *day.Problem, paid, r.Options.Step)
	best := offersOf(asked, sizes)
	// Those sizes are optimal to the solver's tolerance, and among totals near the continuous ones.
	for policy := range day.Bids {
		other := offersOf(asked, day.awarded(policy))
		if day.Problem.Profit(other, day.Marginal) > day.Problem.Profit(best, day.Marginal) {
			best = other
		}
	}
	return best, err
}
