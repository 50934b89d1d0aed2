package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/headroom/headroom/host/internal/base/fault"
)

const (
	headerRows = 60 // the header must be among the first so many
	kindRows   = 50
)

// Fold makes names equal that differ only in case, spacing and Unicode form.
func Fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

const unitPattern = `(?i:[kMG]?Wh?|(?:EUR|Euro|€|CHF|GBP|£|USD|\$|[NSD][OEK]K|PLN|CZK|HUF|ct)(?: ?/ ?[kMG]?Wh?(?:/h)?)?)`

var (
	unitCell = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:in )?[\[(]?(` + unitPattern + `|%|Hz)[\])]?$`) })
	unitName = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`[\[(] ?(` + unitPattern + `) ?[\])]|[ _\n](` + unitPattern + `)$`)
	})
)

// unitIn is the unit that a cell or a column's name states, if any.
func unitIn(pattern *regexp.Regexp, text string) string {
	if match := pattern.FindStringSubmatch(text); match != nil {
		return strings.Join(match[1:], "")
	}
	return ""
}

func kindOf(cell string) Kind {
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
	return slices.ContainsFunc(cells, func(cell string) bool { kind := kindOf(cell); return kind >= Number && kind < Zone })
}

func isUnitRow(cells []string) bool {
	return !isData(cells) && slices.ContainsFunc(cells, unitCell().MatchString)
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
				if votes[kind], seen = votes[kind]+1, seen+1; seen == kindRows {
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

// findHeader chooses the header among the first rows, and returns the rows below it.
func (r *reader) findHeader(rows []record) ([]record, error) {
	if len(rows) == 0 {
		return nil, noColumns{fault.Input("%s is empty", r.Source)}
	}
	if r.part.names != nil {
		names := r.part.names()
		return rows, r.adopt(Header{slices.Clone(names), kinds(rows, len(names))}, rows[0].line)
	}
	body := bodyStart(rows)
	if body == 0 && numbersItsColumns(rows) {
		body = 1
	}
	if len(rows) == 1 && body == 1 {
		return nil, noColumns{fault.Input("%s has a header but no data", r.Source)}
	}
	columns := 0
	for _, row := range rows[:min(len(rows), body+kindRows)] {
		columns = max(columns, width(row.cells))
	}
	below := kinds(rows[body:], columns)
	overBody := func(names []string) Header {
		return Header{names, append(below, make([]Kind, len(names))...)[:len(names)]}
	}
	headerAt := func(i int) Header {
		names := slices.Clone(rows[i].cells[:width(rows[i].cells)])
		if i+1 < len(rows) && isUnitRow(rows[i+1].cells) {
			for k, cell := range rows[i+1].cells[:min(len(names), len(rows[i+1].cells))] {
				if names[k] == "" {
					names[k] = cell
				}
			}
		}
		return overBody(names)
	}
	// groupedAt is the names of row i with the groups above them, or nil.
	groupedAt := func(i int) []string {
		if i == 0 || i >= body {
			return nil
		}
		return grouped(rows[i-1].cells, rows[i].cells)
	}
	for i := range min(len(rows), headerRows) {
		if i > body+2 && isData(rows[i].cells) {
			continue
		}
		h := headerAt(i)
		if i >= body {
			h.Kinds = kinds(rows[i+1:], len(h.Names))
		}
		// A group's name must not stand for the first of its columns.
		if choice, err := r.choose(h); err == nil && !choice.Guessed && (i <= body || kindOf(h.Names[choice.Numbers[0]]) == Text) && groupedAt(i+1) == nil {
			r.noteTitles(rows[:i])
			return rows[i+1:], r.adopt(h, rows[i].line)
		}
		if names := groupedAt(i); names != nil {
			h, upper, lower := overBody(names), rows[i-1].cells, rows[i].cells
			belongs := repeatsName(lower) || i == body-1 && filled(upper) > 1 && (lower[0] == "" || lower[0] == upper[0])
			if choice, err := r.choose(h); belongs || err == nil && !choice.Guessed {
				r.noteTitles(rows[:i-1])
				return rows[i+1:], r.adopt(h, rows[i].line)
			}
		}
	}
	if i := likelyHeader(rows, body); i >= 0 {
		r.noteTitles(rows[:i])
		return rows[i+1:], r.adopt(headerAt(i), rows[i].line)
	}
	r.noteTitles(rows[:body])
	if columns == 1 && rows[body].cells[0] == "0" {
		r.Notes = append(r.Notes, "its first row, 0, is read as a value; if pandas wrote it as the column's name, remove it")
	}
	h := Header{Kinds: below}
	for i := range columns {
		h.Names = append(h.Names, "column "+strconv.Itoa(i+1))
	}
	return rows[body:], r.adopt(h, rows[body].line)
}

// bodyStart is the first row of data: titles may hold numbers too, but they are
// narrower than the table or are followed by its header.
func bodyStart(rows []record) int {
	top := rows[:min(len(rows), headerRows)]
	widest := 0
	for _, row := range top[len(top)/2:] {
		widest = max(widest, filled(row.cells))
	}
	for i, row := range top {
		if !isData(row.cells) {
			continue
		}
		next := slices.IndexFunc(top[i+1:], func(r record) bool { return !isData(r.cells) && filled(r.cells) >= max(2, widest) })
		hasHeader := slices.ContainsFunc(top[:i], func(r record) bool { return filled(r.cells) >= widest })
		if next < 0 || hasHeader || filled(row.cells) >= widest && kindOf(row.cells[0]) != Text {
			return i
		}
	}
	return len(top)
}

// numbersItsColumns reports whether the first row is the 0, 1, 2 that pandas gives to columns without names. It shows by
// the index's cell before it, which is unlike those below, or by whole numbers below that end in ".0".
func numbersItsColumns(rows []record) bool {
	top := rows[0].cells
	start := slices.Index(top, "0")
	if start < 0 || len(rows) < 2 {
		return false
	}
	for i, name := range top[start:] {
		if name != strconv.Itoa(i) {
			return false
		}
	}
	if start == 0 {
		return slices.ContainsFunc(rows, func(r record) bool { return strings.HasSuffix(r.cells[0], ".0") }) &&
			!slices.ContainsFunc(rows[1:], func(r record) bool { return r.cells[0] != "" && digits(r.cells[0]) })
	}
	return !isData(top[:start]) && !slices.ContainsFunc(rows[1:], func(r record) bool { return !isData(r.cells[:min(start, len(r.cells))]) })
}

// likelyHeader is the row above the body that names its columns, or −1.
func likelyHeader(rows []record, body int) int {
	i := body - 1
	if i > 0 && isUnitRow(rows[i].cells) && 2*filled(rows[i-1].cells)-1 >= filled(rows[i].cells) {
		i--
	}
	if body == len(rows) {
		return 0
	}
	if i < 0 || len(rows[body].cells) > 1 && filled(rows[i].cells) == 1 && width(rows[i].cells) < width(rows[body].cells) {
		return -1
	}
	// In a lone column, a word right below the name is a bad value, not the name.
	for len(rows[body].cells) == 1 && i > 0 && rows[i-1].line == rows[i].line-1 && !isTitle(rows[i-1].cells[0]) {
		i--
	}
	if len(rows[body].cells) == 1 && kindOf(rows[i].cells[0]) == Empty {
		return -1
	}
	return i
}

func isTitle(cell string) bool {
	return strings.HasPrefix(cell, "#") || strings.Contains(cell, "=") || strings.Contains(cell, " ") && !unitName().MatchString(cell)
}

func (r *reader) noteTitles(rows []record) {
	for _, row := range rows {
		r.skip(row)
	}
}
