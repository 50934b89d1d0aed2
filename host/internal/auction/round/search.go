package round

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
)

// ladders are whole offers, and how well they serve one task.
type ladders struct {
	steps   [][]int // [product][rung]
	profits []float64
	merit   float64 // lower is better
}

// search moves single steps between the rungs of a product, for as long as that improves a task's goal.
type search struct {
	*Rounder
	task Task
}

// start spreads each product's total as some amounts are spread, or else puts it on the best rung at some weights.
func (s search) start(totals []int, amounts offer.Amounts, weights []float64) ladders {
	l := ladders{profits: make([]float64, len(s.model.Scenarios))}
	for j, total := range totals {
		shares := make([]float64, len(s.model.Ladders[j].Prices))
		l.steps = append(l.steps, make([]int, len(shares)))
		if total == 0 {
			continue
		}
		for index := range shares {
			shares[index] = amounts[offer.Rung{Product: j, Index: index}]
		}
		if slices.Max(shares) == 0 {
			shares[floats.MaxIdx(s.model.Values(j, weights))] = 1
		}
		floats.CumSum(shares, shares)
		placed := 0
		for index, below := range shares {
			if count := int(math.Round(below/shares[len(shares)-1]*float64(total))) - placed; count > 0 {
				l.steps[j][index] = count
				s.model.AddEarnings(l.profits, offer.Rung{Product: j, Index: index}, float64(count)*s.step)
				placed += count
			}
		}
	}
	return s.descend(l)
}

// score spares the sorting where the CVaR plays no part.
func (s search) score(profits []float64) (score offer.Score, ascending []int) {
	if s.task.Aim.Needs(goal.CVaR) {
		ascending = offer.Ascending(profits)
	}
	return s.model.Score(profits, s.frame.Best, ascending), ascending
}

func (s search) merit(profits []float64) float64 {
	score, _ := s.score(profits)
	return s.penalised(score)
}

// penalised puts the limits before the goal.
func (s search) penalised(score offer.Score) float64 {
	aim := s.task.Aim
	return aim.Value(aim.Rises(score))/aim.Size + 1e6*aim.Excess(score)/s.frame.Unit
}

// slopes say how fast the merit falls with each scenario's profit.
func (s search) slopes(profits []float64) []float64 {
	score, ascending := s.score(profits)
	slopes := make([]float64, len(profits))
	for j, k := range score.Worst {
		moved := score
		moved.Objectives[j] += 1e-7 * s.frame.Unit
		slope := s.penalised(moved) - s.penalised(score)
		if j == goal.CVaR {
			offer.Tail(s.model.Weights[k], s.model.Alpha, ascending, func(scenario int, share float64) {
				slopes[scenario] += slope * share
			})
		} else {
			floats.AddScaled(slopes, slope, s.model.Weights[k])
		}
	}
	return slopes
}

// descend returns the ladders that no single move improves. It leaves those given as they are.
func (s search) descend(from ladders) ladders {
	l := ladders{profits: from.profits, merit: s.merit(from.profits)}
	for _, ladder := range from.steps {
		l.steps = append(l.steps, slices.Clone(ladder))
	}
	slopes := s.slopes(l.profits)
	for pass, moved := 0, true; moved && pass < mostPasses; pass++ {
		moved = false
		for j := range l.steps {
			if s.improve(&l, j, slopes) {
				moved = true
				slopes = s.slopes(l.profits)
			}
		}
	}
	return l
}

// improve makes the best move in one product, to a rung that looks good by the slopes or by the duals.
func (s search) improve(l *ladders, product int, slopes []float64) bool {
	values := s.model.Values(product, slopes)
	targets := slices.Concat(largest(values), largest(s.model.Values(product, s.task.Answer.Prices.Scenarios)))
	slices.Sort(targets)
	targets = slices.Compact(targets)
	var bestFrom, bestTo int
	var bestProfits []float64
	for from, count := range l.steps[product] {
		for _, to := range targets {
			// The goal is convex, so a move that its slopes do not favour cannot pay.
			if count == 0 || values[to] <= values[from] {
				continue
			}
			profits := slices.Clone(l.profits)
			s.model.AddEarnings(profits, offer.Rung{Product: product, Index: from}, -s.step)
			s.model.AddEarnings(profits, offer.Rung{Product: product, Index: to}, s.step)
			if merit := s.merit(profits); merit < l.merit-1e-12 {
				l.merit, bestFrom, bestTo, bestProfits = merit, from, to, profits
			}
		}
	}
	if bestProfits == nil {
		return false
	}
	l.steps[product][bestFrom]--
	l.steps[product][bestTo]++
	l.profits = bestProfits
	return true
}

// largest lists the places of the few largest values.
func largest(values []float64) (places []int) {
	values = slices.Clone(values)
	for range min(rungsTried, len(values)) {
		places = append(places, floats.MaxIdx(values))
		values[places[len(places)-1]] = math.Inf(-1)
	}
	return places
}
