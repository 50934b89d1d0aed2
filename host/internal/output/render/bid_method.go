package render

import (
	"fmt"
	"math"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/goal"
)

// bidAims say what each policy's offers are chosen for.
var bidAims = map[string]string{
	"profit":     "the best mean day",
	"cvar":       "the best bad day",
	"regret":     "the least regret",
	"compromise": "a balance of the three",
}

// measures explains the three objectives.
func measures(p *offer.Problem) string {
	views := "one view"
	if n := len(p.Candidates); n > 1 {
		views = fmt.Sprint(n, " views")
	}
	return fmt.Sprintf("The offers were tried on %s of the day's prices, under %s of how likely each is. Three "+
		"measures judge them, each under the view that is worst for it. The mean day is what they earn on average. "+
		"The bad day is what they earn on average in the worst %s of days (the CVaR, as earnings). Regret is how "+
		"much more, on average, the best offers of any size for that view would earn.",
		count(len(p.Scenarios), "scenario"), views, percent(1-p.Alpha))
}

// laterMarkets is a further sentence on the measures, for a gate that has a rest of the day.
func laterMarkets(p *offer.Problem) string {
	if !p.HasRest() {
		return ""
	}
	return " The three measures cover this gate's prices alone, with later markets at their forecasts."
}

// method says how the offers were found, and what the other policies would do.
func (b *Bid) method(p *Page) {
	p.Say("%s", measures(b.Problem))
	b.policyTable(p)
	text := fmt.Sprintf("The offers above are those of the policy %s.", b.Lead.Name)
	regret, money := b.Lead.Objectives[goal.Regret], b.cash()
	if rounding := regret - b.Lead.Unrounded.Objectives[goal.Regret]; rounding > 0 &&
		money.of(rounding) != money.of(0) {
		text += fmt.Sprintf(" Their regret is %s. Of that, %s is the cost of rounding to steps of %s MW.",
			money.amount(regret), money.amount(rounding), Number(b.step()))
	}
	text += laterMarkets(b.Problem)
	if b.Problem.Day != nil && b.hasTimes() {
		text += " Unlike the promise, the measures count the charge at midnight as money."
	}
	p.Say("%s", text)
	b.methodFacts(p)
}

func (b *Bid) policyTable(p *Page) {
	money := b.cash()
	g := Grid{Header: []string{"policy", "offers", "promise", "floor", "mean day", "bad day", "regret", "aims at"}}
	for _, row := range b.Policies {
		j := row.Objectives
		g.Add(row.Name, len(row.Offers), money.of(row.Promise.Profit), money.of(row.Promise.Floor),
			money.of(-j[goal.Loss]), money.of(-j[goal.CVaR]), money.of(j[goal.Regret]), bidAims[row.Name])
	}
	p.Table(g)
}

func (b *Bid) methodFacts(p *Page) {
	money, lead := b.cash(), b.Lead
	if b.Solved.Options.Step > 0 {
		p.Fact("Rounding", "offers of any size, not in steps of %s MW, would earn %s on a mean day and %s on a bad day",
			Number(b.step()), money.amount(-lead.Unrounded.Objectives[goal.Loss]),
			money.amount(-lead.Unrounded.Objectives[goal.CVaR]))
	}
	var names []string
	for _, candidate := range b.Problem.Candidates {
		names = append(names, candidate.Name)
	}
	if len(names) == 1 {
		p.Fact("View", "the candidate %s", names[0])
	} else {
		p.Fact("Views", "the candidates %s. The worst is %s for the mean day, %s for the bad day, and %s for regret",
			strings.Join(names, ", "), names[lead.Worst[goal.Loss]], names[lead.Worst[goal.CVaR]],
			names[lead.Worst[goal.Regret]])
	}
	if lead.Name == optimise.Names[optimise.Compromise] {
		p.Fact("Balance", "%s", b.balance())
	}
	checkedFact(p, b.Solver)
}

func checkedFact(p *Page, solver string) {
	p.Fact("Solver", "%s. Headroom checked its answers: before rounding, each is the best for its aim, to within a "+
		"millionth of the day's money", solver)
}

// balance says how the compromise weighs the three measures.
func (b *Bid) balance() string {
	o := b.Solved.Options
	share := weightShares(b.Solved.Goal.Weights)
	return fmt.Sprintf("%s, with %s of the weight on the mean day, %s on the bad day and %s on regret. %s",
		o.Scalarization, share[goal.Loss], share[goal.CVaR], share[goal.Regret], balanceInWords(o.Balance, b.cash()))
}

func weightShares(w [3]float64) (shares [3]words) {
	for j := range w {
		shares[j] = fixed(100*w[j]/(w[0]+w[1]+w[2]), 0) + "%"
	}
	return shares
}

// scalesInWords says how three measures are made comparable. Widest is the scale under RangeScale.
func scalesInWords(o goal.Balance, widest string) string {
	target, scale := "its best", "how far it worsens when another measure is at its best"
	if o.Ideal != nil {
		target = "the given target"
	}
	if o.Scales != nil {
		scale = "the given scale"
	} else if o.RangeScale {
		scale = widest
	}
	return fmt.Sprintf("Each measure counts by its distance from %s, as a share of %s", target, scale)
}

// balanceInWords is a bid's scales and limits.
func balanceInWords(o goal.Balance, money cash) string {
	text := scalesInWords(o, "how far it worsens with no offers, or when another measure is at its best")
	for j, limit := range o.Limits {
		switch {
		case math.IsInf(limit, 1):
		case j == goal.Loss:
			text += ". A mean day is to earn at least " + money.amount(-limit)
		case j == goal.CVaR:
			text += ". A bad day is to earn at least " + money.amount(-limit)
		default:
			text += ". Regret is to be at most " + money.amount(limit)
		}
	}
	return text
}
