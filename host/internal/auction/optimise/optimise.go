// Package optimise finds a day's offers on a solver plugin, and certifies them from both sides.
//
// The upper side is the offers' own score, from the definitions. The lower side is a bound from the solver's duals.
// Rungs and rows join a program only once they matter, so that a dense solver manages a real day.
package optimise

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// Options say what is wanted of the offers.
type Options struct {
	goal.Balance
	Step float64 // offers are whole multiples of it; zero for any size
	Full bool    // give the solver each program whole
}

// Names are those of the solved policies.
var Names = [4]string{"profit", "cvar", "regret", "compromise"}

// Compromise is the place of the recommended policy among them.
const Compromise = 3

// Policy is a day's offers, and their worst cases.
type Policy struct {
	Name   string
	Offers []offer.Offer
	offer.Score
	Objective float64
	Gap       float64     // between the continuous optimum's objective and the lower bound
	Unrounded offer.Score // of the continuous optimum

	continuous []offer.Offer
}

// Result is the solved policies. The ideal, the scales and V* are those of the continuous problem.
type Result struct {
	*offer.Model
	Options
	Best     []float64 // V*, each candidate's best expected profit
	Least    [3]float64
	Goal     goal.Goal
	Policies [4]Policy
	Work     checked.Work
}

// Solve finds the best offers for each objective alone, and the compromise.
func Solve(ctx context.Context, plugin checked.Solver, m *offer.Model, o Options) (*Result, error) {
	if err := CheckStep(m.Battery, o.Step); err != nil {
		return nil, err
	}
	s, start, err := newSolver(ctx, plugin, m, o.Full)
	if err != nil {
		return nil, err
	}
	r := &Result{Model: m, Options: o, Best: s.best}
	singles, err := s.singles(ctx, start, goal.Loss, goal.CVaR, goal.Regret)
	if err != nil {
		return nil, err
	}
	for j, t := range singles {
		r.Least[j] = t.score.Objectives[j]
	}
	r.Goal = o.Compromise(r.Least, s.scales(singles, r.Least, o.RangeScale))
	compromise, err := s.compromise(ctx, r.Goal, r.Least, s.union(singles))
	if err != nil {
		return nil, err
	}
	tasks := append(singles, compromise)
	var rounded []*search
	if o.Step > 0 {
		if rounded, err = s.roundAll(ctx, tasks, o.Step); err != nil {
			return nil, err
		}
	}
	for i, t := range tasks {
		p := Policy{Name: Names[i], Offers: s.offers(t.amounts), Gap: t.gap, Unrounded: t.score}
		p.continuous = p.Offers
		if o.Step > 0 {
			p.Offers = s.offers(rounded[i].amounts())
		}
		profits := m.Profits(p.Offers)
		p.Score = m.Score(profits, s.best, offer.Ascending(profits))
		if i == Compromise {
			p.Objective = r.Goal.Value(t.rises(p.Score))
		} else {
			p.Objective = p.Objectives[i]
		}
		if t.excess(p.Score) > acceptedGap*s.unit {
			return nil, fault.Input("%w: no offers in steps of %g MW were found that meet them, "+
				"though smaller ones do; loosen a limit or use a smaller {Step}", goal.ErrLimits, o.Step)
		}
		r.Policies[i] = p
	}
	r.Work = s.work
	return r, nil
}

// CheckStep refuses a step that is out of all proportion to the battery.
func CheckStep(b offer.Battery, step float64) error {
	most := max(b.Most(1, 0), b.Most(0, 1))
	if step > 0 && most > 1e12*step {
		return fault.Input("{Step} %g is too small to count a battery of %g MW in; use 0 for any size", step, b.Power)
	}
	if step > most*(1+offer.Slack) {
		return fault.Input("a battery of %g MW and %g MWh can offer at most %.4g MW for %g h, "+
			"which is less than one {Step} of %g MW", b.Power, b.Energy, most, b.Duration, step)
	}
	return nil
}

