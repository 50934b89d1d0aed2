package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Options settle what a file leaves open. The zero value decides from the file.
type Options struct {
	Sheet        string // a workbook's sheet, a JSON file's list or an archive's file; "all" takes every one that fits
	Separator    rune
	Decimal      byte   // '.' or ','
	DateOrder    string // "dmy", "mdy" or "ymd"
	NaNIsMissing bool
}

func (o Options) namesSheet() bool { return o.Sheet != "" && o.Sheet != "all" }

// Kind is what a column's first cells look like.
type Kind int

// The kinds of column.
const (
	Empty Kind = iota
	Text
	Number
	Stamp // a date with a time of day
	Date
	Clock
	Zone
)

// Header is a row that may name the columns, and what lies below it.
type Header struct {
	Names []string
	Kinds []Kind
	// Examples are each column's first cells. They may be absent.
	Examples [][]string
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
	Header  []string
	Columns []Column
	Words   [][]string // the chosen columns of text; a missing value is empty
	Time    []string   // the time columns' names
	Times   []Time     // nil without time columns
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

// record is one row of cells, valid until the next is read.
type record struct {
	cells []string
	line  int
	typed []bool // which cells the format itself holds as numbers; nil if none

	quoted bool // a cell may hold line ends
}

func (r record) isTyped(i int) bool { return i < len(r.typed) && r.typed[i] }

// part is a stream of records: a CSV file, a sheet, or a list in a JSON file.
type part struct {
	name    string // empty for a whole file
	form    string
	rowWord string
	next    func() (record, error) // io.EOF at the end
	// names is set where every record carries its own. The list grows as new ones appear.
	names     func() []string
	separator rune // set where every row must be as wide as the header
	point     bool // the format is written by programs, with a decimal point
	epoch1904 bool
	rows      int // a guess, which spares the columns from growing

	quotedFirst bool // the rows of a CSV file begin with a quote
}

// Read returns one table, or one for each file of an archive, or with Sheet "all" one for each sheet that fits.
func Read(in *Input, options Options, choose Chooser) ([]*Table, error) {
	c := &collector{input: in, options: options, choose: choose}
	return c.read()
}

func (c *collector) read() ([]*Table, error) {
	in := c.input
	var err error
	switch {
	case in.isZip():
		return c.readZip()
	case in.IsJSON():
		err = readJSON(in, c.add)
	case in.isReport():
		err = readReport(in, c.add)
	case c.options.namesSheet():
		err = fault.Input("%s is no workbook, so it has no sheet %q", in.Name, c.options.Sheet)
	case in.isParquet():
		err = readParquet(in, c.add)
	case in.isXML():
		err = readMarketDocument(in, c.add)
	default:
		err = readCSV(in, c.options, c.add)
	}
	return c.finish(err)
}

// finish gives the result of a reading that ended with err.
func (c *collector) finish(err error) ([]*Table, error) {
	if err != nil {
		return nil, err
	}
	return c.result()
}

// collector gathers the parts of a file that have the wanted columns.
type collector struct {
	input   *Input
	options Options
	choose  Chooser

	named, guessed []*Table
	guessFailed    error
	parts, numeric []string // the names of all parts, and of those with numbers
	refusals       []error
}

func (c *collector) add(p part) error {
	source := c.input.Name
	if p.name != "" {
		source += fmt.Sprintf(" [%s]", p.name)
	}
	c.parts = append(c.parts, p.name)
	wanted := c.options.Sheet
	if p.names != nil && wanted != "" && wanted != "all" && !strings.EqualFold(wanted, p.name) {
		return nil
	}
	r, err := newReader(source, p, c.options, c.choose)
	if slices.Contains(r.header.Kinds, Number) {
		c.numeric = append(c.numeric, p.name)
	}
	if errors.As(err, new(noColumns)) {
		c.refusals = append(c.refusals, err)
		return nil
	}
	if err != nil {
		return err
	}
	err = r.readRows()
	switch {
	case !r.choice.Guessed && err != nil:
		return err
	case !r.choice.Guessed:
		c.named = append(c.named, r.Table)
	case err != nil && r.header.Kinds[r.choice.Numbers[0]] != Number:
		c.refusals = append(c.refusals, err) // such as a sheet of notes
	case err != nil:
		c.guessFailed = err // which matters only if no other part has the columns by name
	default:
		c.guessed = append(c.guessed, r.Table)
	}
	return nil
}

func (c *collector) result() ([]*Table, error) {
	tables := c.named
	if len(tables) == 0 {
		tables = c.guessed
		if c.guessFailed != nil {
			return nil, c.guessFailed
		}
		// A lone column, such as an index, must not win just because the real table needs its columns named.
		if len(tables) > 0 && len(c.numeric) > len(tables) {
			return nil, fault.Input("%s has numbers in several places, %s; name the columns with {Column}, "+
				"or {Up} and {Down}, or choose a place with {Sheet} NAME", c.input.Name, List(c.numeric))
		}
	}
	switch {
	case len(tables) == 1, len(tables) > 1 && (c.options.Sheet != "" || isOneReportTable(tables)):
		return tables, nil
	case len(tables) > 1:
		var sources []string
		for _, t := range tables {
			sources = append(sources, strings.TrimPrefix(t.Source, c.input.Name+" "))
		}
		return nil, fault.Input("%s has the columns in several places, %s; choose with {Sheet} NAME, "+
			"or read them as one history with {Sheet} all", c.input.Name, List(sources))
	case len(c.refusals) > 0:
		return nil, errors.Join(c.refusals[:min(len(c.refusals), 8)]...)
	case len(c.parts) > 0:
		return nil, fault.Input("%s has no list %q; it has %s", c.input.Name, c.options.Sheet, List(c.parts))
	}
	return nil, fault.Input("%s holds no records", c.input.Name)
}

// noColumns is the error for a part without the wanted columns.
type noColumns struct{ error }

func (e noColumns) Unwrap() error { return e.error }

// List quotes names for a message, and shortens what is long.
func List(names []string) string {
	const most = 80
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.120q", strings.ReplaceAll(name, "\n", " ")))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

// sample reads up to count records that are not blank, and keeps them.
func sample(next func() (record, error), count int) ([]record, error) {
	var records []record
	for len(records) < count {
		r, err := next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return records, err
		}
		if filled(r.cells) > 0 {
			records = append(records, record{slices.Clone(r.cells), r.line, slices.Clone(r.typed), r.quoted})
		}
	}
	return records, nil
}

// filled counts the cells that are not empty.
func filled(cells []string) (count int) {
	for _, c := range cells {
		if c != "" {
			count++
		}
	}
	return count
}

// width is the number of cells without the empty ones at the end.
func width(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}
