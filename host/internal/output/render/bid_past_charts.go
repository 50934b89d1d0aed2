package render

import (
	"cmp"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/auction/bid"
	"github.com/headroom/headroom/host/internal/auction/replay"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/output/chart"
)

// offset is where a day begins on the time axis. Days without results keep their room.
func (b *BidBacktest) offset(day int) float64 {
	return float64((b.Days[day].Date - b.Days[0].Date) / calendar.Day)
}

// onCalendar gives a chart the backtest's time axis.
func (b *BidBacktest) onCalendar(name string, c chart.Chart) Figure {
	first, _ := time.Parse(time.DateOnly, b.terms().Date) // a backtest's days have dates
	days := b.offset(len(b.Days)-1) + 1
	c.XRange, c.XTicks = &[2]float64{0, days}, chart.DateTicks(first, int(days))
	c.Y = cmp.Or(c.Y, Line(b.terms().Currency), "money")
	return marked(b.terms(), name, c)
}

// soFar draws some of [replay.Totals], each sum at the end of its day.
func (b *BidBacktest) soFar(name string, look int, sums []float64) chart.Series {
	s := chart.Series{Name: Line(name), Look: &look, X: []float64{0}, Y: sums}
	for day := range b.Days {
		s.X = append(s.X, b.offset(day)+1)
	}
	return s
}

// moneyCharts draw the lead's money by market, against its promise and the rules, and day by day.
func (b *BidBacktest) moneyCharts() (figures []Figure) {
	own := b.Totals(bid.Lead(b.Policies))
	if len(b.Markets) > 1 {
		c := chart.Chart{Title: "Money so far, by market"}
		for k, name := range b.Markets {
			c.Series = append(c.Series, b.soFar(name, marketLook(name, b.Markets), own.ByMarket[k]))
		}
		figures = append(figures, b.onCalendar("markets", c))
	}
	total := chart.Chart{Title: "Money so far, in all", Series: []chart.Series{b.soFar("earned", 0, own.Earned)}}
	ahead := chart.Chart{Title: "The lead so far"}
	if own.Promised != nil {
		total.Series = append(total.Series, b.soFar("promised", 7, own.Promised))
		ahead.Series = append(ahead.Series, b.soFar("ahead of the promise", 7, own.Above(own.Promised)))
	}
	if rival := b.Rival(); rival != "" && rival != b.lead().Name {
		theirs := b.Totals(slices.Index(b.Policies, rival)).Earned
		total.Series = append(total.Series, b.soFar("the rule "+rival, 1, theirs))
		ahead.Series = append(ahead.Series, b.soFar("ahead of the rule "+rival, 1, own.Above(theirs)))
	}
	if best := slices.Index(b.Policies, replay.Hindsight); best >= 0 && b.lead().Name != replay.Hindsight {
		total.Series = append(total.Series, b.soFar("with hindsight", 3, b.Totals(best).Earned))
	}
	figures = append(figures, b.onCalendar("profit", total))
	if ahead.Series != nil {
		level := b.soFar("", 0, make([]float64, len(own.Earned)))
		level.Style = chart.Plain
		ahead.Series = append(ahead.Series, level)
		figures = append(figures, b.onCalendar("lead", ahead))
	}
	if own.Promised != nil {
		figures = append(figures, b.floorChart())
	}
	return figures
}

// floorChart sets each day's money against that day's floor.
func (b *BidBacktest) floorChart() Figure {
	earned := chart.Series{Name: "earned", Style: chart.Band}
	floor := chart.Series{Name: "floor", Style: chart.Plain}
	below := chart.Series{Name: "a day below its floor", Style: chart.Dots, Look: new(5)}
	for i, day := range b.Days {
		made, at := day.Bids[bid.Lead(b.Policies)], b.offset(i)
		earned.X = append(earned.X, at, at, at+1, at+1)
		earned.Y = append(earned.Y, 0, made.Profit, made.Profit, 0)
		floor.Add(at, made.Promise.Floor)
		floor.Add(at+1, made.Promise.Floor)
		if made.Profit < made.Promise.Floor {
			below.Add(at+0.5, made.Profit)
		}
	}
	c := chart.Chart{Title: "Each day and its floor", Series: []chart.Series{earned, floor}}
	if below.X != nil {
		c.Series = append(c.Series, below)
	}
	return b.onCalendar("floor", c)
}

// chargeChart draws each day's range of the lead's state of charge.
func (b *BidBacktest) chargeChart() Figure {
	d := b.lead().Delivery
	var x, low, high []float64
	short := chart.Series{Name: "a day that fell short", Style: chart.Dots, Look: new(5)}
	for _, c := range d.Charges {
		x = append(x, b.offset(c.Day), b.offset(c.Day)+1)
		low, high = append(low, c.Low, c.Low), append(high, c.High, c.High)
		if slices.Contains(d.ShortDays, b.Days[c.Day].Problem.Date) {
			at := c.High
			if c.Low == 0 {
				at = 0
			}
			short.Add(b.offset(c.Day)+0.5, at)
		}
	}
	return b.onCalendar("charge", chart.Chart{
		Title:  "The charge under past calls",
		Y:      "MWh",
		YRange: &[2]float64{0, b.terms().Battery.Energy},
		Series: []chart.Series{band("each day's range", chart.Band, x, low, high), short},
	})
}
