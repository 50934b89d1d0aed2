package offer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
)

// Model is a valid problem, made ready for scoring and pricing. It is safe for concurrent use.
type Model struct {
	*Problem
	Weights [][]float64 // each candidate's, with sum 1
	Ladders []Ladder    // by product
	Room    battery.Room

	idle *dispatch.Value // V, solved for no awards, from which each Rest starts
}

// Ladder is the prices worth asking in one product. Raising a price to the next
// scenario's loses no award, so the scenarios' own prices are the only rungs.
type Ladder struct {
	Prices []float64 // descending
	Reach  []int     // for each rung, in how many scenarios it is awarded
	Order  []int     // the scenarios by descending price, so that a rung wins the first Reach of them
}

// HighestIn lists the scenarios in which a rung is the highest that wins.
func (l *Ladder) HighestIn(index int) []int {
	if index == 0 {
		return l.Order[:l.Reach[0]]
	}
	return l.Order[l.Reach[index-1]:l.Reach[index]]
}

// Rung is one price in one product.
type Rung struct{ Product, Index int }

// Amounts are the MW on each rung.
type Amounts map[Rung]float64

// NewModel gives no ladder to a product for which the battery has no room.
func NewModel(p *Problem) *Model {
	m := &Model{Problem: p, Room: p.Room(), Ladders: make([]Ladder, len(p.Products))}
	for _, c := range p.Candidates {
		weights := slices.Clone(c.Weights)
		floats.Scale(1/floats.Sum(weights), weights)
		m.Weights = append(m.Weights, weights)
	}
	if p.HasRest() {
		m.idle = p.Day.Value(p.Products)
		m.idle.At(make([]float64, len(p.Products)))
		m.tighten()
	}
	for j, most := range m.Room.Most {
		if most > 0 {
			m.Ladders[j] = p.ladder(j)
		}
	}
	return m
}

// ladder puts the rungs on the tick. It leaves out prices that earn nothing, so no offer ever loses money.
func (p *Problem) ladder(j int) (l Ladder) {
	product := &p.Products[j]
	for s := range p.Scenarios {
		l.Order = append(l.Order, s)
	}
	if product.IsOrder() {
		l.Prices, l.Reach = []float64{market.AnyPrice}, []int{len(l.Order)}
		return l
	}
	slices.SortStableFunc(l.Order, func(a, b int) int { return cmp.Compare(p.Scenarios[b][j], p.Scenarios[a][j]) })
	for place, s := range l.Order {
		marginal := p.Scenarios[s][j]
		price := market.Floor(marginal, product.Tick)
		// Where the marginal price is paid, asking the cost is best in every scenario, unless each MW has its own.
		if product.Payment == market.PayAsCleared && p.Day == nil {
			price = market.Ceil(product.Cost, product.Tick)
		}
		if !Wins(price, marginal) || product.Margin(price, marginal) <= 0 {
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

// Offers lists amounts by product, and from the lowest price up.
func (m *Model) Offers(amounts Amounts) (offers []Offer) {
	for r, capacity := range amounts {
		offers = append(offers, Offer{Product: r.Product, Price: m.Price(r), Capacity: capacity})
	}
	slices.SortFunc(offers, func(a, b Offer) int { return cmp.Or(a.Product-b.Product, cmp.Compare(a.Price, b.Price)) })
	return offers
}

// Fit scales some amounts down until they keep every limit. It also returns those that they broke beyond the room's.
// The rest is nil for a problem without one.
func (m *Model) Fit(amounts Amounts, rest *Rest) (_ Amounts, broken []battery.Limit) {
	sizes := m.Sizes(m.Offers(amounts))
	load := 1.0
	for _, limit := range m.Room.Limits {
		load = max(load, floats.Dot(limit.Use, sizes))
	}
	for rest != nil {
		limit := rest.Broken(floats.ScaleTo(make([]float64, len(sizes)), 1/load, sizes))
		if limit == nil {
			break
		}
		broken = append(broken, *limit)
		// Each turn takes a little more at the least, so that the turns end.
		load = max(load*(1+1e-12*math.Exp2(float64(len(broken)))), floats.Dot(limit.Use, sizes))
	}
	fitted := Amounts{}
	for r, amount := range amounts {
		fitted[r] = amount / load
	}
	return fitted, broken
}

// Earns is what one MW on a rung earns in a scenario.
func (m *Model) Earns(r Rung, scenario int) float64 {
	return m.Profit([]Offer{{Product: r.Product, Price: m.Price(r), Capacity: 1}}, m.Scenarios[scenario])
}

// AddEarnings adds, to each scenario's profit, what so many MW on a rung earn in it.
func (m *Model) AddEarnings(profits []float64, r Rung, capacity float64) {
	l, product := &m.Ladders[r.Product], &m.Products[r.Product]
	for _, s := range l.Order[:l.Reach[r.Index]] {
		profits[s] += capacity * product.Margin(l.Prices[r.Index], m.Scenarios[s][r.Product])
	}
}

// Values are Σ weight·earnings of one MW on each rung of a product. They cost O(scenarios) together.
func (m *Model) Values(product int, weights []float64) []float64 {
	return m.valuesOf(&m.Ladders[product], product, weights)
}

func (m *Model) valuesOf(l *Ladder, product int, weights []float64) []float64 {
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
			values[r] = mass * m.Products[product].Margin(price, cleared/mass)
		}
	}
	return values
}

// NetValues are [Model.Values], plus each scenario's slope of V where the rung wins. The slopes are weighted already.
func (m *Model) NetValues(product int, weights []float64, slopes [][]float64) []float64 {
	values := m.Values(product, weights)
	var sum float64
	for r := 0; r < len(values) && slopes != nil; r++ {
		for _, s := range m.Ladders[product].HighestIn(r) {
			sum += slopes[s][product]
		}
		values[r] += sum
	}
	return values
}

// Prospects are the products with their worth: the most that one MW at one price earns in an hour,
// under the mean of the candidates. It also returns those prices.
func (m *Model) Prospects() (prospects []dispatch.Prospect, asks []float64) {
	weights := make([]float64, len(m.Scenarios))
	for _, candidate := range m.Weights {
		floats.AddScaled(weights, 1/float64(len(m.Weights)), candidate)
	}
	for j, product := range m.Products {
		prospect, ask := dispatch.Prospect{Product: product}, product.Cost
		ladder := m.ladder(j)
		if values := m.valuesOf(&ladder, j, weights); len(values) > 0 {
			best := floats.MaxIdx(values)
			prospect.Worth, ask = values[best]/product.Hours, ladder.Prices[best]
		}
		prospects, asks = append(prospects, prospect), append(asks, ask)
	}
	return prospects, asks
}
