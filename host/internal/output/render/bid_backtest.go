package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// BidBacktest is the record of past days' offers.
type BidBacktest struct {
	*replay.Record
	Solver  string
	Assumed []string
	Depth   float64
}

func (b *BidBacktest) terms() *offer.Problem { return b.Days[0].Problem }

// Render has a row for each policy in CSV. JSON also has every day's offers.
func (b *BidBacktest) Render() Result {
	return Result{Fields: b.fields, Grid: b.grid, Text: func(p *Page) {
		b.verdict(p)
		b.scoreTable(p)
		b.deliveryTable(p)
		marketFacts(p, b.terms(), b.Assumed)
	}}
}

func (b *BidBacktest) fields() Object {
	var days []Object
	for _, day := range b.Days {
		var offers, profits Object
		for policy, name := range replay.Names {
			list := []Object{}
			for _, o := range day.Offers[policy] {
				list = append(list, offerFields(day.Problem, o))
			}
			offers = append(offers, Field{name, list})
			profits = append(profits, Field{name, day.Profits[policy]})
		}
		days = append(days, Object{{"date", day.Problem.Date}, {"profits", profits}, {"offers", offers}})
	}
	return slices.Concat(auctionFields(b.terms(), b.Solver, b.Assumed), Object{
		{"bootstrap", Object{{"confidence", b.Confidence}, {"block_days", b.BlockDays}}},
		{"policies", b.Scores},
		{"days", days},
	})
}

func (b *BidBacktest) grid() Grid {
	g := Grid{Header: strings.Fields(`name profit cvar awarded_share
		profit_vs_scaled profit_low profit_high cvar_vs_scaled cvar_low cvar_high
		up_mwh down_mwh cycles undelivered_mwh undelivered_days`)}
	for _, s := range b.Scores {
		against := make([]any, 6)
		if d := s.Against; d != nil {
			against = append(intervalCells(study.Difference(d.Profit)), intervalCells(study.Difference(d.CVaR))...)
		}
		row := append([]any{s.Name, s.Profit, s.CVaR, s.AwardedShare}, against...)
		if d := s.Delivery; d != nil {
			row = append(row, d.Up, d.Down, d.Cycles, d.Undelivered, len(d.ShortDays))
		}
		g.Add(row...)
	}
	return g
}

func (b *BidBacktest) cash() cash {
	return newCash(b.terms(), b.Scores[optimise.Compromise].Profit/float64(len(b.Days)))
}

func (b *BidBacktest) verdict(p *Page) {
	money, c := b.cash(), b.Scores[optimise.Compromise]
	r := rounding{moneyDecimals: money.decimals}
	synthetic := ""
	if b.terms().Synthetic {
		synthetic = " (synthetic data)"
	}
	p.Say("Bid from earlier days only, the compromise earned %s in the %s from %s to %s%s. "+
		"Against the rule scaled-yesterday, its profit was %s, and the CVaR of its daily losses %s.",
		money.amount(c.Profit), count(len(b.Days), "day"), b.terms().Date, b.Days[len(b.Days)-1].Problem.Date,
		synthetic,
		r.comparison(study.Difference(c.Against.Profit)), r.comparison(study.Difference(c.Against.CVaR)))
	if d := c.Delivery; d != nil && len(d.ShortDays) > 0 {
		p.Say("In the replay it could not deliver %s MWh, on %d of %s, because calls ran the battery empty or full.",
			fixed(d.Undelivered, 1), len(d.ShortDays), count(d.Days, "day"))
	}
}

func (b *BidBacktest) scoreTable(p *Page) {
	money := b.cash()
	r := rounding{moneyDecimals: money.decimals}
	scores := Grid{Header: []string{"policy", "profit", "promised", "daily CVaR", "awarded"}}
	against := Grid{Header: []string{"policy", "profit (higher is better)", "daily CVaR (lower is better)"}}
	for _, s := range b.Scores {
		scores.Add(s.Name, money.of(s.Profit), optional(s.PromisedProfit, money.decimals),
			money.of(s.CVaR), fixed(100*s.AwardedShare, 0)+"%")
		if d := s.Against; d != nil {
			against.Add(s.Name, r.difference(study.Difference(d.Profit)), r.difference(study.Difference(d.CVaR)))
		}
	}
	p.Table(scores)
	p.Heading("Difference from scaled-yesterday, with " + percent(b.Confidence) + " intervals")
	p.Table(against)
	p.Fact("Rules", "yesterday asks yesterday's average price; scaled-yesterday that times the "+
		"factor that earned most in the last 90 days; hindsight the marginal price. Each offers the largest equal "+
		"size both ways.")
	p.Fact("Intervals", "paired resamples of blocks of %s; with fewer than %d blocks they are too narrow",
		count(b.BlockDays, "day"), replay.FewBlocks)
}

func (b *BidBacktest) deliveryTable(p *Page) {
	ours := b.Scores[optimise.Compromise].Delivery
	if ours == nil {
		return
	}
	p.Heading(fmt.Sprintf("Delivery on %s, behind %s MW of cheaper energy bids", count(ours.Days, "day"),
		Number(b.Depth)))
	g := Grid{Header: []string{"policy", "MWh up", "MWh down", "cycles", "MWh not delivered", "days short"}}
	for _, s := range b.Scores {
		d := s.Delivery
		g.Add(s.Name, fixed(d.Up, 1), fixed(d.Down, 1), fixed(d.Cycles, 1), fixed(d.Undelivered, 1), len(d.ShortDays))
	}
	p.Table(g)
	if days := ours.ShortDays; len(days) > 10 {
		p.Fact("Short", "the compromise fell short on %s and %d more days", strings.Join(days[:8], ", "), len(days)-8)
	} else if len(days) > 0 {
		p.Fact("Short", "the compromise fell short on %s", strings.Join(days, ", "))
	}
	p.Fact("Replay", "means over an interval hide peaks, so these figures are low; set your place in the merit order "+
		"with {Depth}")
}
