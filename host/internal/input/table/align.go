package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

var timeName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)time|date|datum|zeit`) })

// alignHeader mends a CSV header that has one cell more or one fewer than every row below it.
func (r *reader) alignHeader(rows []record, body int) {
	if r.part.separator == 0 || r.part.separator == noSeparator || body == 0 {
		return
	}
	data := slices.DeleteFunc(slices.Clone(rows[body:]), func(row record) bool {
		return !isData(row.cells) || totalRow().MatchString(row.cells[0])
	})
	columns, count := commonWidth(data)
	if count < 2 || count < len(data) {
		return
	}
	top := body - 1
	if top > 0 && isUnitRow(rows[top].cells) && len(rows[top-1].cells) == len(rows[top].cells) {
		top--
	}
	names := rows[top].cells
	// Where the second name is that of the first cell's time, the spare name is not the last.
	slid := len(names) > 1 && kindOf(data[0].cells[0]) > Number && kindOf(cell(data[0].cells, 1)) <= Number &&
		timeName().MatchString(names[1]) && !timeName().MatchString(names[0])
	var mend func(cells []string) []string
	switch {
	case len(names) == columns-1 && width(data[0].cells) == columns && hasRowNames(data, r.part):
		mend = func(cells []string) []string { return slices.Insert(cells, 0, "") }
	case width(names) != columns+1:
		return
	case names[0] == "#" && r.part.separator == ' ':
		mend = func(cells []string) []string { return cells[1:] }
	case slid, names[0] == "":
		return
	default:
		r.spareName = names[columns]
		r.Notes = append(r.Notes, fmt.Sprintf("the header's last cell, %.60q, has no column below it", r.spareName))
		mend = func(cells []string) []string { return cells[:min(columns, len(cells))] }
	}
	for i := top; i < body; i++ {
		rows[i].cells = mend(rows[i].cells)
	}
}

// hasRowNames reports whether rows begin with the distinct numbers that R writes under no name.
// Without R's quotes they must count up, since a cell too many may also come of a decimal comma.
func hasRowNames(rows []record, p part) bool {
	last := 0
	seen := map[int]bool{}
	hasPoint := false
	for _, row := range rows {
		number, err := strconv.Atoi(row.cells[0])
		if err != nil || number < 1 || seen[number] || !p.quotedFirst && number != last+1 {
			return false
		}
		last = number
		seen[number] = true
		hasPoint = hasPoint || slices.ContainsFunc(row.cells, func(text string) bool {
			return strings.Contains(text, ".") && kindOf(text) == Number
		})
	}
	return p.quotedFirst || p.separator != ',' || hasPoint
}
