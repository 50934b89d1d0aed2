package table

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unique"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/format/csv"
)

// reader fills a table from the records of one part.
type reader struct {
	*Table
	part    format.Part
	options Options
	choose  Chooser

	// These follow the present header, which a stacked table replaces.
	header Header
	choice Choice
	keys   []int // see keyColumns
	finest int   // see finestPlace

	sampled  []format.Record // the rows below the header that were read to find it
	fresh    bool            // no data since the header
	damaged  bool            // the row that failed has a time or a number, so it is data
	footnote error           // for the first row of text since the last data, if more data follow it
	skipped  []string        // the first few rows, for a note
	more     int             // rows skipped beyond those

	decimals decimals
	clock    timeParser
	scratch  []string // a row's time cells

	sum, subtotalled sum // of the first column: all of it, and the part that subtotals have covered
}

// newReader finds a part's header. Even with an error, it gives the header that it has seen.
func newReader(source string, p format.Part, options Options, choose Chooser) (*reader, error) {
	r := &reader{
		Table:    &Table{Source: source, Form: p.Form, Faults: map[int]error{}, rowWord: p.RowWord},
		part:     p,
		options:  options,
		choose:   choose,
		decimals: decimals{mark: options.Decimal, given: options.Decimal != 0},
		clock:    timeParser{epoch1904: p.Epoch1904},
	}
	r.clock.dates.order, r.clock.dates.given = dateOrders[options.DateOrder]
	count := 250
	if p.Names != nil {
		count = 5000 // a field may be absent from many records
	}
	rows, err := format.Sample(p.Next, count)
	if err == nil {
		r.sampled, err = r.findHeader(rows)
	}
	return r, err
}

