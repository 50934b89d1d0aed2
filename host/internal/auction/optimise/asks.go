package optimise

import (
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// offers are some amounts as they are sent, with their chances. Orders become single flows.
//
// Under pay-as-cleared an offer wins the same scenarios at any price down to the next lower one. Real prices fall
// between, and there it should win just if it is paid what its MW would earn later. So that is what it asks.
func (s *solver) offers(amounts offer.Amounts, rest *offer.Rest) []offer.Offer {
	m := s.model
	offers := m.Offers(amounts)
	if m.TradesEnergy() {
		return offer.Orders(m.Power(offers))
	}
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
	return m.Rate(asking)
}
