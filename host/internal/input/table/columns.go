package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/format/json"
)

// So many cells of a column decide its kind, and so many are kept as examples.
const (
	kindRows    = 50
	exampleRows = 250
)

// kinds gives each column the kind of most of its first cells.
func kinds(rows []format.Record, count int) []cell.Kind {
	found := make([]cell.Kind, count)
	for i := range found {
		var votes [cell.Zone + 1]int
		seen := 0
		for _, r := range rows {
			kind := cell.KindOf(cell.At(r.Cells, i))
			if strings.HasPrefix(cell.At(r.Cells, i), "=") { // a formula without its result may be the wanted column
				kind = cell.Number
			}
			// Below another header the columns may have changed places.
			if kind == cell.Text && seen > votes[cell.Text] && cell.Filled(r.Cells) > 1 && !r.IsData() {
				break
			}
			if kind != cell.Empty {
				votes[kind]++
				seen++
				if seen == kindRows {
					break
				}
			}
		}
		// Midnight may be written as its date alone, and one number outweighs one word.
		if votes[cell.Stamp] > 0 {
			votes[cell.Stamp] += votes[cell.Date]
		}
		for kind := cell.Text; kind <= cell.Zone; kind++ {
			if votes[kind] > 0 && votes[kind] >= votes[found[i]] && (kind != cell.Date || votes[cell.Stamp] == 0) {
				found[i] = kind
			}
		}
	}
	return found
}

// examples are the first cells of each column. Long texts are cut.
func examples(rows []format.Record, count int) [][]string {
	rows = rows[:min(len(rows), exampleRows)]
	columns := make([][]string, count)
	for i := range columns {
		columns[i] = make([]string, len(rows))
		for k, row := range rows {
			text := cell.At(row.Cells, i)
			columns[i][k] = text[:min(len(text), cell.LongestValue+1)]
		}
	}
	return columns
}

// headerOver describes the rows below some names. What a JSON record inherits only labels it.
func headerOver(names []string, rows []format.Record) Header {
	h := Header{Names: names, Kinds: kinds(rows, len(names)), Examples: examples(rows, len(names))}
	for i, name := range names {
		if strings.Contains(name, json.ParentMark) {
			h.Kinds[i] = cell.Text
		}
	}
	return h
}

const (
	currencyPattern = `(?:EUR|Euro|€|CHF|GBP|£|USD|\$|[NSD][OEK]K|PLN|CZK|HUF|RON|BGN|ct)`
	unitPattern     = `(?i:[kMG]?Wh?|` + currencyPattern + `(?: ?/ ?[kMG]?Wh?(?:/h)?)?|` +
		`\(` + currencyPattern + `/[kMG]?W\)/h)`
)

var (
	unitCell = cell.Pattern(`^(?:in )?[\[(]?(` + unitPattern + `|%|Hz)[\])]?$`)
	noUnits  = cell.Pattern(`^ *([\[(]?[-–—][\])]? *)+$`)
	unitName = cell.Pattern(`[\[(] ?(` + unitPattern + `) ?[\])]|[ _\n](` + unitPattern + `)$`)
)

var currencyCodes = strings.NewReplacer("€", "EUR", "Euro", "EUR", "£", "GBP")

// unitIn is the unit that a cell or a column's name states, if any.
func unitIn(pattern *regexp.Regexp, text string) string {
	if match := pattern.FindStringSubmatch(text); match != nil {
		return strings.Join(match[1:], "")
	}
	return ""
}

// isUnitRow reports whether a row states a unit, or has only the dashes that stand for none.
func isUnitRow(cells []string) bool {
	return !cell.IsData(cells) && slices.ContainsFunc(cells, unitCell().MatchString) ||
		noUnits().MatchString(strings.Join(cells, " "))
}
