package workbook

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// maxSheetRows is also the limit of spreadsheet programs.
const maxSheetRows = 1 << 20

// sheetReader streams the rows of one sheet. Cells that are formatted as dates or times come as ISO text.
type sheetReader struct {
	*workbook
	sheet  string
	tokens *format.XML
	count  int // of the rows so far
	row    format.Record
	bytes  int // of the row's texts
	merges merges
}

// readSheet goes through a sheet twice: first for its merged cells, and then for its rows.
func (b *workbook) readSheet(s sheet) (*sheetReader, error) {
	content, err := b.openCounted(s.Link, format.MaxBytes)
	if err != nil {
		return nil, err
	}
	rows := &sheetReader{workbook: b, sheet: s.Name}
	if err := rows.merges.find(content); err != nil {
		return nil, fault.Input("%s [%s]: %w", b.name, s.Name, err)
	}
	content, err = b.open(s.Link)
	rows.tokens = format.NewXML(content)
	return rows, err
}

// columnOf is the column of a reference such as "AB12", from 1.
func columnOf(reference string) (column int) {
	for _, letter := range strings.TrimRight(strings.ToUpper(reference), "0123456789") {
		column = min(26*column+int(letter-'A'+1), 1<<20)
	}
	return column
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *sheetReader) next() (format.Record, error) {
	s.row = format.Record{Cells: s.row.Cells[:0], Typed: s.row.Typed[:0], Line: s.row.Line + 1}
	s.bytes = 0
	for {
		token, err := s.tokens.Token()
		switch element := token.(type) {
		case xml.StartElement:
			if element.Name.Local == "c" {
				err = s.addCell(element)
			} else if element.Name.Local == "row" {
				if number, err := strconv.ParseInt(attribute(element, "r"), 10, 32); err == nil {
					s.row.Line = int(number)
				}
			}
		case xml.EndElement:
			if element.Name.Local == "row" {
				err = s.endRow()
				if err == nil {
					return s.row, nil
				}
			}
		}
		switch {
		case err == io.EOF:
			return format.Record{}, err
		case errors.Is(err, format.ErrWide):
			return format.Record{}, fault.Input("%s %s: %w", s.name, s.place(), err)
		case err != nil:
			return format.Record{}, s.damaged(s.place(), err)
		}
	}
}

// endRow counts against the allowance what a few bytes of the file can make long: shared texts,
// merged cells, and the empty cells to the left of one.
func (s *sheetReader) endRow() error {
	const shortText = 256
	s.merges.fill(&s.row)
	s.tokens.Progress()
	s.count++
	if s.count > maxSheetRows {
		return format.LimitError("the sheet has more rows than the limit of %d; save it as CSV", maxSheetRows)
	}
	cost := len(s.row.Cells) + len(s.merges.open)
	for _, text := range s.row.Cells {
		cost += max(0, len(text)-shortText)
	}
	return s.allowance.Take(int64(cost))
}

func (s *sheetReader) place() string { return fmt.Sprintf("[%s] row %d", s.sheet, s.row.Line) }

// addCell reads an element "c". Its attribute t says how to take its value: s is the number of a shared text, str a
// formula's text, d a time in ISO form, b a truth value, and n or none a number.
func (s *sheetReader) addCell(element xml.StartElement) error {
	column := columnOf(attribute(element, "r"))
	s.tokens.LimitElement()
	text, err := s.content(attribute(element, "t") == "str")
	typed := false
	switch kind := attribute(element, "t"); {
	case err != nil || text == "" || text[0] == '=':
	case kind == "s":
		i, notNumber := strconv.Atoi(text)
		if notNumber != nil || i < 0 || i >= len(s.texts) {
			return errors.New("a cell's text is missing")
		}
		text = s.texts[i]
	case kind == "str":
		text = cell.Clean(unescapeText(text))
	case kind == "d":
		text = isoTime(text, s.styleOf(element))
	case kind == "b":
		text = strings.ToUpper(strconv.FormatBool(text != "0"))
	case kind == "" || kind == "n":
		text, typed = s.numeric(text, s.styleOf(element))
	}
	// Empty cells are left out of the file, and those that carry only a style may lie far to the right.
	column = max(column, len(s.row.Cells)+1)
	if column > format.MaxColumns && text == "" {
		return err
	}
	if column > format.MaxColumns {
		return fmt.Errorf("%d %w", column, format.ErrWide)
	}
	s.bytes += len(text)
	if s.bytes > format.MaxLineBytes {
		return format.LimitError("a row is longer than the limit of %d MiB", format.MaxLineBytes>>20)
	}
	s.row.Set(column-1, text, typed)
	return err
}

