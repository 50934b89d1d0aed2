package entsoe

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
)

// name is, for a pair of directions, that of the platform's CSV files, as in "Regulation Up Activated [MW]".
func (m *Documents) name(c marketColumn) string {
	name := strings.TrimSpace(c.direction + " " + c.measure)
	has := func(direction string) bool {
		return slices.ContainsFunc(m.columns, func(other marketColumn) bool {
			return other.direction == direction && other.measure == c.measure
		})
	}
	if has("Up") && has("Down") {
		name = "Regulation " + name
	}
	if unit := cmp.Or(c.unit, m.implied[slices.Index(m.columns, c)]); unit != "" {
		name += " [" + unit + "]"
	}
	return name
}

// alwaysShown are the codes by which a price is known to be the wanted one, even if a document has no other.
var alwaysShown = []string{
	"in_Domain.mRID",
	"area_Domain.mRID",
	"process.processType",
	"type_MarketAgreement.type",
	"contract_MarketAgreement.type",
	"classificationSequence_AttributeInstanceComponent.position",
}

// labels are the codes that get columns. The business type and those in which series differ stand before the figures,
// and the rest after them.
func (m *Documents) labels() (before, after []string) {
	all := fields{}
	for _, kind := range m.kinds {
		maps.Copy(all, kind)
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		differs := slices.ContainsFunc(m.kinds, func(kind fields) bool { return kind[name] != all[name] })
		switch {
		case name == resolutionField, !differs && slices.Contains(alwaysShown, name):
			after = append(after, name)
		case differs, name == "businessType":
			before = append(before, name)
		}
	}
	return before, after
}

// sort puts the values in the order of their rows, and each cell's in the order of the file.
func (m *Documents) sort() {
	slices.SortFunc(m.values, func(a, b marketValue) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.kind, b.kind),
			cmp.Compare(a.column, b.column), cmp.Compare(a.line, b.line))
	})
}

// categoriesCollide reports whether two categories give different figures for one cell. The values are sorted.
func (m *Documents) categoriesCollide() bool {
	for i := 1; i < len(m.values); i++ {
		a, b := m.values[i-1], m.values[i]
		sameCell := a.time == b.time && a.kind == b.kind && a.column == b.column
		if sameCell && a.category != b.category && !sameFigure(a.text, b.text) {
			return true
		}
	}
	return false
}

// separateCategories gives each category rows of its own.
func (m *Documents) separateCategories() {
	kinds := map[[2]int16]int16{} // by kind and category
	for i, value := range m.values {
		key := [2]int16{value.kind, int16(value.category)}
		if _, known := kinds[key]; !known {
			kind := maps.Clone(m.kinds[value.kind])
			kind[categoryField] = m.categories[value.category]
			kinds[key] = int16(m.kindIndex(kind))
		}
		m.values[i].kind = kinds[key]
	}
	m.sort()
}

// Part is the table, in order of time. It can be read once.
func (m *Documents) Part(source string) format.Part {
	m.sort()
	if m.categoriesCollide() {
		m.separateCategories()
	}
	before, after := m.labels()
	names := append([]string{"start"}, before...)
	for _, column := range m.columns {
		names = append(names, m.name(column))
	}
	names = append(names, after...)
	row := format.Record{Cells: make([]string, len(names)), Typed: make([]bool, len(names))}
	figures := row.Cells[1+len(before):][:len(m.columns)]
	for i := range figures {
		row.Typed[1+len(before)+i] = true
	}
	next := func() (format.Record, error) {
		if len(before) > maxMarketFields {
			return format.Record{}, fault.Input("%s: its series have more fields than the limit of %d",
				source, maxMarketFields)
		}
		if len(m.values) == 0 {
			return format.Record{}, io.EOF
		}
		first := m.values[0]
		row.Line = int(first.line)
		row.Cells[0] = time.Unix(first.time, 0).UTC().Format(time.RFC3339)
		for i, name := range names {
			if i > 0 && !row.Typed[i] {
				row.Cells[i] = cmp.Or(m.kinds[first.kind][name], "none")
			}
		}
		clear(figures)
		for len(m.values) > 0 && m.values[0].time == first.time && m.values[0].kind == first.kind {
			value := m.values[0]
			row.Line = min(row.Line, int(value.line))
			m.values = m.values[1:]
			if earlier := figures[value.column]; earlier != "" && !sameFigure(earlier, value.text) {
				return format.Record{}, fault.Input("%s line %d: series of one kind give both %.40q and %.40q "+
					"as %q at %s; single bids are not added up",
					source, value.line, earlier, value.text, m.name(m.columns[value.column]), row.Cells[0])
			}
			figures[value.column] = value.text
		}
		return row, nil
	}
	return format.Part{
		Form:    "ENTSO-E's XML",
		RowWord: "line",
		Next:    next,
		Names:   func() []string { return names },
		Point:   true,
	}
}

func sameFigure(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return a == b || errA == nil && errB == nil && x == y
}
