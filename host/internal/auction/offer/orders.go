package offer

import (
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
)

// TradeEnergy makes the problem that of a day-ahead gate. It has a product of energy, and each scenario a price,
// for each of the day's intervals. What an order does to the last charge counts as its cost.
func (p *Problem) TradeEnergy() {
	d, eta := p.Day, p.Battery.OneWay()
	p.Products = market.Orders(p.Products, d.Wear+d.EndPrice/eta, -d.EndPrice*eta)
	both := make([][]float64, len(p.Scenarios))
	for s, prices := range p.Scenarios {
		both[s] = slices.Concat(prices, prices)
	}
	p.Scenarios = both
}

// TradesEnergy reports whether the decision is a schedule.
func (p *Problem) TradesEnergy() bool { return p.Products[0].IsOrder() }

// HasRest reports whether the awards change what the rest of the day is worth.
func (p *Problem) HasRest() bool { return p.Day != nil && !p.TradesEnergy() }

// Power is each interval's single flow under the orders of a day-ahead gate, positive when selling.
func (p *Problem) Power(orders []Offer) []float64 {
	sizes := p.Sizes(orders)
	power := make([]float64, len(p.Day.Intervals))
	for t := range power {
		switch sell, buy := sizes[t], sizes[len(power)+t]; {
		case sell == 0 || buy == 0:
			power[t] = sell - buy
		default:
			power[t] = p.Day.SingleFlow(sell, buy)
		}
	}
	return power
}

// Orders are those that give each interval a power, in order of time.
func Orders(power []float64) (orders []Offer) {
	for t, flow := range power {
		order := Offer{Product: t, Price: market.AnyPrice, Capacity: math.Abs(flow), LeastChance: 1, MostChance: 1}
		if flow < 0 {
			order.Product += len(power)
		}
		if flow != 0 {
			orders = append(orders, order)
		}
	}
	return orders
}

// MeanPrices are the intervals' under some weights on the scenarios of a day-ahead gate, which must not all be zero.
func (p *Problem) MeanPrices(weights []float64) []float64 {
	prices := make([]float64, len(p.Day.Intervals))
	var mass float64
	for s, weight := range weights {
		mass += weight
		for t := range prices {
			prices[t] += weight * p.Scenarios[s][t]
		}
	}
	for t := range prices {
		prices[t] /= mass
	}
	return prices
}
