package render

import (
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
)

// Bid is a day's offers, with what it takes to explain them.
type Bid struct {
	*bid.Bid
	Solver  string
	Assumed []string
	Held    bool     // awards were given, though there may be none
	Next    []string // the markets of the next gate

	Restrictions []string // the prequalified limits, and the day's outages

	past *BidBacktest // may be nil
}

// Beside is the bid with the record of past days, which may be nil.
func (b *Bid) Beside(past *BidBacktest) *Bid {
	both := *b
	both.past = past
	return &both
}

// hasTimes is false for a problem file.
func (b *Bid) hasTimes() bool { return !b.Problem.Products[0].Start.IsZero() }

// Render has every policy's offers in JSON and CSV, and the compromise's in text.
func (b *Bid) Render() Result {
	return Result{
		Fields: b.fields,
		Grid: func() Grid {
			g := Grid{Header: strings.Fields("policy date product direction price capacity least_chance most_chance")}
			for _, p := range b.Policies {
				for _, o := range p.Offers {
					product := b.Problem.Products[o.Product]
					g.Add(p.Name, b.Problem.Date, product.Name, product.Direction, price(o), o.Capacity, o.LeastChance,
						o.MostChance)
				}
			}
			return g
		},
		Text: func(p *Page) {
			p.Say("%s", b.headline())
			b.summary(p, option.Text("here; a backtest ({Backtest}) shows whether past promises were kept"))
			b.offers(p)
			b.plan(p)
			p.Heading("Limits and assumptions")
			b.terms(p)
			p.Heading("Method")
			b.method(p)
		},
	}
}

// Offers are the compromise's, as a table to hand on.
func (b *Bid) Offers() Result {
	return Result{Grid: func() Grid {
		g := Grid{Header: strings.Fields("date product direction start end price capacity market")}
		for _, o := range b.Lead.Offers {
			product := b.Problem.Products[o.Product]
			g.Add(b.Problem.Date, product.Name, product.Direction, instant(product.Start), instant(product.End),
				price(o), o.Capacity, product.Market)
		}
		return g
	}}
}

// price is nil for an order, which is for any price.
func price(o offer.Offer) any {
	if o.Price == market.AnyPrice {
		return nil
	}
	return o.Price
}

// instant is nil for a problem file, which has no times.
func instant(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Format(time.RFC3339)
}

// placeFields say where and when a product is sold.
func placeFields(p market.Product) Object {
	return Object{{"market", p.Market}, {"start", instant(p.Start)}, {"end", instant(p.End)}}
}

func offerFields(p *offer.Problem, o offer.Offer) Object {
	product := p.Products[o.Product]
	return append(Object{
		{"product", product.Name},
		{"direction", product.Direction},
		{"price", price(o)},
		{"capacity", o.Capacity},
	}, placeFields(product)...)
}

// ratedOffers have their chances too.
func ratedOffers(p *offer.Problem, offers []offer.Offer) []Object {
	rated := []Object{}
	for _, o := range offers {
		chances := Object{{"least_chance", o.LeastChance}, {"most_chance", o.MostChance}}
		rated = append(rated, append(offerFields(p, o), chances...))
	}
	return rated
}

func candidateFields(b optimise.Basis) (candidates []Object) {
	for k, c := range b.Model.Candidates {
		candidates = append(candidates, Object{{"name", c.Name}, {"best_expected_profit", b.Best[k]}})
	}
	return candidates
}

func scoreFields(s offer.Score) Object {
	return Object{
		{"worst_expected_profit", 0 - s.Objectives[goal.Loss]},
		{"worst_cvar", s.Objectives[goal.CVaR]},
		{"max_regret", s.Objectives[goal.Regret]},
	}
}

func auctionFields(p *offer.Problem, solver string, assumed []string) Object {
	first := p.Products[0]
	if first.IsOrder() {
		first.Cost = 0
	}
	fields := Object{
		{"solver", solver},
		{"battery", p.Battery},
		{"payment", first.Payment},
		{"cost", first.Cost},
		{"alpha", p.Alpha},
		{"currency", p.Currency},
		{"synthetic", p.Synthetic},
		{"assumptions", append([]string{}, assumed...)},
	}
	if p.Day != nil {
		fields = append(fields, Field{"wear", p.Day.Wear}, Field{"cycles", p.Day.Cycles}, Field{"left_out", leftOut})
	}
	return fields
}

func (b *Bid) fields() Object {
	var policies, products []Object
	for _, p := range b.Problem.Products {
		if p.Direction == market.Buy {
			continue
		} else if p.IsOrder() {
			p.Direction = market.Energy
		}
		products = append(products, append(Object{{"name", p.Name}, {"direction", p.Direction}}, placeFields(p)...))
	}
	for _, p := range b.Policies {
		var worst [3]string
		for j, k := range p.Worst {
			worst[j] = b.Problem.Candidates[k].Name
		}
		policies = append(policies, slices.Concat(Object{{"name", p.Name}}, scoreFields(p.Score), Object{
			{"promised", p.Promise},
			{"objective", p.Objective},
			{"gap", p.Gap},
			{"worst_candidates", worst},
			{"unrounded", scoreFields(p.Unrounded)},
			{"without_max_offers", scoreFields(p.Unlimited)},
			{"offers", ratedOffers(b.Problem, p.Offers)},
			{"charges", p.Charges},
		}))
		if last := &policies[len(policies)-1]; p.Schedule != nil {
			*last = append(*last, Field{"schedule", scheduleFields(p.Schedule)}, Field{"cycles", p.Cycles})
		}
	}
	var date any
	if b.Problem.Date != "" {
		date = b.Problem.Date
	}
	return slices.Concat(Object{{"date", date}, {"gate", b.markets()[0]}},
		auctionFields(b.Problem, b.Solver, b.assumed()),
		b.gateFields(), Object{
			{"work", b.Solved.Work},
			{"step", b.Solved.Options.Step},
			{"tick", b.Problem.Products[0].Tick},
			{"scalarization", b.Solved.Goal.Scalarization},
			{"weights", b.Solved.Goal.Weights},
			{"ideal", b.Solved.Ideal()},
			{"scales", b.Solved.Goal.Scales},
			{"scenarios", len(b.Problem.Scenarios)},
			{"candidates", candidateFields(b.Solved.Basis)},
			{"forecasts", append([]forecast.Vendor{}, b.Vendors...)},
			{"larger_battery", b.Worth},
			{"restrictions", append([]string{}, b.Restrictions...)},
			{"products", products},
			{"awards", append([]market.Award{}, b.Problem.Awards...)},
			{"policies", policies},
		})
}
