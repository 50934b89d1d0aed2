package results

import (
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// pickDayAhead is [Loader.choose] for a header with day-ahead prices, unless the options name those of a reserve.
func (l *Loader) pickDayAhead(h table.Header) (choice table.Choice, isDayAhead bool, err error) {
	if l.Up+l.Down+l.UpPrice+l.DownPrice+l.BothPrice+l.Price+l.Direction+l.PriceUnit != "" {
		return choice, false, nil
	}
	e, places := energyLayoutOf(h, l.Column)
	if len(places) == 0 {
		return choice, false, nil
	}
	price, byNumber := places[0], false
	isDefault := l.Column == ""
	if !isDefault {
		price, byNumber, err = series.Find(h, l.Column, "{Column}")
		// Germany's prices may stand in two columns, as they do when none is named.
		isDefault = err != nil && e.earlier != "" && isGermany(l.Column) && countryIn(h.Names[places[0]]) == "DE"
		if isDefault {
			price, err = places[0], nil
		} else if err != nil && e.rivals != "" {
			price, err = findCountry(h, l.Column, columnsNamed(h.Names, e.rivals), err)
		}
	} else if len(places) > 1 {
		err = option.Errorf("it has several columns of day-ahead prices; choose one with {Column}, by its name or its "+
			"number, such as %d for %s", price+1, cell.List(h.Names[price:price+1]))
	}
	if err != nil {
		return choice, true, err
	}
	p := &plan{layout: e.layout, directions: []string{Energy}}
	times := columnNamed(h.Names, e.time)
	choice, err = l.chooseRows(h, p, []int{price}, l.Time == "" && times >= 0 && h.Kinds[times] != cell.Date)
	if err != nil {
		return choice, true, err
	}
	choice.Guessed = byNumber || isOnlyUnit(h.Names[price]) // the row may give units, below the header
	choice.Unit = columnsNamed(h.Names, "unit|einheit")
	if earlier := columnNamed(h.Names, e.earlier); isDefault && earlier >= 0 && earlier != price {
		choice.Numbers = append(choice.Numbers, earlier)
	}
	p.pickWords(h, &choice, -1)
	p.hasRivals = l.Column == "" && len(columnsNamed(h.Names, e.rivals)) > len(choice.Numbers)
	for _, rule := range auctionRules {
		p.auctions = append(p.auctions, p.keepOpen(h, &choice, rule.column))
	}
	return choice, true, nil
}

// keepDayAhead cuts a table of day-ahead prices down to one column, and to the rows of the coupled auction.
// It leaves any other table as it is.
func (l *Loader) keepDayAhead(t *table.Table) error {
	p := t.Meaning.(*plan)
	if p.layout.market != DayAhead || p.layout.product != "" {
		return nil
	}
	if p.hasRivals {
		l.note("the prices of %s are read; {Column} chooses others", cell.List([]string{t.Columns[0].Name}))
	}
	l.fillFromEarlierZone(t)
	takeZoneFromTitle(t)
	if err := l.checkSameArea(t); err != nil {
		return err
	}
	for k, rule := range auctionRules {
		if err := l.keepRows(t, rule, p.auctions[k]); err != nil {
			return err
		}
	}
	return nil
}

// notePlainGuesses says what was assumed of a table that no publisher's layout explains.
func (l *Loader) notePlainGuesses(column string) {
	if l.Market != DayAhead && !dayAheadName().MatchString(cell.Fold(column)) {
		l.note("%.120q is taken for day-ahead prices; name a reserve's with {UpPrice}, {DownPrice} or {BothPrice}",
			column)
	}
	if zone := l.results.Zone; l.Zone == nil && zone != nil && strings.HasPrefix(zone.String(), "UTC") {
		l.note("the days are those of %s, in which the times are written; "+
			"if the market's differ, name its zone with {Zone}", zone)
	}
}

// fillFromEarlierZone takes a second column's prices where the first has none.
func (l *Loader) fillFromEarlierZone(t *table.Table) {
	if len(t.Columns) == 1 {
		return
	}
	prices, earlier := t.Columns[0], t.Columns[1]
	isUsed := false
	for row, price := range earlier.Values {
		if math.IsNaN(prices.Values[row]) && !math.IsNaN(price) {
			prices.Values[row], isUsed = price, true
		}
	}
	if isUsed {
		l.results.Spliced = true
		l.note("where %q is empty, the prices are those of %q", prices.Name, earlier.Name)
	}
	t.Columns = t.Columns[:1]
}

var (
	periodTitle = cell.Pattern(`\d:\d\d( \([A-Z][A-Za-z/+\d-]+\))$`)
	biddingZone = cell.Pattern(`^BZN\|[^\n]+`)
)

// takeZoneFromTitle gives the time column the zone of a title such as "01/01/2024 00:00 - 01/01/2025 00:00 (UTC)".
// ENTSO-E's workbooks state it nowhere else.
func takeZoneFromTitle(t *table.Table) {
	for _, title := range t.Titles {
		if match := periodTitle().FindStringSubmatch(title); match != nil && !strings.Contains(t.Time[0], "(") {
			t.Time[0] += match[1]
		}
	}
}

// biddingZoneOf is the one zone that ENTSO-E names in a table's header or above it, or else empty.
func biddingZoneOf(t *table.Table) string {
	texts := slices.Concat(t.Titles, t.Header, []string{t.Spare})
	zone := sole(texts, biddingZone().FindString)
	return strings.Replace(zone, "DE-AT-LU", "DE-LU", 1) // Germany's, before and after Austria left it
}

// checkSameArea refuses a file of another zone than those before it.
func (l *Loader) checkSameArea(t *table.Table) error {
	zone := biddingZoneOf(t)
	for _, other := range l.tables {
		if theirs := biddingZoneOf(other); zone != "" && theirs != "" && theirs != zone {
			return fault.Input("%s is of %.60s but %s is of %.60s, so %w; give the files of one market only",
				other.Source, theirs, t.Source, zone, ErrMixed)
		}
	}
	return nil
}

// auctionRule tells the rows of the coupled day-ahead auction from others by one column of words.
type auctionRule struct {
	column string
	others func(t *table.Table, words []string) func(row int) bool
	what   string // those others
}

// auctionRules are applied in turn.
var auctionRules = []auctionRule{
	{`contract_marketagreement\.type`, otherContracts, "intraday or other contracts"},
	{`sequence|classificationsequence.*`, laterAuctions, "other auctions than sequence 1 (the coupled one)"},
	{`resolution`, besideHours, "shorter intervals beside the coupled auction's hours"},
}

// otherContracts finds the rows of a contract that is not daily, which is A01.
func otherContracts(_ *table.Table, contracts []string) func(row int) bool {
	return func(row int) bool { return contracts[row] != "A01" && contracts[row] != "none" }
}

var laterSequence = cell.Pattern(`(^|\D)[2-9]$`)

func laterAuctions(_ *table.Table, sequences []string) func(row int) bool {
	return func(row int) bool { return laterSequence().MatchString(sequences[row]) }
}

// besideHours finds the rows of another resolution within an hour that has a price of its own.
func besideHours(t *table.Table, resolutions []string) func(row int) bool {
	isHourly := func(row int) bool { return resolutions[row] == "PT60M" || resolutions[row] == "PT1H" }
	hours := map[int64]bool{}
	for row, at := range t.Times {
		if isHourly(row) {
			hours[at.Wall/hour] = true
		}
	}
	return func(row int) bool { return !isHourly(row) && hours[t.Times[row].Wall/hour] }
}

// keepRows drops the rows that a rule takes for another auction's, and says how to ask for them.
func (l *Loader) keepRows(t *table.Table, rule auctionRule, column int) error {
	if column < 0 {
		return nil
	}
	isOther := rule.others(t, t.Words[column])
	var kept []int32
	condition := ""
	for row := range t.Lines {
		if !isOther(row) {
			kept = append(kept, int32(row))
		} else if condition == "" {
			condition = t.Meaning.(*plan).words[column] + "=" + t.Words[column][row]
		}
	}
	switch {
	case condition == "":
		return nil
	case kept == nil:
		return fault.Input("%s has only prices of %s; if they are meant, use {Where} %.120q",
			t.Source, rule.what, condition)
	}
	l.note("the prices of %s are left out; {Where} %.120q reads them instead", rule.what, condition)
	*t = *t.Take(kept)
	return nil
}
