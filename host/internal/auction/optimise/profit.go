package optimise

import (
	"context"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// MostProfit finds the profit policy's offers alone. They are final if no others can be better,
// and then they are those that [Solve] would give.
func MostProfit(ctx context.Context, plugin checked.Solver, m *offer.Model, o Options) (
	offers []offer.Offer, final bool, err error,
) {
	s, start, err := newSolver(ctx, plugin, m, o.Full)
	if err != nil {
		return nil, false, err
	}
	tasks, err := s.singles(ctx, start, goal.Loss)
	if err != nil {
		return nil, false, err
	}
	t := tasks[0]
	if o.Step == 0 {
		return s.offers(t.amounts), true, nil
	}
	rounded, err := s.branch(ctx, s.round(t, o.Step))
	if err != nil {
		return nil, false, err
	}
	profit := -s.Score(rounded.profits, s.best, nil).Objectives[goal.Loss]
	return s.offers(rounded.amounts()), s.wholeBound(t, o.Step) <= profit+takeover*s.unit/2, nil
}

// Sizes are the MW in each product, in whole steps, that earn most if each is paid a known price.
func Sizes(ctx context.Context, plugin checked.Solver, p offer.Problem, prices []float64, step float64) (
	[]float64, error,
) {
	certain := []float64{1}
	p.Payment, p.Scenarios = market.PayAsBid, [][]float64{prices}
	p.Candidates = []offer.Candidate{{Name: "known prices", Weights: certain}}
	s, _, err := newSolver(ctx, plugin, offer.NewModel(&p, 0), false)
	if err != nil {
		return nil, err
	}
	sizes := s.sizes(s.bestAmounts[0])
	if step > 0 {
		for j, total := range s.totals(s.totalsNear(s.bestAmounts[0], step, stepsAroundKnown), certain, step) {
			sizes[j] = numeric.Multiple(float64(total), step)
		}
	}
	return sizes, nil
}
