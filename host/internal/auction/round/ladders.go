package round

import (
	"cmp"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

const (
	// Two prices are close if they differ by two cents at most, or by this share.
	closeCents = 0.02
	closeShare = 0.01
	// noGain is the share of the money by which joining two close offers may worsen an objective.
	noGain = 5e-4

	smallestTried = 4 // offers of a product that may be joined to a neighbour in one turn
	pricesBetween = 4 // at which two offers may be joined, beside their own
)

// Joiner makes ladders shorter. It leaves each product's total as it is, so the battery can still serve them.
type Joiner struct {
	search search
	rest   *offer.Rest
}

// Joiner is for one task's offers. The rest is nil for a problem without one.
func (r *Rounder) Joiner(t Task, rest *offer.Rest) Joiner { return Joiner{search{r, t}, rest} }

// scored is offers, by product and from the lowest price up, with their score.
type scored struct {
	offers []offer.Offer
	score  offer.Score
}

func (j Joiner) score(offers []offer.Offer) scored {
	score, _ := j.search.score(j.search.model.Outcome(offers, j.rest).Profits)
	return scored{offers, score}
}

// join makes one offer of the i-th and the next, at whichever of some prices serves the goal best.
func (j Joiner) join(offers []offer.Offer, i int, prices ...float64) scored {
	var trials []scored
	for _, price := range prices {
		one := offers[i]
		one.Price, one.Capacity = price, j.add(one.Capacity, offers[i+1].Capacity)
		trials = append(trials, j.score(slices.Replace(slices.Clone(offers), i, i+2, one)))
	}
	return slices.MinFunc(trials, j.compare)
}

func (j Joiner) compare(a, b scored) int {
	return cmp.Compare(j.search.penalised(a.score), j.search.penalised(b.score))
}

// add keeps whole steps as a user would write them.
func (j Joiner) add(a, b float64) float64 {
	return market.Floor(a+b+j.search.step/2, j.search.step)
}

// Close joins offers whose prices hardly differ, unless keeping them apart gains something.
func (j Joiner) Close(offers []offer.Offer) []offer.Offer {
	aim := j.search.task.Aim
	var now scored
	for i := 0; i+1 < len(offers); i++ {
		low, high := offers[i], offers[i+1]
		if low.Product != high.Product || high.Price-low.Price > max(closeCents+1e-9, closeShare*high.Price) {
			continue
		}
		if now.offers == nil {
			now = j.score(offers)
		}
		trial := j.join(offers, i, low.Price, high.Price)
		var loss float64
		for k, before := range now.score.Objectives {
			if aim.Needs(k) {
				loss = max(loss, trial.score.Objectives[k]-before)
			}
		}
		if loss <= noGain*j.search.frame.Unit && aim.Excess(trial.score) <= aim.Excess(now.score) {
			now, offers = trial, trial.offers
			i--
		}
	}
	return offers
}

// AtMost joins offers until no product has more than so many. Each turn takes the join that costs the goal least.
func (j Joiner) AtMost(offers []offer.Offer, most int) []offer.Offer {
	for first := 0; first < len(offers); {
		product := offers[first].Product
		var own []int
		for i := first; i < len(offers) && offers[i].Product == product; i++ {
			own = append(own, i)
		}
		if len(own) <= most {
			first += len(own)
			continue
		}
		pairs := own[:len(own)-1]
		smaller := func(i int) float64 { return min(offers[i].Capacity, offers[i+1].Capacity) }
		slices.SortStableFunc(pairs, func(a, b int) int { return cmp.Compare(smaller(a), smaller(b)) })
		var trials []scored
		for _, i := range pairs[:min(len(pairs), smallestTried)] {
			trials = append(trials, j.join(offers, i, j.between(offers[i], offers[i+1])...))
		}
		offers = slices.MinFunc(trials, j.compare).offers
	}
	return offers
}

// between are two offers' prices, and a few rungs between them.
func (j Joiner) between(low, high offer.Offer) []float64 {
	outside := func(price float64) bool { return price <= low.Price || price >= high.Price }
	rungs := slices.DeleteFunc(slices.Clone(j.search.model.Ladders[low.Product].Prices), outside)
	prices := []float64{low.Price, high.Price}
	stride := int(math.Ceil(float64(len(rungs)) / pricesBetween))
	for i := stride / 2; i < len(rungs); i += stride {
		prices = append(prices, rungs[i])
	}
	return prices
}
