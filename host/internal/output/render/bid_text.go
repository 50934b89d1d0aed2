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
)

func (b *Bid) cash() cash { return newCash(b.Problem, floats.Norm(b.Solved.Best, math.Inf(1))) }

func priceUnit(p *offer.Problem) string { return cmp.Or(p.Currency, "money") + " per MW and hour" }

// prices shows every digit of the tick, and at least two.
func (b *Bid) prices() cash {
	return cash{decimals: rounding{volumeDecimals: 2}.keeping(b.Problem.Products[0].Tick).volumeDecimals}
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

// plan says why the offers go where they go, and what the battery does beside them.
func (b *Bid) plan(p *Page) {
	if b.Problem.Day == nil {
		b.chargeTable(p)
		return
	}
	b.blockTable(p)
	b.reserveTable(p)
	if b.Problem.HasRest() {
		b.tradeTable(p, "The trades that are planned if all offers are awarded")
	} else if len(b.Lead.Offers) == 0 {
		b.tradeTable(p, "The day without orders")
	}
}

// terms are what the figures rest on.
func (b *Bid) terms(p *Page) {
	p.Say("%s", b.caveat())
	b.facts(p)
}

func (b *Bid) step() float64 { return b.Solved.Options.StepAt(b.Problem) }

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
		return clockSpan(b.Problem.Products[first].Start, b.Problem.Products[last].End)
	case first == last:
		return fmt.Sprint("block ", first)
	}
	return fmt.Sprintf("blocks %d to %d", first, last)
}

func clockSpan(start, end time.Time) string {
	return start.Format("15:04") + " to " + strings.Replace(end.Format("15:04"), "00:00", "24:00", 1)
}

// chance is that of an award, from the least to the most over the candidates.
func chance(o offer.Offer) string {
	text := fixed(100*o.LeastChance, 0)
	if upper := fixed(100*o.MostChance, 0); upper != text {
		text += "-" + upper
	}
	return string(text) + "%"
}

// ladder is one product's offers in words.
func (b *Bid) ladder(product int) (rungs []string) {
	for _, o := range b.Lead.Offers {
		if o.Product == product {
			rungs = append(rungs, fmt.Sprintf("%s at %s (%s)", short(o.Capacity), b.prices().of(o.Price), chance(o)))
		}
	}
	return rungs
}

// offerTable has a row for each product. If they would not fit a screen, it joins neighbours with the same offers.
func (b *Bid) offerTable(p *Page) {
	const screenful = 12
	products, sizes := b.Problem.Products, b.Problem.Sizes(b.Lead.Offers)
	alike := func(i, j int) bool {
		return len(products) > screenful && products[i].Market == products[j].Market &&
			products[i].Direction == products[j].Direction && slices.Equal(b.ladder(i), b.ladder(j))
	}
	g := Grid{Header: []string{"product", "MW", "offers: MW at price (chance of an award)"}}
	for first, end := range runs(len(products), alike) {
		name, size, ladder := products[first].Name, any(short(sizes[first])), b.ladder(first)
		if end > first+1 {
			name += " to " + products[end-1].Name
		}
		if len(b.markets()) > 1 {
			name = products[first].Market + " " + name
		} else if ladder == nil {
			ladder = []string{"none"}
		}
		// Long ladders go on in the next row.
		for line := range slices.Chunk(ladder, 3) {
			g.Add(name, size, strings.Join(line, ", "))
			name, size = "", nil
		}
	}
	p.Table(g)
}

func (b *Bid) facts(p *Page) {
	money := b.cash()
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
		p.Fact("Market", "%s; the offers are taken to move no price, and payment for delivered energy is left out",
			terms.Products[0].Payment)
	}
	for _, assumption := range assumed {
		p.Fact("Assumed", "%s", assumption)
	}
}
