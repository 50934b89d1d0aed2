package results

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// plan travels with a table from the choice of its columns.
type plan struct {
	layout *layout
	timing any // what package series needs to place the rows

	// directions are those of the first columns of numbers. An empty one is given by each row.
	// One more column of numbers, if there is one, holds average prices.
	directions []string
	byFileName bool // one column is named for up and for down, so the name of each file must say which it holds

	// Places among the table's words, or −1.
	product, firstDate, lastDate, tender, direction, currency int
	labels                                                    []int // say which market a row is of

	ends []int // may say when a row's block ends

	counter counter

	words []string // the names of the columns of words

	// Of day-ahead prices.
	auctions  []int // for each of [auctionRules], the place among the words of its column, or −1
	hasRivals bool  // the column was chosen unasked among those of several zones or auctions
}

// namedPrice is a column that the user names.
type namedPrice struct{ name, option, direction string }

// named lists the prices that the options name. Up and Down stand in for UpPrice and DownPrice.
func (l *Loader) named() []namedPrice {
	return slices.DeleteFunc([]namedPrice{
		{cmp.Or(l.UpPrice, l.Up), "{UpPrice}", Up},
		{cmp.Or(l.DownPrice, l.Down), "{DownPrice}", Down},
		{l.BothPrice, "{BothPrice}", Both},
		{l.Price, "{Price}", ""},
		{l.Column, "{Column}", ""},
	}, func(p namedPrice) bool { return p.name == "" })
}

func (l *Loader) choose(h table.Header) (table.Choice, error) {
	if choice, isDayAhead, err := l.pickDayAhead(h); isDayAhead {
		return choice, err
	}
	p := &plan{layout: layoutOf(h)}
	if p.layout == anyTable && danishTable.hasSigns(h) {
		p.layout = danishTable
	}
	direction, err := l.directionColumn(h, p.layout)
	if err != nil {
		return table.Choice{}, err
	}
	prices, byNumber, err := l.pickPrices(h, p, direction)
	if err != nil {
		return table.Choice{}, err
	}
	choice, err := l.chooseRows(h, p, prices, l.Time == "" || p.layout.product != "")
	if err != nil {
		return choice, err
	}
	choice.Guessed = byNumber
	if p.layout.product != "" {
		choice.Numbers = append(choice.Numbers, averageBeside(h, prices[0])...)
	}
	if len(prices) > 1 {
		direction = -1
	}
	p.pickWords(h, &choice, direction)
	return choice, nil
}

// chooseRows adds the times to the prices, and gives the choice its plan. With byLayout, the layout names the times.
func (l *Loader) chooseRows(h table.Header, p *plan, prices []int, byLayout bool) (table.Choice, error) {
	reading := l.Reading
	if place := columnNamed(h.Names, p.layout.time); place >= 0 && byLayout {
		reading.Time = h.Names[place]
	}
	choice, err := reading.ChooseRows(h, prices)
	p.timing, choice.Meaning = choice.Meaning, p
	choice.Lenient = l.From.Set || l.To.Set
	return choice, err
}

// pickPrices finds the columns of marginal prices, and gives the plan their directions.
// Stacked is the place of a column of directions, or −1.
func (l *Loader) pickPrices(h table.Header, p *plan, stacked int) (places []int, byNumber bool, err error) {
	named := l.named()
	if len(named) == 0 {
		for _, column := range p.layout.prices {
			if found := firstNamed(h.Names, column.names); found != nil {
				places = append(places, found[0])
				p.directions = append(p.directions, column.direction)
			}
		}
		if places == nil {
			return nil, false, askForPrices(h, p.layout, stacked)
		}
		return places, false, nil
	}
	var absent error
	for _, price := range named {
		place, isNumber, err := series.Find(h, price.name, price.option)
		if err != nil && price.name == l.Column && p.layout.product != "" {
			place, err = findCountry(h, l.Column, columnsNamed(h.Names, countryPrices), err)
		}
		if err != nil { // it may be in another file
			absent = cmp.Or(absent, err)
			continue
		}
		if slices.Contains(places, place) && p.layout.product == "" {
			p.byFileName = l.Several && stacked < 0 && price.direction == Down
			if p.byFileName {
				continue
			}
			return nil, false, refuseTwice(h, place, stacked)
		}
		direction, err := p.layout.directionOf(price, stacked >= 0)
		if err != nil {
			return nil, false, err
		}
		places = append(places, place)
		p.directions = append(p.directions, direction)
		byNumber = byNumber || isNumber
	}
	if places == nil {
		return nil, false, absent
	}
	return places, byNumber, nil
}

