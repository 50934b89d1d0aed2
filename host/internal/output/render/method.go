package render

import (
	"fmt"
	"math"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// This file says how a capacity was found, for a reader who knows no optimisation.

func methodFacts(p *Page, balance, solving string) {
	p.Method("Balance", "%s", balance)
	p.Method("Solver", "%s", solving)
}

// balance says how the compromise weighs the three measures.
func balance(o policy.Preferences, withWeights bool) string {
	text := string(o.Scalarization)
	if share := weightShares(o.Weights); withWeights {
		text += fmt.Sprintf(", with %s of the weight on profit, %s on CVaR and %s on regret",
			share[goal.Loss], share[goal.CVaR], share[goal.Regret])
	}
	text += ". " + scalesInWords(o.Balance, "how far it worsens over all capacities")
	for j, limit := range o.Limits {
		if !math.IsInf(limit, 1) {
			text += ". The compromise must have " + limitInWords(j, limit)
		}
	}
	return text
}

// limitInWords takes the limit on an objective that is minimised, so profit's is negated.
func limitInWords(objective int, limit float64) string {
	switch objective {
	case 0:
		return "profit at least " + Number(-limit)
	case 1:
		return "CVaR at most " + Number(limit)
	}
	return "regret at most " + Number(limit)
}

func solving(e policy.Engine, work checked.Work) string {
	if e.Solver == nil {
		return "exact, which is Headroom's own method for the best capacity"
	}
	return fmt.Sprintf("%s, given %s in %s (the %s formulation). Headroom also found the best capacities by itself, "+
		"and the solver's answers agree with them", e.Name, count(work.Programs, "program"),
		count(work.Rounds, "round"), e.Formulation)
}