// adopt makes h the header of the rows that follow.
func (r *reader) adopt(h Header, line int) error {
	choice, err := r.choose(h)
	if err != nil {
		r.header = h
		return noColumns{fault.Input("%s: %w; the columns are %s", r.Source, err, cell.List(h.Names))}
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
		r.Columns[k].Name = cmp.Or(r.Columns[k].Name, h.Names[i])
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
	r.footnote = nil
	return nil
}

func (r *reader) columnsChange(h Header, line int) error {
	return fault.Input("%s: the columns change here, from %s to %s",
		r.Place(line), cell.List(r.header.Names), cell.List(h.Names))
}

// setUnit gives a column its unit, which must not change. An empty one says nothing.
func (r *reader) setUnit(k int, unit string, line int) error {
	c := &r.Columns[k]
	if c.Unit != "" && unit != "" && !strings.EqualFold(unit, c.Unit) {
		return fault.Input("%s, column %.120q: the unit changes from %s to %s; units are never converted unasked",
			r.Place(line), c.Name, c.Unit, unit)
	}
	c.Unit = cmp.Or(unit, c.Unit)
	return nil
}

// readRows reads the part to its end.
func (r *reader) readRows() error {
	if rows := r.part.Rows; len(r.choice.Where) == 0 {
		for k := range r.Columns {
			r.Columns[k].Values = make([]float64, 0, rows)
		}
		r.Lines = make([]int32, 0, rows)
		if len(r.Time) > 0 {
			r.Times = make([]cell.Time, 0, rows)
		}
	}
	for _, row := range r.sampled {
		if err := r.row(row); err != nil {
			return err
		}
	}
	for {
		row, err := r.part.Next()
		if err == io.EOF {
			return r.finish()
		}
		if err == nil && r.part.Names != nil && len(r.part.Names()) > len(r.header.Names) {
			// A record has brought a new field.
			names := slices.Clone(r.part.Names())
			padded := append(r.header.Kinds, make([]cell.Kind, len(names)-len(r.header.Kinds))...)
			err = r.adopt(Header{Names: names, Kinds: padded, Examples: r.header.Examples}, row.Line)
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
func (r *reader) row(row format.Record) error {
	if cell.Width(row.Cells) == 0 {
		return nil
	}
	count := len(r.Lines)
	err := r.data(row)
	switch {
	case err == nil && len(r.Lines) > count:
		return r.footnote
	case err == nil, r.damaged:
		return err
	case r.part.Names != nil && r.hasTotalForTime(row):
		r.skip(row.Line, row.Cells...)
		return nil
	case r.part.Names != nil:
		return err
	}
	return r.nonDataRow(row, err)
}

// anyAt reports whether something holds of a row's cell at one of the places.
func anyAt(row format.Record, places []int, holds func(text string) bool) bool {
	return slices.ContainsFunc(places, func(i int) bool { return holds(cell.At(row.Cells, i)) })
}

func isFilled(text string) bool { return text != "" }

// data adds a row to the table, passes over one that does not belong in it, or says why the row is no data.
func (r *reader) data(row format.Record) error {
	if r.part.Separator != 0 {
		if err := csv.CheckShape(row, len(r.header.Names), r.part.Separator, r.Place); err != nil {
			return err
		}
	}
	hasTimes := len(r.Time) > 0
	switch {
	case len(r.choice.Where) > 0 && !r.letsThrough(row):
		return nil
	case len(r.Lines) == format.MaxRows:
		return fault.Input("%s has more rows than the limit of %d", r.Source, format.MaxRows)
	case r.isSubtotal(row):
		r.skipSubtotal(row)
		return nil
	case !hasTimes && r.isTotal(row):
		return fault.Input("%s: a total stands among the data", r.Place(row.Line))
	case hasTimes && r.isBeyondEnd(row):
		return nil
	}
	return r.addRow(row)
}

// isBeyondEnd reports whether a row holds only the cells of a longer table that stands beside this one.
func (r *reader) isBeyondEnd(row format.Record) bool {
	return !anyAt(row, r.choice.Time, isFilled) && !anyAt(row, r.choice.Numbers, isFilled) && row.IsData()
}

// maxFaults bounds the memory that a lenient reading takes for them.
const maxFaults = 100_000

// addRow reads the chosen cells.
func (r *reader) addRow(row format.Record) error {
	if len(r.Time) > 0 {
		r.scratch = r.scratch[:0]
		for _, i := range r.choice.Time {
			r.scratch = append(r.scratch, cell.At(row.Cells, i))
		}
		t, blame, err := r.clock.read(r.scratch, len(r.Lines), row.Line)
		if err != nil {
			return r.badCell(row, r.Time[blame], r.scratch[blame], err)
		}
		r.Times = append(r.Times, t)
	}
	for k, i := range r.choice.Numbers {
		text := cell.At(row.Cells, i)
		v, err := r.number(text, k, row.IsTyped(i))
		if err != nil && r.choice.Lenient && len(r.Time) > 0 && len(r.Faults) < maxFaults {
			v, r.Faults[row.Line] = math.NaN(), r.badCell(row, r.Columns[k].Name, text, err)
		} else if err != nil {
			r.damaged = k > 0 || len(r.Time) > 0
			return r.badCell(row, r.Columns[k].Name, text, err)
		}
		r.Columns[k].Values = append(r.Columns[k].Values, v)
	}
	for _, i := range r.choice.Unit {
		if unit := cell.At(row.Cells, i); unit != r.Columns[0].Unit {
			if err := r.setUnit(0, unitIn(unitCell(), unit), row.Line); err != nil {
				r.damaged = true
				return err
			}
		}
	}
	for k, i := range r.choice.Words {
		word := cell.At(row.Cells, i)
		if word == "-" || cell.IsNaN(word) || strings.EqualFold(word, "NA") || strings.EqualFold(word, "N/A") {
			word = ""
		}
		r.Words[k] = append(r.Words[k], unique.Make(word).Value())
	}
	for _, c := range r.labels {
		c.observe(row)
	}
	r.decimals.observe(row, r.choice.Time, len(r.Lines))
	r.Lines = append(r.Lines, int32(row.Line))
	r.fresh = false
	return nil
}

func (r *reader) badCell(row format.Record, column, text string, err error) error {
	return fault.Input("%s, column %.120q: %.60q %v", r.Place(row.Line), column, text, err)
}

func (r *reader) letsThrough(row format.Record) bool {
	for i, want := range r.choice.Where {
		if !matches(cell.At(row.Cells, i), want) {
			return false
		}
	}
	return true
}

// number reads a cell of a chosen column. A missing value is NaN.
func (r *reader) number(text string, column int, typed bool) (float64, error) {
	if typed { // no decimal mark applies
		if v, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(v) {
			return v, nil
		}
	}
	n, ok := cell.ParseNumber(text)
	switch {
	case ok:
		return r.decimals.resolve(n, text, column, len(r.Lines))
	case cell.IsMissing(text), cell.IsNaN(text) && r.options.NaNIsMissing:
		return math.NaN(), nil
	case cell.IsNaN(text):
		return 0, errNaN
	case strings.HasPrefix(text, "="):
		return 0, errFormula
	}
	return 0, errNoNumber
}

// finish settles what the rows left open, and says what was skipped.
func (r *reader) finish() error {
	if len(r.Lines) == 0 && len(r.choice.Where) > 0 {
		return noColumns{fault.Input("%s has no row that {Where} lets through", r.Source)}
	}
	if len(r.Lines) == 0 {
		return fault.Input("%s has a header but no data", r.Source)
	}
	if err := cmp.Or(r.decimals.finish(r.Table, r.part.Point), r.clock.finish(r.Table)); err != nil {
		return fault.Input("%w", err)
	}
	r.dropClosingTotals()
	r.Stacked = r.stacked()
	if r.more > 0 {
		r.skipped = append(r.skipped, fmt.Sprintf("and %d more", r.more))
	}
	if len(r.skipped) > 0 {
		r.Notes = append(r.Notes, "skipped as titles or notes: "+strings.Join(r.skipped, ", "))
	}
	return nil
}
