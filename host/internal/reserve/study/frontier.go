package study

import (
	"context"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// Frontier is the compromise over a grid of weights.
type Frontier struct {
	Instance *problem.Instance
	*policy.Generator
	Goal   goal.Goal // without its weights
	Points []FrontierPoint
	Curve  []policy.Figures // all three objectives are linear between these
	Work   checked.Work
}

// FrontierPoint is the certified answer for one weight vector.
type FrontierPoint struct {
	Weights [3]float64 `json:"weights"`
	policy.Choice
}

// Simplex is the (divisions+1)(divisions+2)/2 weight vectors in steps of 1/divisions.
func Simplex(divisions int) (weights [][3]float64) {
	n := float64(divisions)
	for first := n; first >= 0; first-- {
		for second := n - first; second >= 0; second-- {
			weights = append(weights, [3]float64{first / n, second / n, (n - first - second) / n})
		}
	}
	return weights
}

// Frontier solves the compromise for each weight vector.
func (s Study) Frontier(ctx context.Context, in *problem.Instance, weights [][3]float64) (*Frontier, error) {
	p := s.Preferences
	g, err := s.Engine.Prepare(ctx, in, p, p.Alone, nil)
	if err != nil {
		return nil, err
	}
	// Rounding to the bid size can leave the efficient interval by one step.
	reachable := model.Interval{Low: max(0, g.Efficient.Low-p.Step), High: min(in.MaxCapacity, g.Efficient.High+p.Step)}
	if err := g.Cover(ctx, reachable); err != nil {
		return nil, err
	}
	f := &Frontier{Instance: in, Generator: g, Goal: p.Goal(g.Model)}
	goals := make([]goal.Goal, len(weights))
	for i := range goals {
		goals[i] = f.Goal
		goals[i].Weights = weights[i]
	}
	s.Engine.Progress = s.Progress("weights", len(goals))
	choices, work, err := s.Engine.Choose(ctx, g.Model, p, goals)
	if err != nil {
		return nil, err
	}
	f.Work = work
	for i, choice := range choices {
		f.Points = append(f.Points, FrontierPoint{goals[i].Weights, choice})
	}
	for _, corner := range g.Corners(g.Efficient) {
		f.Curve = append(f.Curve, policy.FiguresAt(g.Model, corner))
	}
	return f, nil
}
