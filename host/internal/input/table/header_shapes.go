package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/format/csv"
)

// grouped joins a header of two rows, whose upper names each span several columns, or else gives nil.
// A span shows by empty cells to its right, or by the name repeated.
func grouped(upper, lower []string) []string {
	if cell.IsData(upper) || cell.IsData(lower) {
		return nil
	}
	names := make([]string, max(cell.Width(upper), cell.Width(lower)))
	// Below a shared first name, as of cells merged downwards, repeated names are each a group's only column.
	spans := upper[0] != "" && upper[0] == lower[0] && repeatsName(lower) && !repeatsName(upper)
	group := ""
	for i := range names {
		top, sub := cell.At(upper, i), cell.At(lower, i)
		if i > 1 && group != "" && sub != "" && (top == "" || top == group) {
			top = group
			spans = true
		}
		if top == "" || sub == "" || top == sub {
			names[i] = cmp.Or(top, sub)
			group = ""
		} else {
			names[i] = top + "\n" + sub
			group = top
		}
	}
	if !spans {
		return nil
	}
	return names
}

// repeatsName reports whether a row's names need their groups to be told apart.
func repeatsName(cells []string) bool {
	names := slices.DeleteFunc(slices.Clone(cells), func(name string) bool { return name == "" })
	slices.Sort(names)
	return len(slices.Compact(names)) < cell.Filled(cells)
}

var timeName = cell.Pattern(`(?i)time|date|datum|zeit`)

// alignHeader mends a CSV header that has one cell more or one fewer than every row below it.
func (r *reader) alignHeader(rows []format.Record, body int) {
	if r.part.Separator == 0 || r.part.Separator == csv.NoSeparator || body == 0 {
		return
	}
	data := slices.DeleteFunc(slices.Clone(rows[body:]), func(row format.Record) bool {
		return !row.IsData() || saysTotal(row.Cells[0])
	})
	columns, count := csv.CommonWidth(data)
	if count < 2 || count < len(data) {
		return
	}
	top := body - 1
	if top > 0 && isUnitRow(rows[top].Cells) && len(rows[top-1].Cells) == len(rows[top].Cells) {
		top--
	}
	names := rows[top].Cells
	// Where the second name is that of the first cell's time, the spare name is not the last.
	timeIsFirst := cell.KindOf(data[0].Cells[0]) > cell.Number && cell.KindOf(cell.At(data[0].Cells, 1)) <= cell.Number
	slid := timeIsFirst && len(names) > 1 && timeName().MatchString(names[1]) && !timeName().MatchString(names[0])
	var mend func(cells []string) []string
	switch {
	case len(names) == columns-1 && cell.Width(data[0].Cells) == columns && csv.HasRowNames(data, r.part):
		mend = func(cells []string) []string { return slices.Insert(cells, 0, "") }
	case cell.Width(names) != columns+1:
		return
	case names[0] == "#" && r.part.Separator == ' ':
		mend = func(cells []string) []string { return cells[1:] }
	case slid, names[0] == "":
		return
	default:
		r.Spare = names[columns]
		r.Notes = append(r.Notes, fmt.Sprintf("the header's last cell, %.60q, has no column below it", r.Spare))
		mend = func(cells []string) []string { return cells[:min(columns, len(cells))] }
	}
	for i := top; i < body; i++ {
		rows[i].Cells = mend(rows[i].Cells)
	}
}

// numbersItsColumns reports whether the first row is the 0, 1, 2 that pandas gives to columns
// without names. It shows by the index's cell before it, which is unlike those below, or by whole
// numbers below that end in ".0".
func numbersItsColumns(rows []format.Record) bool {
	top := rows[0].Cells
	start := slices.Index(top, "0")
	if start < 0 || len(rows) < 2 {
		return false
	}
	for i, name := range top[start:] {
		if name != strconv.Itoa(i) {
			return false
		}
	}
	if start == 0 {
		endsInZero := func(r format.Record) bool { return strings.HasSuffix(r.Cells[0], ".0") }
		isWhole := func(r format.Record) bool { return r.Cells[0] != "" && cell.Digits(r.Cells[0]) }
		return slices.ContainsFunc(rows, endsInZero) && !slices.ContainsFunc(rows[1:], isWhole)
	}
	lacksIndex := func(r format.Record) bool { return !cell.IsData(r.Cells[:min(start, len(r.Cells))]) }
	return lacksIndex(rows[0]) && !slices.ContainsFunc(rows[1:], lacksIndex)
}
