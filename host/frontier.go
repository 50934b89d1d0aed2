package host

import (
	"cmp"
	"context"

	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

const defaultDivisions = 10

// FrontierOptions say how finely the weights are varied. The Weights of the SolveOptions are not used.
type FrontierOptions struct {
	SolveOptions
	Divisions int // weights go in steps of 1/Divisions; 10
}

// Frontier is the trade-off between the three objectives.
type Frontier struct {
	Points []FrontierPoint // the compromise for each weighting
	Curve  []Outcome       // the corners of the exact efficient curve, which is straight between them
	shown
}

// FrontierPoint is the certified compromise for some weights on profit, CVaR and regret.
type FrontierPoint struct {
	Weights [3]float64
	Outcome
}

// TraceFrontier solves the compromise over a grid of weights.
func TraceFrontier(ctx context.Context, p *Problem, o FrontierOptions) (*Frontier, error) {
	var c checks
	c.count("{Divisions}", o.Divisions, 1, MaxDivisions)
	s, err := o.study(ctx)
	if err := cmp.Or(c.err, p.check(), err); err != nil {
		return nil, public(err)
	}
	traced, err := s.Frontier(ctx, p.instance, study.Simplex(cmp.Or(o.Divisions, defaultDivisions)))
	if err != nil {
		return nil, public(err)
	}
	f := &Frontier{shown: p.with(func(o WriteOptions) render.Result { return render.Frontier(s, traced, o.Curve) })}
	for _, point := range traced.Points {
		f.Points = append(f.Points, FrontierPoint{point.Weights, outcome(point.Figures)})
	}
	for _, corner := range traced.Curve {
		f.Curve = append(f.Curve, outcome(corner))
	}
	return f, nil
}
