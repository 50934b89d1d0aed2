package optimise

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// pointsAtOnce is how many weightings share their requests to the solver.
const pointsAtOnce = 8

// Frontier is the compromise over a grid of weights.
type Frontier struct {
	Basis
	Points []Point
	// Distinct has each outcome of the points once, from the highest profit down.
	Distinct []Policy
	Work     checked.Work
}

// Point is the offers for one weighting.
type Point struct {
	Weights [3]float64
	Policy
}

// Trace finds the compromise for each weighting, and tells done of its progress. No point dominates another.
// For a step of zero, no offers at all do.
func Trace(
	ctx context.Context, plugin checked.Solver, m *offer.Model, o Options, weights [][3]float64, done func(points int),
) (*Frontier, error) {
	s, basis, singles, err := prepare(ctx, plugin, m, o)
	if err != nil {
		return nil, err
	}
	f, g := &Frontier{Basis: basis}, basis.Goal
	var start formulate.Pool
	if g.Limits, start, err = s.withinLimits(ctx, g, f.Least, s.union(singles...)); err != nil {
		return nil, err
	}
	// The best offers for each objective alone may serve a weighting better than its own.
	found, err := s.efficientPolicies(ctx, singles, o)
	if err != nil {
		return nil, err
	}
	for batch := range slices.Chunk(weights, pointsAtOnce) {
		var tasks []*task
		for _, g.Weights = range batch {
			tasks = append(tasks, s.newTask(g, f.Least, start))
		}
		if err := s.minimise(ctx, tasks...); err != nil {
			return nil, err
		}
		policies, err := s.efficientPolicies(ctx, tasks, o)
		if err != nil {
			return nil, err
		}
		for i, p := range policies {
			f.Points = append(f.Points, Point{batch[i], p})
		}
		found = append(found, policies...)
		done(len(batch))
	}
	f.Work = s.work
	return f, s.choose(f, g, found)
}

// efficientPolicies are the offers of some solved tasks, once they are made efficient and rounded.
func (s *solver) efficientPolicies(ctx context.Context, tasks []*task, o Options) (policies []Policy, err error) {
	if err := s.makeEfficient(ctx, tasks); err != nil {
		return nil, err
	}
	rounded, err := s.round(tasks, o)
	if err != nil {
		return nil, err
	}
	for i, t := range tasks {
		p := Policy{Gap: t.gap, Unrounded: t.answer.Score}
		if err := s.fill(&p, t, rounded[i], o); err != nil {
			return nil, err
		}
		policies = append(policies, p)
	}
	return policies, nil
}

// makeEfficient minimises the sum of the objectives among the offers that are no worse in any than a task's answer
// (Benson, 1978). An optimum alone can be dominated: a goal is blind to an objective that has no weight, is below its
// target, or under Chebyshev is not the largest term.
func (s *solver) makeEfficient(ctx context.Context, tasks []*task) error {
	var sums []*task
	for _, t := range tasks {
		g := goal.Goal{Scalarization: goal.WeightedSum, Weights: goal.Even().Weights, Scales: [3]float64{1, 1, 1}}
		g.Limits = t.aim.Rises(t.answer.Score)
		floats.AddConst(aimedGap*s.frame.Unit, g.Limits[:])
		sums = append(sums, s.newTask(g, t.aim.Ideal, t.pool))
	}
	if err := s.minimise(ctx, sums...); err != nil {
		return err
	}
	for i, t := range tasks {
		better := sums[i].answer
		gain := floats.Sum(t.answer.Score.Objectives[:]) - floats.Sum(better.Score.Objectives[:])
		if gain <= limitNoise*s.frame.Unit {
			continue
		}
		rise := t.aim.Value(t.aim.Rises(better.Score)) - t.aim.Value(t.aim.Rises(t.answer.Score))
		better.Prices = t.answer.Prices // rounding goes by those of the goal
		t.answer, t.gap = better, max(0, t.gap+rise)
	}
	return nil
}

// choose gives each point the best for its weights of all the offers that were found, since rounding can leave
// a point's own behind another's. Dominated offers are out of the running.
func (s *solver) choose(f *Frontier, g goal.Goal, found []Policy) error {
	aim := s.frame.Aim(g, f.Least)
	found = slices.DeleteFunc(found, func(p Policy) bool { return !s.meets(aim, p.Score) })
	if len(found) == 0 {
		return s.checkRounded(aim, f.Points[0].Policy, f.Options)
	}
	found = undominated(found, aimedGap*s.frame.Unit)
	chosen := make([]bool, len(found))
	for i := range f.Points {
		p := &f.Points[i]
		aim.Weights = p.Weights
		values := make([]float64, len(found))
		for k, other := range found {
			values[k] = aim.Value(aim.Rises(other.Score))
		}
		best := floats.MinIdx(values)
		chosen[best] = true
		if f.Options.Step == 0 {
			p.Gap = max(0, p.Gap+values[best]-aim.Value(aim.Rises(p.Score)))
			p.Unrounded = found[best].Score
		}
		p.Offers, p.Score, p.Objective = found[best].Offers, found[best].Score, values[best]
	}
	for k, p := range found {
		if chosen[k] {
			f.Distinct = append(f.Distinct, p)
		}
	}
	f.Distinct = undominated(f.Distinct, acceptedGap*s.frame.Unit)
	slices.SortStableFunc(f.Distinct, func(a, b Policy) int { return slices.Compare(a.Objectives[:], b.Objectives[:]) })
	return nil
}

// undominated leaves out each policy that another is at least as good as in all objectives, noise aside.
// The better of two has the lower sum, so it comes first.
func undominated(policies []Policy, noise float64) (kept []Policy) {
	slices.SortStableFunc(policies, func(a, b Policy) int {
		return cmp.Compare(floats.Sum(a.Objectives[:]), floats.Sum(b.Objectives[:]))
	})
	for _, p := range policies {
		covers := func(other Policy) bool {
			floats.Sub(other.Objectives[:], p.Objectives[:])
			return floats.Max(other.Objectives[:]) <= noise
		}
		if !slices.ContainsFunc(kept, covers) {
			kept = append(kept, p)
		}
	}
	return kept
}
