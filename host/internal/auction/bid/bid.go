// Package bid works out a day's bid with all that is said about it, once, for the library and every form of output.
package bid

import (
	"context"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/battery"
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
	Worth    optimise.Worth
	Fans     []Fan // by product
}

// Policy is a solved policy, and what follows from its offers.
type Policy struct {
	optimise.Policy
	Promise offer.Promise
	Charges []battery.Charge // if all the offers are awarded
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
	b = &Bid{Problem: p}
	if b.Solved, err = optimise.Solve(ctx, plugin, offer.NewModel(p), o); err != nil {
		return nil, err
	}
	for _, solved := range b.Solved.Policies {
		if slices.Contains(policies, solved.Name) {
			charges := p.Battery.Charges(p.Products, p.Winning(solved.Offers))
			b.Policies = append(b.Policies, Policy{solved, day.Promise(solved.Offers), charges})
		}
	}
	b.Lead = b.Policies[Lead(policies)]
	for j := range p.Products {
		b.Fans = append(b.Fans, fan(b.Solved.Model, j))
	}
	b.Worth, err = optimise.Enlarge(ctx, plugin, b.Solved)
	return b, err
}

func fan(m *offer.Model, product int) (f Fan) {
	prices := make([]float64, len(m.Scenarios))
	for s, marginals := range m.Scenarios {
		prices[s] = max(0, marginals[product])
	}
	law, _ := discrete.New(prices, m.Weights[0]) // the problem is valid
	for k, level := range []float64{0.1, 0.25, 0.5, 0.75, 0.9} {
		f[k] = law.Quantile(level)
	}
	return f
}
