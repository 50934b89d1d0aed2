package host

import (
	"cmp"
	"context"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// BidFrontier is the trade-off between the three objectives, among a day's offers.
type BidFrontier struct {
	Points []BidFrontierPoint // the compromise for each weighting
	// Curve has each outcome of the points once, from the highest profit down. More lie between them.
	Curve    []BidOutcome
	Warnings []string
	shown
}

// BidOutcome is a day's offers, and their worst cases over all candidates.
type BidOutcome struct {
	Offers                              []Offer
	WorstProfit, WorstCVaR, WorstRegret float64
}

// BidFrontierPoint is the certified compromise for some weights on profit, CVaR and regret.
type BidFrontierPoint struct {
	Weights [3]float64
	BidOutcome
	Objective, Gap float64 // as in a [BidPolicy]
}

// TraceBidFrontier is [TraceFrontier] for a day's offers. Without a Step they have any size, and no offers dominate
// a point. With one they are rounded as by [SolveBid], and no point dominates another.
// The default solver is that of [BidOptions].
func TraceBidFrontier(ctx context.Context, a *Auction, o FrontierOptions) (*BidFrontier, error) {
	var c checks
	c.count("{Divisions}", o.Divisions, 1, MaxDivisions)
	c.require(len(o.At) == 0, "{At} scores a capacity, and does not apply to a day's offers")
	asBid := BidOptions{Balance: o.Balance, Step: &o.Step, Solver: o.Solver, Formulation: o.Formulation}
	options, err := asBid.options()
	if err := cmp.Or(c.err, a.check(), err, ctx.Err()); err != nil {
		return nil, err
	}
	problem := a.outlook.Problem
	solver, name, err := namedFor(ctx, o.Solver, problem.Day != nil)
	if err != nil {
		return nil, public(err)
	}
	weights := study.Simplex(cmp.Or(o.Divisions, defaultDivisions))
	done := o.Progress.orSilent()("weights", len(weights))
	traced, err := optimise.Trace(ctx, solver, offer.NewModel(problem), options, weights, done)
	if err != nil {
		return nil, public(err)
	}
	f := &BidFrontier{Warnings: asBid.warnings(problem.Day != nil)}
	for _, p := range traced.Points {
		f.Points = append(f.Points, BidFrontierPoint{p.Weights, bidOutcome(problem, p.Policy), p.Objective, p.Gap})
	}
	for _, p := range traced.Distinct {
		f.Curve = append(f.Curve, bidOutcome(problem, p))
	}
	page := render.BidFrontier{Frontier: traced, Solver: name, Assumed: slices.Clone(a.Assumed)}
	f.shown = shown{
		result:   func(o WriteOptions) render.Result { return page.Render(o.Curve) },
		source:   a.data.source(series.Options{}),
		warnings: slices.Concat(a.data.Warnings, a.Warnings, f.Warnings),
	}
	return f, nil
}

func bidOutcome(problem *offer.Problem, p optimise.Policy) BidOutcome {
	j := p.Objectives
	return BidOutcome{offers(problem, p.Offers), 0 - j[goal.Loss], j[goal.CVaR], j[goal.Regret]}
}
