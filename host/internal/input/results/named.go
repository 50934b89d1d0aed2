package results

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// This file holds what follows from the name that the user gives a market.

var germanServices = []Service{{"POS", Up}, {"NEG", Down}}

// knownMarkets are in the order of their gates. Each has the terms for a table that states none.
var knownMarkets = []*layout{
	{
		market: "de-fcr", services: []Service{{"NEGPOS", Both}}, zone: "Europe/Berlin", payment: payAsCleared,
		perBlock: true,
	},
	{
		market: "de-afrr", services: germanServices, zone: "Europe/Berlin", payment: payAsBid,
		perHour: true, negative: refuseNegative,
	},
	{
		market: "de-mfrr", services: germanServices, zone: "Europe/Berlin", payment: payAsBid,
		perHour: true, negative: refuseNegative,
	},
	{market: "dk-afrr", zone: "Europe/Copenhagen", payment: payAsCleared, perHour: true, negative: "zero"},
	{market: "dk-mfrr", zone: "Europe/Copenhagen", payment: payAsCleared, perHour: true, negative: "zero"},
}

// knownMarket is the reserve market of a name, or nil.
func knownMarket(name string) *layout {
	if i := slices.IndexFunc(knownMarkets, func(m *layout) bool { return m.market == name }); i >= 0 {
		return knownMarkets[i]
	}
	return nil
}

// MarketName is a known market's name in small letters, and any other as it is given.
func MarketName(given string) string {
	if name := strings.ToLower(given); name == DayAhead || knownMarket(name) != nil {
		return name
	}
	return given
}

// namedKind is the kind of reserve that the market's name settles, or else empty.
func (l *Loader) namedKind() string {
	if knownMarket(l.Market) == nil {
		return ""
	}
	return reserveIn(l.Market)
}

// contradiction is the error for a file that holds something else than the market that it is named as.
func (l *Loader) contradiction(holds string, args ...any) error {
	return fault.Input("it holds %s, but {Market} names it %s", fmt.Sprintf(holds, args...), l.Market)
}

// takeAsNamed cuts a file down to the named market's rows, and gives plain tables that market's terms.
// Filled has the layouts that are made so, by those that they replace: one market's tables must share theirs.
func (l *Loader) takeAsNamed(f *File, filled map[*layout]*layout) error {
	known := knownMarket(l.Market)
	if known == nil {
		return nil
	}
	var own []*table.Table
	var refusal error
	for _, t := range f.tables {
		if err := l.keepOwnRows(t, len(f.tables) > 1); err != nil {
			refusal = cmp.Or(refusal, err)
			continue
		}
		own = append(own, t)
		if p := t.Meaning.(*plan); p.layout.payment == "" {
			if filled[p.layout] == nil {
				filled[p.layout] = l.withTerms(p.layout, known)
			}
			p.layout = filled[p.layout]
		}
	}
	if f.tables = own; own == nil {
		return refusal
	}
	return nil
}

// withTerms is a layout that knows no market, with the terms of one.
func (l *Loader) withTerms(plain, known *layout) *layout {
	filled := *known
	filled.publisher, filled.time = plain.publisher, plain.time
	span := PerHour
	if known.perBlock {
		span = PerBlock
	}
	l.note("unless the files or the options say otherwise, the market's own terms hold: %s, the days of %s, and "+
		"prices per MW and %s", known.payment, known.zone, span)
	return &filled
}

// keepOwnRows drops the rows that name another kind of reserve, and refuses a table that has no others.
// Where the rows name none, the table's own name counts if it is one of a file's several, and is else only a doubt.
func (l *Loader) keepOwnRows(t *table.Table, hasSiblings bool) error {
	wanted, kinds := l.namedKind(), kindsOfRows(t)
	if kinds == nil {
		named := reserveIn(filepath.Base(t.Source))
		if named == "" && dayAheadName().MatchString(cell.Fold(filepath.Base(t.Source))) {
			named = "day-ahead prices"
		}
		switch {
		case named == "" || named == wanted:
		case hasSiblings:
			return fault.Input("%s: %w", t.Source, l.contradiction("results of %s, by its name", named))
		default:
			l.note("%s is named like a file of %s, but is read as %s", t.Source, named, l.Market)
		}
		return nil
	}
	var rows []int32
	for row, kind := range kinds {
		if kind == wanted || kind == "" {
			rows = append(rows, int32(row))
		}
	}
	if !slices.Contains(kinds, wanted) {
		return fault.Input("%s: %w", t.Source, l.contradiction("results of %s", cmp.Or(kinds...)))
	}
	*t = *t.Take(rows)
	return nil
}

// kindsOfRows gives each row's kind of reserve, from the first column of words in which most rows name one.
// It is nil if there is no such column.
func kindsOfRows(t *table.Table) []string {
	p := t.Meaning.(*plan)
	var names []string
	var columns [][]string
	for _, column := range p.labels {
		names, columns = append(names, p.words[column]), append(columns, t.Words[column])
	}
	for _, label := range t.Labels() {
		var words []string
		for _, line := range t.Lines {
			words = append(words, label.At(int(line)))
		}
		names, columns = append(names, label.Name), append(columns, words)
	}
	for k, words := range columns {
		kindOf := map[string]string{}
		if strings.HasSuffix(cell.Fold(names[k]), "processtype") {
			for code, kind := range processTypes {
				kindOf[code] = kind
			}
		}
		kinds, named := make([]string, len(words)), 0
		for row, word := range words {
			if _, isMet := kindOf[word]; !isMet {
				kindOf[word] = reserveIn(word)
			}
			if kinds[row] = kindOf[word]; kinds[row] != "" {
				named++
			}
		}
		if 2*named > len(words) {
			return kinds
		}
	}
	return nil
}

// checkDirection refuses prices of a direction that the named market does not buy. An empty one says nothing.
func (l *Loader) checkDirection(direction string) error {
	kind := l.namedKind()
	switch {
	case kind == "" || direction == "":
	case direction == Energy:
		return l.contradiction("day-ahead prices")
	case direction == Both && kind != "FCR":
		return l.contradiction("prices of a symmetric product, such as FCR")
	case direction != Both && kind == "FCR":
		return l.contradiction("prices for one direction at a time")
	}
	return nil
}
