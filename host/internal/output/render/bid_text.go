package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/policy"
)

// cash rounds money to four digits of a typical amount.
type cash struct {
	decimals int
	currency string
}

func newCash(p *offer.Problem, typical float64) cash {
	return cash{decimalsForThreeDigits(cmp.Or(math.Abs(typical), 1000) / 10), p.Currency}
}

func (c cash) of(v float64) words { return fixed(v, c.decimals) }

func (c cash) amount(v float64) string { return strings.TrimSpace(string(c.of(v)) + " " + c.currency) }

func (b *Bid) cash() cash { return newCash(b.Problem, floats.Norm(b.Solved.Best, math.Inf(1))) }

func priceUnit(p *offer.Problem) string { return cmp.Or(p.Currency, "money") + " per MW and hour" }

func (b *Bid) headline() string {
	headline := "Offers"
	if names := strings.Join(b.markets(), " and "); b.Problem.TradesEnergy() {
		headline = "Day-ahead orders"
	} else if b.Problem.Day != nil && names != "" {
		headline += " in " + names
	}
	if date, err := time.Parse(time.DateOnly, b.Problem.Date); err == nil {
		headline += " for " + date.Format("Monday 2006-01-02")
	}
	earner := ", to earn"
	if b.Problem.HasRest() {
		earner = ". With the later gates the day earns"
	}
	headline += earner + " at least " + b.cash().amount(b.Lead.Promise.Profit) + " on average"
	if b.Problem.Synthetic {
		headline += " (synthetic data)"
	}
	return headline
}

// assumed has the backtest's assumptions too.
func (b *Bid) assumed() []string {
	assumed := slices.Clone(b.Assumed)
	for i := 0; b.past != nil && i < len(b.past.Assumed); i++ {
		if !slices.Contains(assumed, b.past.Assumed[i]) {
			assumed = append(assumed, b.past.Assumed[i])
		}
	}
	return assumed
}

// details follow the reasons.
func (b *Bid) details(p *Page) {
	if b.Problem.Day == nil {
		b.offerTable(p)
		b.chargeTable(p)
	} else {
		if b.Problem.HasRest() && len(b.Lead.Offers) > 0 {
			b.offerTable(p)
		}
		b.blockTable(p)
		b.planTable(p)
	}
	b.policyTable(p)
	b.facts(p)
}

func (b *Bid) reasons(p *Page) {
	if b.Problem.Day != nil {
		b.gateReasons(p)
		return
	}
	if len(b.Lead.Offers) == 0 {
		cause := "no price in any scenario is above the cost, or the limits leave no room"
		if slices.Max(b.Solved.Model.Room.Most) < max(b.Solved.Options.Step, 1e-9) {
			cause = "the awards that are held leave the battery no room"
			if len(b.Restrictions) > 0 {
				cause = "outages, prequalified limits or held awards leave the battery no room"
			}
		}
		p.Say("There is nothing to offer: %s.", cause)
		return
	}
	p.Say("%s", b.promise())
	p.Say("%s", b.risks())
	delivery := fmt.Sprintf("Whichever offers are awarded, the battery can hold each award for %s h, if it enters "+
		"each block with the charge shown below.", Number(b.Problem.Battery.Duration))
	if b.Problem.Battery.Duration == 0 {
		delivery = option.Text("The battery has the power for any awards, but at {Duration} 0 it keeps no energy for " +
			"them.")
	}
	if b.past == nil || b.past.lead().Delivery == nil {
		p.Say("%s Long calls can run it empty or full; {Activations} replays past ones.", delivery)
	} else {
		p.Say("%s %s", delivery, b.past.delivered())
	}
	p.Say("Prices are in %s. Headroom submits nothing.", priceUnit(b.Problem))
}

