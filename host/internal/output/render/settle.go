package render

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
)

// Settlement is what came of a day's offers.
type Settlement struct {
	Date, Currency string
	Synthetic      bool
	Offers         []replay.Settled
	Total          float64
	Awards         []results.Held // with those that are carried on
	Assumed        []string

	Promise   *offer.Promise
	Alpha     float64
	Covers    []string // the markets whose money is promised
	Unsettled []string // those of later gates among them, in which there are no offers
	NoPromise string

	Traded   bool // the day-ahead gate is among those settled
	Charge   float64
	Midnight *float64
	NoCharge string
}

// Render has every offer in each format.
func (s *Settlement) Render() Result {
	return Result{Fields: s.fields, Grid: s.grid, Text: s.text}
}

// AwardRows are in the form of [Bid.Offers].
func (s *Settlement) AwardRows() Result {
	return Result{Grid: func() Grid {
		g := Grid{Header: strings.Fields("date product direction start end price capacity market")}
		for _, a := range s.Awards {
			g.Add(calendar.FormatDate(a.Date), a.Product, a.Direction, instant(a.Start), instant(a.End), a.Price,
				a.Capacity, a.Market)
		}
		return g
	}}
}

// asked is nil for an order at any price.
func asked(o replay.Settled) any { return price(offer.Offer{Price: o.Price}) }

// orNull has JSON write null for no text.
func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

func (s *Settlement) fields() Object {
	awards, lost := []Object{}, []Object{}
	for _, o := range s.Offers {
		p := o.Product
		fields := Object{
			{"market", p.Market},
			{"product", p.Name},
			{"direction", p.Direction},
			{"start", instant(p.Start)},
			{"end", instant(p.End)},
			{"price", asked(o)},
			{"capacity", o.Capacity},
			{"marginal_price", o.Marginal},
			{"money", o.Money},
		}
		if o.Awarded {
			awards = append(awards, fields)
		} else {
			lost = append(lost, fields)
		}
	}
	return Object{
		{"date", orNull(s.Date)},
		{"currency", s.Currency},
		{"synthetic", s.Synthetic},
		{"awards", awards},
		{"lost", lost},
		{"total", s.Total},
		{"promised", s.Promise},
		{"promise_covers", append([]string{}, s.Covers...)},
		{"unsettled", append([]string{}, s.Unsettled...)},
		{"no_promise", orNull(s.NoPromise)},
		{"midnight_charge", s.Midnight},
		{"assumptions", append([]string{}, s.Assumed...)},
	}
}

func (s *Settlement) grid() Grid {
	g := Grid{Header: strings.Fields("date market product direction start end price capacity awarded " +
		"marginal_price money")}
	for _, o := range s.Offers {
		p := o.Product
		g.Add(s.Date, p.Market, p.Name, p.Direction, instant(p.Start), instant(p.End), asked(o), o.Capacity, o.Awarded,
			o.Marginal, o.Money)
	}
	return g
}

// cash has cents, since the money is checked against a statement.
func (s *Settlement) cash() cash { return cash{decimals: 2, currency: s.Currency} }

func (s *Settlement) text(p *Page) {
	p.Say("%s", s.headline())
	if len(s.Offers) > 0 {
		s.offerTable(p)
		s.promise(p)
	}
	s.midnight(p)
	for _, assumed := range s.Assumed {
		p.Fact("Assumed", "%s", assumed)
	}
}

func (s *Settlement) headline() string {
	day := ""
	if date, err := time.Parse(time.DateOnly, s.Date); err == nil {
		day = " for " + date.Format("Monday 2006-01-02")
	}
	if len(s.Offers) == 0 {
		return "There are no offers" + day + ", so nothing was won."
	}
	if s.Synthetic {
		day += " (SYNTHETIC prices)"
	}
	won := 0
	for _, o := range s.Offers {
		if o.Awarded {
			won++
		}
	}
	return "Settlement" + day + ": " + strconv.Itoa(won) + " of " + count(len(s.Offers), "offer") +
		" won, and earned " +
		s.cash().amount(s.Total) + "."
}

func (s *Settlement) offerTable(p *Page) {
	g := Grid{Header: []string{"market", "product", "direction", "MW", "price", "marginal price", "result", "money"}}
	for _, o := range s.Offers {
		var price, money any = words("any"), nil
		if asked(o) != nil {
			price = o.Price
		}
		outcome := "lost"
		if o.Awarded {
			outcome, money = "won", s.cash().of(o.Money)
		}
		g.Add(o.Product.Market, o.Product.Name, o.Product.Direction, o.Capacity, price, o.Marginal, outcome, money)
	}
	p.Table(g)
	var notes []string
	if slices.ContainsFunc(s.Offers, func(o replay.Settled) bool { return !o.Product.IsOrder() }) {
		notes = append(notes, "Prices of reserve are per MW and hour. An offer counts as won in full if it asks "+
			"no more "+
			"than the marginal price. The market may cut or refuse one that asks just that, so check its own notice.")
	}
	if slices.ContainsFunc(s.Offers, func(o replay.Settled) bool {
		return !o.Product.IsOrder() &&
			o.Product.Cost > 0
	}) {
		notes = append(notes, "The money for reserve is what is left after {Cost}.")
	}
	if slices.ContainsFunc(s.Offers, func(o replay.Settled) bool { return o.Product.IsOrder() }) {
		notes = append(notes, "Day-ahead prices are per MWh, and the money for a sale is what is left after the wear.")
	}
	p.Say("%s", option.Text(strings.Join(notes, " ")))
}

func (s *Settlement) promise(p *Page) {
	if s.Promise == nil {
		p.Say("No promise is shown: %s.", s.NoPromise)
		return
	}
	meaning := "It is for the same auctions as the money above, but holds over months: one day can be far off."
	if len(s.Unsettled) > 0 {
		meaning = "The money above has nothing from " + listed(s.Unsettled) + ", so compare the two only once " +
			"all the day's offers are settled together."
	}
	p.Say("The promise was %s on average, and %s or more on %s of days (the floor). It covers %s. %s",
		s.cash().amount(s.Promise.Profit), s.cash().amount(s.Promise.Floor), percent(s.Alpha), listed(s.Covers),
		meaning)
}

// listed joins names as in "a, b and c".
func listed(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

func (s *Settlement) midnight(p *Page) {
	// Six decimals are what a bid needs to see that the charge serves the awards.
	mwh := func(charge float64) string { return exact(math.Round(charge*1e6) / 1e6) }
	switch {
	case !s.Traded:
	case s.Midnight == nil:
		p.Say("The charge at midnight is not known: %s.", s.NoCharge)
	case slices.ContainsFunc(s.Offers, func(o replay.Settled) bool { return o.Product.IsOrder() }):
		p.Say("The orders take the charge from %s MWh to %s MWh at midnight, without activations. "+
			"Bid the next day with {Charge} %[2]s.", mwh(s.Charge), mwh(*s.Midnight))
	default:
		p.Say("If no day-ahead orders were sent, the charge at midnight is still %s MWh, without activations. "+
			"Then bid the next day with {Charge} %[1]s.", mwh(*s.Midnight))
	}
}
