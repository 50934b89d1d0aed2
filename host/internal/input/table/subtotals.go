package table

import (
	"math"
	"slices"
	"strings"
)

// finestPlace is the column that tells a row from its neighbours in time, or −1: the last time column but a zone.
// In a table read without times, whole numbers right after a date count as its hours.
func finestPlace(h Header, choice Choice) int {
	for _, i := range slices.Backward(choice.Time) {
		if h.Kinds[i] != Zone {
			return i
		}
	}
	dated := slices.IndexFunc(h.Kinds, func(kind Kind) bool { return kind == Stamp || kind == Date })
	next := dated + 1
	if dated < 0 || next == len(h.Kinds) || slices.Contains(choice.Numbers, next) {
		return dated
	}
	isOther := func(text string) bool { return text != "" && !isTotalWord(text) && (!digits(text) || len(text) > 4) }
	areHours := h.Kinds[next] == Number && next < len(h.Examples) && !slices.ContainsFunc(h.Examples[next], isOther)
	if h.Kinds[dated] == Date && (areHours || h.Kinds[next] == Clock) {
		return next
	}
	return dated
}

// skipsSubtotal skips the total of a day or the like, and reports whether the row is one. Its time ends in "Total",
// as a spreadsheet writes it, or it has no time of day and holds the sum of the rows since the last such total.
func (r *reader) skipsSubtotal(row record) bool {
	if r.finest < 0 || r.fresh || len(r.Columns) == 0 {
		return false
	}
	place := cell(row.cells, r.finest)
	isBareDate := r.isBareDate(place)
	if !isBareDate && place != "" && digits(place[len(place)-1:]) { // the usual row
		return false
	}
	switch {
	case isBareDate, isMissing(place):
		if !r.holdsSubtotal(row) {
			return false
		}
	case !labelsSubtotal(place):
		return false
	}
	r.addUp()
	r.closedSum = r.sum
	r.closedTerms = r.terms
	first := slices.IndexFunc(row.cells, func(text string) bool { return text != "" })
	r.skip(record{cells: []string{row.cells[first]}, line: row.line})
	return true
}

// isBareDate reports whether a cell is a date among timestamps, which is also how R writes a midnight.
func (r *reader) isBareDate(place string) bool {
	return len(place) <= len("15 Mar 2024") && r.header.Kinds[r.finest] == Stamp && kindOf(place) == Date
}

// labelsSubtotal reports whether a cell says "total" or the like, alone or after a date.
func labelsSubtotal(text string) bool {
	space := strings.LastIndexByte(text, ' ')
	if space < 0 {
		return isTotalWord(text)
	}
	return isTotalWord(text[space+1:]) && kindOf(text[:space]) == Date
}

// holdsSubtotal asks for more than three terms, since fewer add up to the next value by chance.
func (r *reader) holdsSubtotal(row record) bool {
	r.addUp()
	n, ok := parseNumber(cell(row.cells, r.choice.Numbers[0]))
	isSum := func(sum float64, terms int) bool { return terms > 3 && n.isNear(sum) }
	return ok && (isSum(r.sum-r.closedSum, r.terms-r.closedTerms) || isSum(r.sum, r.terms))
}

// addUp brings the sum of the first column up to date.
func (r *reader) addUp() {
	values := r.Columns[0].Values
	for ; r.summed < len(values); r.summed++ {
		if v := values[r.summed]; v != 0 && !math.IsNaN(v) {
			r.sum += v
			r.terms++
		}
	}
}
