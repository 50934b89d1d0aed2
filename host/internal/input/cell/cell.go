// Package cell reads the text of one cell as a number, a time or a word.
//
// It looks at one cell at a time. What only a whole file can show, such as the decimal mark of "1,684" or the
// order of "03/04/2024", is left open here, and package table settles it.
package cell

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Kind is what a cell looks like, or most of a column's cells.
type Kind int

// The kinds. Those after Number are times, or parts of one.
const (
	Empty Kind = iota
	Text
	Number
	Stamp // a date with a time of day
	Date
	Clock
	Zone
)

// IsDated reports whether a kind has a date, with or without a time of day.
func (k Kind) IsDated() bool { return k == Stamp || k == Date }

// LongestValue is the most bytes of a number or a time. The largest float, written in full, has 309 digits.
const LongestValue = 400

// KindOf tells what a cell holds. A word for a missing value, such as "n/a", counts as empty.
func KindOf(cell string) Kind {
	if len(cell) > LongestValue {
		return Text
	}
	if IsMissing(cell) || IsNaN(cell) {
		return Empty
	}
	if _, ok := ParseNumber(cell); ok {
		return Number
	}
	switch st, ok := ParseMoment(cell); {
	case !ok:
		return Text
	case st.Order != NoDate && st.HasClock:
		return Stamp
	case st.Order != NoDate:
		return Date
	case st.HasClock:
		return Clock
	}
	return Zone
}

// IsData reports whether a row holds a number or a time, as no row of names does.
func IsData(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		kind := KindOf(cell)
		return kind >= Number && kind < Zone
	})
}

// At is the cell at a place in a row, or "" beyond the row's end.
func At(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

// Filled counts the cells that are not empty.
func Filled(cells []string) (count int) {
	for _, c := range cells {
		if c != "" {
			count++
		}
	}
	return count
}

// Width is the number of cells without the empty ones at the end.
func Width(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// IsTrimmed reports whether a cell begins and ends with printable ASCII that is no space or quote, as most do.
func IsTrimmed(cell string) bool {
	n := len(cell)
	return n == 0 || cell[0] > '\'' && cell[0] < 0x7f && cell[n-1] > '"' && cell[n-1] < 0x7f
}

// Clean decodes and trims a cell.
func Clean(cell string) string {
	if !utf8.ValidString(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().String(cell)
	}
	if IsTrimmed(cell) {
		return cell
	}
	// Joined files have a byte-order mark in the middle; spreadsheets guard text as ="…" or '….
	cell = strings.TrimSpace(strings.Trim(cell, "\uFEFF\u200B\x1a"))
	inner, quoted := strings.CutSuffix(cell, `"`)
	if quoted && (strings.HasPrefix(inner, `"`) || strings.HasPrefix(inner, `="`)) {
		return strings.TrimSpace(inner[strings.IndexByte(inner, '"')+1:])
	}
	if inner, guarded := strings.CutPrefix(cell, "'"); guarded {
		return strings.TrimSuffix(inner, "'")
	}
	return cell
}

// Fold makes names equal that differ only in case, spacing and Unicode form.
func Fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

// Same reports whether two names are equal once they are folded.
func Same(a, b string) bool { return Fold(a) == Fold(b) }

// List quotes names for a message, and shortens what is long.
func List(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, fmt.Sprintf("%.120q", strings.ReplaceAll(name, "\n", " ")))
	}
	return Some(quoted, 80, ", ")
}

// Some joins the first few texts, and counts the rest.
func Some(texts []string, most int, between string) string {
	if len(texts) > most {
		texts = append(texts[:most:most], fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(texts, between)
}

// Plural is a count with its noun, for a message.
func Plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

// Pattern compiles a regular expression at its first use, which spares every start that reads no table.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
