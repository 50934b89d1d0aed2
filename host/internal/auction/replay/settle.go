package replay

import (
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// Settled is an offer that was sent, and what came of it.
type Settled struct {
	Product         market.Product
	Price, Capacity float64 // an order for any price has [market.AnyPrice]
	Marginal        float64
	Awarded         bool
	Money           float64
}

// Settle counts an offer's money as a backtest does. An order to buy has the highest price that it would pay.
func Settle(product market.Product, price, capacity, marginal float64) Settled {
	s := Settled{Product: product, Price: price, Capacity: capacity, Marginal: marginal}
	s.Awarded = offer.Wins(price, marginal)
	if product.Direction == market.Buy && price != market.AnyPrice {
		s.Awarded = offer.Wins(marginal, price)
	}
	if s.Awarded {
		s.Money = capacity*product.Margin(price, marginal) + 0
	}
	return s
}

// Traded follows a charge through the executed orders of a day, where eta is the efficiency of one way.
// It returns the MWh after each interval up to the last order's. Orders in one interval offset each other.
func Traded(charge, eta float64, all []Settled) (charges []float64) {
	sold, last := map[int]float64{}, -1
	for _, s := range all {
		if !s.Awarded || !s.Product.IsOrder() {
			continue
		}
		energy := s.Product.Hours * s.Capacity
		if s.Product.Direction == market.Buy {
			energy = -energy
		}
		sold[s.Product.From] += energy
		last = max(last, s.Product.From)
	}
	for t := range last + 1 {
		if sold[t] > 0 {
			charge -= sold[t] / eta
		} else {
			charge -= sold[t] * eta
		}
		charges = append(charges, charge)
	}
	return charges
}
