package optimise

import (
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/round"
)

// offers are a task's amounts as they are sent, with their chances, and as they would be with no limit on their number.
// Orders become single flows.
func (s *solver) offers(t *task, amounts offer.Amounts, o Options) (sent, unlimited []offer.Offer) {
	m := s.model
	if m.TradesEnergy() {
		orders := offer.Orders(m.Power(m.Offers(amounts)))
		return orders, orders
	}
	joiner := round.New(s.frame, o.Step).Joiner(round.Task{Aim: t.aim, Answer: t.answer}, t.rest)
	unlimited = s.asking(m.Offers(amounts), t.rest)
	if o.Step > 0 {
		unlimited = joiner.Close(unlimited)
	}
	sent = unlimited
	if o.MaxOffers > 0 {
		sent = joiner.AtMost(unlimited, o.MaxOffers)
	}
	return m.Rate(sent), unlimited
}

func (s *solver) score(t *task, offers []offer.Offer) offer.Score {
	profits := s.model.Outcome(offers, t.rest).Profits
	return s.model.Score(profits, s.frame.Best, offer.Ascending(profits))
}

// asking lowers prices that are not paid. Under pay-as-cleared an offer wins the same scenarios at any price down to
// the next lower one. Real prices fall between, and there it should win just if it is paid what its MW would earn
// later.
func (s *solver) asking(offers []offer.Offer, rest *offer.Rest) []offer.Offer {
	m := s.model
	asking := slices.Clone(offers)
	for i, o := range offers {
		product, ladder := &m.Products[o.Product], &m.Ladders[o.Product]
		if rest == nil || product.Payment != market.PayAsCleared {
			continue
		}
		index := slices.Index(ladder.Prices, o.Price)
		with := m.Awarded(offers, m.Scenarios[ladder.Order[ladder.Reach[index]-1]])
		without := slices.Clone(with)
		without[o.Product] = max(0, with[o.Product]-o.Capacity)
		forgone := rest.Touching(without).At(without) - rest.Touching(with).At(with)
		ask := market.Ceil(product.Cost+max(0, forgone)/o.Capacity/product.Hours, product.Tick)
		if lost := ladder.Order[ladder.Reach[index]:]; len(lost) > 0 {
			highestLost := m.Scenarios[lost[0]][o.Product]
			ask = max(ask, market.Floor(highestLost+product.Tick, product.Tick))
			if offer.Wins(ask, highestLost) {
				continue
			}
		}
		asking[i].Price = min(o.Price, ask)
	}
	return asking
}
