package table

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unique"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// reader fills a table from the records of one part.
type reader struct {
	*Table
	part    part
	options Options
	choose  Chooser

	header   Header
	choice   Choice
	sampled  []record
	fresh    bool   // no data since the header
	damaged  bool   // the row that failed has a time or a number, so it is data
	stray    record // the first row of text since the last data, which only a header or the end may follow
	skipped  []record
	more     int // rows skipped beyond those
	decimals decimals
	clock    *timeParser
	scratch  []string

	keys      []int  // see keyColumns
	finest    int    // see finestPlace
	spareName string // the header's last cell, if the rows have none below it

	sum           float64 // of the first column, so far as holdsSum has needed it
	summed, terms int
	closedSum     float64 // the part of sum that subtotals have covered
	closedTerms   int
}

func newReader(source string, p part, options Options, choose Chooser) (*reader, error) {
	r := &reader{
		Table:    &Table{Source: source, Form: p.form, rowWord: p.rowWord},
		part:     p,
		options:  options,
		choose:   choose,
		decimals: decimals{mark: options.Decimal, given: options.Decimal != 0},
		clock:    newTimeParser(options.DateOrder, p.epoch1904),
	}
	count := 250
	if p.names != nil {
		count = 5000 // a field may be absent from many records
	}
	rows, err := sample(within(maxSampleBytes, p.next), count)
	if err == nil {
		r.sampled, err = r.findHeader(rows)
	}
	return r, err
}

const maxSampleBytes = 32 << 20

// within ends a stream of records once they hold so many bytes.
func within(room int, next func() (record, error)) func() (record, error) {
	return func() (record, error) {
		if room < 0 {
			return record{}, io.EOF
		}
		row, err := next()
		for _, text := range row.cells {
			room -= len(text)
		}
		return row, err
	}
}

// adopt makes h the header of the rows that follow.
func (r *reader) adopt(h Header, line int) error {
	choice, err := r.choose(h)
	if err != nil {
		r.header = h
		return noColumns{fault.Input("%s: %w", r.Source, err)}
	}
	if r.Columns == nil {
		r.Header = h.Names
		r.Meaning = choice.Meaning
		r.Columns = make([]Column, len(choice.Numbers))
		r.Words = make([][]string, len(choice.Words))
		for _, i := range choice.Time {
			r.Time = append(r.Time, h.Names[i])
		}
	}
	if len(choice.Numbers) != len(r.Columns) || len(choice.Words) != len(r.Words) || len(choice.Time) != len(r.Time) {
		return r.columnsChange(h, line)
	}
	for k, i := range choice.Numbers {
		if r.Columns[k].Name == "" {
			r.Columns[k].Name = h.Names[i]
		}
		if err := r.setUnit(k, unitIn(unitName(), h.Names[i]), line); err != nil {
			return err
		}
	}
	r.header = h
	r.choice = choice
	r.keys = keyColumns(h, choice)
	r.finest = finestPlace(h, choice)
	r.followLabels(h, choice)
	r.fresh = true
	r.stray = record{}
	return nil
}

func (r *reader) columnsChange(h Header, line int) error {
	return fault.Input("%s: the columns change here, from %s to %s", r.Place(line), List(r.header.Names), List(h.Names))
}

func (r *reader) setUnit(k int, unit string, line int) error {
	c := &r.Columns[k]
	if c.Unit != "" && unit != "" && !strings.EqualFold(unit, c.Unit) {
		return fault.Input("%s, column %.120q: the unit changes from %s to %s; units are never converted unasked",
			r.Place(line), c.Name, c.Unit, unit)
	}
	if unit != "" {
		c.Unit = unit
	}
	return nil
}

func (r *reader) readRows() error {
	if rows := r.part.rows; len(r.choice.Where) == 0 {
		for k := range r.Columns {
			r.Columns[k].Values = make([]float64, 0, rows)
		}
		r.Lines = make([]int32, 0, rows)
		if len(r.Time) > 0 {
			r.Times = make([]Time, 0, rows)
		}
	}
	for _, row := range r.sampled {
		if err := r.row(row); err != nil {
			return err
		}
	}
	for {
		row, err := r.part.next()
		if err == io.EOF {
			return r.finish()
		}
		if err == nil && r.part.names != nil && len(r.part.names()) > len(r.header.Names) {
			names := slices.Clone(r.part.names())
			padded := append(r.header.Kinds, make([]Kind, len(names)-len(r.header.Kinds))...)
			err = r.adopt(Header{Names: names, Kinds: padded, Examples: r.header.Examples}, row.line)
		}
		if err == nil {
			err = r.row(row)
		}
		if err != nil {
			return err
		}
	}
}

// row takes a record as data, or else as one of the things that stand between data.
func (r *reader) row(row record) error {
	if width(row.cells) == 0 {
		return nil
	}
	count := len(r.Lines)
	err := r.data(row)
	if err == nil && r.stray.line > 0 && len(r.Lines) > count {
		return fault.Input("%s: %.60q stands among the data", r.Place(r.stray.line), r.stray.cells[0])
	}
	switch {
	case err == nil, r.damaged:
		return err
	case r.part.names != nil && r.hasTotalForTime(row):
		r.skip(record{cells: slices.Clone(row.cells), line: row.line})
		return nil
	case r.part.names != nil:
		return err
	}
	return r.nonDataRow(row, err)
}

