package offer

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Promise is what a day's offers will earn.
type Promise struct {
	Profit float64 `json:"profit"` // at least, on average
	Floor  float64 `json:"floor"`  // at least, on a share α of days
}

// Promise takes the scenarios as given, and each figure from the candidate that is worst for it.
func (m *Model) Promise(offers []Offer) Promise {
	profits := m.Profits(offers)
	worst := Promise{math.Inf(1), math.Inf(1)}
	for _, weights := range m.Weights {
		worst.Profit = min(worst.Profit, floats.Dot(weights, profits))
		worst.Floor = min(worst.Floor, Quantile(profits, weights, 1-m.Alpha))
	}
	return worst
}

// Quantile is the highest of the values that has at most so much weight below it.
func Quantile(values, weights []float64, mass float64) (quantile float64) {
	var below float64
	for _, s := range Ascending(values) {
		if below > mass*(1+1e-9) {
			break
		}
		if weights[s] > 0 {
			quantile = values[s]
			below += weights[s]
		}
	}
	return quantile
}
