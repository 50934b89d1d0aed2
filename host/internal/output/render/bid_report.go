package render

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/output/chart"
)

// Report writes one HTML file that needs nothing else.
func (b *Bid) Report(w io.Writer, source Source, provenance Provenance) error {
	past := b.past
	var d document
	var ladders []Figure
	for _, name := range b.markets() {
		for _, direction := range append(slices.Clone(market.Directions), market.Sell) {
			sells := func(p market.Product) bool { return p.Market == name && p.Direction == direction }
			if slices.ContainsFunc(b.Problem.Products, sells) {
				ladders = append(ladders, b.ladders(name, direction))
			}
		}
	}
	if b.Problem.Day != nil {
		ladders = append(ladders, b.plannedCharge())
	}
	d.add("offers", "Offers", b.reasons, ladders, func(p *Page) {
		b.details(p)
		for _, warning := range provenance.Warnings[:min(len(provenance.Warnings), 20)] {
			p.Fact("Warning", "%s", warning)
		}
	})
	if past == nil {
		d.add("backtest", "Past days", say("There is no backtest: it needs more than four weeks of auction "+
			"results."), nil, nil)
	} else {
		d.add("backtest", "Past days", past.verdict, past.money(), past.scoreTable)
	}
	if past != nil && past.lead().Delivery != nil {
		d.add("delivery", "Delivery", nil, []Figure{past.charge()}, past.deliveryTable)
	} else if b.Problem.Day == nil {
		d.add("delivery", "Delivery", say(option.Text("The state of charge needs a history of calls; give one with "+
			"{Activations}.")), nil, nil)
	}
	d.add("repeat", "Repeat it", func(p *Page) {
		source.Facts(p)
		provenance.facts(p)
	}, nil, nil)
	return d.write(w, b.headline(), nil)
}

func marked(p *offer.Problem, name string, c chart.Chart) Figure {
	if p.Synthetic {
		c.Title += " (synthetic data)"
	}
	return Figure{name, c}
}

// ladders draws one direction's offers over the fan of its marginal price, under the first candidate.
func (b *Bid) ladders(name, direction string) Figure {
	var x []float64
	var fan [len(bid.Fan{})][]float64
	large := chart.Series{Name: "offer of half the MW or more", Style: chart.Dots, Look: new(5)}
	small := chart.Series{Name: "smaller offer", Style: chart.Dots, Look: new(6)}
	var hours float64
	for j, product := range b.Problem.Products {
		if product.Market != name || product.Direction != direction {
			continue
		}
		x = append(x, hours, hours+product.Hours)
		for k, price := range b.Fans[j] {
			fan[k] = append(fan[k], price, price)
		}
		offers := slices.DeleteFunc(slices.Clone(b.Lead.Offers), func(o offer.Offer) bool { return o.Product != j || product.IsOrder() })
		var total float64
		for _, o := range offers {
			total += o.Capacity
		}
		for _, o := range offers {
			dots := &small
			if 2*o.Capacity >= total {
				dots = &large
			}
			dots.X, dots.Y = append(dots.X, hours+product.Hours/2), append(dots.Y, o.Price)
		}
		hours += product.Hours
	}
	c := chart.Chart{
		Title: "Offers " + strings.Replace(direction, market.Both, "both ways", 1) + ", over the forecast",
		X:     "hours since midnight",
		Y:     Line(priceUnit(b.Problem)),
		Series: []chart.Series{
			band("80% of marginal prices", chart.PaleBand, x, fan[0], fan[4]),
			band("50% of marginal prices", chart.Band, x, fan[1], fan[3]),
			{Name: "median", Style: chart.Plain, X: x, Y: fan[2]},
		},
	}
	if direction == market.Sell {
		c.Title, c.Y = "The forecast of day-ahead prices", Line(cmp.Or(b.Problem.Currency, "money")+" per MWh")
		return marked(b.Problem, "prices", c)
	}
	c.Series = append(c.Series, large, small)
	if len(b.markets()) > 1 {
		c.Title, direction = Line(name)+": "+c.Title, fmt.Sprint(direction, slices.Index(b.markets(), name))
	}
	return marked(b.Problem, "offers-"+direction, c)
}

