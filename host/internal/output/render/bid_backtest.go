package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
)

// BidBacktest is the record of past days' offers.
type BidBacktest struct {
	*replay.Record
	Solver  string
	Assumed []string
	Depth   float64

	Restrictions []string // the prequalified limits, and the days' outages
}

func (b *BidBacktest) terms() *offer.Problem { return b.Days[0].Problem }

// Render has a row for each policy in CSV. JSON also has every day's offers.
func (b *BidBacktest) Render() Result {
	return Result{Fields: b.fields, Grid: b.grid, Text: func(p *Page) {
		b.verdict(p)
		b.scoreTable(p)
		b.deliveryTable(p)
		restrictionFacts(p, b.Restrictions)
		marketFacts(p, b.terms(), b.Assumed)
	}}
}

func (b *BidBacktest) fields() Object {
	var days []Object
	for _, day := range b.Days {
		var offers, profits, promised, schedules Object
		for policy, name := range b.Policies {
			made, list := day.Bids[policy], []Object{}
			for _, o := range made.Offers {
				awarded := Field{"awarded", offer.Wins(o.Price, day.Marginal[o.Product])}
				list = append(list, append(offerFields(day.Problem, o), awarded))
			}
			offers = append(offers, Field{name, list})
			profits = append(profits, Field{name, made.Profit})
			if made.Promise != nil {
				promised = append(promised, Field{name, made.Promise})
			}
			schedules = append(schedules, Field{name, scheduleFields(made.Schedule)})
		}
		fields := Object{{"date", day.Problem.Date}, {"profits", profits}, {"promised", promised}, {"offers", offers}}
		if b.Markets != nil {
			fields = append(fields, Field{"schedule", schedules})
		}
		days = append(days, fields)
	}
	var followed Object
	if b.Markets != nil {
		followed = Object{{"charge", b.terms().Day.Charge}, {"alone", append([]replay.Alone{}, b.Alone...)}}
	}
	return slices.Concat(auctionFields(b.terms(), b.Solver, b.Assumed), followed, Object{
		{"bootstrap", Object{{"confidence", b.Bootstrap.Confidence}, {"block_days", b.Bootstrap.BlockDays}}},
		{"policies", b.Scores},
		{"forecasts", append([]replay.Vendor{}, b.Vendors...)},
		{"restrictions", append([]string{}, b.Restrictions...)},
		{"days", days},
	})
}

func (b *BidBacktest) grid() Grid {
	g := Grid{Header: strings.Fields(`name profit cvar awarded_share
		profit_vs_scaled profit_low profit_high cvar_vs_scaled cvar_low cvar_high
		up_mwh down_mwh cycles undelivered_mwh undelivered_days promised_profit days_below_floor
		profit_vs_sized profit_vs_sized_low profit_vs_sized_high cvar_vs_sized cvar_vs_sized_low cvar_vs_sized_high`)}
	against := func(d *replay.Differences) []any {
		if d == nil {
			return make([]any, 6)
		}
		return append(intervalCells(d.Profit), intervalCells(d.CVaR)...)
	}
	if b.Markets != nil {
		g.Header = append(g.Header, strings.Fields(`profit_vs_lately profit_vs_lately_low profit_vs_lately_high
			cvar_vs_lately cvar_vs_lately_low cvar_vs_lately_high profit_per_mw_year traded_cycles`)...)
		for _, name := range b.Markets {
			g.Header = append(g.Header, "profit_"+name)
		}
	}
	for _, s := range b.Scores {
		delivery, kept := make([]any, 5), make([]any, 2)
		if d := s.Delivery; d != nil {
			delivery = []any{d.Up, d.Down, d.Cycles, d.Undelivered, len(d.ShortDays)}
		}
		if s.Kept != nil {
			kept = []any{s.PromisedProfit, s.DaysBelowFloor}
		}
		own := []any{s.Name, s.Profit, s.CVaR, s.AwardedShare}
		row := slices.Concat(own, against(s.AgainstScaled), delivery, kept, against(s.AgainstSized))
		if u := s.Usage; u != nil {
			row = append(append(row, against(s.AgainstLately)...), u.PerMWYear, u.Cycles)
			for _, earned := range u.ByMarket {
				row = append(row, earned.Profit)
			}
		}
		g.Add(row...)
	}
	for _, alone := range b.Alone {
		row := make([]any, len(g.Header))
		row[0], row[1], row[2] = alone.Market+" alone", alone.Profit, alone.CVaR
		row[slices.Index(g.Header, "profit_per_mw_year")] = alone.PerMWYear
		g.Add(row...)
	}
	return g
}

