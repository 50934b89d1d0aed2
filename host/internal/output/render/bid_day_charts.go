package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/output/chart"
)

// dayCharts are the power, the charge and the prices, all on the day's clock.
func (b *Bid) dayCharts() []Figure {
	figures := []Figure{b.powerChart(), b.chargeChart()}
	for _, name := range b.markets() {
		for _, direction := range append(slices.Clone(market.Directions), market.Sell) {
			sells := func(p market.Product) bool { return p.Market == name && p.Direction == direction }
			if slices.ContainsFunc(b.Problem.Products, sells) {
				figures = append(figures, b.priceChart(name, direction))
			}
		}
	}
	if b.Problem.HasRest() && b.hasEnergyPrices() {
		figures = append(figures, b.dayAheadChart())
	}
	return figures
}

func marked(p *offer.Problem, name string, c chart.Chart) Figure {
	if p.Synthetic {
		c.Title += " (synthetic data)"
	}
	return Figure{name, c}
}

// onClock gives a chart the day's time axis. A problem file has no clock.
func (b *Bid) onClock(name string, c chart.Chart) Figure {
	hours := b.Plan.Slots[len(b.Plan.Slots)-1].To
	c.X, c.XRange = "hours since the day began", &[2]float64{0, hours}
	if b.hasTimes() {
		c.X, c.XTicks = "", chart.ClockTicks(b.Plan.Start, hours)
	}
	return marked(b.Problem, name, c)
}

// edges are each slot's start and end, for the X of [steps].
func (b *Bid) edges() (x []float64) {
	for _, slot := range b.Plan.Slots {
		x = append(x, slot.From, slot.To)
	}
	return x
}

// steps repeats each value, so that it holds from one edge to the next.
func steps(values []float64) (y []float64) {
	for _, v := range values {
		y = append(y, v, v)
	}
	return y
}

// band is the outline between two curves.
func band(name string, style chart.Style, x, low, high []float64) chart.Series {
	s := chart.Series{Name: name, Style: style, X: slices.Clone(x), Y: slices.Clone(high)}
	for i := range slices.Backward(x) {
		s.Add(x[i], low[i])
	}
	return s
}

var stageNames = map[bid.Stage]string{bid.Held: "held", bid.Offered: "offered now", bid.Planned: "planned"}

// powerChart stacks the markets: upward above zero, and downward below.
func (b *Bid) powerChart() Figure {
	styles := map[bid.Stage]chart.Style{bid.Held: chart.DarkFill, bid.Offered: chart.Fill, bid.Planned: chart.PaleFill}
	c := chart.Chart{Title: "Power by market", Y: "MW (above 0: up, or sold)"}
	if b.Problem.Day == nil {
		c.Title, c.Y = "Power in reserve", "MW (above 0: upward)"
	}
	x := b.edges()
	top, bottom := make([]float64, len(x)), make([]float64, len(x))
	for _, layer := range b.Plan.Layers {
		name := layer.Market
		if layer.IsEnergy && !b.Problem.TradesEnergy() && !b.hasEnergyPrices() {
			name = "charging"
		}
		higher := floats.AddTo(make([]float64, len(x)), top, steps(layer.Up))
		lower := floats.SubTo(make([]float64, len(x)), bottom, steps(layer.Down))
		up := band(Line(strings.TrimSpace(name+" "+stageNames[layer.Stage])), styles[layer.Stage], x, top, higher)
		down := band("", styles[layer.Stage], x, lower, bottom)
		up.Look = new(marketLook(layer.Market, b.allMarkets()))
		down.Look = up.Look
		c.Series = append(c.Series, up, down)
		top, bottom = higher, lower
	}
	ends, power := []float64{0, x[len(x)-1]}, b.Problem.Battery.Power
	c.Series = append(c.Series,
		chart.Series{Name: "the battery's power", Look: new(6), X: ends, Y: []float64{power, power}},
		chart.Series{Look: new(6), X: ends, Y: []float64{-power, -power}},
		chart.Series{Style: chart.Plain, X: ends, Y: []float64{0, 0}})
	return b.onClock("power", c)
}

// allMarkets are the markets of the day, in the order of the backtest's if there is one.
func (b *Bid) allMarkets() (names []string) {
	if b.past != nil {
		names = slices.Clone(b.past.Markets)
	}
	for _, layer := range b.Plan.Layers {
		if !slices.Contains(names, layer.Market) {
			names = append(names, layer.Market)
		}
	}
	return names
}

// marketLook gives a market the same colour in every chart of a page.
func marketLook(name string, markets []string) int { return slices.Index(markets, name) }