func cell(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

func allEmpty(cells []string, places []int) bool {
	for _, i := range places {
		if cell(cells, i) != "" {
			return false
		}
	}
	return true
}

func (r *reader) data(row record) error {
	if err := r.checkShape(row); err != nil {
		return err
	}
	if len(r.choice.Where) > 0 && !r.letsThrough(row) {
		return nil
	}
	if len(r.Lines) == MaxRows {
		return fault.Input("%s has more rows than the limit of %d", r.Source, MaxRows)
	}
	if r.skipsSubtotal(row) {
		return nil
	}
	if len(r.Time) == 0 && r.summarises(row) {
		return fault.Input("%s: a total stands among the data", r.Place(row.line))
	}
	if len(r.Time) > 0 && allEmpty(row.cells, r.choice.Time) && allEmpty(row.cells, r.choice.Numbers) &&
		isData(row.cells) {
		return nil // a longer table stands beside this one
	}
	var t Time
	if len(r.Time) > 0 {
		r.scratch = r.scratch[:0]
		for _, i := range r.choice.Time {
			r.scratch = append(r.scratch, cell(row.cells, i))
		}
		var blame int
		var err error
		t, blame, err = r.clock.read(r.scratch, len(r.Lines), row.line)
		if err != nil {
			return fault.Input("%s, column %.120q: %.60q %v", r.Place(row.line), r.Time[blame], r.scratch[blame], err)
		}
	}
	for k, i := range r.choice.Numbers {
		v, err := r.number(cell(row.cells, i), k, row.isTyped(i))
		if err != nil {
			r.damaged = k > 0 || len(r.Time) > 0
			return fault.Input("%s, column %.120q: %.60q %v",
				r.Place(row.line), r.Columns[k].Name, cell(row.cells, i), err)
		}
		r.Columns[k].Values = append(r.Columns[k].Values, v)
	}
	for _, i := range r.choice.Unit {
		if unit := cell(row.cells, i); unit != r.Columns[0].Unit {
			if err := r.setUnit(0, unitIn(unitCell(), unit), row.line); err != nil {
				r.damaged = true
				return err
			}
		}
	}
	for k, i := range r.choice.Words {
		word := cell(row.cells, i)
		if word == "-" || isNaN(word) || strings.EqualFold(word, "NA") || strings.EqualFold(word, "N/A") {
			word = ""
		}
		r.Words[k] = append(r.Words[k], unique.Make(word).Value())
	}
	for _, c := range r.labels {
		c.observe(row)
	}
	r.decimals.observe(row, r.choice.Time, len(r.Lines))
	r.Lines = append(r.Lines, int32(row.line))
	r.fresh = false
	if len(r.Time) > 0 {
		r.Times = append(r.Times, t)
	}
	return nil
}

func (r *reader) letsThrough(row record) bool {
	for i, want := range r.choice.Where {
		if !matches(cell(row.cells, i), want) {
			return false
		}
	}
	return true
}

// checkShape refuses a row whose cells may have slid into other columns.
func (r *reader) checkShape(row record) error {
	separator := r.part.separator
	want := len(r.header.Names)
	if separator == 0 {
		return nil
	}
	holdsRows := func(text string) bool {
		_, below, found := strings.Cut(text, "\n")
		return found && strings.Count(below, string(separator)) >= want-1
	}
	if row.quoted && slices.ContainsFunc(row.cells, holdsRows) {
		return fault.Input("%s: a quote is left open, and swallows the lines below", r.Place(row.line))
	}
	if len(row.cells) >= want && width(row.cells) <= want {
		return nil
	}
	if other := mixedSeparator(row.cells, want, separator); other != 0 {
		return fault.Input("%s: %s", r.Place(row.line), mixing(separator, other))
	}
	hint := "is it cut short?"
	if len(row.cells) > want {
		hint = fmt.Sprintf("a cell that holds %q needs quotes", separator)
	}
	return fault.Input("%s has %d cells but the header has %d; %s", r.Place(row.line), len(row.cells), want, hint)
}

func (r *reader) number(text string, column int, typed bool) (float64, error) {
	if typed { // no decimal mark applies
		if v, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(v) {
			return v, nil
		}
	}
	n, ok := parseNumber(text)
	switch {
	case ok:
		return r.decimals.resolve(n, text, column, len(r.Lines))
	case isMissing(text), isNaN(text) && r.options.NaNIsMissing:
		return math.NaN(), nil
	case isNaN(text):
		return 0, errNaN
	case strings.HasPrefix(text, "="):
		return 0, errFormula
	}
	return 0, errNoNumber
}

func (r *reader) finish() error {
	if len(r.Lines) == 0 && len(r.choice.Where) > 0 {
		return noColumns{fault.Input("%s has no row that {Where} lets through", r.Source)}
	}
	if len(r.Lines) == 0 {
		return fault.Input("%s has a header but no data", r.Source)
	}
	if err := r.decimals.finish(r.Table, r.part.point); err != nil {
		return fault.Input("%w", err)
	}
	if err := r.clock.finish(r.Table); err != nil {
		return fault.Input("%w", err)
	}
	r.dropClosingTotals()
	r.Stacked = r.stacked()
	var places []string
	for _, row := range r.skipped {
		places = append(places,
			fmt.Sprintf("%s %d (%.40q)", r.rowWord, row.line, strings.TrimSpace(strings.Join(row.cells, " "))))
	}
	if r.more > 0 {
		places = append(places, fmt.Sprintf("and %d more", r.more))
	}
	if len(places) > 0 {
		r.Notes = append(r.Notes, "skipped as titles or notes: "+strings.Join(places, ", "))
	}
	return nil
}
