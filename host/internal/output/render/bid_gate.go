package render

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/dispatch"
	"github.com/headroom/headroom/host/internal/auction/market"
)

// leftOut is said wherever the charge is followed.
const leftOut = "intraday trading and payment for activated energy, which are a large part of what batteries earn; " +
	"and the wear and the charge that activations cost. The offers are taken to move no price"

// markets names those that are bid.
func (b *Bid) markets() (names []string) {
	for _, p := range b.Problem.Products {
		if !slices.Contains(names, p.Market) {
			names = append(names, p.Market)
		}
	}
	return names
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
			row = append(row, cash{decimals: 2}.of(use.Worth))
		}
		g.Add(row...)
	}
	p.Heading("What a MW is expected to earn in each market, in " + priceUnit(b.Problem))
	p.Table(g)
	note := "Each offer is priced against what its MW would earn in the rest of the day. For reserve, the table has " +
		"the best single price to ask times its chance of an award. Upward and downward MW can be sold together."
	if trades {
		note += " For day-ahead, it has what trading would lose if the battery stood still in that block alone."
	}
	p.Say("%s", note)
}

func useName(name, direction string) string {
	if name != "" && (direction == market.Both || direction == market.Energy) {
		return name
	}
	return strings.TrimSpace(name + " " + direction)
}

// reserves lists the MW of one stage in one interval.
func (b *Bid) reserves(stage bid.Stage, t int) string {
	var uses []string
	for _, layer := range b.Plan.Layers {
		if layer.Stage != stage || layer.IsEnergy {
			continue
		}
		add := func(size float64, direction string) {
			if size > 0 {
				uses = append(uses, strings.TrimSpace(fmt.Sprintf("%s %s %s", layer.Market, short(size), direction)))
			}
		}
		up, down := math.Round(100*layer.Up[t])/100, math.Round(100*layer.Down[t])/100
		if up == down {
			add(up, "each way")
		} else {
			add(up, "up")
			add(down, "down")
		}
	}
	return strings.Join(uses, ", ")
}

// reserveTable has a column for each stage that has any reserve. It joins the intervals that follow each other and
// are used alike.
func (b *Bid) reserveTable(p *Page) {
	g := Grid{Header: []string{"time"}}
	rows := make([][]any, len(b.Plan.Slots))
	for _, stage := range []bid.Stage{bid.Held, bid.Offered, bid.Planned} {
		if !slices.ContainsFunc(b.Plan.Layers, func(l bid.Layer) bool { return l.Stage == stage && !l.IsEnergy }) {
			continue
		}
		g.Header = append(g.Header, stageNames[stage])
		for t := range rows {
			rows[t] = append(rows[t], b.reserves(stage, t))
		}
	}
	if len(g.Header) == 1 {
		return
	}
	for first, end := range runs(len(rows), func(s, t int) bool { return slices.Equal(rows[s], rows[t]) }) {
		g.Add(append([]any{b.Problem.Day.Span(first, end)}, rows[first]...)...)
	}
	p.Heading("MW of reserve, if all offers are awarded")
	p.Table(g)
}

// tradeTable joins the intervals that follow each other and have the same power.
func (b *Bid) tradeTable(p *Page, title string) {
	day, schedule := b.Problem.Day, b.Lead.Schedule
	g := Grid{Header: []string{"time", "sell MW", "buy MW", "MWh at the end"}}
	for first, end := range runs(len(schedule), func(s, t int) bool { return schedule[s].Power == schedule[t].Power }) {
		var sell, buy any
		if power := schedule[first].Power; power > 0 {
			sell = short(power)
		} else if power < 0 {
			buy = short(-power)
		}
		g.Add(day.Span(first, end), sell, buy, fixed(schedule[end-1].Charge, 2))
	}
	p.Heading(fmt.Sprintf("%s, from a charge of %s MWh", title, short(day.Charge)))
	p.Table(g)
}

// runs cuts 0 … n−1 into stretches that are alike, and yields each one's first place and the one after its last.
func runs(n int, alike func(s, t int) bool) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for first, end := 0, 0; first < n; first = end {
			end = first + 1
			for end < n && alike(first, end) {
				end++
			}
			if !yield(first, end) {
				return
			}
		}
	}
}

// dayFacts state the limits of the day.
func (b *Bid) dayFacts(p *Page) {
	day := b.Problem.Day
	worth := ""
	if day.EndPrice != 0 {
		worth = fmt.Sprintf(", where a MWh counts as %s", cash{2, b.Problem.Currency}.amount(day.EndPrice))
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
