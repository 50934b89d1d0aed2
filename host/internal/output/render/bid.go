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
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/input/market"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/reserve/policy"
)

// Bid is a day's offers, with what it takes to explain them.
type Bid struct {
	*optimise.Result
	Worth    optimise.Worth
	Solver   string
	Products []market.Product // nil for a problem file
	Assumed  []string
	Tick     float64
}

// Render has every policy's offers in JSON and CSV, and the compromise's in text.
func (b *Bid) Render() Result {
	return Result{
		Fields: b.fields,
		Grid: func() Grid {
			g := Grid{Header: strings.Fields("policy date product direction price capacity least_chance most_chance")}
			for _, p := range b.Policies {
				for _, o := range p.Offers {
					least, most := b.Chances(o)
					product := b.Problem.Products[o.Product]
					g.Add(p.Name, b.Date, product.Name, product.Direction, o.Price, o.Capacity, least, most)
				}
			}
			return g
		},
		Text: func(p *Page) {
			p.Say("%s.", b.headline())
			b.reasons(p)
			b.offerTable(p)
			b.policyTable(p)
			b.facts(p)
		},
	}
}

// Offers are the compromise's, as a table to hand on.
func (b *Bid) Offers() Result {
	return Result{Grid: func() Grid {
		g := Grid{Header: strings.Fields("date product direction start end price capacity")}
		for _, o := range b.Policies[optimise.Compromise].Offers {
			var start, end any
			if b.Products != nil {
				start = b.Products[o.Product].Start.Format(time.RFC3339)
				end = b.Products[o.Product].End.Format(time.RFC3339)
			}
			product := b.Problem.Products[o.Product]
			g.Add(b.Date, product.Name, product.Direction, start, end, o.Price, o.Capacity)
		}
		return g
	}}
}

func offerFields(p *offer.Problem, o offer.Offer) Object {
	product := p.Products[o.Product]
	return Object{
		{"product", product.Name},
		{"direction", product.Direction},
		{"price", o.Price},
		{"capacity", o.Capacity},
	}
}

func scoreFields(s offer.Score) Object {
	return Object{
		{"worst_expected_profit", 0 - s.Objectives[goal.Loss]},
		{"worst_cvar", s.Objectives[goal.CVaR]},
		{"max_regret", s.Objectives[goal.Regret]},
	}
}

func auctionFields(p *offer.Problem, solver string, assumed []string) Object {
	return Object{
		{"solver", solver},
		{"battery", p.Battery},
		{"payment", p.Payment},
		{"cost", p.Cost},
		{"alpha", p.Alpha},
		{"currency", p.Currency},
		{"synthetic", p.Synthetic},
		{"assumptions", append([]string{}, assumed...)},
	}
}

func (b *Bid) fields() Object {
	var policies, candidates []Object
	for _, p := range b.Policies {
		offers := []Object{}
		for _, o := range p.Offers {
			least, most := b.Chances(o)
			offers = append(offers, append(offerFields(b.Problem, o), Field{"least_chance", least},
				Field{"most_chance", most}))
		}
		var worst [3]string
		for j, k := range p.Worst {
			worst[j] = b.Candidates[k].Name
		}
		policies = append(policies, slices.Concat(Object{{"name", p.Name}}, scoreFields(p.Score), Object{
			{"objective", p.Objective},
			{"gap", p.Gap},
			{"worst_candidates", worst},
			{"unrounded", scoreFields(p.Unrounded)},
			{"offers", offers},
		}))
	}
	for k, c := range b.Candidates {
		candidates = append(candidates, Object{{"name", c.Name}, {"best_expected_profit", b.Best[k]}})
	}
	var date any
	if b.Date != "" {
		date = b.Date
	}
	ideal := b.Least
	floats.Add(ideal[:], b.Goal.Target[:])
	return slices.Concat(Object{{"date", date}}, auctionFields(b.Problem, b.Solver, b.Assumed), Object{
		{"work", b.Work},
		{"step", b.Step},
		{"tick", b.Tick},
		{"scalarization", b.Goal.Scalarization},
		{"weights", b.Goal.Weights},
		{"ideal", ideal},
		{"scales", b.Goal.Scales},
		{"scenarios", len(b.Scenarios)},
		{"candidates", candidates},
		{"larger_battery", b.Worth},
		{"policies", policies},
	})
}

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

func (b *Bid) cash() cash { return newCash(b.Problem, slices.Max(b.Best)) }

func priceUnit(p *offer.Problem) string { return cmp.Or(p.Currency, "money") + " per MW and hour" }

func (b *Bid) headline() string {
	headline := "Offers"
	if date, err := time.Parse(time.DateOnly, b.Date); err == nil {
		headline += " for " + date.Format("Monday 2006-01-02")
	}
	profit := -b.Policies[optimise.Compromise].Objectives[goal.Loss]
	headline += ", to earn at least " + b.cash().amount(profit) + " on average"
	if b.Synthetic {
		headline += " (synthetic data)"
	}
	return headline
}

