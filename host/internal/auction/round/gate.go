package round

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Random starts help only small problems, whose few offers cannot average their rounding out.
// Their number is the budget over the square of the problem's prices.
const (
	gateBudget       = 60_000
	mostGateRestarts = 30
)

// gate rounds ladders whose awards cost something of the rest of the day. More is then not always better,
// so its moves also add and remove steps, and a schedule in whole order steps must be able to serve the result.
type gate struct {
	search
	rest *offer.Rest
}

// whole is offers in steps, and how well they serve the task.
type whole struct {
	steps map[offer.Rung]int
	offer.Outcome
	merit float64
}

// change adds steps to a rung, or takes them away.
type change struct {
	rung  offer.Rung
	steps int
}

// Gate rounds one task of a problem that has a V. It also starts from some other whole amounts.
func (r *Rounder) Gate(t Task, rest *offer.Rest, others ...offer.Amounts) offer.Amounts {
	g := gate{search{r, t}, rest}
	best := g.descend(g.start(g.nearTotals(nil)))
	enough := g.penalised(t.Answer.Score) + closeEnough
	random := rand.New(rand.NewPCG(1, 1))
	prices := len(r.model.Scenarios) * len(r.model.Products)
	restarts := min(gateBudget/prices/prices, mostGateRestarts)
	for n := 0; n < restarts && best.merit > enough; n++ {
		if trial := g.descend(g.start(g.nearTotals(random))); trial.merit < best.merit {
			best = trial
		}
	}
	for _, other := range others {
		steps := map[offer.Rung]int{}
		for rung, amount := range other {
			steps[rung] = int(math.Round(amount / r.step))
		}
		if trial := g.score(steps); trial.merit < best.merit-noise {
			best = g.descend(trial)
		}
	}
	return g.amounts(best.steps)
}

// nearTotals are those that earn most by the duals, less a charge for straying from the continuous ones.
// A source of chance moves the totals from which they stray.
func (g gate) nearTotals(random *rand.Rand) []int {
	answer := g.task.Answer
	sizes := g.model.Sizes(g.model.Offers(answer.Amounts))
	tried := g.planner.near(answer.Amounts, 2)
	perStep := make([]float64, len(sizes))
	for j := range sizes {
		perStep[j] = g.step * answer.Prices.Used(j)
		sizes[j] /= g.step
		if random != nil {
			perStep[j] *= random.ExpFloat64()
			sizes[j] += random.NormFloat64()
		}
	}
	straying := 0.02*floats.Sum(perStep)/float64(len(perStep)) + 1e-12*g.task.Aim.Size
	totals, _ := g.planner.bestOf(tried, func(j, total int) float64 {
		return perStep[j]*float64(total) - straying*math.Pow(float64(total)-sizes[j], 2)
	})
	return totals
}

// start rounds what each scenario wins to the nearest step, up to each product's total.
// It then takes steps away until a schedule can serve them all.
func (g gate) start(totals []int) whole {
	answer := g.task.Answer
	steps := map[offer.Rung]int{}
	for j, total := range totals {
		var size float64
		placed, highest := 0, -1
		for index := range slices.Backward(g.model.Ladders[j].Prices) {
			rung := offer.Rung{Product: j, Index: index}
			size += answer.Amounts[rung]
			if count := min(total, int(math.Round(size/g.step))) - placed; count > 0 {
				steps[rung], placed, highest = count, placed+count, index
			}
		}
		if placed < total {
			if highest < 0 {
				highest = floats.MaxIdx(answer.Prices.ReducedValues(j))
			}
			steps[offer.Rung{Product: j, Index: highest}] += total - placed
		}
	}
	for uses := g.obstacle(steps); uses != nil && len(steps) > 0; uses = g.obstacle(steps) {
		apply(steps, change{g.leastLoss(steps, uses), -1})
	}
	return g.score(steps)
}

// obstacle says how much each product adds to a limit that some steps break. It is nil if they break none.
func (g gate) obstacle(steps map[offer.Rung]int) []float64 {
	sizes := g.model.Sizes(g.model.Offers(g.amounts(steps)))
	if limit := g.rest.Broken(sizes); limit != nil {
		return limit.Use
	}
	power, stuck := g.rest.Schedule(sizes)
	if power != nil {
		return nil
	}
	uses := make([]float64, len(sizes))
	for j, p := range g.model.Products {
		uses[j] = 1 / float64(1+max(0, p.From-stuck-1, stuck+1-p.To))
	}
	return uses
}

// leastLoss is the rung whose step earns least for what it takes of a limit.
func (g gate) leastLoss(steps map[offer.Rung]int, uses []float64) (least offer.Rung) {
	loss := math.Inf(1)
	for _, rung := range sorted(steps) {
		earned := g.model.Values(rung.Product, g.model.Weights[0])[rung.Index]
		if own := (earned + 1e-9*g.frame.Unit) / (uses[rung.Product] + 1e-30); own < loss {
			least, loss = rung, own
		}
	}
	return least
}

