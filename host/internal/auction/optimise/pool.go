package optimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// How much a round adds to a pool.
const (
	rungsInRound = 4    // for each product
	tailMargin   = 1.3  // a candidate's worst scenarios, as a multiple of its tail's mass
	clearLoss    = 1e-3 // of a goal's size; a rung that would lose more may leave
)

// bestRungs is a first pool for one candidate's expected profit, and about the size of that profit.
// Only each product's best rung matters, unless V makes it depend on the others.
func (s *solver) bestRungs(weights []float64, rest *offer.Rest) (pool formulate.Pool, money float64) {
	m := s.model
	var slopes [][]float64
	for scenario, cuts := range s.firstCuts(nil, rest) {
		money += weights[scenario] * math.Abs(cuts[0].Constant)
		slopes = append(slopes, floats.ScaleTo(make([]float64, len(m.Products)), weights[scenario], cuts[0].Slopes))
	}
	amounts := offer.Amounts{}
	for j, l := range m.Ladders {
		if len(l.Prices) > 0 {
			values := m.NetValues(j, weights, slopes)
			best := offer.Rung{Product: j, Index: floats.MaxIdx(values)}
			pool.Rungs, amounts[best] = append(pool.Rungs, best), m.Room.Most[j]
			money += m.Room.Most[j] * max(0, values[best.Index])
		}
	}
	if m.Day != nil && s.frame.Full {
		return s.frame.Everything(), money
	}
	pool.Cuts = s.firstCuts(amounts, rest)
	return pool, money
}

// seed is a first pool for any goal: the rungs and cuts of V*, some safe rungs,
// and the tail of the candidate that is worst for the safe ones.
func (s *solver) seed() formulate.Pool {
	if s.frame.Full {
		return s.frame.Everything()
	}
	pool := formulate.Pool{Tails: make([][]int, len(s.model.Weights))}
	var rungs []offer.Rung
	for _, t := range s.best {
		for _, r := range t.pool.Rungs {
			if t.answer.Amounts[r] > 0 || !s.model.HasRest() {
				rungs = append(rungs, r)
			}
		}
		s.shareCuts(&pool, t)
	}
	m := s.model
	profits := make([]float64, len(m.Scenarios))
	for j, l := range m.Ladders {
		// A safe rung loses in a share of the scenarios that is a small multiple of the tail's.
		for _, lost := range []float64{0.25, 0.5, 1, 2} {
			if len(l.Prices) > 0 {
				safe := offer.Rung{Product: j, Index: int(float64(len(l.Prices)-1) * max(0, 1-lost*(1-m.Alpha)))}
				rungs = append(rungs, safe)
				m.AddEarnings(profits, safe, m.Room.Most[j])
			}
		}
	}
	if m.Day != nil {
		profits = s.best[0].answer.Profits
	}
	for _, r := range rungs {
		pool.Rungs = with(pool.Rungs, r)
	}
	ascending := offer.Ascending(profits)
	s.addTail(&pool, m.Score(profits, s.frame.Best, ascending).Worst[goal.CVaR], ascending)
	return pool
}

// union pools the rungs that some tasks use, and the rows that are near their tails.
func (s *solver) union(tasks ...*task) formulate.Pool {
	if s.frame.Full {
		return tasks[0].pool
	}
	pool := formulate.Pool{Tails: make([][]int, len(s.model.Weights))}
	for _, t := range tasks {
		for _, r := range t.pool.Rungs {
			if t.answer.Amounts[r] > 0 || s.model.TradesEnergy() {
				pool.Rungs = with(pool.Rungs, r)
			}
		}
		s.shareCuts(&pool, t)
		s.addTail(&pool, t.answer.Score.Worst[goal.CVaR], t.answer.Ascending)
	}
	return pool
}

// nearlyUsed is a task's pool without the rungs that would clearly lose. Any that prove to matter join again.
func (s *solver) nearlyUsed(t *task) formulate.Pool {
	if s.frame.Full || s.model.TradesEnergy() {
		return t.pool
	}
	values := make([][]float64, len(s.model.Products))
	for j := range values {
		values[j] = t.answer.Prices.ReducedValues(j)
	}
	loses := func(r offer.Rung) bool {
		gain := values[r.Product][r.Index] * s.model.Room.Most[r.Product]
		return t.answer.Amounts[r] == 0 && gain < -clearLoss*t.size(s)
	}
	pool := t.pool
	pool.Rungs = slices.DeleteFunc(slices.Clone(pool.Rungs), loses)
	return pool
}

