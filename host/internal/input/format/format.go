// Package format holds what the readers of all file formats share. Each format has a package below this one.
//
// A format turns bytes into cells: it takes an [Input], and offers each table in it as a [Part], which is a stream of
// records. It does not know which row is a header or which column is wanted.
package format

import (
	"io"
	"slices"

	"github.com/headroom/headroom/host/internal/input/cell"
)

// Options settle what a file leaves open. The zero value decides from the file.
type Options struct {
	Sheet        string // a workbook's sheet, a JSON file's list or an archive's file; "all" takes every one that fits
	Separator    rune
	Decimal      byte   // '.' or ','
	DateOrder    string // "dmy", "mdy" or "ymd"
	NaNIsMissing bool
}

// NamesSheet reports whether one sheet, list or file is asked for.
func (o Options) NamesSheet() bool { return o.Sheet != "" && o.Sheet != "all" }

// Record is one row of cells, valid until the next is read.
type Record struct {
	Cells  []string
	Line   int
	Typed  []bool // which cells the format itself holds as numbers; nil if none
	Quoted bool   // a cell may hold line ends
}

// IsTyped reports whether the format holds a cell as a number, to which no decimal mark applies.
func (r Record) IsTyped(i int) bool { return i < len(r.Typed) && r.Typed[i] }

// IsData reports whether the row holds a number or a time, as no row of names does.
func (r Record) IsData() bool { return cell.IsData(r.Cells) }

// Set fills a cell, and makes the row longer if it must.
func (r *Record) Set(i int, text string, typed bool) {
	for len(r.Cells) <= i {
		r.Cells = append(r.Cells, "")
		r.Typed = append(r.Typed, false)
	}
	r.Cells[i], r.Typed[i] = text, typed
}

// Part is a stream of records: a CSV file, a sheet, or a list in a JSON file.
type Part struct {
	Name    string                 // empty for a whole file
	Form    string                 // how it is written, in words
	RowWord string                 // what a message calls a record, such as "line"
	Next    func() (Record, error) // io.EOF at the end
	// Names is set where the format names its columns, so that no record is a header. The list may grow.
	Names func() []string

	Separator   rune // set where every row must be as wide as the header
	Point       bool // the format is written by programs, with a decimal point
	Epoch1904   bool // serial dates count from 1904
	Rows        int  // a guess, which spares the columns from growing
	QuotedFirst bool // the rows of a CSV file begin with a quote
}

// Use takes a part. It need not read it to its end.
type Use func(Part) error

// Sample reads up to count records that are not blank, and keeps them. It stops early once they hold 32 MiB.
func Sample(next func() (Record, error), count int) ([]Record, error) {
	var records []Record
	for room := 32 << 20; len(records) < count && room >= 0; {
		r, err := next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return records, err
		}
		for _, text := range r.Cells {
			room -= len(text)
		}
		if cell.Filled(r.Cells) > 0 {
			records = append(records, Record{slices.Clone(r.Cells), r.Line, slices.Clone(r.Typed), r.Quoted})
		}
	}
	return records, nil
}
