// Package optimise finds a day's offers on a solver plugin: it formulates, solves, certifies and rounds.
//
// Rungs and rows join a program only once they matter, so that a dense solver manages a real day.
package optimise

import (
	"context"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/round"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// Options say what is wanted of the offers.
type Options struct {
	goal.Balance
	Step float64 // offers are whole multiples of it; zero for any size
	Full bool    // give the solver each program whole
	// MaxOffers is the most for each product; zero for no limit.
	MaxOffers int
	// Wanted names the policies whose offers are needed; nil for all. Others are left without.
	Wanted []string
}

func (o Options) wants(policy int) bool {
	return o.Wanted == nil || slices.Contains(o.Wanted, Names[policy])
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
	Unlimited offer.Score // of the offers before they were joined to meet MaxOffers

	continuous []offer.Offer
}

// Result is the solved policies. The ideal, the scales and V* are those of the continuous problem.
type Result struct {
	Model    *offer.Model
	Options  Options
	Best     []float64 // V*, each candidate's best expected profit
	Least    [3]float64
	Goal     goal.Goal
	Policies [4]Policy
	Work     checked.Work
}

// Solve finds the best offers for each objective alone, and the compromise.
func Solve(ctx context.Context, plugin checked.Solver, m *offer.Model, o Options) (*Result, error) {
	if err := CheckStep(m.Problem, o.Step); err != nil {
		return nil, err
	}
	s, err := newSolver(ctx, plugin, m, o.Full)
	if err != nil {
		return nil, err
	}
	r := &Result{Model: m, Options: o, Best: s.frame.Best}
	singles, err := s.singles(ctx, goal.Loss, goal.CVaR, goal.Regret)
	if err != nil {
		return nil, err
	}
	for j, t := range singles {
		r.Least[j] = t.answer.Score.Objectives[j]
	}
	r.Goal = o.Compromise(r.Least, s.scales(singles, r.Least, o.RangeScale))
	compromise, err := s.compromise(ctx, r.Goal, r.Least, s.union(singles...))
	if err != nil {
		return nil, err
	}
	tasks := append(singles, compromise)
	rounded, err := s.round(tasks, o)
	if err != nil {
		return nil, err
	}
	for i, amounts := range rounded {
		t := tasks[i]
		p := Policy{Name: Names[i], Gap: t.gap, Unrounded: t.answer.Score, continuous: m.Offers(t.answer.Amounts)}
		if !o.wants(i) {
			r.Policies[i] = p
			continue
		}
		var unlimited []offer.Offer
		p.Offers, unlimited = s.offers(t, amounts, o)
		p.Score, p.Unlimited = s.score(t, p.Offers), s.score(t, unlimited)
		if m.TradesEnergy() && o.Step == 0 {
			p.Score = t.answer.Score // which may buy and sell at once
		}
		if err := t.rest.Err(); err != nil {
			return nil, err
		}
		if i == Compromise {
			p.Objective = r.Goal.Value(t.aim.Rises(p.Score))
		} else {
			p.Objective = p.Objectives[i]
		}
		if t.aim.Excess(p.Score) > acceptedGap*s.frame.Unit {
			if t.aim.Excess(p.Unlimited) <= acceptedGap*s.frame.Unit {
				return nil, fault.Input("%w: no offers were found that meet them with {MaxOffers} %d, though more do",
					goal.ErrLimits, o.MaxOffers)
			}
			return nil, fault.Input("%w: no offers in steps of %g MW were found that meet them, "+
				"though smaller ones do; loosen a limit or use a smaller {Step}", goal.ErrLimits, o.Step)
		}
		r.Policies[i] = p
	}
	r.Work = s.work
	return r, nil
}

// CheckStep refuses a step that is out of all proportion to the battery.
func CheckStep(p *offer.Problem, step float64) error {
	if p.TradesEnergy() {
		return nil
	}
	b := p.Battery
	most := slices.Max(b.Room(p.Products, nil).Most)
	if step > 0 && most > 1e12*step {
		return fault.Input("{Step} %g is too small to count a battery of %g MW in; use 0 for any size", step, b.Power)
	}
	if first := p.Products[0]; step > first.Prequalified() && p.Day == nil {
		return fault.Input("the max-capacity of %s, %g MW, is less than one {Step} of %g MW", first.Market,
			first.Prequalified(), step)
	}
	if step > most*(1+battery.Slack) && p.Day == nil {
		return fault.Input("a battery of %g MW and %g MWh can offer at most %.4g MW for %g h, "+
			"which is less than one {Step} of %g MW", b.Power, b.Energy, most, b.Duration, step)
	}
	return nil
}

// round leaves the amounts as they are for a step of zero.
func (s *solver) round(tasks []*task, o Options) (amounts []offer.Amounts, err error) {
	var optima []round.Task
	for _, t := range tasks {
		amounts = append(amounts, t.answer.Amounts)
		optima = append(optima, round.Task{Aim: t.aim, Answer: t.answer})
	}
	if o.Step == 0 {
		return amounts, nil
	}
	rounder := round.New(s.frame, o.Step)
	if s.model.Day == nil {
		return rounder.All(optima), nil
	}
	// The compromise goes first, so that it is the same whichever others are wanted. They may start from its offers.
	var others []offer.Amounts
	for i, t := range slices.Backward(tasks) {
		switch {
		case len(tasks) > 1 && !o.wants(i):
		case s.model.TradesEnergy():
			if amounts[i], err = round.Orders(s.model, optima[i]); err != nil {
				return nil, err
			}
		default:
			amounts[i] = rounder.Gate(optima[i], t.rest, others...)
			others = append(others, amounts[i])
		}
	}
	return amounts, nil
}

// singles minimises some objectives, each alone, and then makes its optimum efficient by the other two.
func (s *solver) singles(ctx context.Context, objectives ...int) ([]*task, error) {
	var tasks []*task
	var byObjective [3]*task
	floor := [3]float64{-s.frame.Unit, -s.frame.Unit, 0} // no objective is lower
	for _, j := range objectives {
		byObjective[j] = s.newTask(goal.Only(j), floor, s.start)
		tasks = append(tasks, byObjective[j])
	}
	err := s.minimise(ctx, tasks...)
	for _, weight := range []float64{1e-4, 1e-6} {
		if err == nil {
			objectives, err = s.breakTies(ctx, byObjective, objectives, weight)
		}
	}
	return tasks, err
}

// breakTies gives the other two objectives a small weight. It returns the
// objectives for which that weight was too large, because they rose.
func (s *solver) breakTies(ctx context.Context, singles [3]*task, objectives []int, weight float64) ([]int, error) {
	var efficient []*task
	for _, j := range objectives {
		g := goal.Only(j)
		for other := range g.Weights {
			g.Weights[other] = max(g.Weights[other], weight)
		}
		pool := s.nearlyUsed(singles[j])
		if j != goal.CVaR {
			pool = s.union(singles[j])
		}
		if s.model.HasRest() && !s.frame.Full {
			pool.Rungs = s.tiedRungs(singles[j])
		}
		t := s.newTask(g, singles[j].aim.Ideal, pool)
		t.closed = s.model.HasRest()
		efficient = append(efficient, t)
	}
	if err := s.minimise(ctx, efficient...); err != nil {
		return nil, err
	}
	var risen []int
	for i, j := range objectives {
		t, better := singles[j], efficient[i]
		rise := better.answer.Score.Objectives[j] - t.answer.Score.Objectives[j]
		if rise > 100*aimedGap*s.frame.Unit {
			risen = append(risen, j)
			continue
		}
		// The prices stay those of the objective alone, which rounding goes by.
		better.answer.Prices = t.answer.Prices
		t.answer, t.pool, t.gap = better.answer, better.pool, max(0, t.gap+rise)
	}
	return risen, nil
}

// scales are each objective's largest rise over the single optima, or up to offering nothing.
// An objective that does not vary has the scale 1.
func (s *solver) scales(singles []*task, ideal [3]float64, overRange bool) (scales [3]float64) {
	idle := s.model.Profits(nil)
	nothing := s.model.Score(idle, s.frame.Best, offer.Ascending(idle)).Objectives
	for j := range scales {
		for _, t := range singles {
			scales[j] = max(scales[j], t.answer.Score.Objectives[j]-ideal[j])
		}
		if overRange {
			scales[j] = max(scales[j], nothing[j]-ideal[j])
		}
		if scales[j] <= acceptedGap*s.frame.Unit {
			scales[j] = 1
		}
	}
	return scales
}

// compromise first finds offers within the limits, if there are any, so that every later program has an optimum.
func (s *solver) compromise(ctx context.Context, g goal.Goal, ideal [3]float64, start formulate.Pool) (*task, error) {
	unit := s.frame.Unit
	if g.Limits != goal.NoLimits() {
		nearest := goal.Goal{Scalarization: goal.Chebyshev, Scales: [3]float64{1, 1, 1}, Limits: goal.NoLimits()}
		for j, limit := range g.Limits {
			if !math.IsInf(limit, 1) {
				// A limit beyond all the money is out of reach, or idle, by any margin.
				nearest.Weights[j], nearest.Target[j] = 1, min(max(limit, -unit), 2*unit)
			}
		}
		t := s.newTask(nearest, ideal, start)
		if err := s.minimise(ctx, t); err != nil {
			return nil, err
		}
		miss := nearest.Value(t.aim.Rises(t.answer.Score))
		if miss > acceptedGap/10*unit {
			return nil, fault.Input("%w: no offers meet them all. Taken alone, the highest worst-case profit is %.7g, "+
				"the lowest worst-case CVaR %.7g and the lowest worst regret %.7g",
				goal.ErrLimits, 0-ideal[goal.Loss], ideal[goal.CVaR], ideal[goal.Regret])
		}
		for j := range g.Limits {
			g.Limits[j] += miss + 10*aimedGap*unit
		}
		start = t.pool
	}
	t := s.newTask(g, ideal, start)
	return t, s.minimise(ctx, t)
}