// lead is the record of the recommended policy.
func (b *BidBacktest) lead() replay.Score { return b.Scores[bid.Lead(b.Policies)] }

// subject is the lead's name in a sentence.
func (b *BidBacktest) subject() string {
	switch name := b.lead().Name; {
	case name == "compromise":
		return "the compromise"
	case replay.IsSolved(name):
		return "the policy " + name
	default:
		return "the rule " + name
	}
}

func (b *BidBacktest) cash() cash {
	return newCash(b.terms(), b.lead().Profit/float64(len(b.Days)))
}

func (b *BidBacktest) verdict(p *Page) {
	money, lead := b.cash(), b.lead()
	r := rounding{moneyDecimals: money.decimals}
	how, synthetic := "Bid from earlier days only", ""
	if lead.Name == replay.Hindsight {
		how = "Knowing each day's prices"
	}
	if b.terms().Synthetic {
		synthetic = " (synthetic data)"
	}
	text := fmt.Sprintf("%s, %s earned %s in the %s from %s to %s%s.", how, b.subject(), money.amount(lead.Profit),
		count(len(b.Days), "day"), b.terms().Date, b.Days[len(b.Days)-1].Problem.Date, synthetic)
	if d := lead.Against(b.Rival()); d != nil {
		text += fmt.Sprintf(" Against the rule %s, its profit was %s, and the CVaR of its daily losses %s.", b.Rival(),
			r.comparison(d.Profit), r.comparison(d.CVaR))
	}
	p.Say("%s", text)
	if lead.Kept != nil {
		p.Say("Over those days %s", b.kept())
	}
	b.vendorWorth(p)
	if lead.Delivery != nil {
		p.Say("Its offers left room to hold each award for %s h. %s", Number(b.terms().Battery.Duration), b.delivered())
	}
}

// kept says whether the lead's promise and floor came true.
func (b *BidBacktest) kept() string {
	lead, money := b.lead(), b.cash()
	word := map[bool]string{true: "kept", false: "missed"}
	share := float64(lead.DaysBelowFloor) / float64(len(b.Days))
	few := ""
	if len(b.Days) < 90 {
		few = " Over less than three months, chance can decide either."
	}
	return fmt.Sprintf("the promise was %s, with %s earned for %s promised, and the floor was %s: "+
		"%s (%s%%) fell below it, where %s may.%s", word[lead.ProfitKept], money.amount(lead.Profit),
		money.of(lead.PromisedProfit), word[lead.FloorKept], count(lead.DaysBelowFloor, "day"), fixed(100*share, 1),
		percent(1-b.terms().Alpha), few)
}

// delivered says how the lead came through the replay.
func (b *BidBacktest) delivered() string {
	d := b.lead().Delivery
	if d.Up+d.Down+d.Undelivered == 0 {
		return option.Sprintf("In a replay of %s at {Depth} %s it was never called.", count(d.Days, "day"),
			Number(b.Depth))
	}
	if len(d.ShortDays) == 0 {
		return option.Sprintf("In a replay of %s at {Depth} %s it delivered every call.", count(d.Days, "day"),
			Number(b.Depth))
	}
	return option.Sprintf("But calls can last longer: in a replay at {Depth} %s they ran the battery empty or full on "+
		"%d of %s, and %s MWh were not delivered.", Number(b.Depth), len(d.ShortDays), count(d.Days, "day"),
		fixed(d.Undelivered, 1))
}