func (b *Bid) reasons(p *Page) {
	c, money := b.Policies[optimise.Compromise], b.cash()
	if len(c.Offers) == 0 {
		p.Say("There is nothing to offer: no price in any scenario is above the cost, or the limits leave no room.")
		return
	}
	under := "each of " + count(len(b.Candidates), "candidate")
	if len(b.Candidates) == 1 {
		under = "the one candidate"
	}
	p.Say("They balance profit, tail risk and regret. Under %s, "+
		"the worst %s of days still earn %s on average (a CVaR of %s), "+
		"and at most %s is forgone by not knowing which is true (regret). Prices are in %s. "+
		"Whichever offers are awarded, the battery can deliver them for %s h. Headroom submits nothing.",
		under, percent(1-b.Alpha), money.amount(-c.Objectives[goal.CVaR]),
		money.of(c.Objectives[goal.CVaR]), money.amount(c.Objectives[goal.Regret]), priceUnit(b.Problem),
		Number(b.Battery.Duration))
}

func (b *Bid) offerTable(p *Page) {
	r := rounding{volumeDecimals: 2}.keeping(b.Tick)
	g := Grid{Header: []string{"product", "MW", "offers: MW at price (chance of an award)"}}
	for j, product := range b.Problem.Products {
		var total float64
		var ladder []string
		for _, o := range b.Policies[optimise.Compromise].Offers {
			if o.Product != j {
				continue
			}
			total += o.Capacity
			least, most := b.Chances(o)
			chance := string(fixed(100*least, 0))
			if upper := string(fixed(100*most, 0)); upper != chance {
				chance += "-" + upper
			}
			ladder = append(ladder, fmt.Sprintf("%s at %s (%s%%)", short(o.Capacity), r.volume(o.Price), chance))
		}
		// Long ladders go on in the next row.
		name, size := product.Name, any(short(total))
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
	g := Grid{Header: slices.Concat([]string{"policy", "offers"}, figureTitles[1:], []string{""})}
	for _, row := range b.Policies {
		j := row.Objectives
		g.Add(row.Name, len(row.Offers), money.of(-j[goal.Loss]), money.of(j[goal.CVaR]), money.of(j[goal.Regret]),
			policyMeanings[row.Name])
	}
	p.Table(g)
}

func (b *Bid) facts(p *Page) {
	money, c := b.cash(), b.Policies[optimise.Compromise]
	binding := "no limit binds"
	if len(b.Worth.Binding) > 0 {
		binding = "the limit is its " + strings.Join(b.Worth.Binding, " and its ")
	}
	p.Fact("Battery", "%s MW and %s MWh; %s. In offers of any size, "+
		"one more MW would earn %s on this day, and one more MWh %s.",
		Number(b.Battery.Power), Number(b.Battery.Energy), binding, money.amount(b.Worth.PerMW),
		money.amount(b.Worth.PerMWh))
	if b.Step > 0 {
		p.Fact("Rounding", "offers of any size, not in steps of %s MW, would have a worst profit of %s and a worst "+
			"CVaR of %s",
			Number(b.Step), money.of(-c.Unrounded.Objectives[goal.Loss]), money.of(c.Unrounded.Objectives[goal.CVaR]))
	}
	var names []string
	for _, candidate := range b.Candidates {
		names = append(names, candidate.Name)
	}
	p.Fact("Candidates", "%s, on %s; worst for profit: %s; CVaR: %s; regret: %s", strings.Join(names, ", "),
		count(len(b.Scenarios), "scenario"), names[c.Worst[0]], names[c.Worst[1]], names[c.Worst[2]])
	balanceFact(p, policy.Preferences{Balance: b.Balance}, true)
	var gap float64
	for _, row := range b.Policies {
		gap = max(gap, row.Gap)
	}
	p.Fact("Solver", "%s, %s in %s; certified against a bound from its duals, gap %.2g",
		b.Solver, count(b.Work.Programs, "program"), count(b.Work.Rounds, "round"), gap)
	marketFacts(p, b.Problem, b.Assumed)
}

func marketFacts(p *Page, terms *offer.Problem, assumed []string) {
	p.Fact("Market", "%s; our offers move no price, and payment for delivered energy is left out", terms.Payment)
	for _, assumption := range assumed {
		p.Fact("Assumed", "%s", assumption)
	}
}

func resultFacts(p *Page, s *market.Summary) {
	layout := ""
	if s.Layout != "" {
		layout = " (" + s.Layout + "'s layout)"
	}
	if s.Synthetic {
		layout = " (SYNTHETIC data)"
	}
	p.Fact("Read", "%s%s: %s from %s to %s", someFiles(s.Files), layout, count(s.Days, "day"), s.First, s.Last)
	p.Fact("Columns", "%s", table.List(s.Columns))
	for _, note := range s.Notes {
		p.Fact("Note", "%s", note)
	}
}
