// Package table turns the cells of any format into typed columns, as people save them. It knows no operator:
// its caller chooses the columns.
//
// [Read] hands the file to its format (formats.go). For each part that the format offers, a reader finds the header
// (header.go), reads the rows (reader.go), and passes over totals and notes (totals.go, nondata.go). At the end it
// settles what only the whole file shows: the decimal mark (decimals.go) and the order of dates (times.go).
package table

import (
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// What a caller of [Open] and [Read] needs of package format.
type (
	Input   = format.Input
	Options = format.Options
)

// Header is a row that may name the columns, and what lies below it.
type Header struct {
	Names []string
	Kinds []cell.Kind
	// Examples are each column's first cells. They may be absent.
	Examples [][]string
}

// FirstCells are a column's examples, if it has any.
func (h Header) FirstCells(place int) []string {
	if place < len(h.Examples) {
		return h.Examples[place]
	}
	return nil
}

// Choice says which columns to keep, by their places in the header.
type Choice struct {
	Numbers []int
	Words   []int          // columns to keep as text
	Time    []int          // together they give a row's time; may be empty
	Unit    []int          // columns that may give the first number's unit on each row
	Where   map[int]string // only rows with these cells count
	// Guessed says that the names played no part, so any header would do.
	Guessed bool
	// Lenient makes a bad number in a row with a valid time a missing value, and lists it in the table's Faults.
	Lenient bool
	Meaning any // the caller's own
}

// Chooser picks columns from a header, or says why it cannot. [Read] adds the list of columns to that error.
type Chooser func(Header) (Choice, error)

// Table is the chosen columns of one file, sheet or list.
type Table struct {
	Source  string
	Form    string // how the file is written, in words
	Meaning any
	Titles  []string // the cells above the header
	Header  []string
	Spare   string // the header's last cell, if the rows have none below it
	Columns []Column
	Words   [][]string  // the chosen columns of text; a missing value is empty
	Time    []string    // the time columns' names
	Times   []cell.Time // nil without time columns
	// Where a day's periods are numbered, Times are midnights, and Periods has the numbers, or NoPeriod.
	Periods []int16
	// PeriodLength is in milliseconds, if the periods were numbered within their hours, and otherwise zero.
	PeriodLength int64

	Ends    bool   // days run to 24:00 and have no 00:00, so the times are those of the intervals' ends
	Stacked string // COLUMN=VALUE for a column that seems to tell several series apart
	Lines   []int32
	Notes   []string      // what was skipped or assumed
	Faults  map[int]error // by line; see [Choice.Lenient]

	rowWord string
	labels  []*Label
}

// Column is one column of numbers. A missing value is NaN.
type Column struct {
	Name, Unit string
	Values     []float64
}

// Place names a line for an error message.
func (t *Table) Place(line int) string { return fmt.Sprintf("%s %s %d", t.Source, t.rowWord, line) }

// Take copies the given rows, in that order.
func (t *Table) Take(rows []int32) *Table {
	part := *t
	part.Times = Gather(t.Times, rows)
	part.Periods = Gather(t.Periods, rows)
	part.Lines = Gather(t.Lines, rows)
	part.Notes = slices.Clone(t.Notes)
	part.Columns, part.Words = nil, nil
	for _, c := range t.Columns {
		part.Columns = append(part.Columns, Column{c.Name, c.Unit, Gather(c.Values, rows)})
	}
	for _, words := range t.Words {
		part.Words = append(part.Words, Gather(words, rows))
	}
	return &part
}

// Gather copies the given rows of a column, which may be nil.
func Gather[T any](column []T, rows []int32) []T {
	if column == nil {
		return nil
	}
	taken := make([]T, len(rows))
	for k, row := range rows {
		taken[k] = column[row]
	}
	return taken
}

// FirstRows counts from 0 to count − 1.
func FirstRows(count int) []int32 {
	rows := make([]int32, count)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// FromColumn makes a table of numbers that were never in a file.
func FromColumn(source string, c Column) *Table {
	return &Table{Source: source, Columns: []Column{c}, Lines: FirstRows(len(c.Values) + 1)[1:], rowWord: "number"}
}
