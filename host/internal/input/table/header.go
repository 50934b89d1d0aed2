package table

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/headroom/headroom/host/internal/base/fault"
)

const headerRows = 60 // the header must be among the first so many

// Fold makes names equal that differ only in case, spacing and Unicode form.
func Fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

// findHeader chooses the header among the first rows, and returns the rows below it.
func (r *reader) findHeader(rows []record) ([]record, error) {
	if len(rows) == 0 {
		return nil, noColumns{fault.Input("%s is empty", r.Source)}
	}
	if r.part.names != nil {
		return rows, r.adopt(headerOver(slices.Clone(r.part.names()), rows), rows[0].line)
	}
	body := bodyStart(rows)
	if body == 0 && numbersItsColumns(rows) {
		body = 1
	}
	if len(rows) == 1 && body == 1 {
		return nil, noColumns{fault.Input("%s has a header but no data", r.Source)}
	}
	r.alignHeader(rows, body)
	search := newHeaderSearch(rows, body, r.choose)
	found, ok := search.byName()
	if !ok {
		found, ok = search.byPosition()
	}
	if !ok {
		found = search.numbered()
		if len(found.Names) == 1 && rows[body].cells[0] == "0" {
			r.Notes = append(r.Notes,
				"its first row, 0, is read as a value; if pandas wrote it as the column's name, remove it")
		}
	}
	r.noteTitles(found.titles)
	return found.below, r.adopt(found.Header, found.line)
}

// headerSearch looks for the header among the first rows of a part.
type headerSearch struct {
	rows      []record
	body      int    // the first row of data
	bodyKinds []Kind // of the columns from there down
	examples  [][]string
	choose    Chooser
}

// foundHeader is a header, and the rows on both sides of it.
type foundHeader struct {
	Header
	line          int
	titles, below []record
}

func newHeaderSearch(rows []record, body int, choose Chooser) headerSearch {
	columns := 0
	for _, row := range rows[:min(len(rows), body+kindRows)] {
		columns = max(columns, width(row.cells))
	}
	return headerSearch{
		rows:      rows,
		body:      body,
		bodyKinds: kinds(rows[body:], columns),
		examples:  examples(rows[body:], columns),
		choose:    choose,
	}
}

// byName finds the first header, of one row or of two, that its names give away.
func (s headerSearch) byName() (foundHeader, bool) {
	for i := range min(len(s.rows), headerRows) {
		if i > s.body+2 && isData(s.rows[i].cells) {
			continue
		}
		if h, ok := s.singleRow(i); ok {
			return s.spanning(h, i, i), true
		}
		if h, ok := s.doubleRow(i); ok {
			return s.spanning(h, i-1, i), true
		}
	}
	return foundHeader{}, false
}

// singleRow accepts row i if the chooser knows its names.
func (s headerSearch) singleRow(i int) (Header, bool) {
	h := s.overBody(s.namesAt(i))
	if i >= s.body {
		h = headerOver(h.Names, s.rows[i+1:])
	}
	choice, err := s.choose(h)
	if err != nil || choice.Guessed {
		return h, false
	}
	// Among the data, only a word can be a name.
	if i > s.body && kindOf(h.Names[slices.Concat(choice.Numbers, choice.Words)[0]]) != Text {
		return h, false
	}
	if i == s.body && isPlace(h.Names[slices.Concat(choice.Numbers, choice.Words)[0]], h.Names) {
		return h, false
	}
	// A group's name must not stand for the first of its columns.
	return h, s.groupedNamesAt(i+1) == nil
}

// isPlace reports whether a name that was found in a row of data is rather a column's number,
// and equals a value by chance. A row that counts up does name its columns.
func isPlace(name string, row []string) bool {
	place, err := strconv.Atoi(name)
	if err != nil || place < 1 || place > len(row) {
		return false
	}
	if slices.ContainsFunc(row, func(text string) bool { return kindOf(text) == Text }) && kindOf(row[0]) <= Number {
		return false
	}
	at := slices.Index(row, name)
	return cell(row, at+1) != strconv.Itoa(place+1) && (at == 0 || row[at-1] != strconv.Itoa(place-1))
}

