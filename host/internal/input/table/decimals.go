package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

var (
	errNoNumber = errors.New("is not a number")
	errFormula  = errors.New("is a formula that was never calculated; open the file in a spreadsheet, " +
		"recalculate and save it")
	errNaN = option.Error("is not a number; if it stands for a missing value, " +
		"say so with {Missing} drop or {Missing} zero")
)

// decimals decides a file's decimal mark: from the chosen columns if they show
// it, and otherwise from the others.
type decimals struct {
	mark    byte
	given   bool // by the user
	witness string

	otherPoint, otherComma bool // whether other columns have shown each mark
	pending                []ambiguousValue
	example                string // the first of them
}

// ambiguousValue is a value such as "1,684", held as 1684 until the mark is known.
type ambiguousValue struct {
	row    int32
	column int16
	mark   byte
}

// resolve gives a number's value, or keeps it for later if that depends on a mark which is not known yet.
func (d *decimals) resolve(n cell.Numeral, text string, column, row int) (float64, error) {
	switch {
	case n.Mark != 0 && d.mark == 0:
		d.mark, d.witness = n.Mark, text
	case n.Mark != 0 && n.Mark != d.mark && d.given:
		return 0, option.Errorf("is not a number with the decimal mark %q that {Decimal} gave", d.mark)
	case n.Mark != 0 && n.Mark != d.mark:
		return 0, fmt.Errorf("has the decimal mark %q, but the earlier %q has %q; a file must keep to one",
			n.Mark, d.witness, d.mark)
	case n.Doubt != 0 && d.mark == 0:
		d.pending = append(d.pending, ambiguousValue{int32(row), int16(column), n.Doubt})
		d.example = cmp.Or(d.example, text)
	case n.Doubt != 0 && n.Doubt == d.mark:
		return n.Value / 1000, nil
	}
	return n.Value, nil
}

// observe looks for the mark in a row's other cells, for as long as that may matter.
func (d *decimals) observe(row format.Record, times []int, rowsRead int) {
	if d.mark != 0 || rowsRead > 1000 && (d.otherPoint || d.otherComma) {
		return
	}
	for i, text := range row.Cells {
		if slices.Contains(times, i) || row.IsTyped(i) {
			continue
		}
		if n, ok := cell.ParseNumber(text); ok {
			d.otherPoint = d.otherPoint || n.Mark == '.'
			d.otherComma = d.otherComma || n.Mark == ','
		}
	}
}

// finish settles the doubtful values. With point, the file is a program's and
// not a locale's, which settles "1.684" but not "1,684".
func (d *decimals) finish(t *Table, point bool) error {
	switch {
	case d.mark != 0:
	case d.otherPoint && !d.otherComma:
		d.mark = '.'
	case d.otherComma && !d.otherPoint:
		d.mark = ','
	case point && !slices.ContainsFunc(d.pending, func(v ambiguousValue) bool { return v.mark == ',' }):
		d.mark = '.'
	case len(d.pending) > 0:
		first := d.pending[0]
		v := t.Columns[first.column].Values[first.row]
		return option.Errorf("%s, column %.120q: %q may be %g or %g, and nothing else in the file tells; "+
			"{Decimal} , or {Decimal} . settles it",
			t.Place(int(t.Lines[first.row])), t.Columns[first.column].Name, d.example, v/1000, v)
	}
	for _, v := range d.pending {
		if v.mark == d.mark {
			t.Columns[v.column].Values[v.row] /= 1000
		}
	}
	if d.mark == ',' {
		t.Form += ", decimal comma"
	}
	return nil
}