// chargeChart draws the range of charges that serves the awards, within it the range that also serves later gates,
// and the plan's charge where it is followed.
func (b *Bid) chargeChart() Figure {
	var least, most, laterLeast, laterMost []float64
	for _, slot := range b.Plan.Slots {
		least, most = append(least, slot.Least), append(most, slot.Most)
		laterLeast, laterMost = append(laterLeast, slot.Later[0]), append(laterMost, slot.Later[1])
	}
	c := chart.Chart{
		Title:  "The charge",
		Y:      "MWh",
		YRange: &[2]float64{0, b.Problem.Battery.Energy},
		Series: []chart.Series{band("range that serves the awards", chart.Band, b.edges(), steps(least), steps(most))},
	}
	if slices.ContainsFunc(b.Plan.Layers, func(l bid.Layer) bool { return l.Stage == bid.Planned && !l.IsEnergy }) {
		c.Series = []chart.Series{
			band("range for held and offered reserve", chart.PaleBand, b.edges(), steps(least), steps(most)),
			band("range with planned reserve too", chart.Band, b.edges(), steps(laterLeast), steps(laterMost)),
		}
	}
	if b.Problem.Day != nil {
		charge := chart.Series{Name: "planned charge", Style: chart.Plain}
		charge.Add(0, b.Problem.Day.Charge)
		for t, flow := range b.Lead.Schedule {
			charge.Add(b.Plan.Slots[t].To, flow.Charge)
		}
		c.Series = append(c.Series, charge)
	}
	return b.onClock("plan", c)
}

// priceChart draws one direction's offers over the fan of its marginal price, under the first candidate.
func (b *Bid) priceChart(name, direction string) Figure {
	var x []float64
	var fan [len(bid.Fan{})][]float64
	large := chart.Series{Name: "offer of half the MW or more", Style: chart.Dots, Look: new(5)}
	small := chart.Series{Name: "smaller offer", Style: chart.Dots, Look: new(6)}
	sizes := b.Problem.Sizes(b.Lead.Offers)
	for _, j := range b.productsInTime(name, direction) {
		from, to := b.Plan.Hours(b.Problem.Products[j])
		x = append(x, from, to)
		for k, price := range b.Fans[j] {
			fan[k] = append(fan[k], price, price)
		}
		for _, o := range b.Lead.Offers {
			if o.Product == j && 2*o.Capacity >= sizes[j] {
				large.Add((from+to)/2, o.Price)
			} else if o.Product == j {
				small.Add((from+to)/2, o.Price)
			}
		}
	}
	c := chart.Chart{
		Title: Line("Prices and offers: " + useName(name, direction)),
		Y:     Line(priceUnit(b.Problem)),
		Series: []chart.Series{
			band("80% of forecast prices", chart.PaleBand, x, fan[0], fan[4]),
			band("50% of forecast prices", chart.Band, x, fan[1], fan[3]),
			{Name: "middle forecast", Style: chart.Plain, X: x, Y: fan[2]},
		},
	}
	if direction == market.Sell {
		c.Title, c.Y = "Day-ahead prices", energyUnit(b.Problem)
		return b.onClock("prices", c)
	}
	for _, dots := range []chart.Series{large, small} {
		if dots.X != nil {
			c.Series = append(c.Series, dots)
		}
	}
	return b.onClock(fmt.Sprint("offers-", direction, slices.Index(b.markets(), name)), c)
}

// productsInTime are the places of one market's products in one direction, from the earliest.
func (b *Bid) productsInTime(name, direction string) (places []int) {
	products := b.Problem.Products
	for j, product := range products {
		if product.Market == name && product.Direction == direction {
			places = append(places, j)
		}
	}
	slices.SortStableFunc(places, func(i, j int) int { return products[i].From - products[j].From })
	return places
}

// dayAheadChart is the forecast on which a reserve gate plans its trades.
func (b *Bid) dayAheadChart() Figure {
	forecast := chart.Series{Style: chart.Plain, X: b.edges(), Y: steps(b.Problem.Day.Prices())}
	return b.onClock("prices", chart.Chart{
		Title: "Day-ahead price forecast", Y: energyUnit(b.Problem), Series: []chart.Series{forecast},
	})
}

func (b *Bid) hasEnergyPrices() bool {
	return slices.ContainsFunc(b.Problem.Day.Prices(), func(price float64) bool { return price != 0 })
}

func energyUnit(p *offer.Problem) string { return Line(cmp.Or(p.Currency, "money") + " per MWh") }
