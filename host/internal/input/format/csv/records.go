package csv

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// csvRecords leaves lines with quotes to encoding/csv. The others need only be cut at each separator,
// which is faster.
type csvRecords struct {
	name      string
	separator rune
	lines     lineSource
	tidier    quoteTidier
	budget    format.Limited // for a record, whose quotes may hold many lines
	quoted    *csv.Reader
	cells     []string
}

// records returns the function that gives a CSV file's next record. Empty lines are skipped.
func records(name string, input io.Reader, separator rune) func() (format.Record, error) {
	return recordsIn(name, blocks(input, blockBytes), separator)
}

// recordsIn is [records] for text that comes in blocks.
func recordsIn(name string, nextBlock func() block, separator rune) func() (format.Record, error) {
	r := &csvRecords{name: name, separator: separator, lines: lineSource{next: nextBlock}}
	r.tidier = quoteTidier{lines: &r.lines, separator: string(separator)}
	r.budget = format.Limited{Reader: &r.tidier, Err: errLongLine}
	r.quoted = csv.NewReader(&r.budget)
	r.quoted.Comma = separator
	r.quoted.FieldsPerRecord = -1
	r.quoted.LazyQuotes = true
	r.quoted.ReuseRecord = true
	r.quoted.TrimLeadingSpace = separator != '\t'
	return r.next
}

func (r *csvRecords) next() (row format.Record, err error) {
	for row.Cells == nil && err == nil {
		row.Line = r.lines.count + 1
		err = r.readLine(&row)
	}
	switch {
	case err == nil && len(row.Cells) <= format.MaxColumns:
		return row, nil
	case err == nil:
		return format.Record{}, fault.Input("%s line %d: %d %w", r.name, row.Line, len(row.Cells), format.ErrWide)
	case err == io.EOF:
		return format.Record{}, err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return format.Record{}, fault.Input("%s ends too soon, after line %d; is it cut short?", r.name, row.Line-1)
	}
	return format.Record{}, fault.Input("%s line %d: %w", r.name, row.Line, err)
}

// readLine gives an empty line no cells.
func (r *csvRecords) readLine(row *format.Record) error {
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
		row.Cells = r.split(text)
	}
	r.lines.take(line)
	return nil
}

// split cuts a line that has no quotes.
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
	for i, text := range cells {
		if !r.lines.isUTF8 || !cell.IsTrimmed(text) {
			cells[i] = cell.Clean(text)
		}
	}
	r.cells = cells
	return cells
}

// readQuoted also reads lines whose runs of spaces count as one separator.
func (r *csvRecords) readQuoted(row *format.Record) (err error) {
	r.budget.Left = format.MaxLineBytes
	r.tidier.isOpen = false
	row.Cells, err = r.quoted.Read()
	if err != nil {
		return err
	}
	row.Quoted = true
	// In a lone column, pandas writes a missing value as "".
	if _, column := r.quoted.FieldPos(0); r.separator == NoSeparator && row.Cells[0] == "" && column == 1 {
		row.Cells[0] = "NA"
	}
	for i, text := range row.Cells {
		row.Cells[i] = cell.Clean(text)
	}
	return nil
}

const (
	blockBytes = 1 << 16
	// A large file is read in large blocks, so that handing them from one goroutine to another costs little.
	largeBlockBytes = 1 << 19
	largeFileBytes  = 8 * largeBlockBytes
)

// block is a run of whole lines.
type block struct {
	text      string
	isUTF8    bool
	hasQuotes bool
	err       error // what follows them
}

// blocks returns the function that gives the next block, of about the given size.
func blocks(input io.Reader, size int) func() block {
	buffer := make([]byte, 0, size) // it begins with the line that the last block left unfinished
	return func() (b block) {
		for len(buffer) < cap(buffer) && b.err == nil {
			var n int
			n, b.err = input.Read(buffer[len(buffer):cap(buffer)])
			buffer = buffer[:len(buffer)+n]
		}
		end := bytes.LastIndexByte(buffer, '\n') + 1
		switch {
		case b.err == io.EOF:
			end = len(buffer)
		case end == 0 && len(buffer) > format.MaxLineBytes:
			b.err = errLongLine
		case end == 0:
			buffer = slices.Grow(buffer, len(buffer))
		}
		b.text = string(buffer[:end])
		b.isUTF8 = utf8.ValidString(b.text)
		b.hasQuotes = strings.Contains(b.text, `"`)
		buffer = append(buffer[:0], buffer[end:]...)
		return b
	}
}

// ahead makes each block while the one before it is in use.
func ahead(next func() block) func() block {
	ready := make(chan block, 1)
	prepare := func() { ready <- next() }
	go prepare()
	return func() block {
		b := <-ready
		if b.err == nil {
			go prepare()
		}
		return b
	}
}

// lineSource cuts blocks into lines, which so need no memory of their own.
type lineSource struct {
	next  func() block
	block     // what is left of it
	count int // lines taken
}

// peek is the next line with its line feed, which only the file's last may lack.
func (s *lineSource) peek() (string, error) {
	for s.text == "" {
		if s.err != nil {
			return "", s.err
		}
		s.block = s.next()
	}
	line := s.text
	if end := strings.IndexByte(line, '\n'); end >= 0 {
		line = line[:end+1]
	}
	if len(line) > format.MaxLineBytes+len("\r\n") {
		return "", errLongLine
	}
	return line, nil
}

// take passes the next line.
func (s *lineSource) take(line string) {
	s.text = s.text[len(line):]
	if strings.HasSuffix(line, "\n") {
		s.count++
	}
}
