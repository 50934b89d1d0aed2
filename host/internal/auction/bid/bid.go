// Package bid works out a day's bid with all that is said about it, once, for the library and every form of output.
package bid

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// Bid is the policies that were asked for, and what explains them.
type Bid struct {
	Problem  *offer.Problem
	Solved   *optimise.Result
	Policies []Policy
	Lead     Policy // the recommended one
	Plan     *Plan  // the lead's day
	Worth    optimise.Worth
	Fans     []Fan // by product
	Vendors  []forecast.Vendor
	Blocks   []Block // where the charge is followed
}

// Policy is a solved policy, and what follows from its offers.
type Policy struct {
	optimise.Policy
	Promise offer.Promise
	// The rest is as if all the offers were awarded.
	Charges []battery.Charge
	// Where the charge is followed.
	Schedule []dispatch.Flow
	Later    []float64 // MW in each product of the later auctions
	Cycles   float64
}

// Fan is a product's marginal price under the first candidate, at the levels 10%, 25%, 50%, 75% and 90%.
type Fan [5]float64

// Lead is the place of the recommended one among some policies: the compromise, or else the first.
func Lead(policies []string) int {
	return max(0, slices.Index(policies, optimise.Names[optimise.Compromise]))
}

// Solve takes one or more of [optimise.Names], in their order.
func Solve(ctx context.Context, plugin checked.Solver, day *forecast.Outlook, o optimise.Options, policies []string) (
	b *Bid, err error,
) {
	p := day.Problem
	b = &Bid{Problem: p, Vendors: day.Vendors}
	if p.Day != nil {
		o.Wanted = policies
	}
	if b.Solved, err = optimise.Solve(ctx, plugin, offer.NewModel(p), o); err != nil {
		return nil, err
	}
	for _, solved := range b.Solved.Policies {
		if slices.Contains(policies, solved.Name) {
			policy := Policy{Policy: solved, Promise: day.Promise(solved.Offers)}
			policy.Charges = p.Battery.Charges(p.Products, p.Winning(solved.Offers))
			if p.Day != nil {
				policy.plan(b.Solved.Model)
			}
			b.Policies = append(b.Policies, policy)
		}
	}
	b.Lead = b.Policies[Lead(policies)]
	b.Plan = newPlan(p, b.Lead)
	for j := range p.Products {
		b.Fans = append(b.Fans, fan(b.Solved.Model, j))
	}
	if p.Day == nil {
		b.Worth, err = optimise.Enlarge(ctx, plugin, b.Solved)
		return b, err
	}
	var open []dispatch.Prospect
	if p.HasRest() {
		open, _ = b.Solved.Model.Prospects()
		open = append(open, p.Day.Later...)
	}
	if b.Blocks, err = blocks(p.Day, open); err != nil {
		return nil, err
	}
	b.Worth, err = enlarge(b.Solved.Model, open)
	return b, err
}

// plan fills in the rest of the day. Offers of any size may leave no schedule in whole steps, and then it has any size.
func (p *Policy) plan(m *offer.Model) {
	var power []float64
	if rest, sizes := m.NewRest(), m.Sizes(p.Offers); rest == nil {
		power = m.Power(p.Offers)
	} else {
		plan := rest.Plan(sizes)
		if power, _ = rest.Schedule(sizes); power == nil {
			power = plan.Power
		}
		p.Later = plan.Later
	}
	p.Schedule, p.Cycles = m.Day.Schedule(power), m.Day.Cycled(power)
}

func fan(m *offer.Model, product int) (f Fan) {
	prices := make([]float64, len(m.Scenarios))
	for s, marginals := range m.Scenarios {
		prices[s] = marginals[product]
	}
	// A distribution has no values below zero, so negative prices are lifted for it.
	lowest := min(0, slices.Min(prices))
	floats.AddConst(-lowest, prices)
	law, _ := discrete.New(prices, m.Weights[0]) // the problem is valid
	for k, level := range []float64{0.1, 0.25, 0.5, 0.75, 0.9} {
		f[k] = law.Quantile(level) + lowest
	}
	return f
}
