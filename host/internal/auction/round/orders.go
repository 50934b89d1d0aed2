package round

import (
	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
)

// Orders rounds the schedule of a day-ahead gate to single flows in the day's order step.
// The duals' mix of the scenarios prices what rounding gains or loses.
func Orders(m *offer.Model, t Task) (offer.Amounts, error) {
	weights := t.Answer.Prices.Scenarios
	if floats.Sum(weights) == 0 {
		weights = m.Weights[0]
	}
	power, stuck := m.Day.At(m.MeanPrices(weights)).InSteps(m.Power(m.Offers(t.Answer.Amounts)))
	if power == nil {
		// The earlier gates made sure of a schedule near this one.
		power = m.Day.Best()
	}
	if power == nil {
		return nil, fault.Input("no orders in steps of %g MW keep the charge within its limits after %s; "+
			"{Step} 0 allows any size", m.Day.OrderStep, m.Day.Span(stuck, stuck+1))
	}
	amounts := offer.Amounts{}
	for _, order := range offer.Orders(power) {
		amounts[offer.Rung{Product: order.Product}] = order.Capacity
	}
	return amounts, nil
}
