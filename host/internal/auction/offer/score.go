package offer

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/goal"
)

// Profits are those of some offers in each scenario, from the definition.
func (m *Model) Profits(offers []Offer) []float64 { return m.Outcome(offers, m.NewRest()).Profits }

// Rate gives each offer its least and its most chance of an award, over the candidates.
func (m *Model) Rate(offers []Offer) []Offer {
	for i, o := range offers {
		chances := make([]float64, len(m.Weights))
		for s, marginals := range m.Scenarios {
			for k := 0; k < len(chances) && Wins(o.Price, marginals[o.Product]); k++ {
				chances[k] += m.Weights[k][s]
			}
		}
		offers[i].LeastChance, offers[i].MostChance = min(slices.Min(chances), 1), min(slices.Max(chances), 1)
	}
	return offers
}

// Ascending lists the scenarios from the lowest profit up.
func Ascending(profits []float64) []int {
	order := make([]int, len(profits))
	for s := range order {
		order[s] = s
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(profits[a], profits[b]) })
	return order
}

// Tail visits the worst 1 − α of a candidate's scenarios, with shares that sum to 1.
func Tail(weights []float64, alpha float64, ascending []int, visit func(scenario int, share float64)) {
	rest := 1.0
	for _, s := range ascending {
		if share := min(rest, weights[s]/(1-alpha)); share > 0 {
			visit(s, share)
			rest -= share
		}
		if rest <= 0 {
			return
		}
	}
}

// Score is the three objectives of some profits, and the candidates that attain them.
type Score struct {
	Objectives [3]float64 // the worst expected loss, CVaR and regret
	Worst      [3]int
}

// Score takes each candidate's best expected profit, V*. Without an order of the profits, it leaves the CVaR out.
func (m *Model) Score(profits, best []float64, ascending []int) (score Score) {
	for k, weights := range m.Weights {
		expected := floats.Dot(weights, profits)
		values := [3]float64{goal.Loss: 0 - expected, goal.Regret: max(0, best[k]-expected)}
		Tail(weights, m.Alpha, ascending, func(s int, share float64) { values[goal.CVaR] -= share * profits[s] })
		for j, v := range values {
			if k == 0 || v > score.Objectives[j] {
				score.Objectives[j], score.Worst[j] = v, k
			}
		}
	}
	return score
}
