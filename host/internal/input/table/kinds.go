package table

import (
	"slices"
	"strings"
)

const (
	kindRows    = 50
	exampleRows = 250

	longestValue = 400 // of a number or a time; the largest float, written in full, has 309 digits
)

func kindOf(cell string) Kind {
	if len(cell) > longestValue {
		return Text
	}
	if isMissing(cell) || isNaN(cell) {
		return Empty
	}
	if _, ok := parseNumber(cell); ok {
		return Number
	}
	switch st, ok := parseStamp(cell); {
	case !ok:
		return Text
	case st.order != noDate && st.hasClock:
		return Stamp
	case st.order != noDate:
		return Date
	case st.hasClock:
		return Clock
	}
	return Zone
}

// isData reports whether a row holds a number or a time, as no row of names does.
func isData(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		kind := kindOf(cell)
		return kind >= Number && kind < Zone
	})
}

// kinds gives each column the kind of most of its first cells.
func kinds(rows []record, count int) []Kind {
	found := make([]Kind, count)
	for i := range found {
		var votes [Zone + 1]int
		seen := 0
		for _, r := range rows {
			kind := kindOf(cell(r.cells, i))
			if strings.HasPrefix(cell(r.cells, i), "=") { // a formula without its result may be the wanted column
				kind = Number
			}
			// Below another header the columns may have changed places.
			if kind == Text && seen > votes[Text] && filled(r.cells) > 1 && !isData(r.cells) {
				break
			}
			if kind != Empty {
				votes[kind]++
				seen++
				if seen == kindRows {
					break
				}
			}
		}
		// Midnight may be written as its date alone, and one number outweighs one word.
		if votes[Stamp] > 0 {
			votes[Stamp] += votes[Date]
		}
		for kind := Text; kind <= Zone; kind++ {
			if votes[kind] > 0 && votes[kind] >= votes[found[i]] && (kind != Date || votes[Stamp] == 0) {
				found[i] = kind
			}
		}
	}
	return found
}

// examples are the first cells of each column. Long texts are cut.
func examples(rows []record, count int) [][]string {
	rows = rows[:min(len(rows), exampleRows)]
	columns := make([][]string, count)
	for i := range columns {
		columns[i] = make([]string, len(rows))
		for k, row := range rows {
			text := cell(row.cells, i)
			columns[i][k] = text[:min(len(text), longestValue+1)]
		}
	}
	return columns
}

// headerOver describes the rows below some names. What a JSON record inherits only labels it.
func headerOver(names []string, rows []record) Header {
	h := Header{Names: names, Kinds: kinds(rows, len(names)), Examples: examples(rows, len(names))}
	for i, name := range names {
		if strings.Contains(name, parentMark) {
			h.Kinds[i] = Text
		}
	}
	return h
}
