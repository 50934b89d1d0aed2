package optimise

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// How far branch and bound looks.
const (
	mostNodes    = 1024
	nodesInRound = 16
	mostRungs    = 300
	mostDepth    = 100
)

// node is the rows that branching has added, and the most profit that they may allow.
type node struct {
	rows  []sdk.Row
	bound float64
}

// branch improves the profit policy's whole offers by branch and bound, unless they are near the most that any can
// earn.
// The solver only proposes here: offers count once the host has checked and scored them.
func (s *solver) branch(ctx context.Context, best *search) (*search, error) {
	profit := func() float64 { return -s.Score(best.profits, s.best, nil).Objectives[goal.Loss] }
	beaten := func(n node) bool { return n.bound <= (1+closeEnough)*profit()+acceptedGap*s.unit }
	t := best.task
	root := node{bound: s.wholeBound(t, best.step)}
	if beaten(root) {
		return best, nil
	}
	narrow := *t
	narrow.rungs = s.promising(t, best.step, -t.score.Objectives[goal.Loss]-profit())
	p := s.program(&narrow, false)
	open := []node{root}
	for visited := 0; len(open) > 0 && visited < mostNodes; {
		slices.SortStableFunc(open, func(a, b node) int { return cmp.Compare(b.bound, a.bound) })
		nodes := open[:min(len(open), nodesInRound)]
		open = open[len(nodes):]
		visited += len(nodes)
		batch := make([]sdk.Program, len(nodes))
		for i, n := range nodes {
			batch[i] = p.Program
			batch[i].Rows = slices.Concat(p.Rows, n.rows)
		}
		solutions, err := checked.Call(ctx, s.plugin, s.info, batch, &s.work)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for i, n := range nodes {
			// A branch may be infeasible.
			if checked.Optimal(&batch[i], solutions[i]) != nil {
				continue
			}
			amounts := s.amounts(p, solutions[i].X)
			if trial := s.near(t, amounts, best.step); trial.merit < best.merit {
				best = trial
			}
			bound := -s.Score(s.Profits(s.offers(amounts)), s.best, nil).Objectives[goal.Loss]
			for _, row := range s.split(p, amounts, best.step) {
				open = append(open, node{append(slices.Clip(n.rows), row), bound})
			}
		}
		open = slices.DeleteFunc(open, func(n node) bool { return beaten(n) || len(n.rows) > mostDepth })
	}
	return best, nil
}

// wholeBound is the most that whole offers earn under the duals' mix of the candidates. No worst case is above that.
func (s *solver) wholeBound(t *task, step float64) (bound float64) {
	weights := slices.Clone(t.duals.scenarios)
	floats.Scale(1/cmp.Or(floats.Sum(weights), 1), weights)
	for j, total := range s.totals(s.totalsNear(t.amounts, step, stepsAround), weights, step) {
		bound += float64(total) * step * slices.Max(append(s.Values(j, weights), 0))
	}
	return bound
}

// promising lists, by product and from the highest price down, the rungs on which
// one step loses no more than some money against the continuous optimum.
func (s *solver) promising(t *task, step, money float64) (rungs []offer.Rung) {
	losses := map[offer.Rung]float64{}
	for j := range s.Products {
		for index, value := range s.reducedValues(t.duals, j) {
			if r := (offer.Rung{Product: j, Index: index}); -value*step <= money {
				rungs, losses[r] = append(rungs, r), -value
			}
		}
	}
	slices.SortStableFunc(rungs, func(a, b offer.Rung) int { return cmp.Compare(losses[a], losses[b]) })
	rungs = rungs[:min(len(rungs), mostRungs)]
	slices.SortFunc(rungs, func(a, b offer.Rung) int { return cmp.Or(a.Product-b.Product, a.Index-b.Index) })
	return rungs
}

// split returns two rows that cut off a fractional sum of steps, or none if all are whole.
// The sum is a product's total if it can be, and otherwise the top of its ladder.
func (s *solver) split(p *program, amounts map[offer.Rung]float64, step float64) []sdk.Row {
	var chosen, row sdk.Row
	var chosenSteps, steps, highest float64
	for column, r := range p.rungs {
		term(&row, column, s.Most[r.Product]/step)
		steps += amounts[r] / step
		last := column+1 == len(p.rungs) || p.rungs[column+1].Product != r.Product
		priority := math.Abs(math.Remainder(steps, 1))
		if last && priority > 1e-6 {
			priority++
		}
		if priority > max(highest, 1e-6) {
			chosen, chosenSteps, highest = row, steps, priority
		}
		if last {
			row, steps = sdk.Row{}, 0
		}
	}
	if highest == 0 {
		return nil
	}
	below, above := chosen, chosen
	below.Lower, below.Upper = math.Inf(-1), math.Floor(chosenSteps)
	above.Lower, above.Upper = math.Ceil(chosenSteps), math.Inf(1)
	return []sdk.Row{below, above}
}

// near rounds some amounts' totals down, which keeps every limit, and then improves the ladders.
func (s *solver) near(t *task, amounts map[offer.Rung]float64, step float64) *search {
	sizes := s.sizes(amounts)
	totals := make([]int, len(sizes))
	for j := range sizes {
		totals[j] = int(sizes[j]/step + 1e-6)
		sizes[j] = float64(totals[j]) * step
	}
	// The allowance for a solver's rounding must not pass a limit.
	if slices.ContainsFunc(s.Limits, func(l offer.Limit) bool { return !l.Allows(sizes) }) {
		clear(totals)
	}
	trial := s.newSearch(t, totals, step, amounts, t.duals.scenarios)
	trial.descend()
	return trial
}
