package replay

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
)

// The scaled rule takes the factor, among 0.30, 0.32, …, 1.48, that earned most over so many days.
const (
	factors    = 60
	ruleWindow = 90
)

func factor(k int) float64 { return float64(30+2*k) / 100 }

// rules ask one price in each product.
type rules struct {
	backtest Backtest
	history  *market.History
	earned   map[int][]float64 // by day, what each factor would have earned with 1 MW in every product
}

func newRules(b Backtest, history *market.History, first int) rules {
	r := rules{backtest: b, history: history, earned: map[int][]float64{}}
	for day := max(1, first-ruleWindow); day < len(history.Days); day++ {
		p, prices := forecast.Day(b.Setting, history.Market, history.Days[day].Date), r.yesterday(day)
		ones := slices.Repeat([]float64{1}, len(prices))
		for k := range factors {
			offers := offersOf(r.asked(prices, factor(k)), ones)
			r.earned[day] = append(r.earned[day], p.Profit(offers, history.Days[day].Marginal))
		}
	}
	return r
}

// yesterday is the last earlier day's average price for each of a day's products.
func (r rules) yesterday(day int) (prices []float64) {
	before := r.history.Days[day-1]
	averages := r.history.Market.Ordinary(before.Date, before.Average)
	for _, product := range r.history.Market.Products(r.history.Days[day].Date) {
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
	terms := r.history.Market.Terms
	for _, price := range prices {
		asked = append(asked, max(market.Floor(factor*price, terms.Tick), market.Ceil(terms.Cost, terms.Tick)))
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
func (r rules) bid(ctx context.Context, day *Day, held [][]market.Award) (err error) {
	index := len(r.history.Before(day.Date).Days)
	prices := r.yesterday(index)
	plain, scaled := r.asked(prices, 1), r.asked(prices, r.bestFactor(index))
	for policy, name := range r.backtest.Policies {
		p := *day.Problem
		p.Awards = held[policy]
		switch name {
		case Yesterday:
			day.Bids[policy].Offers = offersOf(plain, r.equalSizes(&p))
		case ScaledYesterday:
			day.Bids[policy].Offers = offersOf(scaled, r.equalSizes(&p))
		case SizedYesterday:
			sizes, err := optimise.Sizes(ctx, r.backtest.Solver, p, scaled, r.backtest.Options.Step)
			if err != nil {
				return err
			}
			day.Bids[policy].Offers = offersOf(scaled, sizes)
		}
	}
	if policy := slices.Index(r.backtest.Policies, Hindsight); policy >= 0 {
		day.Bids[policy].Offers, err = r.hindsight(ctx, day)
	}
	return err
}

// equalSizes give each product the most that it can have if those that share its limits have as much.
func (r rules) equalSizes(p *offer.Problem) []float64 {
	room := p.Room()
	sizes := room.Most
	for j := range sizes {
		for _, l := range room.Limits {
			if l.Use[j] > 0 {
				sizes[j] = min(sizes[j], 1/floats.Sum(l.Use))
			}
		}
		sizes[j] = market.Floor(sizes[j], r.backtest.Options.Step)
	}
	return sizes
}

// hindsight bounds every policy's profit. It knows the day's prices, and no award of the day before is in its way.
func (r rules) hindsight(ctx context.Context, day *Day) ([]offer.Offer, error) {
	asked := r.asked(day.Marginal, 1)
	paid := make([]float64, len(asked))
	for j, price := range asked {
		if offer.Wins(price, day.Marginal[j]) {
			paid[j] = day.Problem.Products[j].Paid(price, day.Marginal[j])
		}
	}
	sizes, err := optimise.Sizes(ctx, r.backtest.Solver, *day.Problem, paid, r.backtest.Options.Step)
	best := offersOf(asked, sizes)
	// Those sizes are optimal to the solver's tolerance, and among totals near the continuous ones.
	for policy := range day.Bids {
		other := offersOf(asked, day.Problem.Sizes(day.won(policy)))
		if day.Problem.Profit(other, day.Marginal) > day.Problem.Profit(best, day.Marginal) {
			best = other
		}
	}
	return best, err
}