// countryPrices are the columns of marginal prices in a table of products, one for each country.
const countryPrices = `.*_(settlement_?|marginal_)capacity_price.*`

// findCountry picks among columns of prices that of the country or zone which the user has named.
// Absent is the error if there is none.
func findCountry(h table.Header, given string, places []int, absent error) (int, error) {
	begins := func(name string) bool {
		rest, isPrefix := strings.CutPrefix(cell.Fold(name), cell.Fold(given))
		return isPrefix && strings.IndexFunc(rest, isBetweenWords) == 0
	}
	isOneWord := !strings.ContainsFunc(given, func(r rune) bool { return !unicode.IsLetter(r) })
	country := countryIn(strings.ToUpper(given))
	isOfCountry := func(name string) bool { return isOneWord && country != "" && countryIn(name) == country }
	for _, fits := range []func(string) bool{begins, isOfCountry} {
		found := slices.DeleteFunc(slices.Clone(places), func(place int) bool { return !fits(h.Names[place]) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return 0, option.Errorf("columns %d and %d both answer to %.60q; give {Column} the full name or the number",
				found[0]+1, found[1]+1, given)
		}
	}
	return 0, absent
}

// directionOf is that of a named column in this layout. It is empty if each row gives its own.
func (l *layout) directionOf(price namedPrice, isStacked bool) (string, error) {
	switch {
	case l.product != "" && price.direction != "" && (price.direction != Both || l.services[0].Direction != Both):
		return "", option.Errorf("it has a row for each product, whose name gives the direction, so leave out %s; "+
			"{Column} chooses other prices than Germany's", option.Text(price.option))
	case l.product != "":
		return "", nil
	case price.direction != "":
		return price.direction, nil
	case len(l.prices) == 1:
		return l.prices[0].direction, nil
	case isStacked:
		return "", nil
	}
	return "", option.Errorf("%s does not say in which direction the prices are; name a column of directions with "+
		"{Direction}, or else name the prices with {UpPrice}, {DownPrice} or, if one offer serves both directions, "+
		"{BothPrice}", option.Text(price.option))
}

func askForPrices(h table.Header, l *layout, stacked int) error {
	switch {
	case l.product != "":
		return option.Error("it has a row for each product, so name its one column of marginal prices with {Column}")
	case stacked >= 0:
		return option.Errorf("its directions are stacked in rows, so name its marginal prices as in {Price} COLUMN "+
			"{Direction} %.120q", h.Names[stacked])
	}
	return option.Errorf("it is no result file of %s. Name its marginal prices with {UpPrice} and {DownPrice}, or one "+
		"of them; with {BothPrice} if one offer serves both directions, as in FCR; or with {Price} and {Direction} if "+
		"the directions are stacked in rows", publishers())
}

// twice begins an error about one column that is named as the price of both directions.
const twice = "{UpPrice} and {DownPrice} both name %.120q, "

// refuseTwice is that error where one file must hold both.
func refuseTwice(h table.Header, place, stacked int) error {
	if stacked >= 0 {
		return option.Errorf(twice+"but its directions are stacked in rows; use {Price} %.120[1]q {Direction} %.120q",
			h.Names[place], h.Names[stacked])
	}
	return option.Errorf(twice+"which would pay that price twice. If one offer serves both directions, use "+
		"{BothPrice} %.120[1]q; if the directions are stacked in rows, use {Price} and {Direction}", h.Names[place])
}

// directByName gives a table the direction that its file's name says, where its plan asks for that.
func (l *Loader) directByName(t *table.Table) error {
	p := t.Meaning.(*plan)
	if !p.byFileName {
		return nil
	}
	p.directions[0] = directionIn(filepath.Base(t.Source))
	if p.directions[0] == "" {
		return fault.Input(twice+"and nothing says which direction %s has. If each file holds one, put up or down in "+
			"its name; but if all hold one product that serves both directions, use {BothPrice} %.120[1]q",
			t.Columns[0].Name, t.Source)
	}
	l.note("%s is read as the direction %q, by its name", t.Source, p.directions[0])
	return nil
}

// averageBeside is the column that has "average" where that of the marginal prices has "marginal", if there is one.
func averageBeside(h table.Header, marginal int) []int {
	wanted := strings.Replace(cell.Fold(h.Names[marginal]), "marginal", "average", 1)
	place := slices.IndexFunc(h.Names, func(name string) bool { return cell.Fold(name) == wanted })
	if place < 0 || place == marginal {
		return nil
	}
	return []int{place}
}

// pickWords asks for the columns that say what a row is. Direction is a place in the header, or −1.
func (p *plan) pickWords(h table.Header, choice *table.Choice, direction int) {
	keep := func(place int) int { return p.keep(h, choice, place) }
	p.product = keep(columnNamed(h.Names, p.layout.product))
	p.firstDate = keep(columnNamed(h.Names, "date_from"))
	p.lastDate = keep(columnNamed(h.Names, "date_to"))
	p.currency = keep(columnNamed(h.Names, `currency|currency_unit\.name`))
	p.direction = keep(direction)
	p.tender = p.keepOpen(h, choice, p.layout.tender)
	if p.layout.product == "" {
		p.counter = findCounter(h, *choice)
		for _, place := range series.Ends(h, choice.Time) {
			p.ends = append(p.ends, keep(place))
		}
	}
	for place, name := range h.Names {
		isTaken := slices.Contains(slices.Concat(choice.Numbers, choice.Time, choice.Words), place)
		if !isTaken && isLabel(name) && h.Kinds[place] <= cell.Text {
			p.labels = append(p.labels, keep(place))
		}
	}
}

// keep asks for a column of words, and returns its place among them. For −1 it returns −1.
func (p *plan) keep(h table.Header, choice *table.Choice, place int) int {
	if place < 0 {
		return -1
	}
	choice.Words = append(choice.Words, place)
	p.words = append(p.words, h.Names[place])
	return len(choice.Words) - 1
}

// keepOpen is [plan.keep] for the column that has a name, unless the user chooses rows by it.
func (p *plan) keepOpen(h table.Header, choice *table.Choice, pattern string) int {
	place := columnNamed(h.Names, pattern)
	if _, isChosen := choice.Where[place]; isChosen {
		return -1
	}
	return p.keep(h, choice, place)
}

// checkAllNamedAreThere refuses a column that no file has. Each direction may have files of its own.
func (l *Loader) checkAllNamedAreThere() error {
	for _, price := range l.named() {
		var absent error
		isThere := func(t *table.Table) bool {
			if t.Meaning.(*plan).layout == l.forecasts {
				return true // the options name the columns of the results
			}
			_, _, absent = series.Find(table.Header{Names: t.Header}, price.name, price.option)
			if p := t.Meaning.(*plan); p.byFileName && p.directions[0] != price.direction {
				absent = option.Errorf("no file has %q in its name, for "+price.option, price.direction)
			}
			return absent == nil
		}
		if price.name != l.Column && !slices.ContainsFunc(l.tables, isThere) { // no table is read without Column
			last := l.tables[len(l.tables)-1]
			return fault.Input("%s: %w; the columns are %s", last.Source, absent, cell.List(last.Header))
		}
	}
	return nil
}