// doubleRow accepts row i with the groups above it, if the two belong together or the chooser knows the names.
func (s headerSearch) doubleRow(i int) (Header, bool) {
	names := s.groupedNamesAt(i)
	if names == nil {
		return Header{}, false
	}
	upper, lower := s.rows[i-1].cells, s.rows[i].cells
	sharesFirstName := lower[0] == "" || lower[0] == upper[0]
	belongs := repeatsName(lower) || i == s.body-1 && filled(upper) > 1 && sharesFirstName
	h := s.overBody(names)
	choice, err := s.choose(h)
	return h, belongs || err == nil && !choice.Guessed
}

// byPosition takes the row that stands where a header would.
func (s headerSearch) byPosition() (foundHeader, bool) {
	i := likelyHeader(s.rows, s.body)
	if i < 0 {
		return foundHeader{}, false
	}
	return s.spanning(s.overBody(s.namesAt(i)), i, i), true
}

// numbered makes up "column 1", "column 2" and so on for a table without a header.
func (s headerSearch) numbered() foundHeader {
	h := Header{Kinds: s.bodyKinds, Examples: s.examples}
	for i := range s.bodyKinds {
		h.Names = append(h.Names, "column "+strconv.Itoa(i+1))
	}
	return foundHeader{Header: h, line: s.rows[s.body].line, titles: s.rows[:s.body], below: s.rows[s.body:]}
}

// spanning places a header on the rows from first to last.
func (s headerSearch) spanning(h Header, first, last int) foundHeader {
	return foundHeader{Header: h, line: s.rows[last].line, titles: s.rows[:first], below: s.rows[last+1:]}
}

// namesAt is the names in row i. A row of units below it fills in the empty ones.
func (s headerSearch) namesAt(i int) []string {
	cells := s.rows[i].cells
	names := slices.Clone(cells[:width(cells)])
	if i+1 < len(s.rows) && isUnitRow(s.rows[i+1].cells) {
		for k, name := range names {
			if name == "" {
				names[k] = cell(s.rows[i+1].cells, k)
			}
		}
	}
	return names
}

// groupedNamesAt is the names in row i with the groups above them, or nil.
func (s headerSearch) groupedNamesAt(i int) []string {
	if i == 0 || i >= s.body {
		return nil
	}
	return grouped(s.rows[i-1].cells, s.rows[i].cells)
}

// overBody gives names the kinds of the body's columns.
func (s headerSearch) overBody(names []string) Header {
	h := Header{Names: names, Kinds: make([]Kind, len(names)), Examples: s.examples}
	copy(h.Kinds, s.bodyKinds)
	return h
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
		next := slices.IndexFunc(top[i+1:], func(r record) bool {
			return !isData(r.cells) && filled(r.cells) >= max(2, widest)
		})
		hasHeader := slices.ContainsFunc(top[:i], func(r record) bool { return filled(r.cells) >= widest })
		if next < 0 || hasHeader || filled(row.cells) >= widest && kindOf(row.cells[0]) != Text {
			return i
		}
	}
	return len(top)
}

// numbersItsColumns reports whether the first row is the 0, 1, 2 that pandas gives to columns
// without names. It shows by the index's cell before it, which is unlike those below, or by whole
// numbers below that end in ".0".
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
	return !isData(top[:start]) &&
		!slices.ContainsFunc(rows[1:], func(r record) bool { return !isData(r.cells[:min(start, len(r.cells))]) })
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
	if i < 0 ||
		len(rows[body].cells) > 1 && filled(rows[i].cells) == 1 && width(rows[i].cells) < width(rows[body].cells) {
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
	return strings.HasPrefix(cell, "#") || strings.Contains(cell, "=") ||
		strings.Contains(cell, " ") && !unitName().MatchString(cell)
}

func (r *reader) noteTitles(rows []record) {
	for _, row := range rows {
		r.skip(row)
	}
}
