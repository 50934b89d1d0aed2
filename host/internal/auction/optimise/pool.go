package optimise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// How much a round adds to a pool.
const (
	rungsInRound = 4   // for each product
	tailMargin   = 1.3 // a candidate's worst scenarios, as a multiple of its tail's mass
)

// pool is the part of the full program that has proved to matter.
type pool struct {
	rungs    []offer.Rung
	tails    [][]int      // for each candidate, the scenarios that have a row in its CVaR
	tangents [3][]float64 // where each square has one
}

func (p pool) clone() pool {
	tails := make([][]int, len(p.tails))
	for k := range tails {
		tails[k] = slices.Clone(p.tails[k])
	}
	return pool{rungs: slices.Clone(p.rungs), tails: tails}
}

// addRungs adds each product's rungs that would gain most. Near the end, a gain within the duals' noise is none.
func (s *solver) addRungs(t *task, nearEnd bool) (grew bool) {
	least := 1e-11 * t.size
	if nearEnd {
		least = 1e-9 * t.size
	}
	for j := range s.Products {
		values := s.reducedValues(t.duals, j)
		for _, r := range t.rungs {
			if r.Product == j {
				values[r.Index] = 0
			}
		}
		for n := 0; n < rungsInRound && len(values) > 0; n++ {
			index := floats.MaxIdx(values)
			if values[index]*s.Most[j] <= least {
				break
			}
			t.rungs = append(t.rungs, offer.Rung{Product: j, Index: index})
			values[index] = 0
			grew = true
		}
	}
	return grew
}

// dropIdleTails takes the rows from candidates whose CVaR neither binds nor is the worst.
// That happens to each at most twice, so that the rounds end.
func (t *task) dropIdleTails(p *program, duals []float64) {
	for _, tail := range p.cvar {
		k := tail.candidate
		if duals[tail.first+len(tail.scenarios)] < 1e-9 && k != t.score.Worst[goal.CVaR] && t.drops[k] < 2 {
			t.drops[k]++
			t.tails[k] = nil
		}
	}
}

// addTails gives rows to the worst scenarios of the candidate that has the worst CVaR, and of those with rows already.
func (s *solver) addTails(t *task, ascending []int) (grew bool) {
	if !t.needs(goal.CVaR) {
		return false
	}
	for k, weights := range s.Weights {
		if k != t.score.Worst[goal.CVaR] && len(t.tails[k]) == 0 {
			continue
		}
		lacking := false
		offer.Tail(weights, s.Alpha, ascending, func(scenario int, _ float64) {
			lacking = lacking || !slices.Contains(t.tails[k], scenario)
		})
		if lacking {
			if len(t.tails[k]) == 0 {
				// Days that are bad under one candidate are bad under most, so it starts from another's rows.
				t.tails[k] = slices.Clone(slices.MaxFunc(t.tails, func(a, b []int) int { return len(a) - len(b) }))
			}
			t.addTail(s.Model, k, ascending)
			grew = true
		}
	}
	return grew
}

func (p *pool) addTail(m *offer.Model, candidate int, ascending []int) {
	offer.Tail(m.Weights[candidate], max(0, 1-tailMargin*(1-m.Alpha)), ascending, func(scenario int, _ float64) {
		if !slices.Contains(p.tails[candidate], scenario) {
			p.tails[candidate] = append(p.tails[candidate], scenario)
		}
	})
}

// addTangents puts a fan of them around each deviation, a quarter as fine as the nearest one so far.
func (t *task) addTangents(p *program, x []float64) (grew bool) {
	const finest = 2e-5 // a square is then exact to 1e-10
	for j, weight := range t.Weights {
		if weight == 0 {
			continue
		}
		at := x[p.deviations[j]]
		below, above := 0.0, 2*at
		for _, other := range t.tangents[j] {
			if other < at-finest/4 {
				below = max(below, other)
			} else if other > at+finest/4 {
				above = min(above, other)
			}
		}
		if above-below <= 2*finest*max(1, at) {
			continue
		}
		for k := 1.0; k < 8; k++ {
			t.tangents[j] = append(t.tangents[j], below+(above-below)*k/8)
		}
		grew = true
	}
	return grew
}

func (p *pool) add(rungs ...offer.Rung) {
	for _, r := range rungs {
		if !slices.Contains(p.rungs, r) {
			p.rungs = append(p.rungs, r)
		}
	}
}

// seed adds safe rungs, and the tail of the candidate that is worst for them. A full pool gets everything.
func (s *solver) seed(p *pool) {
	if s.full {
		p.rungs = nil
		for j, l := range s.Ladders {
			for index := range l.Prices {
				p.rungs = append(p.rungs, offer.Rung{Product: j, Index: index})
			}
		}
		for k, weights := range s.Weights {
			for scenario, weight := range weights {
				if weight > 0 {
					p.tails[k] = append(p.tails[k], scenario)
				}
			}
		}
		return
	}
	profits := make([]float64, len(s.Scenarios))
	for j, l := range s.Ladders {
		for _, lost := range []float64{0.25, 0.5, 1, 2} {
			if len(l.Prices) > 0 {
				index := int(float64(len(l.Prices)-1) * max(0, 1-lost*(1-s.Alpha)))
				p.add(offer.Rung{Product: j, Index: index})
				s.AddEarnings(profits, offer.Rung{Product: j, Index: index}, s.Most[j])
			}
		}
	}
	ascending := offer.Ascending(profits)
	p.addTail(s.Model, s.Score(profits, s.best, ascending).Worst[goal.CVaR], ascending)
}

// union pools the rungs that some tasks use or nearly use, and the rows that are near their tails.
func (s *solver) union(tasks []*task) pool {
	if s.full {
		return tasks[0].pool
	}
	p := pool{tails: make([][]int, len(s.Weights))}
	for _, t := range tasks {
		for _, r := range t.rungs {
			if t.amounts[r] > 0 {
				p.add(r)
			}
		}
		ascending := offer.Ascending(t.profits)
		p.addTail(s.Model, t.score.Worst[goal.CVaR], ascending)
	}
	return p
}
