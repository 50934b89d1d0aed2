package results

import (
	"cmp"
	"math"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
)

const maxPrice = 1e9

// refuseNegative is the rule of a market that has no prices below zero. The user's rules are "zero", "abs" and "drop".
const refuseNegative = "refuse"

// settle applies the rules for empty and negative prices, and makes every price one per MW and hour.
func (l *Loader) settle(quotes []quote) error {
	negatives := map[string]int{} // by the rule
	emptyIn, noAverageIn := "", ""
	for i := range quotes {
		q := &quotes[i]
		if math.IsNaN(q.marginal) && l.MissingIsZero {
			q.marginal, q.average = 0, 0
			emptyIn = cmp.Or(emptyIn, q.source.table.Source)
		}
		if math.IsNaN(q.average) && !math.IsNaN(q.marginal) {
			q.average = q.marginal
			noAverageIn = cmp.Or(noAverageIn, q.source.table.Source)
		}
		if math.Abs(q.marginal) > maxPrice || math.Abs(q.average) > maxPrice {
			return fault.Input("%s: a price must lie from %g to %g", q.place(), -maxPrice, maxPrice)
		}
		if q.marginal < 0 || q.average < 0 {
			rule := cmp.Or(l.Negative, q.source.plan.layout.negative)
			if rule == refuseNegative {
				return fault.Input("%s: a capacity price is below zero, which this market does not allow; mend the "+
					"file, or leave the day out with {Negative} drop", q.place())
			}
			negatives[rule]++
			q.marginal, q.average = series.Unsigned(q.marginal, rule), series.Unsigned(q.average, rule)
		}
		factor := q.source.unit.factor
		if q.source.unit.perBlock && q.end > q.start {
			factor /= float64(q.end-q.start) / hour
		}
		q.marginal *= factor
		q.average *= factor
	}
	if emptyIn != "" {
		l.note("empty prices in %s are taken as zero", emptyIn)
	}
	if noAverageIn != "" {
		l.note("where %s lacks an average price, the marginal price stands in for it", noAverageIn)
	}
	for rule, count := range negatives { // one market has one rule
		l.note("%s below zero: %s", cell.Plural(count, "price"), series.Fates[rule])
	}
	return nil
}

// distinct keeps one direction's quotes, each start once. An empty price yields to a full one.
func (l *Loader) distinct(quotes []quote, direction string) (kept []quote, err error) {
	for _, q := range quotes {
		last := len(kept) - 1
		switch {
		case q.source.direction != direction:
		case last < 0 || kept[last].start != q.start:
			kept = append(kept, q)
		case math.IsNaN(kept[last].marginal):
			kept[last] = q
		case math.Abs(kept[last].marginal-q.marginal) > 1e-9*math.Abs(q.marginal):
			return nil, l.conflict(kept[last], q)
		}
	}
	return kept, nil
}

// conflict is the error for two prices of one product. Its advice follows from what tells the rows apart.
func (l *Loader) conflict(a, b quote) error {
	p := a.source.plan
	apart := a.source.table.Apart(a.line(), b.source.table, b.line())
	var advice string
	switch {
	case p.counter.isIn(apart), p.counter.name != "" && apart == "" && a.source.table == b.source.table:
		advice = p.counter.advice()
	case apart != "" && p.product < 0 && p.direction < 0 && len(p.directions) == 1 && p.directions[0] != Energy:
		column, _, _ := strings.Cut(apart, "=")
		advice = option.Sprintf("if %.120q gives the direction, use {Price} %.120q {Direction} %.120q; otherwise "+
			"choose one series, as with {Where} %.120q",
			column, a.source.table.Columns[0].Name, column+"=UP,DOWN", apart)
	case apart != "":
		advice = option.Sprintf("choose one series, as with {Where} %.120q", apart)
	case a.source.table.Source != b.source.table.Source:
		advice = "give the files of one market only. If each file holds one direction, give their columns different " +
			"names"
	case p.product < 0 && l.mayChangeClocks(calendar.DayOf(a.wall)):
		advice = "if that is because the clocks change, " + l.clockAdvice()
		if p.layout.market == DayAhead && l.Zone != nil {
			advice += option.Text("; but if the file has local times and gives every day 24 hours, leave out {Zone}")
		}
	default:
		advice = option.Text("remove one of them, or choose among stacked markets with {Where} COLUMN=VALUE")
	}
	return fault.Input("%s and %s give different prices for one product, at %s; %s", a.place(), b.place(),
		calendar.FormatTime(a.wall), advice)
}

// mayChangeClocks reports whether the market's clocks change on a date. In an unknown zone, they may on any Sunday.
func (l *Loader) mayChangeClocks(date int64) bool {
	const sunday = 6
	if l.results.Zone == nil {
		return calendar.Weekday(date) == sunday
	}
	start, _ := calendar.Reaching(date, l.results.Zone)
	end, _ := calendar.Reaching(date+calendar.Day, l.results.Zone)
	return end.Sub(start).Milliseconds() != calendar.Day
}
