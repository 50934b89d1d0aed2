package render

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/option"
)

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
	if b.Problem.Synthetic {
		headline += " (synthetic data)"
	}
	return headline
}

// summary is what to offer, what it should earn, the floor, and whether past promises were kept.
// NoBacktest says why there is no record, or how to get one.
func (b *Bid) summary(p *Page, noBacktest string) {
	money := b.cash()
	scope := ""
	if b.Problem.HasRest() {
		scope = ", from this gate and any later ones"
	}
	if b.Problem.Day != nil && len(b.Problem.Day.Held) > 0 {
		scope += ", on top of the money for what is already held"
	}
	if b.Problem.TradesEnergy() && b.hasTimes() {
		scope += b.drawdown()
	} else if b.Problem.Day != nil && b.Problem.Day.EndPrice != 0 && !b.hasTimes() {
		scope += ", with the change in the charge counted as money"
	}
	record := keyFigure{Label: "Track record", Value: "Not checked", Note: noBacktest}
	if !b.hasTimes() {
		record.Note = "since a problem file has no past days"
	} else if b.past != nil && b.past.lead().Kept != nil {
		record = b.past.record()
	}
	p.keyFigures(
		b.volume(),
		keyFigure{Label: "Should earn", Value: money.amount(b.Lead.Promise.Profit),
			Note: "or more on average (the promise)" + scope},
		keyFigure{Label: "Floor", Value: money.amount(b.Lead.Promise.Floor), Note: b.floorNote()},
		record)
}

// floorNote says how often the floor holds. A problem file tells only of its own scenarios.
func (b *Bid) floorNote() string {
	share := percent(b.Problem.Alpha)
	if b.hasTimes() {
		return "or more on " + share + " of such days"
	}
	note := "or more with a chance of " + share + " in the file's scenarios"
	if b.Problem.HasRest() {
		note += ", if the rest of the day goes as forecast"
	}
	return note + "; real days can fall short more often"
}

// drawdown points out cash that comes from emptying the store, or goes into filling it.
func (b *Bid) drawdown() string {
	day := b.Problem.Day
	change, word := b.Lead.Schedule[len(b.Lead.Schedule)-1].Charge-day.Charge, "more"
	if math.Abs(change) < day.Battery.Energy/10 {
		return ""
	}
	if change < 0 {
		word = "less"
	}
	return fmt.Sprintf(", in cash: the day ends with %s MWh %s in store", fixed(math.Abs(change), 1), word)
}

func (b *Bid) volume() keyFigure {
	v, offers := b.Plan.Volume, len(b.Lead.Offers)
	f := keyFigure{Label: "Offer"}
	switch {
	case offers == 0:
		f.Value = "Nothing"
		return f
	case b.Problem.TradesEnergy():
		f.Value = fmt.Sprintf("Sell %s MWh", short(v.Sold))
		f.Note = fmt.Sprintf("and buy %s MWh, in %s", short(v.Bought), count(offers, "order"))
		return f
	case v.Up == v.Down:
		f.Note = "each way"
	case v.Down == 0:
		f.Note = "upward"
	case v.Up == 0:
		f.Note = "downward"
	case v.Up > v.Down:
		f.Note = fmt.Sprintf("upward and %s MW downward", short(v.Down))
	default:
		f.Note = fmt.Sprintf("downward and %s MW upward", short(v.Up))
	}
	f.Value = fmt.Sprintf("Up to %s MW", short(max(v.Up, v.Down)))
	f.Note += fmt.Sprintf(", in %s for %d of %s", count(offers, "offer"), v.Products,
		count(len(b.Problem.Products), "product"))
	return f
}

// offers are the table to act on, how to read it, and what comes next.
func (b *Bid) offers(p *Page) {
	switch {
	case len(b.Lead.Offers) == 0:
		p.Say("%s", b.whyNothing())
	case b.Problem.TradesEnergy():
		b.tradeTable(p, "The orders")
		p.Say("The orders are for any price. Each one relies on the others, so they must all be executed.")
	default:
		b.offerTable(p)
		p.Say("%s %s", b.example(), b.delivery())
	}
	next := ""
	if b.Next != nil {
		next = option.Sprintf("When the result is out, add it to the files, and bid again with the offers that won "+
			"as {Held}. The next gate is %s.", strings.Join(b.Next, " and "))
	} else if b.Problem.Day != nil && b.hasTimes() {
		next = option.Text("This is the day's last gate; give the plan's last charge as tomorrow's {Charge}.")
	}
	p.Say("Headroom submits nothing. %s", next)
}

func (b *Bid) whyNothing() string {
	switch {
	case b.Problem.TradesEnergy():
		return "There is nothing to trade: the awards leave no room, or no spread of prices pays for the losses and " +
			"the wear."
	case b.Problem.Day != nil:
		return "There is nothing to offer here: the battery has no room, or its MW are worth more in the rest " +
			"of the day."
	case slices.Max(b.Solved.Model.Room.Most) < max(b.Solved.Options.Step, 1e-9) && len(b.Restrictions) > 0:
		return "There is nothing to offer: outages, prequalified limits or held awards leave the battery no room."
	case slices.Max(b.Solved.Model.Room.Most) < max(b.Solved.Options.Step, 1e-9):
		return "There is nothing to offer: the awards that are held leave the battery no room."
	}
	return "There is nothing to offer: no price in any scenario is above the cost, or the limits leave no room."
}

// example puts the first offer into words.
func (b *Bid) example() string {
	first := b.Lead.Offers[0]
	for _, o := range b.Lead.Offers {
		if o.Product < first.Product {
			first = o
		}
	}
	product := b.Problem.Products[first.Product]
	what := map[string]string{
		market.Up: "upward reserve", market.Down: "downward reserve", market.Both: "reserve both ways",
	}[product.Direction]
	if b.hasTimes() {
		what += " from " + clockSpan(product.Start, product.End)
	}
	text := fmt.Sprintf("The first offer is %s MW of %s at %s %s, and its chance of an award is %s.",
		short(first.Capacity), what, b.prices().of(first.Price), priceUnit(b.Problem), chance(first))
	if product.Payment == market.PayAsCleared {
		text += " If awarded, it is paid the price at which the auction clears, which is at least the one it asks."
	}
	return text
}

// delivery says whether the battery can serve the offers.
func (b *Bid) delivery() string {
	if b.Problem.Day != nil {
		return "Whichever offers are awarded, the battery can serve them."
	}
	text := fmt.Sprintf("Whichever offers are awarded, the battery can hold each award for %s h, if it enters "+
		"each block with the charge shown below.", Number(b.Problem.Battery.Duration))
	if b.Problem.Battery.Duration == 0 {
		text = option.Text("The battery has the power for any awards, but at {Duration} 0 it keeps no energy for them.")
	}
	if b.past == nil || b.past.lead().Delivery == nil {
		return text + option.Text(" Long calls can run it empty or full; {Activations} replays past ones.")
	}
	return text + " " + b.past.delivered()
}

// caveat says how far the promise and the floor can be trusted.
func (b *Bid) caveat() string {
	if !b.hasTimes() {
		return "The promise and the floor take the file's scenarios as given, each under the view that is worst for " +
			"it. Unlike those of a bid from results, they do not allow for how the forecast has missed."
	}
	return "The promise and the floor allow for how the forecast has lately missed. They hold over months: a week " +
		"can be far off, above all where spikes make the money."
}
