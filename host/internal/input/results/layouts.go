package results

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// layout is how one publisher writes one kind of results.
// A column is given by a regular expression for its whole name, in lower case. The name's spaces
// may stand for underscores or for nothing, as in "Date From" and "Hour UTC".
type layout struct {
	publisher string
	signs     []string      // columns that the header must have, beside one of the prices
	prices    []priceColumn // the option Column replaces a lone one
	time      string        // the column of the blocks' starts; by default it is found by its contents

	// A table with a row for each product has dates as its times, and a column of names such as POS_00_04.
	product string
	tender  string // the column that numbers a day's tenders, of which the first counts

	direction string // the column that tells stacked directions apart
	wordsHint string // its words for up and down, where they are not the usual ones

	services  []Service // the words of its products' names, where they are not the directions themselves
	market    string    // the market's name, where the layout has only one
	country   string    // otherwise, what comes before the kind of reserve in that name
	usualKind string    // the kind of reserve, where nothing names one
	zone      string    // of the delivery days
	timesIn   string    // of times without an offset, if that is another
	payment   string
	currency  string // where the columns name none
	perHour   bool   // a price that names no unit is known to be per MW and hour
	perBlock  bool   // or to be for the block
	negative  string // what a price below zero is: one of the rules of [Loader.settle]; by default a price like any
}

// priceColumn is where a direction's marginal prices stand. The direction is empty if each row gives its own.
type priceColumn struct {
	direction string
	names     []string // the first that is there counts
}

// layouts are tried in order. To add a publisher, add a row beside any that it has.
var layouts = []*layout{
	{
		publisher: "regelleistung.net",
		prices: []priceColumn{{"", []string{
			"(germany|de)_settlement_?capacity_price.*", "crossborder_settlement_?capacity_price.*",
		}}},
		time: "date_from", product: "product(_?name)?", tender: "tender_number",
		services: []Service{{"NEGPOS", Both}},
		market:   "de-fcr", zone: "Europe/Berlin", payment: payAsCleared, perBlock: true,
	},
	{
		publisher: "regelleistung.net",
		prices: []priceColumn{{"", []string{
			"(germany|de)_marginal_capacity_price.*", "total_marginal_capacity_price.*",
		}}},
		time: "date_from", product: "product(_?name)?", tender: "tender_number",
		services: []Service{{"POS", Up}, {"NEG", Down}},
		country:  "de", usualKind: "aFRR", zone: "Europe/Berlin", payment: payAsBid, negative: refuseNegative,
	},
	{
		publisher: "Energinet",
		signs:     []string{"(hour|time)_?utc"},
		prices: []priceColumn{
			{Up, []string{"afrr_upcappriceeur|uppriceeur", "mfrr_uppriceeur"}},
			{Down, []string{"afrr_downcappriceeur|downpriceeur", "mfrr_downpriceeur"}},
		},
		time:    "(hour|time)_?utc",
		country: "dk", zone: "Europe/Copenhagen", payment: payAsCleared, perHour: true, negative: "zero",
	},
	{
		publisher: "NESO",
		signs:     []string{"auctionproduct", "deliverystart"},
		prices:    []priceColumn{{"", []string{"clearingprice"}}},
		time:      "deliverystart", direction: "auctionproduct", wordsHint: "DCL,DCH",
		zone: "Europe/London", timesIn: "UTC", payment: payAsCleared, currency: "GBP", perHour: true,
	},
	{
		// The prices of balancing energy have the same names, but are per MWh.
		publisher: "ENTSO-E",
		prices: []priceColumn{
			{Up, []string{`(regulation )?up price \[\w+/mw\]`}},
			{Down, []string{`(regulation )?down price \[\w+/mw\]`}},
			{Both, []string{`symmetric price \[\w+/mw\]`}},
		},
	},
}

// anyTable is the layout of a table whose prices the user names.
var anyTable = &layout{}

// danishTable is [anyTable] with the two columns of times that all of Energinet's datasets have.
var danishTable = &layout{
	signs: []string{"(hour|time)_?utc", "(hour|time)_?dk"}, time: "(hour|time)_?utc", zone: "Europe/Copenhagen",
}

// layoutOf is the first layout that fits a header, or [anyTable].
func layoutOf(h table.Header) *layout {
	for _, l := range layouts {
		if l.fits(h) {
			return l
		}
	}
	return anyTable
}

func (l *layout) hasSigns(h table.Header) bool {
	return !slices.ContainsFunc(l.signs, func(sign string) bool { return columnNamed(h.Names, sign) < 0 })
}

// fits knows a table of products by their names, whichever prices it has.
func (l *layout) fits(h table.Header) bool {
	if !l.hasSigns(h) {
		return false
	}
	hasPrice := slices.ContainsFunc(l.prices, func(p priceColumn) bool { return firstNamed(h.Names, p.names) != nil })
	if l.product == "" {
		return hasPrice
	}
	products := columnNamed(h.Names, l.product)
	if products < 0 || columnNamed(h.Names, l.time) < 0 {
		return false
	}
	return hasPrice || slices.ContainsFunc(h.FirstCells(products), func(name string) bool {
		_, err := l.readProduct(name)
		return err == nil
	})
}

// service names a direction's products.
func (l *layout) service(direction string) Service {
	for _, s := range l.services {
		if s.Direction == direction {
			return s
		}
	}
	return Service{strings.ToUpper(direction), direction}
}

// publishers lists those whose files need no options.
func publishers() string {
	var names []string
	for _, l := range layouts {
		names = append(names, l.publisher)
	}
	return strings.Join(slices.Compact(names), ", ")
}

// compiled keeps the expressions of [columnsNamed], since every row that may be a header is tried with all of them.
var compiled sync.Map

// columnsNamed lists the columns whose folded names match. The empty pattern matches none.
func columnsNamed(names []string, pattern string) (places []int) {
	matcher, known := compiled.Load(pattern)
	if !known {
		matcher, _ = compiled.LoadOrStore(pattern, regexp.MustCompile("^(?:"+pattern+")$"))
	}
	for place, name := range names {
		name = cell.Fold(name)
		spellings := []string{name, strings.ReplaceAll(name, " ", "_"), strings.ReplaceAll(name, " ", "")}
		if pattern != "" && slices.ContainsFunc(spellings, matcher.(*regexp.Regexp).MatchString) {
			places = append(places, place)
		}
	}
	return places
}

// columnNamed is the first of [columnsNamed], or −1.
func columnNamed(names []string, pattern string) int {
	return append(columnsNamed(names, pattern), -1)[0]
}

// firstNamed is [columnsNamed] for the first of some patterns that matches any.
func firstNamed(names, patterns []string) []int {
	for _, pattern := range patterns {
		if places := columnsNamed(names, pattern); places != nil {
			return places
		}
	}
	return nil
}