func (b *Bid) promise() string {
	text := fmt.Sprintf("On %s of days such offers earn %s or more (the floor). ", percent(b.Problem.Alpha),
		b.cash().amount(b.Lead.Promise.Floor))
	if !b.hasTimes() {
		return text + "Both figures take the file's scenarios as given."
	}
	text += "Both figures allow for how the forecast has lately missed. They hold over months: a week can be far " +
		"off, " +
		"above all where spikes make the money."
	if b.past != nil {
		text += fmt.Sprintf(" In a backtest of %s, %s", count(len(b.past.Days), "day"), b.past.kept())
	}
	return text
}

func (b *Bid) risks() string {
	c, money := b.Lead, b.cash()
	aim := "They balance profit, tail risk and regret."
	if c.Name != optimise.Names[optimise.Compromise] {
		aim = "They have the " + policyMeanings[c.Name] + "."
	}
	under := "each of " + count(len(b.Problem.Candidates), "candidate")
	if len(b.Problem.Candidates) == 1 {
		under = "the one candidate"
	}
	regret := c.Objectives[goal.Regret]
	text := fmt.Sprintf("%s If the scenarios are right, then under %s the worst %s of days earn %s on average "+
		"(a CVaR of %s), and the offers earn at most %s less than that candidate's best offers of any size (regret).",
		aim, under, percent(1-b.Problem.Alpha), money.amount(-c.Objectives[goal.CVaR]),
		money.of(c.Objectives[goal.CVaR]),
		money.amount(regret))
	if rounding := regret - c.Unrounded.Objectives[goal.Regret]; rounding > 0 && money.of(rounding) != money.of(0) {
		text += fmt.Sprintf(" Of that, %s is the cost of rounding to steps of %s MW.", money.amount(rounding),
			Number(b.step()))
	}
	return text
}

func (b *Bid) step() float64 {
	if b.Problem.TradesEnergy() {
		return b.Problem.Day.OrderStep
	}
	return b.Solved.Options.Step
}

// chargeTable joins the blocks that follow each other and need the same.
func (b *Bid) chargeTable(p *Page) {
	g := Grid{Header: []string{"blocks", "least MWh", "most MWh"}}
	charges := b.Lead.Charges
	for first := 0; first < len(charges); {
		c, last := charges[first], first
		for last+1 < len(charges) && charges[last+1].Least == c.Least && charges[last+1].Most == c.Most {
			last++
		}
		g.Add(b.span(c.Block, charges[last].Block), fixed(c.Least, 2), fixed(c.Most, 2))
		first = last + 1
	}
	p.Heading("The charge that each block needs, if all its offers are awarded")
	p.Table(g)
}

// span names some blocks by their times, or in a problem file by their numbers.
func (b *Bid) span(first, last int) string {
	switch {
	case b.hasTimes():
		end := strings.Replace(b.Problem.Products[last].End.Format("15:04"), "00:00", "24:00", 1)
		return b.Problem.Products[first].Start.Format("15:04") + " to " + end
	case first == last:
		return fmt.Sprint("block ", first)
	}
	return fmt.Sprintf("blocks %d to %d", first, last)
}

func (b *Bid) offerTable(p *Page) {
	r := rounding{volumeDecimals: 2}.keeping(b.Problem.Products[0].Tick)
	g := Grid{Header: []string{"product", "MW", "offers: MW at price (chance of an award)"}}
	for j, product := range b.Problem.Products {
		var total float64
		var ladder []string
		for _, o := range b.Lead.Offers {
			if o.Product != j {
				continue
			}
			total += o.Capacity
			chance := string(fixed(100*o.LeastChance, 0))
			if upper := string(fixed(100*o.MostChance, 0)); upper != chance {
				chance += "-" + upper
			}
			ladder = append(ladder, fmt.Sprintf("%s at %s (%s%%)", short(o.Capacity), r.volume(o.Price), chance))
		}
		// Long ladders go on in the next row.
		name, size := product.Name, any(short(total))
		if len(b.markets()) > 1 {
			if name = product.Market + " " + name; ladder == nil {
				continue
			}
		}
		for line := range slices.Chunk(ladder, 3) {
			g.Add(name, size, strings.Join(line, ", "))
			name, size = "", nil
		}
		if ladder == nil {
			g.Add(name, size, "none")
		}
	}
	p.Table(g)
}

