// Package optimise finds a day's offers on a solver plugin: it formulates, solves, certifies and rounds.
//
// Rungs and rows join a program only once they matter, so that a dense solver manages a real day.
package optimise

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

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

// StepAt is the step of a problem's offers. Day-ahead orders have their own.
func (o Options) StepAt(p *offer.Problem) float64 {
	if p.TradesEnergy() {
		return p.Day.OrderStep
	}
	return o.Step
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

// Basis is what all goals on a model share. The ideal, the scales and V* are those of the continuous problem.
type Basis struct {
	Model   *offer.Model
	Options Options
	Best    []float64 // V*, each candidate's best expected profit
	Least   [3]float64
	Goal    goal.Goal
}

// Ideal is what the goal aims at: each objective's least value, unless the user gave another.
func (b Basis) Ideal() [3]float64 {
	floats.Add(b.Least[:], b.Goal.Target[:])
	return b.Least
}

// Result is the solved policies.
type Result struct {
	Basis
	Policies [4]Policy
	Work     checked.Work
}

// Solve finds the best offers for each objective alone, and the compromise.
func Solve(ctx context.Context, plugin checked.Solver, m *offer.Model, o Options) (*Result, error) {
	s, basis, singles, err := prepare(ctx, plugin, m, o)
	if err != nil {
		return nil, err
	}
	r := &Result{Basis: basis}
	compromise, err := s.compromise(ctx, r.Goal, r.Least, s.union(singles...))
	if err != nil {
		return nil, err
	}
	tasks := append(singles, compromise)
	rounded, err := s.round(tasks, o)
	if err != nil {
		return nil, err
	}
	for i, t := range tasks {
		p := &r.Policies[i]
		*p = Policy{Name: Names[i], Gap: t.gap, Unrounded: t.answer.Score, continuous: m.Offers(t.answer.Amounts)}
		if !o.wants(i) {
			continue
		}
		if err := s.fill(p, t, rounded[i], o); err != nil {
			return nil, err
		}
		if i == Compromise {
			p.Objective = r.Goal.Value(t.aim.Rises(p.Score))
		} else {
			p.Objective = p.Objectives[i]
		}
		if err := s.checkRounded(t.aim, *p, o); err != nil {
			return nil, err
		}
	}
	r.Work = s.work
	return r, nil
}

// prepare minimises each objective alone, which gives the ideal and the scales.
func prepare(ctx context.Context, plugin checked.Solver, m *offer.Model, o Options) (
	s *solver, b Basis, singles []*task, err error,
) {
	if err := CheckStep(m.Problem, o.Step); err != nil {
		return nil, b, nil, err
	}
	if s, err = newSolver(ctx, plugin, m, o.Full); err != nil {
		return nil, b, nil, err
	}
	if singles, err = s.singles(ctx, goal.Loss, goal.CVaR, goal.Regret); err != nil {
		return nil, b, nil, err
	}
	b = Basis{Model: m, Options: o, Best: s.frame.Best}
	for j, t := range singles {
		b.Least[j] = t.answer.Score.Objectives[j]
	}
	b.Goal = o.Compromise(b.Least, s.scales(singles, b.Least, o.RangeScale))
	return s, b, singles, nil
}

// fill gives a policy the offers for a task's rounded amounts, and their scores.
func (s *solver) fill(p *Policy, t *task, amounts offer.Amounts, o Options) error {
	var unlimited []offer.Offer
	p.Offers, unlimited = s.offers(t, amounts, o)
	p.Score, p.Unlimited = s.score(t, p.Offers), s.score(t, unlimited)
	if s.model.TradesEnergy() && o.Step == 0 {
		p.Score = t.answer.Score // which may buy and sell at once
	}
	return t.rest.Err()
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
		t.closed, t.rest = s.model.HasRest(), singles[j].rest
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

func (s *solver) compromise(ctx context.Context, g goal.Goal, ideal [3]float64, start formulate.Pool) (*task, error) {
	var err error
	if g.Limits, start, err = s.withinLimits(ctx, g, ideal, start); err != nil {
		return nil, err
	}
	t := s.newTask(g, ideal, start)
	return t, s.minimise(ctx, t)
}