// content reads a cell to its end. A formula counts by its last result, and without one as itself, which is no number.
func (s *sheetReader) content(isText bool) (string, error) {
	var value, formula []byte
	inside := ""
	hasValue := false
	for depth := s.tokens.Depth; s.tokens.Depth >= depth; {
		token, err := s.tokens.Token()
		switch t := token.(type) {
		case xml.StartElement:
			inside = t.Name.Local
			switch inside {
			case "is":
				var inline string
				inline, err = richText(s.tokens)
				value = []byte(inline)
			case "f":
				formula = []byte("=")
			case "v":
				hasValue = true
			}
		case xml.CharData:
			if inside == "v" {
				value = append(value, t...)
			} else if inside == "f" {
				formula = append(formula, t...)
			}
		case xml.EndElement:
			inside = ""
		}
		if err != nil {
			return "", err
		}
	}
	// Libraries that cannot calculate store a 0 for every result.
	if formula != nil && (len(value) == 0 && !(isText && hasValue) || string(value) == "0" && s.stale) {
		value = formula
	}
	return strings.TrimSpace(string(value)), nil
}

const maxMerges = 1 << 21

var mergedSpan = cell.Pattern(`^(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)`)

// merges gives every row of a merged cell the value that the sheet shows there. The file holds it
// in the first row only.
type merges struct {
	waiting []merge // in order of their first rows
	open    map[int]merge
}

type merge struct {
	column, top, bottom int
	text                string
	typed               bool
}

// find skims a sheet for its merged cells, which are listed after all of its rows. Damage is left
// for the reading to place.
func (m *merges) find(sheet io.Reader) error {
	tags := bufio.NewReader(sheet)
	for {
		tag, err := tags.ReadSlice('<')
		if err != nil && err != bufio.ErrBufferFull {
			break
		}
		if !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		if match := mergedSpan().FindSubmatch(tag); match != nil {
			top, _ := strconv.Atoi(string(match[2]))
			bottom, _ := strconv.Atoi(string(match[3]))
			if column := columnOf(string(match[1])); bottom > top && column <= format.MaxColumns {
				m.waiting = append(m.waiting, merge{column: column - 1, top: top, bottom: bottom})
			}
		}
		if len(m.waiting) > maxMerges {
			return fmt.Errorf("it has more merged cells than the limit of %d; save it as CSV", maxMerges)
		}
	}
	slices.SortFunc(m.waiting, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
	m.open = map[int]merge{}
	return nil
}

// fill copies into a row the merged cells that reach down to it, and notes those that begin in it.
func (m *merges) fill(row *format.Record) {
	blank := cell.Filled(row.Cells) == 0 // as below a tall title
	for column, open := range m.open {
		if row.Line > open.bottom {
			delete(m.open, column)
		} else if !blank {
			row.Set(column, open.text, open.typed)
		}
	}
	for ; len(m.waiting) > 0 && m.waiting[0].top <= row.Line; m.waiting = m.waiting[1:] {
		if next := m.waiting[0]; next.top == row.Line {
			next.text = cell.At(row.Cells, next.column)
			next.typed = row.IsTyped(next.column)
			m.open[next.column] = next
		}
	}
}