// tiedRungs are those that a task uses, or could use at no loss. No optimum of its goal has any other.
func (s *solver) tiedRungs(t *task) (rungs []offer.Rung) {
	for j, most := range s.model.Room.Most {
		for index, value := range t.answer.Prices.ReducedValues(j) {
			r := offer.Rung{Product: j, Index: index}
			if t.answer.Amounts[r] > 0 || value*most > -acceptedGap/10*t.size(s) {
				rungs = append(rungs, r)
			}
		}
	}
	return rungs
}

// clone leaves the tangents out.
func clone(pool formulate.Pool) formulate.Pool {
	own := formulate.Pool{Rungs: slices.Clone(pool.Rungs), Limits: slices.Clone(pool.Limits)}
	for _, tail := range pool.Tails {
		own.Tails = append(own.Tails, slices.Clone(tail))
	}
	for _, cuts := range pool.Cuts {
		own.Cuts = append(own.Cuts, slices.Clone(cuts))
	}
	return own
}

// with adds an entry to a list that lacks it.
func with[T comparable](list []T, entry T) []T {
	if slices.Contains(list, entry) {
		return list
	}
	return append(list, entry)
}

// addRungs adds each product's rungs that would gain most. Near the end, a gain within the duals' noise is none.
func (s *solver) addRungs(t *task) (grew bool) {
	least := 1e-11 * t.size(s)
	if s.within(t, acceptedGap/10) {
		least = 1e-9 * t.size(s)
	}
	for j, most := range s.model.Room.Most {
		values := t.answer.Prices.ReducedValues(j)
		for _, r := range t.pool.Rungs {
			if r.Product == j {
				values[r.Index] = 0
			}
		}
		for n := 0; n < rungsInRound && len(values) > 0; n++ {
			index := floats.MaxIdx(values)
			if values[index]*most <= least {
				break
			}
			t.pool.Rungs = append(t.pool.Rungs, offer.Rung{Product: j, Index: index})
			values[index] = 0
			grew = true
		}
	}
	return grew
}

// dropIdleTails takes the rows from candidates whose CVaR neither binds nor is the worst.
// That happens to each at most twice, so that the rounds end.
func (t *task) dropIdleTails(p *formulate.Program, duals []float64) {
	for _, tail := range p.Tails {
		k := tail.Candidate
		if duals[tail.Sum] < 1e-9 && k != t.answer.Score.Worst[goal.CVaR] && t.drops[k] < 2 {
			t.drops[k]++
			t.pool.Tails[k] = nil
		}
	}
}

// addTails gives rows to the worst scenarios of the candidate that has the worst CVaR, and of those with rows already.
func (s *solver) addTails(t *task) (grew bool) {
	if t.mean != nil || !t.aim.Needs(goal.CVaR) {
		return false
	}
	tails := t.pool.Tails
	for k, weights := range s.model.Weights {
		if k != t.answer.Score.Worst[goal.CVaR] && len(tails[k]) == 0 {
			continue
		}
		lacking := false
		offer.Tail(weights, s.model.Alpha, t.answer.Ascending, func(scenario int, _ float64) {
			lacking = lacking || !slices.Contains(tails[k], scenario)
		})
		if !lacking {
			continue
		}
		if len(tails[k]) == 0 {
			// Days that are bad under one candidate are bad under most, so it starts from another's rows.
			longest := slices.MaxFunc(tails, func(a, b []int) int { return len(a) - len(b) })
			impossible := func(scenario int) bool { return weights[scenario] == 0 }
			tails[k] = slices.DeleteFunc(slices.Clone(longest), impossible)
		}
		s.addTail(&t.pool, k, t.answer.Ascending)
		grew = true
	}
	return grew
}

func (s *solver) addTail(pool *formulate.Pool, candidate int, ascending []int) {
	wider := max(0, 1-tailMargin*(1-s.model.Alpha))
	offer.Tail(s.model.Weights[candidate], wider, ascending, func(scenario int, _ float64) {
		pool.Tails[candidate] = with(pool.Tails[candidate], scenario)
	})
}

// addTangents puts a fan of them around each deviation, a quarter as fine as the nearest one so far.
func (t *task) addTangents(p *formulate.Program, x []float64) (grew bool) {
	const finest = 2e-5 // a square is then exact to 1e-10
	for j, weight := range t.aim.Weights {
		if weight == 0 {
			continue
		}
		at := x[p.Deviations[j]]
		below, above := 0.0, 2*at
		for _, other := range t.pool.Tangents[j] {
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
			t.pool.Tangents[j] = append(t.pool.Tangents[j], below+(above-below)*k/8)
		}
		grew = true
	}
	return grew
}