// plannedCharge draws the plan's charge within the range that serves the awards.
func (b *Bid) plannedCharge() Figure {
	day := b.Problem.Day.Holding(b.Problem.Products, b.Problem.Sizes(b.Lead.Offers))
	charge := chart.Series{Name: "planned charge", Style: chart.Plain, X: []float64{0}, Y: []float64{day.Charge}}
	var x, least, most []float64
	for t, space := range day.Spaces() {
		start := charge.X[t]
		charge.Add(start+day.Intervals[t].Hours, b.Lead.Schedule[t].Charge)
		x = append(x, start, charge.X[t+1])
		least, most = append(least, space.Least, space.Least), append(most, space.Most, space.Most)
	}
	return marked(b.Problem, "plan", chart.Chart{
		Title:  "The charge, if all offers are awarded",
		X:      "hours since midnight",
		Y:      "MWh",
		YRange: &[2]float64{0, day.Battery.Energy},
		Series: []chart.Series{band("charges that serve the awards", chart.PaleBand, x, least, most), charge},
	})
}

// band is the outline between two curves.
func band(name string, style chart.Style, x, low, high []float64) chart.Series {
	s := chart.Series{Name: name, Style: style, X: slices.Clone(x), Y: slices.Clone(high)}
	for i := range slices.Backward(x) {
		s.X, s.Y = append(s.X, x[i]), append(s.Y, low[i])
	}
	return s
}

// money draws the profit so far, and the lead over the rival.
func (b *BidBacktest) money() []Figure {
	days := make([]float64, len(b.Days)+1)
	for n := range days {
		days[n] = float64(n)
	}
	soFar := func(name string) []float64 {
		profits := append([]float64{0}, b.Profits(slices.Index(b.Policies, name))...)
		return floats.CumSum(profits, profits)
	}
	x, y := "days from "+b.terms().Date, Line(cmp.Or(b.terms().Currency, "money"))
	total := chart.Chart{Title: "Profit so far", X: x, Y: y}
	lead := chart.Chart{Title: "Lead over " + b.Rival(), X: x, Y: y}
	drawn := []string{b.lead().Name, "profit", replay.SizedYesterday, replay.ScaledYesterday, replay.Hindsight,
		replay.BetterLately}
	for look, name := range drawn {
		if !slices.Contains(b.Policies, name) || slices.Index(drawn, name) < look {
			continue
		}
		s := chart.Series{Name: name, X: days, Y: soFar(name), Look: &look}
		total.Series = append(total.Series, s)
		if name != replay.Hindsight && b.Rival() != "" {
			s.Y = floats.SubTo(make([]float64, len(days)), s.Y, soFar(b.Rival()))
			lead.Series = append(lead.Series, s)
		}
	}
	figures := []Figure{marked(b.terms(), "profit", total)}
	if lead.Series != nil {
		figures = append(figures, marked(b.terms(), "lead", lead))
	}
	return figures
}

// charge draws each day's range of the compromise's state of charge.
func (b *BidBacktest) charge() Figure {
	d := b.lead().Delivery
	var x, low, high []float64
	short := chart.Series{Name: "a day that fell short", Style: chart.Dots, Look: new(5)}
	for _, c := range d.Charges {
		x = append(x, float64(c.Day), float64(c.Day+1))
		low, high = append(low, c.Low, c.Low), append(high, c.High, c.High)
		if slices.Contains(d.ShortDays, b.Days[c.Day].Problem.Date) {
			at := c.High
			if c.Low == 0 {
				at = 0
			}
			short.X, short.Y = append(short.X, float64(c.Day)+0.5), append(short.Y, at)
		}
	}
	return marked(b.terms(), "charge", chart.Chart{
		Title:  "State of charge of " + b.subject(),
		X:      "days from " + b.terms().Date,
		Y:      "MWh",
		YRange: &[2]float64{0, b.terms().Battery.Energy},
		Series: []chart.Series{band("each day's range", chart.Band, x, low, high), short},
	})
}
