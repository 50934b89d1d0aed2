package replay

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/goal"
)

const relaxedWarning = "the limits are out of reach, so the compromise does without them"

// shared is a day's problem, and the policies whose awards leave them that one.
type shared struct {
	model    *offer.Model
	policies []int
	relaxed  bool // the limits on profit, CVaR or regret were out of reach
}

// solve finds the solved policies' offers. Each has its own awards, but most nights leave them all the same room.
func (b Backtest) solve(ctx context.Context, outlook *forecast.Outlook, day *Day, held [][]market.Award) error {
	var problems []*shared
	for policy, name := range b.Policies {
		if !IsSolved(name) {
			continue
		}
		p := *outlook.Problem
		p.Awards = held[policy]
		room := p.Room()
		i := slices.IndexFunc(problems, func(s *shared) bool { return s.model.Room.Equal(room) })
		if i < 0 {
			i, problems = len(problems), append(problems, &shared{model: offer.NewModel(&p)})
		}
		problems[i].policies = append(problems[i].policies, policy)
	}
	var group errgroup.Group
	for _, s := range problems {
		group.Go(func() error {
			offers, err := b.offers(ctx, s)
			for _, policy := range s.policies {
				own := offers[b.Policies[policy]]
				day.Bids[policy] = Bid{Offers: own, Promise: new(outlook.Promise(own))}
			}
			return err
		})
	}
	err := group.Wait()
	if slices.ContainsFunc(problems, func(s *shared) bool { return s.relaxed }) {
		day.warnings = append(day.warnings, relaxedWarning)
	}
	return err
}

// offers are by policy, and have at least those that share the problem.
func (b Backtest) offers(ctx context.Context, s *shared) (map[string][]offer.Offer, error) {
	wanted := func(j int) bool { return slices.Contains(s.policies, slices.Index(b.Policies, optimise.Names[j])) }
	if len(s.policies) == 1 && wanted(goal.Loss) {
		offers, final, err := optimise.MostProfit(ctx, b.Solver, s.model, b.Options)
		if err != nil || final {
			return map[string][]offer.Offer{optimise.Names[goal.Loss]: offers}, err
		}
	}
	solved, err := optimise.Solve(ctx, b.Solver, s.model, b.Options)
	// Limits in money suit some days and not others. On the others an operator would still bid.
	if errors.Is(err, goal.ErrLimits) {
		s.relaxed = wanted(optimise.Compromise)
		b.Options.Limits = goal.NoLimits()
		solved, err = optimise.Solve(ctx, b.Solver, s.model, b.Options)
	}
	if err != nil {
		return nil, err
	}
	offers := map[string][]offer.Offer{}
	for _, policy := range solved.Policies {
		offers[policy.Name] = policy.Offers
	}
	return offers, nil
}