var ruleMeanings = map[string]string{
	replay.Yesterday: "asks yesterday's average price, with equal sizes both ways",
	replay.ScaledYesterday: "asks yesterday's average price times the factor that earned most in the last 90 days, " +
		"with equal sizes both ways",
	replay.SizedYesterday: "asks the prices of scaled-yesterday, with the sizes that would earn most at them",
	replay.Hindsight:      "knows the day's prices, and no offers can earn more",
	replay.BetterLately: "gives each block to the reserve market in which a plain rule would have earned most in the " +
		"last 7 days, trades the rest on those days' mean prices, and ends each day half full",
}

// marketTable says where the money came from.
func (b *BidBacktest) marketTable(p *Page) {
	money := b.cash()
	g := Grid{Header: slices.Concat([]string{"policy"}, b.Markets, []string{"per MW and year", "cycles a day"})}
	for _, s := range b.Scores {
		row := []any{s.Name}
		for _, earned := range s.ByMarket {
			row = append(row, money.of(earned.Profit))
		}
		g.Add(append(row, money.of(s.PerMWYear), fixed(s.Usage.Cycles/float64(len(b.Days)), 2))...)
	}
	for i, alone := range b.Alone {
		row := make([]any, len(g.Header))
		row[0], row[1+i], row[len(row)-2] = alone.Market+" alone", money.of(alone.Profit), money.of(alone.PerMWYear)
		g.Add(row...)
	}
	p.Heading("Money by market")
	p.Table(g)
	if b.Alone != nil {
		p.Say("Each market alone is bid like %s. A reserve market alone is flattered, since its charge then moves for "+
			"free.", b.subject())
	}
}

func (b *BidBacktest) scoreTable(p *Page) {
	money := b.cash()
	r := rounding{moneyDecimals: money.decimals}
	scores := Grid{Header: []string{"policy", "profit", "promised", "days below floor", "daily CVaR", "awarded"}}
	against := Grid{Header: []string{"policy", "profit (higher is better)", "daily CVaR (lower is better)"}}
	for _, s := range b.Scores {
		var promised, below any
		if s.Kept != nil {
			promised, below = money.of(s.PromisedProfit), s.DaysBelowFloor
		}
		awarded := fixed(100*s.AwardedShare, 0) + "%"
		if s.Idle {
			awarded = "no offers"
		} else if len(b.Markets) == 1 && b.terms().TradesEnergy() {
			awarded = "orders"
		}
		scores.Add(s.Name, money.of(s.Profit), promised, below, money.of(s.CVaR), awarded)
		if d := s.Against(b.Rival()); d != nil {
			against.Add(s.Name, r.difference(d.Profit), r.difference(d.CVaR))
		}
	}
	p.Table(scores)
	if b.Markets != nil {
		b.marketTable(p)
	}
	if against.Rows != nil {
		p.Heading("Difference from " + b.Rival() + ", with " + percent(b.Bootstrap.Confidence) + " intervals")
		p.Table(against)
		p.Fact("Intervals", "paired resamples of blocks of %s; with fewer than %d blocks they are too narrow",
			count(b.Bootstrap.BlockDays, "day"), goal.FewBlocks)
	}
	for _, s := range b.Scores {
		switch {
		case replay.IsSolved(s.Name):
		case s.Idle:
			p.Fact("Rule", "%s could offer nothing with this battery and step, so it is no rival", s.Name)
		case s.Name == replay.Hindsight && b.Markets != nil:
			p.Fact("Rule", "%s knows the day's prices in every market, and carries its own charge over midnight", s.Name)
		default:
			p.Fact("Rule", "%s %s", s.Name, ruleMeanings[s.Name])
		}
	}
}

func (b *BidBacktest) deliveryTable(p *Page) {
	ours := b.lead().Delivery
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
		p.Fact("Short", "%s fell short on %s and %d more days", b.subject(), strings.Join(days[:8], ", "), len(days)-8)
	} else if len(days) > 0 {
		p.Fact("Short", "%s fell short on %s", b.subject(), strings.Join(days, ", "))
	}
	p.Fact("Replay", "means over an interval hide peaks, so these figures are low")
}
