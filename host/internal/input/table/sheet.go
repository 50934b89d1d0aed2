package table

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// maxSheetRows is also the limit of spreadsheet programs.
const maxSheetRows = 1 << 20

// sheetReader streams the rows of one sheet. Cells that are formatted as dates or times come as ISO text.
type sheetReader struct {
	*workbook
	sheet  string
	tokens *xmlTokens
	count  int // of the rows so far
	row    record
	bytes  int // of the row's texts
	merges merges
}

func (b *workbook) readSheet(s sheet) (*sheetReader, error) {
	content, err := b.openCounted(s.Link, MaxBytes)
	if err != nil {
		return nil, err
	}
	rows := &sheetReader{workbook: b, sheet: s.Name}
	if err := rows.merges.find(content); err != nil {
		return nil, fault.Input("%s [%s]: %w", b.name, s.Name, err)
	}
	content, err = b.open(s.Link)
	rows.tokens = newXMLTokens(content)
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

func (s *sheetReader) next() (record, error) {
	s.row = record{cells: s.row.cells[:0], typed: s.row.typed[:0], line: s.row.line + 1}
	s.bytes = 0
	for {
		token, err := s.tokens.Token()
		switch element := token.(type) {
		case xml.StartElement:
			if element.Name.Local == "c" {
				err = s.addCell(element)
			} else if element.Name.Local == "row" {
				if number, err := strconv.ParseInt(attribute(element, "r"), 10, 32); err == nil {
					s.row.line = int(number)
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
			return record{}, err
		case errors.Is(err, errWide):
			return record{}, fault.Input("%s %s: %w", s.name, s.place(), err)
		case err != nil:
			return record{}, s.damaged(s.place(), err)
		}
	}
}

// endRow counts against the allowance what a few bytes of the file can make long: shared texts,
// merged cells, and the empty cells to the left of one.
func (s *sheetReader) endRow() error {
	const shortText = 256
	s.merges.fill(&s.row)
	s.tokens.progress()
	s.count++
	if s.count > maxSheetRows {
		return limitError("the sheet has more rows than the limit of %d; save it as CSV", maxSheetRows)
	}
	cost := len(s.row.cells) + len(s.merges.open)
	for _, text := range s.row.cells {
		cost += max(0, len(text)-shortText)
	}
	return s.allowance.take(int64(cost))
}

func (s *sheetReader) place() string { return fmt.Sprintf("[%s] row %d", s.sheet, s.row.line) }

func (s *sheetReader) addCell(element xml.StartElement) error {
	column := columnOf(attribute(element, "r"))
	s.tokens.limitElement()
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
		text = clean(unescapeText(text))
	case kind == "d":
		text = s.isoTime(text, attribute(element, "s"))
	case kind == "b":
		text = strings.ToUpper(strconv.FormatBool(text != "0"))
	case kind == "" || kind == "n":
		text, typed = s.numeric(text, attribute(element, "s"))
	}
	// Empty cells are left out of the file, and those that carry only a style may lie far to the right.
	if column > MaxColumns && text == "" {
		return err
	}
	column = max(column, len(s.row.cells)+1)
	if column > MaxColumns && text != "" {
		return fmt.Errorf("%d %w", column, errWide)
	}
	s.bytes += len(text)
	if s.bytes > MaxLineBytes {
		return limitError("a row is longer than the limit of %d MiB", MaxLineBytes>>20)
	}
	if column <= MaxColumns {
		s.row.set(column-1, text, typed)
	}
	return err
}

func (r *record) set(i int, text string, typed bool) {
	for len(r.cells) <= i {
		r.cells = append(r.cells, "")
		r.typed = append(r.typed, false)
	}
	r.cells[i], r.typed[i] = text, typed
}

// content reads a cell to its end. A formula counts by its last result, and without one as itself, which is no number.
func (s *sheetReader) content(isText bool) (string, error) {
	var value, formula []byte
	inside := ""
	hasValue := false
	for depth := s.tokens.depth; s.tokens.depth >= depth; {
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

// isoTime rounds a strict workbook's time to the second: Excel writes 11:00 as 10:59:59.9999999999984.
func (s *sheetReader) isoTime(text, style string) string {
	const dateTime = "2006-01-02T15:04:05"
	if duration, found := strings.CutPrefix(text, "PT"); found {
		length, err := time.ParseDuration(strings.ToLower(duration))
		if err != nil || length < 0 || length.Round(time.Second) > 24*time.Hour {
			return text
		}
		return clockText(length)
	}
	if clock, err := time.Parse(time.TimeOnly, strings.TrimSuffix(strings.TrimPrefix(text, "T"), "Z")); err == nil {
		return clockText(clock.Sub(clock.Truncate(24 * time.Hour)))
	}
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment.Round(time.Second).Format(time.RFC3339)
	}
	moment, err := time.Parse(dateTime, text)
	if err != nil {
		return text
	}
	// A time of day may be written on the first day of the calendar, as its serial number would be.
	i, _ := strconv.Atoi(style)
	isClock := i >= 0 && i < len(s.styles) && s.styles[i] == Clock
	if moment.Year() < 1900 || isClock && moment.Year() <= 1904 {
		return clockText(moment.Sub(moment.Truncate(24 * time.Hour)))
	}
	return moment.Round(time.Second).Format(time.DateTime)
}

// clockText writes a time of day, to the second and up to 24:00:00.
func clockText(sinceMidnight time.Duration) string {
	seconds := int(sinceMidnight.Round(time.Second) / time.Second)
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

func (s *sheetReader) numeric(text, style string) (cell string, typed bool) {
	i, _ := strconv.Atoi(style)
	if i < 0 || i >= len(s.styles) || s.styles[i] == Number {
		return text, true
	}
	days, err := strconv.ParseFloat(text, 64)
	if err != nil || !(days >= 0 && days < 3e6) {
		return text, true
	}
	days = math.Round(days*86400) / 86400 // times that were filled down miss midnight by a hair
	moment := serialTime(days, s.epoch1904).UTC()
	switch kind := s.styles[i]; {
	case days == 1 && kind == Clock:
		return "24:00:00", false
	case days < 1 && kind != Date:
		return moment.Format(time.TimeOnly), false
	case kind == Date && days == math.Trunc(days):
		return moment.Format(time.DateOnly), false
	}
	return moment.Format(time.DateTime), false
}

// serialTime is a spreadsheet's count of days as a time, to the second.
// Day 25569 is 1 January 1970, and the count from 1904 starts 1462 days later than that from 1900.
func serialTime(days float64, epoch1904 bool) time.Time {
	if epoch1904 {
		days += 1462
	}
	return time.Unix(int64(math.Round((days-25569)*86400)), 0)
}
