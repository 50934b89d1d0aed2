package table

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// csvRecords leaves lines with quotes to encoding/csv. The others need only be cut at each separator,
// which is faster.
type csvRecords struct {
	name      string
	separator rune
	lines     lineSource
	budget    limited // for a record, whose quotes may hold many lines
	quoted    *csv.Reader
	cells     []string
}

// records returns the function that gives a CSV file's next record. Empty lines are skipped.
func records(name string, input io.Reader, separator rune) func() (record, error) {
	return recordsIn(name, blocks(input, blockBytes), separator)
}

func recordsIn(name string, nextBlock func() block, separator rune) func() (record, error) {
	r := &csvRecords{name: name, separator: separator, lines: lineSource{next: nextBlock}}
	r.budget = limited{reader: &r.lines, err: errLongLine}
	r.quoted = csv.NewReader(&r.budget)
	r.quoted.Comma = separator
	r.quoted.FieldsPerRecord = -1
	r.quoted.LazyQuotes = true
	r.quoted.ReuseRecord = true
	r.quoted.TrimLeadingSpace = separator != '\t'
	return r.next
}

func (r *csvRecords) next() (row record, err error) {
	for row.cells == nil && err == nil {
		row.line = r.lines.count + 1
		err = r.readLine(&row)
	}
	switch {
	case err == nil && len(row.cells) <= MaxColumns:
		return row, nil
	case err == nil:
		return record{}, fault.Input("%s line %d: %d %w", r.name, row.line, len(row.cells), errWide)
	case err == io.EOF:
		return record{}, err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return record{}, fault.Input("%s ends too soon, after line %d; is it cut short?", r.name, row.line-1)
	}
	return record{}, fault.Input("%s line %d: %w", r.name, row.line, err)
}

// readLine gives an empty line no cells.
func (r *csvRecords) readLine(row *record) error {
	line, err := r.lines.peek()
	if err != nil {
		return err
	}
	text := strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
	switch {
	case text == "":
	case r.lines.hasQuotes && strings.Contains(text, `"`), r.separator == ' ':
		return r.readQuoted(row)
	default:
		row.cells = r.split(text)
	}
	r.lines.take(line)
	return nil
}

func (r *csvRecords) split(text string) []string {
	cells := r.cells[:0]
	for {
		end := strings.IndexByte(text, byte(r.separator))
		if end < 0 {
			break
		}
		cells = append(cells, text[:end])
		text = text[end+1:]
	}
	cells = append(cells, text)
	for i, cell := range cells {
		if !r.lines.isUTF8 || !isTrimmed(cell) {
			cells[i] = clean(cell)
		}
	}
	r.cells = cells
	return cells
}

// readQuoted also reads lines whose runs of spaces count as one separator.
func (r *csvRecords) readQuoted(row *record) (err error) {
	r.budget.left = MaxLineBytes
	row.cells, err = r.quoted.Read()
	if err != nil {
		return err
	}
	row.quoted = true
	// In a lone column, pandas writes a missing value as "".
	if _, column := r.quoted.FieldPos(0); r.separator == noSeparator && row.cells[0] == "" && column == 1 {
		row.cells[0] = "NA"
	}
	for i, cell := range row.cells {
		row.cells[i] = clean(cell)
	}
	return nil
}

// isTrimmed reports whether a cell begins and ends with printable ASCII that is no space or quote, as most do.
func isTrimmed(cell string) bool {
	n := len(cell)
	return n == 0 || cell[0] > '\'' && cell[0] < 0x7f && cell[n-1] > '"' && cell[n-1] < 0x7f
}

// clean decodes and trims a cell.
func clean(cell string) string {
	if !utf8.ValidString(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().String(cell)
	}
	if isTrimmed(cell) {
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
