package policy

import (
	"context"
	"fmt"
	"maps"
	"math"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Tolerances of candidate generation, as shares of what the objectives can vary over the efficient interval.
const (
	pointTolerance = 1e-8 // at a single capacity
	curveTolerance = 1e-5 // along a whole interval
	maxGenerations = 200
)

// Generator holds a model, and adds the worst members of an instance's sets to it
// wherever they matter. For an instance without sets it has nothing to do.
// This is the cutting-set method of Mutapcic and Boyd (2009): optimise, find the worst case, add it, and repeat.
type Generator struct {
	*model.Model
	// Slack is the most by which a figure asked for so far may understate the worst over the sets.
	Slack float64

	sets    []ambiguity.Candidate
	lp      sets.LP
	settled map[query]bool
}

// query is one objective at one capacity.
type query struct {
	objective int
	capacity  float64
}

// NewGenerator returns once the ideal, the efficient interval and the nadir spans have converged.
func NewGenerator(ctx context.Context, in *problem.Instance, lp sets.LP) (*Generator, error) {
	if err := in.CheckCandidates(); err != nil {
		return nil, err
	}
	g := &Generator{lp: lp, settled: map[query]bool{}}
	candidates := in.Finite()
	for _, c := range in.Candidates {
		if c.Set == nil {
			continue
		}
		worst, err := g.search(ctx, in.Problem, c, query{goal.Loss, in.Critical(in.History.Distribution)})
		if err != nil {
			return nil, err
		}
		g.sets = append(g.sets, c)
		candidates = append(candidates, model.Candidate{Name: c.Name, Distribution: worst.Members[0]})
	}
	g.Model = model.New(in.Problem, candidates...)
	return g, g.Settle(ctx, func() []float64 { return nil })
}

// Fork is a copy that can take more members without changing this one.
func (g *Generator) Fork() *Generator {
	fork := *g
	fork.settled = maps.Clone(g.settled)
	return &fork
}

// HasSets reports whether the model's candidates are only some of the instance's distributions.
func (g *Generator) HasSets() bool { return len(g.sets) > 0 }

// search asks one set for its worst members for a query.
func (g *Generator) search(
	ctx context.Context, p model.Problem, c ambiguity.Candidate, q query,
) (worst sets.Worst, err error) {
	loss := sets.Loss{At: q.capacity, Left: p.Revenue - p.Salvage, Right: p.Penalty}
	switch q.objective {
	case goal.Loss:
		worst, err = c.Set.WorstTail(ctx, g.lp, loss, 1)
	case goal.CVaR:
		worst, err = c.Set.WorstTail(ctx, g.lp, loss, model.TailMass(p.Alpha))
	default:
		choice := sets.Choice{
			Capacity:    q.capacity,
			MaxCapacity: p.MaxCapacity,
			Underage:    p.Underage(),
			Overage:     p.Overage(),
		}
		worst, err = c.Set.WorstRegret(ctx, g.lp, choice)
	}
	if err != nil {
		return worst, fmt.Errorf("candidate %s: %w", c.Name, err)
	}
	return worst, ctx.Err()
}

// unit is about how much an objective can vary over the efficient interval.
func (g *Generator) unit() float64 {
	return g.Mismatch() * max(g.Efficient.High-g.Efficient.Low, g.Efficient.High/100)
}

// addWorst adds the members that are worse than the model knows, and reports whether there were any.
func (g *Generator) addWorst(ctx context.Context, queries []query, tolerance float64) (moved bool, err error) {
	for _, q := range queries {
		if g.settled[q] {
			continue
		}
		g.settled[q] = true
		for _, c := range g.sets {
			worst, err := g.search(ctx, g.Problem, c, q)
			if err != nil {
				return false, err
			}
			for _, member := range worst.Members {
				known := g.Values(g.At(q.capacity))[q.objective]
				excess := g.Under(member, q.capacity)[q.objective] - known
				if excess > tolerance*g.unit()+1e-14*math.Abs(known) {
					g.Model = g.With(model.Candidate{Name: c.Name, Distribution: member})
					moved = true
					excess = 0
				}
				g.Slack = max(g.Slack, excess+worst.Slack)
			}
		}
	}
	return moved, nil
}

func everyObjective(capacities ...float64) (queries []query) {
	for _, q := range capacities {
		queries = append(queries, query{goal.Loss, q}, query{goal.CVaR, q}, query{goal.Regret, q})
	}
	return queries
}

// Settle adds members until no objective moves at its own minimisers, at the
// ends of the efficient interval, or at capacities that may depend on the model.
func (g *Generator) Settle(ctx context.Context, capacities func() []float64) error {
	// A stage is worth asking only once those before it stand still.
	stages := []func() []query{
		func() (queries []query) {
			for j, best := range g.Best {
				queries = append(queries, query{j, best.Low}, query{j, best.High})
			}
			return queries
		},
		func() []query { return everyObjective(g.Efficient.Low, g.Efficient.High) },
		func() []query { return everyObjective(capacities()...) },
	}
	stage, round := 0, 0
	for g.HasSets() && stage < len(stages) {
		moved, err := g.addWorst(ctx, stages[stage](), pointTolerance)
		if err != nil {
			return err
		}
		stage++
		if moved {
			stage = 0
			round++
		}
		if round == maxGenerations {
			return fmt.Errorf("the worst cases of the sets did not settle in %d rounds", maxGenerations)
		}
	}
	return nil
}

// Cover adds members until the model is right all over an interval. The
// objectives are convex, so the chord between two known points bounds them.
func (g *Generator) Cover(ctx context.Context, over model.Interval) error {
	if !g.HasSets() {
		return nil
	}
	if _, err := g.addWorst(ctx, everyObjective(over.Low, over.High), pointTolerance); err != nil {
		return err
	}
	tolerance := curveTolerance * max(g.unit(), g.Mismatch()*(over.High-over.Low))
	for j := range 3 {
		for pieces := []model.Interval{over}; len(pieces) > 0; pieces = pieces[1:] {
			if err := ctx.Err(); err != nil {
				return err
			}
			piece := pieces[0]
			middle := (piece.Low + piece.High) / 2
			// The gap to the chord is concave, so it is nowhere above twice that at the middle.
			gap := g.At(piece.Low).Rise[j] + g.At(piece.High).Rise[j] - 2*g.At(middle).Rise[j]
			if math.IsNaN(gap) {
				return fmt.Errorf("the worst case of the sets is not a number near the capacity %g", middle)
			}
			indivisible := middle <= piece.Low || middle >= piece.High
			if gap <= tolerance+8*g.Noise() || indivisible {
				g.Slack = max(g.Slack, gap)
				continue
			}
			if _, err := g.addWorst(ctx, []query{{j, middle}}, pointTolerance); err != nil {
				return err
			}
			pieces = append(pieces, model.Interval{Low: piece.Low, High: middle})
			pieces = append(pieces, model.Interval{Low: middle, High: piece.High})
		}
	}
	return g.Settle(ctx, func() []float64 { return nil })
}

// service is [model.Model.Service] over the whole of each set.
func (g *Generator) service(ctx context.Context, q float64) (unmet, idle float64, err error) {
	unmet, idle = g.Service(q)
	for _, c := range g.sets {
		for _, loss := range []sets.Loss{{At: q, Right: 1}, {At: q, Left: 1}} {
			worst, err := c.Set.WorstTail(ctx, g.lp, loss, 1)
			if err != nil {
				return 0, 0, fmt.Errorf("candidate %s: %w", c.Name, err)
			}
			for _, member := range worst.Members {
				shortfall, _ := member.Shortfall(q)
				unmet, idle = max(unmet, member.Excess(q)), max(idle, shortfall)
			}
		}
	}
	return unmet, idle, nil
}