// newSolver finds each candidate's best expected profit, and a first pool.
func newSolver(ctx context.Context, plugin checked.Solver, m *offer.Model, full bool) (*solver, pool, error) {
	info, err := plugin.Info(ctx)
	if err != nil {
		return nil, pool{}, err
	}
	s := &solver{Model: m, plugin: plugin, info: info, full: full}
	start := pool{tails: make([][]int, len(m.Weights))}
	// Under one candidate, only each product's best rung matters.
	bestRungs := make([][]offer.Rung, len(m.Weights))
	for j, l := range m.Ladders {
		for k := 0; k < len(m.Weights) && len(l.Prices) > 0; k++ {
			values := m.Values(j, m.Weights[k])
			bestRungs[k] = append(bestRungs[k], offer.Rung{Product: j, Index: floats.MaxIdx(values)})
			s.unit += m.Most[j] * slices.Max(values) / float64(len(m.Weights))
		}
	}
	s.ceiling = ceiling(m)
	s.best = make([]float64, len(m.Weights))
	s.bestAmounts = make([]map[offer.Rung]float64, len(m.Weights))
	if s.unit == 0 {
		s.unit = 1
	} else if err := s.findBest(ctx, bestRungs); err != nil {
		return nil, pool{}, err
	}
	s.unit = cmp.Or(slices.Max(s.best), 1)
	for _, rungs := range bestRungs {
		start.add(rungs...)
	}
	s.seed(&start)
	return s, start, nil
}

// ceiling is at least the profit of any offers in any scenario.
func ceiling(m *offer.Model) (most float64) {
	for _, marginals := range m.Scenarios {
		var profit float64
		for j, marginal := range marginals {
			profit += m.Most[j] * max(0, m.Margin(j, marginal, marginal))
		}
		most = max(most, profit)
	}
	return most
}

// findBest solves for V*, and certifies it like any other answer.
func (s *solver) findBest(ctx context.Context, bestRungs [][]offer.Rung) error {
	programs := make([]*program, len(s.Weights))
	for k, weights := range s.Weights {
		programs[k] = s.begin(bestRungs[k])
		expected := programs[k].weigh(weights)
		for n, column := range expected.Index {
			programs[k].Cost[column] = -expected.Value[n]
		}
	}
	solutions, err := s.call(ctx, programs)
	if err != nil {
		return err
	}
	for k, weights := range s.Weights {
		s.bestAmounts[k] = s.amounts(programs[k], solutions[k].X)
		s.best[k] = floats.Dot(weights, s.Profits(s.offers(s.bestAmounts[k])))
		d := s.prices(programs[k], solutions[k].RowDuals, s.unit, nil)
		d.scenarios = weights
		if bound := s.mostEarned(d); bound > s.best[k]+acceptedGap*s.unit {
			return s.plugin.Blame(fmt.Errorf("its claimed optimum is wrong: under %s its offers earn %.9g, "+
				"but its duals allow %.9g", s.Candidates[k].Name, s.best[k], bound))
		}
	}
	return nil
}

// singles minimises the first objectives, each alone, and then makes its optimum efficient by the other two.
func (s *solver) singles(ctx context.Context, start pool, objectives ...int) ([]*task, error) {
	var tasks []*task
	floor := [3]float64{-s.unit, -s.unit, 0} // no objective is lower
	for _, j := range objectives {
		tasks = append(tasks, s.newTask(goal.Only(j), floor, start))
	}
	err := s.minimise(ctx, tasks...)
	for _, weight := range []float64{1e-4, 1e-6} {
		if err == nil {
			objectives, err = s.breakTies(ctx, tasks, objectives, weight)
		}
	}
	return tasks, err
}

