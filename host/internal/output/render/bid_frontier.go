package render

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/goal"
)

// BidFrontier is the trade-off among a day's offers, with what it takes to explain it.
type BidFrontier struct {
	*optimise.Frontier
	Solver  string
	Assumed []string
}

// Render lists the weight vectors, or with curve each different outcome once. JSON has both, with their offers.
func (f BidFrontier) Render(curve bool) Result {
	return Result{
		Fields: f.fields,
		Grid: func() Grid {
			header := slices.Concat(weightKeys, []string{"offers"}, figureKeys[1:])
			return f.grid(curve, header, func(w float64) any { return w }, func(j [3]float64) []any {
				return []any{0 - j[goal.Loss], j[goal.CVaR], j[goal.Regret]}
			})
		},
		Text: func(p *Page) {
			money := f.cash()
			p.Say("%s", f.tradeOff())
			header := []string{"on mean day", "on bad day", "on regret", "offers", "mean day", "bad day", "regret"}
			p.Table(f.grid(curve, header, func(w float64) any { return short(w) }, func(j [3]float64) []any {
				return []any{money.of(-j[goal.Loss]), money.of(-j[goal.CVaR]), money.of(j[goal.Regret])}
			}))
			p.Say("{Format} json has each row's offers, and `bid` with {Weights} bids by a row's weights.")
			p.Heading("Method")
			f.method(p)
		},
	}
}

func (f BidFrontier) cash() cash { return newCash(f.Model.Problem, floats.Norm(f.Best, math.Inf(1))) }

// grid leaves the weights out of a curve, and out of its header.
func (f BidFrontier) grid(curve bool, header []string, weight func(float64) any, figures func([3]float64) []any) Grid {
	row := func(p optimise.Policy) []any { return append([]any{len(p.Offers)}, figures(p.Objectives)...) }
	if curve {
		g := Grid{Header: header[len(weightKeys):]}
		for _, p := range f.Distinct {
			g.Add(row(p)...)
		}
		return g
	}
	g := Grid{Header: header}
	for _, p := range f.Points {
		g.Add(append([]any{weight(p.Weights[0]), weight(p.Weights[1]), weight(p.Weights[2])}, row(p.Policy)...)...)
	}
	return g
}

// tradeOff says what the best bad day costs, and how far regret ranges.
func (f BidFrontier) tradeOff() string {
	money, note := f.cash(), ""
	if f.Model.Synthetic {
		note = " (synthetic data)"
	}
	best := func(objective int) [3]float64 {
		return slices.MinFunc(f.Distinct, func(a, b optimise.Policy) int {
			return cmp.Compare(a.Objectives[objective], b.Objectives[objective])
		}).Objectives
	}
	earnings := func(j [3]float64) string {
		return money.amount(-j[goal.Loss]) + " on a mean day and " + money.amount(-j[goal.CVaR]) + " on a bad day, " +
			"with a regret of " + money.amount(j[goal.Regret])
	}
	bold, safe, steady := earnings(best(goal.Loss)), earnings(best(goal.CVaR)), earnings(best(goal.Regret))
	if bold == safe && bold == steady {
		return "There is no trade-off" + note + ": every weighting earns " + bold + "."
	}
	return "The offers with the best mean day earn " + bold + note + ". Those with the best bad day earn " + safe +
		". The least regret is " + money.amount(best(goal.Regret)[goal.Regret]) + "."
}

func (f BidFrontier) method(p *Page) {
	problem := f.Model.Problem
	p.Say("%s", measures(problem)+laterMarkets(problem))
	if f.Options.Step == 0 {
		p.Fact("Sizes", "any; {Step} 1 rounds them as `bid` does. No offers beat a row in one measure and match it "+
			"in the others")
	} else {
		p.Fact("Sizes", "in steps of %s MW. No row beats another in one measure and matches it in the others, "+
			"but rounding is a search, which can miss better offers", Number(f.Options.StepAt(problem)))
	}
	p.Fact("Curve", "the rows have %s; {Curve} lists each once", count(len(f.Distinct), "different outcome"))
	p.Fact("Balance", "%s. %s", f.Options.Scalarization, balanceInWords(f.Options.Balance, f.cash()))
	checkedFact(p, f.Solver)
	marketFacts(p, problem, f.Assumed)
}

func (f BidFrontier) fields() Object {
	problem := f.Model.Problem
	offers := func(p optimise.Policy) Field { return Field{"offers", ratedOffers(problem, p.Offers)} }
	var points, curve []Object
	for _, p := range f.Points {
		points = append(points, slices.Concat(Object{{"weights", p.Weights}}, scoreFields(p.Score), Object{
			{"objective", p.Objective}, {"gap", p.Gap}, {"unrounded", scoreFields(p.Unrounded)}, offers(p.Policy),
		}))
	}
	for _, p := range f.Distinct {
		curve = append(curve, append(scoreFields(p.Score), offers(p)))
	}
	return append(auctionFields(problem, f.Solver, f.Assumed), Object{
		{"work", f.Work},
		{"step", f.Options.Step},
		{"scalarization", f.Goal.Scalarization},
		{"ideal", f.Ideal()},
		{"scales", f.Goal.Scales},
		{"scenarios", len(problem.Scenarios)},
		{"candidates", candidateFields(f.Basis)},
		{"points", points},
		{"curve", curve},
	}...)
}
