package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

const headerRows = 60 // the header must be among the first so many

// findHeader chooses the header among the first rows, and returns the rows below it.
func (r *reader) findHeader(rows []format.Record) ([]format.Record, error) {
	if len(rows) == 0 {
		return nil, noColumns{fault.Input("%s is empty", r.Source)}
	}
	if r.part.Names != nil {
		return rows, r.adopt(headerOver(slices.Clone(r.part.Names()), rows), rows[0].Line)
	}
	body := bodyStart(rows)
	if body == 0 && numbersItsColumns(rows) {
		body = 1
	}
	if len(rows) == 1 && body == 1 {
		return nil, noColumns{fault.Input("%s has a header but no data", r.Source)}
	}
	r.alignHeader(rows, body)
	found := searchHeader(rows, body, r.choose)
	if found.note != "" {
		r.Notes = append(r.Notes, found.note)
	}
	for _, title := range found.titles {
		r.skip(title.Line, title.Cells...)
		r.Titles = append(r.Titles, title.Cells...)
	}
	return found.below, r.adopt(found.Header, found.line)
}

// headerRules are the ways to find a header, and the first that finds one counts. The last always does.
// docs/data.md lists them under "The header".
var headerRules = []struct {
	name string
	find func(headerSearch) (foundHeader, bool)
}{
	{"known names", headerSearch.byName},
	{"row above the data", headerSearch.byPosition},
	{"no header", headerSearch.numbered},
}

// headerSearch looks for the header among the first rows of a part.
type headerSearch struct {
	rows      []format.Record
	body      int         // the first row of data
	bodyKinds []cell.Kind // of the columns from there down
	examples  [][]string
	choose    Chooser
}

// foundHeader is a header, and the rows on both sides of it.
type foundHeader struct {
	Header
	line          int
	titles, below []format.Record
	note          string // a doubt about it
}

// searchHeader applies [headerRules].
func searchHeader(rows []format.Record, body int, choose Chooser) foundHeader {
	columns := 0
	for _, row := range rows[:min(len(rows), body+kindRows)] {
		columns = max(columns, cell.Width(row.Cells))
	}
	s := headerSearch{rows, body, kinds(rows[body:], columns), examples(rows[body:], columns), choose}
	for _, rule := range headerRules {
		if found, ok := rule.find(s); ok {
			return found
		}
	}
	return foundHeader{}
}

// byName finds the first header, of one row or of two, that its names give away.
func (s headerSearch) byName() (foundHeader, bool) {
	for i := range min(len(s.rows), headerRows) {
		if i > s.body+2 && s.rows[i].IsData() {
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
	name := h.Names[slices.Concat(choice.Numbers, choice.Words)[0]]
	if i > s.body && cell.KindOf(name) != cell.Text || i == s.body && isPlace(name, h.Names) {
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
	hasWords := slices.ContainsFunc(row, func(text string) bool { return cell.KindOf(text) == cell.Text })
	if hasWords && cell.KindOf(row[0]) <= cell.Number {
		return false
	}
	at := slices.Index(row, name)
	return cell.At(row, at+1) != strconv.Itoa(place+1) && (at == 0 || row[at-1] != strconv.Itoa(place-1))
}

// doubleRow accepts row i with the groups above it, if the two belong together or the chooser knows the names.
func (s headerSearch) doubleRow(i int) (Header, bool) {
	names := s.groupedNamesAt(i)
	if names == nil {
		return Header{}, false
	}
	upper, lower := s.rows[i-1].Cells, s.rows[i].Cells
	sharesFirstName := lower[0] == "" || lower[0] == upper[0]
	belongs := repeatsName(lower) || i == s.body-1 && cell.Filled(upper) > 1 && sharesFirstName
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
func (s headerSearch) numbered() (foundHeader, bool) {
	h := Header{Kinds: s.bodyKinds, Examples: s.examples}
	for i := range s.bodyKinds {
		h.Names = append(h.Names, "column "+strconv.Itoa(i+1))
	}
	first := s.rows[s.body]
	found := foundHeader{Header: h, line: first.Line, titles: s.rows[:s.body], below: s.rows[s.body:]}
	if len(h.Names) == 1 && first.Cells[0] == "0" {
		found.note = "its first row, 0, is read as a value; if pandas wrote it as the column's name, remove it"
	}
	return found, true
}

// spanning places a header on the rows from first to last.
func (s headerSearch) spanning(h Header, first, last int) foundHeader {
	return foundHeader{Header: h, line: s.rows[last].Line, titles: s.rows[:first], below: s.rows[last+1:]}
}

// namesAt is the names in row i. A row of units below it fills in the empty ones.
func (s headerSearch) namesAt(i int) []string {
	cells := s.rows[i].Cells
	names := slices.Clone(cells[:cell.Width(cells)])
	if i+1 < len(s.rows) && isUnitRow(s.rows[i+1].Cells) {
		for k, name := range names {
			names[k] = cmp.Or(name, cell.At(s.rows[i+1].Cells, k))
		}
	}
	return names
}

// groupedNamesAt is the names in row i with the groups above them, or nil.
func (s headerSearch) groupedNamesAt(i int) []string {
	if i == 0 || i >= s.body {
		return nil
	}
	return grouped(s.rows[i-1].Cells, s.rows[i].Cells)
}

// overBody gives names the kinds of the body's columns.
func (s headerSearch) overBody(names []string) Header {
	h := Header{Names: names, Kinds: make([]cell.Kind, len(names)), Examples: s.examples}
	copy(h.Kinds, s.bodyKinds)
	return h
}

// bodyStart is the first row of data: titles may hold numbers too, but they are
// narrower than the table or are followed by its header.
func bodyStart(rows []format.Record) int {
	top := rows[:min(len(rows), headerRows)]
	widest := 0
	for _, row := range top[len(top)/2:] {
		widest = max(widest, cell.Filled(row.Cells))
	}
	for i, row := range top {
		if !row.IsData() {
			continue
		}
		next := slices.IndexFunc(top[i+1:], func(r format.Record) bool {
			return !r.IsData() && cell.Filled(r.Cells) >= max(2, widest)
		})
		hasHeader := slices.ContainsFunc(top[:i], func(r format.Record) bool { return cell.Filled(r.Cells) >= widest })
		if next < 0 || hasHeader || cell.Filled(row.Cells) >= widest && cell.KindOf(row.Cells[0]) != cell.Text {
			return i
		}
	}
	return len(top)
}

// likelyHeader is the row above the body that names its columns, or −1.
func likelyHeader(rows []format.Record, body int) int {
	if body == len(rows) {
		return 0
	}
	i := body - 1
	if i < 0 {
		return -1
	}
	if i > 0 && isUnitRow(rows[i].Cells) && 2*cell.Filled(rows[i-1].Cells) > cell.Filled(rows[i].Cells) {
		i--
	}
	if data := rows[body].Cells; len(data) > 1 {
		if cell.Filled(rows[i].Cells) == 1 && cell.Width(rows[i].Cells) < cell.Width(data) { // a title
			return -1
		}
		return i
	}
	// In a lone column, a word right below the name is a bad value, not the name.
	for i > 0 && rows[i-1].Line == rows[i].Line-1 && !isTitle(rows[i-1].Cells[0]) {
		i--
	}
	if cell.KindOf(rows[i].Cells[0]) == cell.Empty {
		return -1
	}
	return i
}

// isTitle reports whether a lone cell is a comment, a setting or a phrase, and so no column's name.
func isTitle(text string) bool {
	return strings.HasPrefix(text, "#") || strings.Contains(text, "=") ||
		strings.Contains(text, " ") && !unitName().MatchString(text)
}
