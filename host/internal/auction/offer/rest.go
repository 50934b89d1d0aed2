package offer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
)

// Rest gives V, what the rest of the day is worth after a gate's awards. It is not safe for concurrent use.
type Rest struct {
	model *Model
	value *dispatch.Value
	known map[uint64][]touch // by a hash of the awards
}

// touch is a cut, and the awards at which it touches V.
type touch struct {
	awards []float64
	cut    *dispatch.Cut
}

// NewRest is nil for a problem that has no V.
func (m *Model) NewRest() *Rest {
	if !m.HasRest() {
		return nil
	}
	return &Rest{model: m, value: m.idle.Clone(), known: map[uint64][]touch{}}
}

// Err is the first failure to find V.
func (r *Rest) Err() error {
	if r == nil {
		return nil
	}
	return r.value.Err()
}

// Broken is a limit that some sizes break, or nil if a schedule can serve them.
func (r *Rest) Broken(sizes []float64) *battery.Limit {
	cut, feasible := r.value.At(sizes)
	if feasible {
		return nil
	}
	// Each product fits alone at its most, which keeps the constant away from zero.
	limit := &battery.Limit{Use: make([]float64, len(sizes)), Energy: true}
	for j, most := range r.model.Room.Most {
		if most > 0 && cut.Slopes[j] < 0 {
			limit.Use[j] = -cut.Slopes[j] / max(cut.Constant, -cut.Slopes[j]*most)
		}
	}
	return limit
}

// Touching is the cut that touches V at some awards. They must be among sizes that break no limit.
func (r *Rest) Touching(awards []float64) *dispatch.Cut {
	var hash uint64
	for _, award := range awards {
		hash = (hash ^ hash>>29 ^ math.Float64bits(award)) * 0x9e3779b97f4a7c15
	}
	for _, t := range r.known[hash] {
		if slices.Equal(t.awards, awards) {
			return t.cut
		}
	}
	cut, feasible := r.value.At(awards)
	// Awards at the very edge can pass for infeasible by rounding. A hair less of them has the same V.
	for hair := 1e-10; !feasible && hair < 1; hair *= 10 {
		cut, feasible = r.value.At(floats.ScaleTo(make([]float64, len(awards)), 1-hair, awards))
	}
	r.known[hash] = append(r.known[hash], touch{slices.Clone(awards), cut})
	return cut
}

// Plan is how the battery earns V after some awards.
func (r *Rest) Plan(awards []float64) dispatch.Plan {
	r.value.At(awards)
	return r.value.Plan()
}

// Schedule is a plan's powers in whole order steps, beside some awards. Where there are none, it is nil,
// and stuck is the interval that could not be passed. Later auctions are left out, since they may be lost.
func (r *Rest) Schedule(awards []float64) (power []float64, stuck int) {
	return r.model.Day.Holding(r.model.Products, awards).InSteps(r.Plan(awards).Power)
}

// Outcome is what some offers bring in each scenario.
type Outcome struct {
	Profits []float64
	Awards  [][]float64     // by product; nil without a V
	Cuts    []*dispatch.Cut // that touch V at those awards
}

// Outcome is from the definition: the payments, and V of the awards. The rest is nil for a problem without one.
func (m *Model) Outcome(offers []Offer, rest *Rest) (o Outcome) {
	for _, marginals := range m.Scenarios {
		o.Profits = append(o.Profits, m.Profit(offers, marginals))
	}
	if rest == nil {
		return o
	}
	var order []int
	for s, marginals := range m.Scenarios {
		o.Awards = append(o.Awards, m.Awarded(offers, marginals))
		order = append(order, s)
	}
	// V is found from its last schedule, so like awards go one after another.
	slices.SortStableFunc(order, func(a, b int) int { return slices.Compare(o.Awards[a], o.Awards[b]) })
	o.Cuts = make([]*dispatch.Cut, len(order))
	for _, s := range order {
		o.Cuts[s] = rest.Touching(o.Awards[s])
		o.Profits[s] += o.Cuts[s].At(o.Awards[s])
	}
	return o
}

// tighten lowers each product's most to what a schedule can serve, which may be less than its intervals have room for.
func (m *Model) tighten() {
	value := m.idle.Clone()
	for j := range m.Products {
		alone := make([]float64, len(m.Products))
		for alone[j] = m.Room.Most[j]; alone[j] > 0; {
			limit, feasible := value.At(alone)
			if feasible {
				break
			}
			less := limit.Constant / -limit.Slopes[j]
			if !(less > 1e-8*m.Battery.Power && less < alone[j]) {
				less = 0
			}
			alone[j] = less
		}
		m.Room.Most[j] = alone[j]
	}
}