func (b *Bid) policyTable(p *Page) {
	money := b.cash()
	g := Grid{Header: slices.Concat([]string{"policy", "offers", "promise", "floor"}, figureTitles[1:], []string{""})}
	for _, row := range b.Policies {
		j := row.Objectives
		g.Add(row.Name, len(row.Offers), money.of(row.Promise.Profit), money.of(row.Promise.Floor),
			money.of(-j[goal.Loss]), money.of(j[goal.CVaR]), money.of(j[goal.Regret]), policyMeanings[row.Name])
	}
	p.Heading("The policies")
	p.Table(g)
	if b.Problem.Day != nil {
		p.Say("%s These worst cases are over this gate's prices alone, with later markets at their forecasts. Unlike "+
			"the promise, they count the charge at midnight as money.", strings.Replace(b.risks(), "They", "The offers", 1))
	}
}

func (b *Bid) facts(p *Page) {
	money, c := b.cash(), b.Lead
	binding := "no limit binds"
	if len(b.Worth.Binding) > 0 {
		binding = "the limit is its " + strings.Join(b.Worth.Binding, " and its ")
	}
	together := ""
	if len(b.Worth.Binding) > 0 && b.Worth.PerMW+b.Worth.PerMWh == 0 {
		together = " It takes a larger rise, or one in both, to earn more."
	}
	p.Fact("Battery", "%s MW and %s MWh; %s. One more MW would earn %s more on this day, and one more MWh %s.%s",
		Number(b.Problem.Battery.Power), Number(b.Problem.Battery.Energy), binding, money.amount(b.Worth.PerMW),
		money.amount(b.Worth.PerMWh), together)
	if b.Problem.Day != nil {
		b.dayFacts(p)
	} else if b.Held || len(b.Problem.Awards) > 0 {
		p.Fact("Held", "%s", cmp.Or(b.held(), "nothing that bears on this day"))
	}
	b.extraFacts(p)
	if b.Solved.Options.Step > 0 {
		p.Fact("Rounding", "offers of any size, not in steps of %s MW, would have a worst profit of %s and a worst "+
			"CVaR of %s",
			Number(b.step()), money.of(-c.Unrounded.Objectives[goal.Loss]),
			money.of(c.Unrounded.Objectives[goal.CVaR]))
	}
	var names []string
	for _, candidate := range b.Problem.Candidates {
		names = append(names, candidate.Name)
	}
	p.Fact("Candidates", "%s, on %s; worst for profit: %s; CVaR: %s; regret: %s", strings.Join(names, ", "),
		count(len(b.Problem.Scenarios), "scenario"), names[c.Worst[0]], names[c.Worst[1]], names[c.Worst[2]])
	balanceFact(p, policy.Preferences{Balance: b.Solved.Options.Balance}, true)
	var gap float64
	for _, row := range b.Policies {
		gap = max(gap, row.Gap)
	}
	p.Fact("Solver", "%s, %s in %s; certified against a bound from its duals, gap %.2g",
		b.Solver, count(b.Solved.Work.Programs, "program"), count(b.Solved.Work.Rounds, "round"), gap)
	restrictionFacts(p, b.Restrictions)
	marketFacts(p, b.Problem, b.assumed())
}

func (b *Bid) held() string {
	var awards []string
	for _, a := range b.Problem.Awards {
		when := "until midnight"
		if a.Interval >= 0 {
			when = "in " + b.span(a.Interval, a.Interval)
		}
		awards = append(awards, fmt.Sprintf("%s MW %s %s", Number(a.Capacity), a.Direction, when))
	}
	return strings.Join(awards, ", ")
}

func marketFacts(p *Page, terms *offer.Problem, assumed []string) {
	if terms.Day != nil {
		p.Fact("Left out", "%s", leftOut)
	} else {
		p.Fact("Market", "%s; our offers move no price, and payment for delivered energy is left out",
			terms.Products[0].Payment)
	}
	for _, assumption := range assumed {
		p.Fact("Assumed", "%s", assumption)
	}
}
