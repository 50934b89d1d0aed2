package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/option"
)

// leftOut is said wherever the charge is followed.
const leftOut = "intraday trading and payment for activated energy, which are a large part of what batteries earn; " +
	"and the wear and the charge that activations cost. Our offers move no price"

// markets names those that are bid.
func (b *Bid) markets() (names []string) {
	for _, p := range b.Problem.Products {
		if !slices.Contains(names, p.Market) {
			names = append(names, p.Market)
		}
	}
	return names
}

// gateReasons say what the figures of a gate cover, and what comes next.
func (b *Bid) gateReasons(p *Page) {
	day := b.Problem.Day
	switch {
	case len(b.Lead.Offers) == 0 && b.Problem.TradesEnergy():
		p.Say("There is nothing to trade: the awards leave no room, or no spread of prices pays for the losses and " +
			"the wear.")
	case len(b.Lead.Offers) == 0:
		p.Say("There is nothing to offer here: the battery has no room, or its MW are worth more in the rest of " +
			"the day.")
	case b.Problem.TradesEnergy():
		p.Say("The orders are for any price. Each one relies on the others, so they must all be executed.")
	default:
		p.Say("Each offer is priced against what its MW would earn in the rest of the day. Whichever offers are "+
			"awarded, the battery can serve them. Prices are in %s.", priceUnit(b.Problem))
	}
	covers := "The figures cover this gate and all later ones"
	if len(day.Held) > 0 {
		covers += ", but not the money for what is already held"
	}
	p.Say("%s %s.", b.promise(), covers)
	if b.Next != nil {
		p.Say("%s", option.Sprintf("Headroom submits nothing. When the result is out, add it to the files, and bid "+
			"again with the offers that won as {Held}. The next gate is %s.", strings.Join(b.Next, " and ")))
	} else if b.hasTimes() {
		p.Say("%s", option.Sprintf("Headroom submits nothing. This is the day's last gate; give the plan's last "+
			"charge as tomorrow's {Charge}."))
	}
}

// blockTable explains the choice between the markets.
func (b *Bid) blockTable(p *Page) {
	if len(b.Blocks) == 0 {
		return
	}
	g := Grid{Header: []string{"block"}}
	trades := false
	for _, use := range b.Blocks[0].Uses {
		g.Header = append(g.Header, useName(use.Market, use.Direction))
		trades = use.Direction == market.Energy
	}
	for _, block := range b.Blocks {
		row := []any{b.Problem.Day.Span(block.From, block.To)}
		for _, use := range block.Uses {
			row = append(row, fixed(use.Worth, 2))
		}
		g.Add(row...)
	}
	p.Heading("What a MW is expected to earn in each market, in " + priceUnit(b.Problem))
	p.Table(g)
	note := "Reserve is at its one best price, times the chance of an award. Upward and downward MW can be sold together."
	if trades {
		note += " Day-ahead is what trading would lose if the battery stood still in that block alone."
	}
	p.Say("%s", note)
}

func useName(name, direction string) string {
	if name != "" && (direction == market.Both || direction == market.Energy) {
		return name
	}
	return strings.TrimSpace(name + " " + direction)
}

// reserves lists the MW of the plan in one interval: held or offered, and in brackets those of later auctions.
func (b *Bid) reserves(t int) string {
	var names []string
	sizes := map[string]float64{}
	add := func(format string, p market.Product, size float64) {
		if name := fmt.Sprintf(format, useName(p.Market, p.Direction)); p.From <= t && t < p.To && size > 0.005 {
			if sizes[name] += size; !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	day := b.Problem.Day.Holding(b.Problem.Products, b.Problem.Sizes(b.Lead.Offers))
	for _, held := range day.Held {
		add("%s", held.Product, held.Capacity)
	}
	for l, later := range day.Later {
		add("later %s", later.Product, b.Lead.Later[l])
	}
	for i, name := range names {
		names[i] = fmt.Sprintf("%s %s", name, short(math.Round(100*sizes[name])/100))
	}
	return strings.Join(names, ", ")
}

// planTable joins the intervals that follow each other and are used alike.
func (b *Bid) planTable(p *Page) {
	day, schedule := b.Problem.Day, b.Lead.Schedule
	g := Grid{Header: []string{"time", "sell MW", "buy MW", "MWh at the end", "MW of reserve"}}
	for first, last := 0, 0; first < len(schedule); first = last + 1 {
		power := schedule[first].Power
		last = first
		for last+1 < len(schedule) && schedule[last+1].Power == power && b.reserves(last+1) == b.reserves(first) {
			last++
		}
		var sell, buy any
		if power > 0 {
			sell = short(power)
		} else if power < 0 {
			buy = short(-power)
		}
		g.Add(day.Span(first, last+1), sell, buy, fixed(schedule[last].Charge, 2), b.reserves(first))
	}
	if b.Problem.TradesEnergy() {
		p.Heading(fmt.Sprintf("The orders, from a charge of %s MWh", short(day.Charge)))
	} else {
		p.Heading(fmt.Sprintf("The plan if all offers are awarded, from a charge of %s MWh", short(day.Charge)))
	}
	p.Table(g)
}

// dayFacts state the limits of the day.
func (b *Bid) dayFacts(p *Page) {
	day := b.Problem.Day
	worth := ""
	if day.EndPrice != 0 {
		worth = fmt.Sprintf(", where a MWh counts as %s", strings.TrimSpace(short(day.EndPrice).String()+" "+
			b.Problem.Currency))
	}
	p.Fact("Midnight", "the day ends with %s to %s MWh%s", short(day.End[0]), short(day.End[1]), worth)
	p.Fact("Use", "the plan takes %s of at most %s cycles, with a wear of %s for each MWh sold",
		fixed(b.Lead.Cycles, 2), Number(day.Cycles), Number(day.Wear))
}

func scheduleFields(schedule []dispatch.Flow) []Object {
	var flows []Object
	for _, f := range schedule {
		flows = append(flows, Object{
			{"start", instant(f.Start)}, {"end", instant(f.End)}, {"power", f.Power}, {"charge", f.Charge},
		})
	}
	return flows
}

// gateFields are those that only a bid that follows the charge has.
func (b *Bid) gateFields() Object {
	day := b.Problem.Day
	if day == nil {
		return nil
	}
	held, blocks := []Object{}, []Object{}
	for _, h := range day.Held {
		held = append(held, append(Object{{"product", h.Name}, {"direction", h.Direction}, {"capacity", h.Capacity}},
			placeFields(h.Product)...))
	}
	for _, block := range b.Blocks {
		blocks = append(blocks, Object{
			{"from", block.From}, {"to", block.To},
			{"start", instant(day.Intervals[block.From].Start)}, {"end", instant(day.Intervals[block.To-1].End)},
			{"uses", block.Uses},
		})
	}
	return Object{
		{"gate_markets", b.markets()},
		{"next_gate", cmp.Or(append(slices.Clone(b.Next), "")...)},
		{"charge", day.Charge},
		{"end_charge", day.End},
		{"end_price", day.EndPrice},
		{"held", held},
		{"blocks", blocks},
	}
}
