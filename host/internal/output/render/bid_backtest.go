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
		p.Say("%s", b.headline())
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
		var offers, profits, promised, schedules, awarded Object
		for policy, name := range b.Policies {
			made, list, wins := day.Bids[policy], []Object{}, []bool{}
			for _, o := range made.Offers {
				list = append(list, offerFields(day.Problem, o))
				wins = append(wins, offer.Wins(o.Price, day.Marginal[o.Product]))
			}
			awarded = append(awarded, Field{name, wins})
			offers = append(offers, Field{name, list})
			profits = append(profits, Field{name, made.Profit})
			if made.Promise != nil {
				promised = append(promised, Field{name, made.Promise})
			}
			schedules = append(schedules, Field{name, scheduleFields(made.Schedule)})
		}
		fields := Object{{"date", day.Problem.Date}, {"profits", profits}, {"promised", promised}, {"offers", offers}}
		fields = append(fields, Field{"awarded", awarded})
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

func (b *BidBacktest) period() string {
	return fmt.Sprintf("%s from %s to %s", count(len(b.Days), "day"), b.terms().Date,
		b.Days[len(b.Days)-1].Problem.Date)
}

func (b *BidBacktest) headline() string {
	headline := fmt.Sprintf("Backtest of %s on the %s", b.subject(), b.period())
	if b.terms().Synthetic {
		headline += " (synthetic data)"
	}
	return headline
}

// verdict leads a backtest in the terminal.
func (b *BidBacktest) verdict(p *Page) {
	figures := []keyFigure{b.earned(), b.badDay()}
	if b.lead().Kept != nil {
		figures = slices.Insert(figures, 1, b.record())
	}
	p.keyFigures(figures...)
	b.rivalry(p)
	b.vendorWorth(p)
	if b.lead().Delivery != nil {
		p.Say("Its offers left room to hold each award for %s h. %s", Number(b.terms().Battery.Duration), b.delivered())
	}
}

// summary leads the past days on a page, whose top has the record and the delivery.
func (b *BidBacktest) summary(p *Page) {
	p.Say("%s.", b.headline())
	p.keyFigures(b.earned(), b.badDay())
	b.rivalry(p)
	b.vendorWorth(p)
}

func (b *BidBacktest) earned() keyFigure {
	how := "in all, with each day bid from earlier days only"
	if b.lead().Name == replay.Hindsight {
		how = "in all, knowing each day's prices"
	}
	return keyFigure{Label: "Earned", Value: b.cash().amount(b.lead().Profit), Note: how}
}

func (b *BidBacktest) badDay() keyFigure {
	return keyFigure{Label: "Bad day", Value: b.cash().amount(-b.lead().CVaR),
		Note: "earned on average on the worst " + percent(1-b.terms().Alpha) + " of days"}
}

// rivalry compares the lead with the strongest plain rule.
func (b *BidBacktest) rivalry(p *Page) {
	if d := b.lead().Against(b.Rival()); d != nil {
		p.Say("Against the plain rule %s, it earned %s in all, and %s on a bad day.", b.Rival(),
			b.cash().comparison(d.Profit), b.cash().comparison(asEarnings(d.CVaR)))
	}
}

// record says whether the lead's promise and floor came true.
func (b *BidBacktest) record() keyFigure {
	lead, money := b.lead(), b.cash()
	word := map[bool]string{true: "kept", false: "missed"}
	share := float64(lead.DaysBelowFloor) / float64(len(b.Days))
	days := count(len(b.Days), "day")
	if len(b.Markets) > 1 {
		days += " through all gates"
	}
	note := fmt.Sprintf("in a backtest of %s: %s earned for %s promised, and %s (%s%%) below the floor, where %s "+
		"may be.", days, money.amount(lead.Profit), money.of(lead.PromisedProfit),
		count(lead.DaysBelowFloor, "day"), fixed(100*share, 1), percent(1-b.terms().Alpha))
	if len(b.Days) < 90 {
		note += " Over less than three months, chance can decide either."
	}
	return keyFigure{
		Label: "Track record",
		Value: fmt.Sprintf("Promise %s, floor %s", word[lead.ProfitKept], word[lead.FloorKept]),
		Note:  note,
		Alert: !lead.ProfitKept || !lead.FloorKept,
	}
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

// deliveryWarnings are for a page, where calls that the lead could not serve must stand out.
func (b *BidBacktest) deliveryWarnings() []string {
	d := b.lead().Delivery
	if len(d.ShortDays) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("in a replay of past calls, the battery could not deliver in full on %d of %s",
		len(d.ShortDays), count(d.Days, "day"))}
}

var ruleMeanings = map[string]string{
	replay.Yesterday: "asks yesterday's average price, with equal sizes both ways",
	replay.ScaledYesterday: "asks yesterday's average price times the factor that earned most in the last 90 days, " +
		"with equal sizes both ways",
	replay.SizedYesterday: "asks yesterday's average price times the factor that earned most in the last 90 days, " +
		"with the sizes that would earn most at those prices",
	replay.Hindsight: "knows the day's prices, and no offers can earn more",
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
	scores := Grid{Header: []string{"policy", "earned", "promised", "days below floor", "bad day", "awarded"}}
	against := Grid{Header: []string{"policy", "in all", "on a bad day"}}
	hasRanges := false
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
		scores.Add(s.Name, money.of(s.Profit), promised, below, money.of(-s.CVaR), awarded)
		if d := s.Against(b.Rival()); d != nil {
			hasRanges = hasRanges || d.Profit.Interval != nil
			against.Add(s.Name, money.difference(d.Profit), money.difference(asEarnings(d.CVaR)))
		}
	}
	p.Heading("Each way of bidding")
	p.Table(scores)
	if b.Markets != nil {
		b.marketTable(p)
	}
	if against.Rows != nil {
		p.Heading("Difference in earnings from " + b.Rival())
		p.Table(against)
	}
	if hasRanges {
		p.Fact("Ranges", "those in brackets hold %s of the differences when the days are drawn again at random, in "+
			"runs of %s; with fewer than %d runs they are too narrow", percent(b.Bootstrap.Confidence),
			count(b.Bootstrap.BlockDays, "day"), goal.FewBlocks)
	}
	if len(b.Markets) > 1 && b.lead().Kept != nil {
		p.Fact("Promised", "at each day's first gate, for the whole day")
	}
	for _, s := range b.Scores {
		switch {
		case replay.IsSolved(s.Name):
		case s.Idle:
			p.Fact("Rule", "%s could offer nothing with this battery and step, so it is no rival", s.Name)
		case s.Name == replay.Hindsight && b.Markets != nil:
			p.Fact("Rule", "%s knows the day's prices in every market, and carries its own charge over midnight",
				s.Name)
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