// breakTies gives the other two objectives a small weight. It returns the
// objectives for which that weight was too large, because they rose.
func (s *solver) breakTies(ctx context.Context, singles []*task, objectives []int, weight float64) ([]int, error) {
	var efficient []*task
	for _, j := range objectives {
		g := goal.Only(j)
		for other := range g.Weights {
			g.Weights[other] = max(g.Weights[other], weight)
		}
		pool := singles[j].pool
		if j != goal.CVaR {
			pool = s.union(singles[j : j+1])
		}
		efficient = append(efficient, s.newTask(g, singles[j].ideal, pool))
	}
	if err := s.minimise(ctx, efficient...); err != nil {
		return nil, err
	}
	var risen []int
	for i, j := range objectives {
		t, better := singles[j], efficient[i]
		rise := better.score.Objectives[j] - t.score.Objectives[j]
		if rise > 100*aimedGap*s.unit {
			risen = append(risen, j)
			continue
		}
		t.amounts, t.profits, t.score, t.pool = better.amounts, better.profits, better.score, better.pool
		t.gap = max(0, t.gap+rise)
	}
	return risen, nil
}

// scales are each objective's largest rise over the single optima, or up to offering nothing.
// An objective that does not vary has the scale 1.
func (s *solver) scales(singles []*task, ideal [3]float64, overRange bool) (scales [3]float64) {
	nothing := [3]float64{goal.Regret: slices.Max(s.best)}
	for j := range scales {
		for _, t := range singles {
			scales[j] = max(scales[j], t.score.Objectives[j]-ideal[j])
		}
		if overRange {
			scales[j] = nothing[j] - ideal[j]
		}
		if scales[j] <= acceptedGap*s.unit {
			scales[j] = 1
		}
	}
	return scales
}

// compromise first finds offers within the limits, if there are any, so that every later program has an optimum.
func (s *solver) compromise(ctx context.Context, g goal.Goal, ideal [3]float64, start pool) (*task, error) {
	if g.Limits != goal.NoLimits() {
		nearest := goal.Goal{Scalarization: goal.Chebyshev, Scales: [3]float64{1, 1, 1}, Limits: goal.NoLimits()}
		for j, limit := range g.Limits {
			if !math.IsInf(limit, 1) {
				// A limit beyond all the money is out of reach, or idle, by any margin.
				nearest.Weights[j], nearest.Target[j] = 1, min(max(limit, -s.unit), 2*s.unit)
			}
		}
		t := s.newTask(nearest, ideal, start)
		if err := s.minimise(ctx, t); err != nil {
			return nil, err
		}
		miss := nearest.Value(t.rises(t.score))
		if miss > acceptedGap/10*s.unit {
			return nil, fault.Input("%w: no offers meet them all. Taken alone, the highest worst-case profit is %.7g, "+
				"the lowest worst-case CVaR %.7g and the lowest worst regret %.7g",
				goal.ErrLimits, 0-ideal[goal.Loss], ideal[goal.CVaR], ideal[goal.Regret])
		}
		for j := range g.Limits {
			g.Limits[j] += miss + 10*aimedGap*s.unit
		}
		start = t.pool
	}
	t := s.newTask(g, ideal, start)
	return t, s.minimise(ctx, t)
}

// excess is by how much a score passes the task's limits.
func (t *task) excess(score offer.Score) (excess float64) {
	for j, rise := range t.rises(score) {
		excess += max(0, rise-t.Limits[j])
	}
	return excess
}

// UnroundedObjective is the compromise's at the continuous optimum.
func (r *Result) UnroundedObjective() float64 {
	rises := r.Policies[Compromise].Unrounded.Objectives
	floats.Sub(rises[:], r.Least[:])
	return r.Goal.Value(rises)
}

// Export is the whole program of a result's compromise, with the names of its columns.
// Its optimal value is the compromise's objective before any rounding, and each offer's column is in MW.
func Export(r *Result) (sdk.Program, []string) {
	m := *r.Model
	m.Most = slices.Repeat([]float64{1}, len(m.Most))
	s := &solver{Model: &m, full: true, best: r.Best, unit: cmp.Or(slices.Max(r.Best), 1)}
	s.ceiling = ceiling(r.Model)
	all := pool{tails: make([][]int, len(m.Weights))}
	s.seed(&all)
	t := s.newTask(r.Goal, r.Least, all)
	t.size = 1
	p := s.program(t, true)
	for column, rung := range p.rungs {
		p.columns[column] = fmt.Sprintf("offer_%d_at_%g", rung.Product+1, m.Price(rung))
	}
	return p.Program, p.columns
}
