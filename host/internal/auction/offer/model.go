package offer

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/market"
)

// Model is a valid problem, made ready for scoring and pricing. It is safe for concurrent use.
type Model struct {
	*Problem
	Weights [][]float64 // each candidate's, with sum 1
	Ladders []Ladder    // by product
	Limits  []Limit
	Most    []float64 // the MW that each product could take alone
	// Neighbours are, for each product, the others with which it shares a limit.
	Neighbours [][]int
}

// Ladder is the prices worth asking in one product. Raising a price to the next
// scenario's loses no award, so the scenarios' own prices are the only rungs.
type Ladder struct {
	Prices []float64 // descending
	Reach  []int     // for each rung, in how many scenarios it is awarded
	Order  []int     // the scenarios by descending price, so that a rung wins the first Reach of them
}

// Rung is one price in one product.
type Rung struct{ Product, Index int }

// NewModel puts the rungs on the price tick.
func NewModel(p *Problem, tick float64) *Model {
	m := &Model{Problem: p}
	m.Limits, m.Most = p.Limits()
	for _, c := range p.Candidates {
		weights := slices.Clone(c.Weights)
		floats.Scale(1/floats.Sum(weights), weights)
		m.Weights = append(m.Weights, weights)
	}
	m.Ladders = make([]Ladder, len(p.Products))
	for j := range p.Products {
		if m.Most[j] > 0 {
			m.Ladders[j] = p.ladder(j, tick)
		}
		m.Neighbours = append(m.Neighbours, neighbours(m.Limits, j))
	}
	return m
}

// ladder leaves out prices that earn nothing, so no offer ever loses money.
func (p *Problem) ladder(product int, tick float64) (l Ladder) {
	marginal := func(s int) float64 { return p.Scenarios[s][product] }
	for s := range p.Scenarios {
		l.Order = append(l.Order, s)
	}
	slices.SortStableFunc(l.Order, func(a, b int) int { return cmp.Compare(marginal(b), marginal(a)) })
	for place, s := range l.Order {
		price := Floor(marginal(s), tick)
		// Where the marginal price is paid, asking the cost is best in every scenario.
		if p.Payment == market.PayAsCleared {
			price = Ceil(p.Cost, tick)
		}
		if !(Offer{Price: price}).Awarded(marginal(s)) || p.Margin(product, price, marginal(s)) <= 0 {
			continue
		}
		if len(l.Prices) == 0 || price < l.Prices[len(l.Prices)-1] {
			l.Prices = append(l.Prices, price)
			l.Reach = append(l.Reach, 0)
		}
		l.Reach[len(l.Reach)-1] = place + 1
	}
	return l
}

// Price is what a rung asks.
func (m *Model) Price(r Rung) float64 { return m.Ladders[r.Product].Prices[r.Index] }

// Earns is what one MW on a rung earns in a scenario.
func (m *Model) Earns(r Rung, scenario int) float64 {
	price, marginal := m.Price(r), m.Scenarios[scenario][r.Product]
	if !(Offer{Price: price}).Awarded(marginal) {
		return 0
	}
	return m.Margin(r.Product, price, marginal)
}

// AddEarnings adds, to each scenario's profit, what so many MW on a rung earn in it.
func (m *Model) AddEarnings(profits []float64, r Rung, capacity float64) {
	l := &m.Ladders[r.Product]
	for _, s := range l.Order[:l.Reach[r.Index]] {
		profits[s] += capacity * m.Margin(r.Product, l.Prices[r.Index], m.Scenarios[s][r.Product])
	}
}

// Values are Σ weight·earnings of one MW on each rung of a product. They cost O(scenarios) together.
func (m *Model) Values(product int, weights []float64) []float64 {
	l := &m.Ladders[product]
	values := make([]float64, len(l.Prices))
	var mass, cleared float64
	place := 0
	for r, price := range l.Prices {
		for ; place < l.Reach[r]; place++ {
			s := l.Order[place]
			mass += weights[s]
			cleared += weights[s] * m.Scenarios[s][product]
		}
		if mass > 0 {
			values[r] = mass * m.Margin(product, price, cleared/mass)
		}
	}
	return values
}

// Profits are those of some offers in each scenario, from the definition.
func (m *Model) Profits(offers []Offer) []float64 {
	profits := make([]float64, len(m.Scenarios))
	for s, marginals := range m.Scenarios {
		profits[s] = m.Profit(offers, marginals)
	}
	return profits
}

// Chances are the least and the most probability, over the candidates, that an offer is awarded.
func (m *Model) Chances(o Offer) (least, most float64) {
	chances := make([]float64, len(m.Weights))
	for s, marginals := range m.Scenarios {
		for k := 0; k < len(chances) && o.Awarded(marginals[o.Product]); k++ {
			chances[k] += m.Weights[k][s]
		}
	}
	return min(slices.Min(chances), 1), min(slices.Max(chances), 1)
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
