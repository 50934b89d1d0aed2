package optimise

import (
	"context"
	"slices"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/round"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// MostProfit finds the profit policy's offers alone. They are final if no others can be better,
// and then they are those that [Solve] would give.
func MostProfit(ctx context.Context, plugin checked.Solver, m *offer.Model, o Options) (
	offers []offer.Offer, final bool, err error,
) {
	s, err := newSolver(ctx, plugin, m, o.Full)
	if err != nil {
		return nil, false, err
	}
	tasks, err := s.singles(ctx, goal.Loss)
	if err != nil {
		return nil, false, err
	}
	amounts, final := tasks[0].answer.Amounts, true
	if o.Step > 0 {
		amounts, final = round.New(s.frame, o.Step).Alone(round.Task{Aim: tasks[0].aim, Answer: tasks[0].answer})
	}
	offers, _ = s.offers(tasks[0], amounts, o)
	return offers, final, nil
}

// Single finds the offers for one objective at a gate. They are those that [Solve] gives if no other is wanted.
func Single(
	ctx context.Context, plugin checked.Solver, m *offer.Model, o Options, objective int,
) ([]offer.Offer, error) {
	s, err := newSolver(ctx, plugin, m, o.Full)
	if err != nil {
		return nil, err
	}
	tasks, err := s.singles(ctx, objective)
	if err != nil {
		return nil, err
	}
	amounts, err := s.round(tasks, o)
	if err != nil {
		return nil, err
	}
	offers, _ := s.offers(tasks[0], amounts[0], o)
	return offers, tasks[0].rest.Err()
}

// Sizes are the MW in each product, in whole steps, that earn most if each is paid a known price.
func Sizes(ctx context.Context, plugin checked.Solver, p offer.Problem, prices []float64, step float64) (
	[]float64, error,
) {
	p.Products = slices.Clone(p.Products)
	for j := range p.Products {
		p.Products[j].Payment, p.Products[j].Tick = market.PayAsBid, 0
	}
	p.Scenarios = [][]float64{prices}
	p.Candidates = []offer.Candidate{{Name: "known prices", Weights: []float64{1}}}
	s, err := newSolver(ctx, plugin, offer.NewModel(&p), false)
	if err != nil {
		return nil, err
	}
	if step == 0 {
		return p.Sizes(s.model.Offers(s.best[0].answer.Amounts)), nil
	}
	return round.New(s.frame, step).Known(s.best[0].answer.Amounts), nil
}
