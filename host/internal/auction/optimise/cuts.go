package optimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/auction/offer"
)

// Shares of the money.
const (
	cutError = 1e-11 // by which a scenario's cuts may pass V without another being added
	tightCut = 1e-8  // a cut that lies further above V at a task's optimum is not handed on
	nearCut  = 3e-3  // one that lies further above it at an answer, by this and the gap, is dropped
)

// pruningRounds are those in which a task drops cuts. After them its pool only grows, so that the rounds end.
const pruningRounds = 30

// firstCuts give each scenario the cut that touches V at its awards under some amounts.
func (s *solver) firstCuts(amounts offer.Amounts, rest *offer.Rest) (cuts [][]*dispatch.Cut) {
	if rest == nil {
		return nil
	}
	amounts, _ = s.model.Fit(amounts, rest)
	for _, cut := range s.model.Outcome(s.model.Offers(amounts), rest).Cuts {
		cuts = append(cuts, []*dispatch.Cut{cut})
	}
	return cuts
}

// addCuts adds the limits that the answer broke. Each scenario gets the cut that touches V at its awards, unless it
// has one that does. One that the program leaves out needs no other.
func (s *solver) addCuts(t *task) (grew bool) {
	for _, limit := range t.answer.Broken {
		grew = addLimit(&t.pool, limit) || grew
	}
	for scenario, cuts := range t.pool.Cuts {
		awards, touching := t.answer.Awards[scenario], t.answer.Cuts[scenario]
		if lowest(cuts, awards) <= touching.At(awards)+cutError*s.frame.Unit {
			continue
		}
		if !s.isWritten(t, scenario) {
			t.pool.Cuts[scenario] = []*dispatch.Cut{touching}
			continue
		}
		t.pool.Cuts[scenario] = append(cuts, touching)
		grew = true
	}
	return grew
}

// isWritten reports whether a scenario's profit is in a task's program.
func (s *solver) isWritten(t *task, scenario int) bool {
	if t.mean != nil {
		return t.mean[scenario] > 0
	}
	return t.aim.NeedsMeans() || slices.ContainsFunc(t.pool.Tails, func(tail []int) bool {
		return slices.Contains(tail, scenario)
	})
}

func lowest(cuts []*dispatch.Cut, awards []float64) float64 {
	height := math.Inf(1)
	for _, cut := range cuts {
		height = min(height, cut.At(awards))
	}
	return height
}

func addLimit(pool *formulate.Pool, limit battery.Limit) (grew bool) {
	same := func(other battery.Limit) bool { return floats.EqualApprox(other.Use, limit.Use, 1e-12) }
	if slices.ContainsFunc(pool.Limits, same) {
		return false
	}
	pool.Limits = append(pool.Limits, limit)
	return true
}

// nearCuts are those of a scenario that come close to the lowest of them at a task's answer.
func (s *solver) nearCuts(t *task, scenario int, share float64) []*dispatch.Cut {
	cuts, awards := t.pool.Cuts[scenario], t.answer.Awards[scenario]
	highest := lowest(cuts, awards) + share*s.frame.Unit
	return slices.DeleteFunc(slices.Clone(cuts), func(cut *dispatch.Cut) bool { return cut.At(awards) > highest })
}

// dropCuts keeps a task's programs small. The cuts that are left have the same optimum.
func (s *solver) dropCuts(t *task) {
	for scenario := 0; scenario < len(t.pool.Cuts) && t.rounds <= pruningRounds; scenario++ {
		t.pool.Cuts[scenario] = s.nearCuts(t, scenario, nearCut+t.gap/t.size(s))
	}
}

// shareCuts hands a task's limits and tight cuts on to a pool. V is the same under every goal.
func (s *solver) shareCuts(pool *formulate.Pool, t *task) {
	for _, limit := range t.pool.Limits {
		addLimit(pool, limit)
	}
	if pool.Cuts == nil && t.pool.Cuts != nil {
		pool.Cuts = make([][]*dispatch.Cut, len(t.pool.Cuts))
	}
	for scenario := range pool.Cuts {
		if !s.isWritten(t, scenario) && len(pool.Cuts[scenario]) > 0 {
			continue
		}
		for _, cut := range s.nearCuts(t, scenario, tightCut) {
			same := func(other *dispatch.Cut) bool {
				return math.Abs(other.Constant-cut.Constant) <= cutError*s.frame.Unit &&
					floats.EqualApprox(other.Slopes, cut.Slopes, 1e-10)
			}
			if !slices.ContainsFunc(pool.Cuts[scenario], same) {
				pool.Cuts[scenario] = append(pool.Cuts[scenario], cut)
			}
		}
	}
}