func sorted(steps map[offer.Rung]int) []offer.Rung {
	return slices.SortedFunc(maps.Keys(steps), func(a, b offer.Rung) int {
		if a.Product != b.Product {
			return a.Product - b.Product
		}
		return a.Index - b.Index
	})
}

func apply(steps map[offer.Rung]int, changes ...change) {
	for _, c := range changes {
		if steps[c.rung] += c.steps; steps[c.rung] == 0 {
			delete(steps, c.rung)
		}
	}
}

func (g gate) amounts(steps map[offer.Rung]int) offer.Amounts {
	amounts := offer.Amounts{}
	for rung, count := range steps {
		amounts[rung] = numeric.Multiple(float64(count), g.step)
	}
	return amounts
}

func (g gate) score(steps map[offer.Rung]int) whole {
	w := whole{steps: steps, Outcome: g.model.Outcome(g.model.Offers(g.amounts(steps)), g.rest)}
	w.merit = g.merit(w.Profits)
	return w
}

// descend makes moves for as long as one improves the goal.
func (g gate) descend(w whole) whole {
	for pass, moved := 0, true; moved && pass < mostPasses; pass++ {
		moved = false
		for j := range g.model.Products {
			if better := g.improve(w, j); better.merit < w.merit {
				w, moved = better, true
			}
		}
	}
	return w
}

// movesScored is how many of a product's most hopeful moves are scored.
const movesScored = 4

// improve makes the first move into or out of a product that pays. The cuts that touch V now lie above it everywhere,
// so they say the most that a move can gain, and spare most moves their scoring.
func (g gate) improve(w whole, product int) whole {
	type move struct {
		changes []change
		hope    float64
	}
	var moves []move
	totals := g.model.Sizes(g.model.Offers(g.amounts(w.steps)))
	for _, changes := range g.moves(w, product) {
		if hope := g.merit(g.hoped(w, changes)); hope < w.merit-noise && g.fits(totals, changes) {
			moves = append(moves, move{changes, hope})
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.hope, b.hope) })
	for _, m := range moves[:min(len(moves), movesScored)] {
		steps := maps.Clone(w.steps)
		apply(steps, m.changes...)
		grows := m.changes[0].steps > 0 && (len(m.changes) == 1 || m.changes[1].rung.Product != product)
		if grows && g.rest.Broken(g.model.Sizes(g.model.Offers(g.amounts(steps)))) != nil {
			continue
		}
		if trial := g.score(steps); trial.merit < w.merit-noise && (!grows || g.obstacle(steps) == nil) {
			return trial
		}
	}
	return w
}

// moves take a step from one of a product's rungs, or put one on a rung that looks good: a new step,
// or one from any rung of a product in the same hours.
func (g gate) moves(w whole, product int) (moves [][]change) {
	own := g.model.Products[product]
	var sources []change
	for _, rung := range sorted(w.steps) {
		if other := g.model.Products[rung.Product]; other.From < own.To && own.From < other.To {
			sources = append(sources, change{rung, -1})
		}
		if rung.Product == product {
			moves = append(moves, []change{{rung, -1}})
		}
	}
	weights := g.slopes(w.Profits)
	slopes := make([][]float64, len(weights))
	for scenario, weight := range weights {
		slopes[scenario] = floats.ScaleTo(make([]float64, len(w.Awards[0])), weight, w.Cuts[scenario].Slopes)
	}
	targets := slices.Concat(largest(g.model.NetValues(product, weights, slopes)),
		largest(g.task.Answer.Prices.ReducedValues(product)))
	slices.Sort(targets)
	for _, index := range slices.Compact(targets) {
		target := change{offer.Rung{Product: product, Index: index}, 1}
		moves = append(moves, []change{target})
		for _, source := range sources {
			if source.rung != target.rung {
				moves = append(moves, []change{target, source})
			}
		}
	}
	return moves
}

// hoped are the profits after a move, if V followed the cuts that touch it now.
func (g gate) hoped(w whole, changes []change) []float64 {
	profits := slices.Clone(w.Profits)
	for _, c := range changes {
		capacity := float64(c.steps) * g.step
		g.model.AddEarnings(profits, c.rung, capacity)
		l := &g.model.Ladders[c.rung.Product]
		for _, scenario := range l.Order[:l.Reach[c.rung.Index]] {
			profits[scenario] += capacity * w.Cuts[scenario].Slopes[c.rung.Product]
		}
	}
	return profits
}

// fits reports whether the totals keep the limits of the room after a move.
func (g gate) fits(totals []float64, changes []change) bool {
	totals = slices.Clone(totals)
	for _, c := range changes {
		totals[c.rung.Product] += float64(c.steps) * g.step
	}
	return !slices.ContainsFunc(g.model.Room.Limits, func(l battery.Limit) bool {
		return floats.Dot(l.Use, totals) > 1+battery.Slack
	})
}
