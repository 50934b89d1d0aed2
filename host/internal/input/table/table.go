// Package table turns the cells of any format into typed columns, as people save them. It knows no operator:
// its caller chooses the columns.
//
// [Read] hands the file to its format (formats.go). For each part that the format offers, a reader finds the header
// (header.go), reads the rows (reader.go), and passes over totals and notes (totals.go, nondata.go). At the end it
// settles what only the whole file shows: the decimal mark (decimals.go) and the order of dates (times.go).
package table

import (
	"fmt"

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
	Meaning any // the caller's own
}

// Chooser picks columns from a header, or says why it cannot.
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
	Notes   []string // what was skipped or assumed

	rowWord string
	labels  []*labelColumn
}

// Column is one column of numbers. A missing value is NaN.
type Column struct {
	Name, Unit string
	Values     []float64
}

// Place names a line for an error message.
func (t *Table) Place(line int) string { return fmt.Sprintf("%s %s %d", t.Source, t.rowWord, line) }

// truncate keeps the first rows.
func (t *Table) truncate(rows int) {
	t.Lines = t.Lines[:rows]
	t.Times = t.Times[:min(rows, len(t.Times))]
	t.Periods = t.Periods[:min(rows, len(t.Periods))]
	for k := range t.Columns {
		t.Columns[k].Values = t.Columns[k].Values[:rows]
	}
	for k := range t.Words {
		t.Words[k] = t.Words[k][:rows]
	}
}

// FromColumn makes a table of numbers that were never in a file.
func FromColumn(source string, c Column) *Table {
	t := &Table{Source: source, Columns: []Column{c}, rowWord: "number"}
	for i := range c.Values {
		t.Lines = append(t.Lines, int32(i+1))
	}
	return t
}
