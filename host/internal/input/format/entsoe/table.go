package entsoe

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
)

// Documents gathers ENTSO-E's documents into one table. It has a row for each time and kind of series,
// with the directions side by side.
type Documents struct {
	Count   int            // of the documents
	kinds   []fields       // what tells series apart, such as the business type and the area
	places  map[string]int // of the kinds
	columns []marketColumn
	values  []marketValue
}

type marketColumn struct{ direction, measure, unit string }

// marketValue is one cell of the table. Kind and column are places in the lists of [Documents].
type marketValue struct {
	time         int64
	kind, column int16
	line         int32
	text         string
}

// Codes of ENTSO-E's code lists.
const (
	curveFixedBlocks    = "A01"
	curvePoints         = "A02"
	curveVariableBlocks = "A03"
	activatedQuantities = "A83"
	aggregatedBids      = "A24" // whose second quantity is what was activated
)

// The words for codes. A code without one stands for itself.
var (
	directionWords = map[string]string{"A01": "Up", "A02": "Down", "A03": "Symmetric"}
	unitWords      = map[string]string{"MAW": "MW", "MWH": "MWh"}
)

func spell(words map[string]string, code string) string { return cmp.Or(words[code], code) }

// addSeries keeps a value for each figure of each point, at every position where the point holds.
func (m *Documents) addSeries(document, series fields, periods []marketPeriod) error {
	curve := cmp.Or(series["curveType"], curveFixedBlocks)
	if curve != curveFixedBlocks && curve != curvePoints && curve != curveVariableBlocks {
		return fmt.Errorf("the curve type %q is not read; A01, A02 and A03 are", curve)
	}
	kinds := map[string]int{} // by the points' category
	for _, period := range periods {
		grid, err := period.grid()
		if err != nil {
			return err
		}
		err = period.spans(grid, curve == curveVariableBlocks, func(point marketPoint, last int) error {
			if _, known := kinds[point.category]; !known {
				kinds[point.category] = m.kindIndex(seriesKind(document, series, point.category))
			}
			if len(m.kinds) > maxMarketSeries {
				return format.LimitError("it has more kinds of series than the limit of %d", maxMarketSeries)
			}
			for _, figure := range point.figures {
				column := m.columnIndex(columnFor(document, series, figure.field))
				if len(m.columns) > maxMarketFields {
					return format.LimitError("it has more kinds of figures than the limit of %d", maxMarketFields)
				}
				if len(m.values)+last-point.position >= maxMarketValues {
					return errManyValues
				}
				value := marketValue{0, int16(kinds[point.category]), int16(column), int32(point.line), figure.text}
				for position := point.position; position <= last; position++ {
					value.time = grid.at(position).Unix()
					m.values = append(m.values, value)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// seriesKind keeps the codes that say what a series measures, and where.
func seriesKind(document, series fields, category string) fields {
	kind := fields{}
	for name, text := range document {
		if name == "process.processType" || strings.HasSuffix(name, "Domain.mRID") {
			kind[name] = text
		}
	}
	for name, text := range series {
		lower := strings.ToLower(name)
		describes := strings.HasSuffix(lower, "type") && name != "curveType" || strings.HasSuffix(name, ".mRID") ||
			strings.HasSuffix(name, "/mRID") || strings.HasSuffix(name, ".position") || name == "currency_Unit.name"
		if describes {
			kind[name] = text
		}
	}
	if category != "" && series["flowDirection.direction"] == "" {
		kind["imbalance_Price.category"] = category
	}
	return kind
}

// kindIndex is a kind's place in the list, to which it is added if it is new.
func (m *Documents) kindIndex(kind fields) int {
	if m.places == nil {
		m.places = map[string]int{}
	}
	key := fmt.Sprintf("%q", map[string]string(kind))
	if _, known := m.places[key]; !known {
		m.places[key] = len(m.kinds)
		m.kinds = append(m.kinds, kind)
	}
	return m.places[key]
}

// columnFor names a point's field by what it measures, which for a quantity depends on the document's type.
func columnFor(document, series fields, field string) marketColumn {
	column := marketColumn{direction: spell(directionWords, series["flowDirection.direction"]), measure: field}
	if strings.HasSuffix(field, ".amount") {
		per := cmp.Or(series["price_Measure_Unit.name"], series["price_Measurement_Unit.name"])
		if currency := series["currency_Unit.name"]; currency != "" && per != "" {
			column.unit = currency + "/" + spell(unitWords, per)
		}
		if slices.Contains([]string{"price.amount", "procurement_Price.amount", "activation_Price.amount"}, field) {
			column.measure = "Price"
		}
		return column
	}
	unit := cmp.Or(series["quantity_Measure_Unit.name"], series["quantity_Measurement_Unit.name"])
	column.unit = spell(unitWords, unit)
	switch kind := document["type"]; {
	case field == "quantity" && kind == activatedQuantities, field == "secondaryQuantity" && kind == aggregatedBids:
		column.measure = "Activated"
	case field == "quantity" && kind == aggregatedBids:
		column.measure = "Offered"
	case field == "quantity":
		column.measure = "Quantity"
	}
	return column
}

func (m *Documents) columnIndex(column marketColumn) int {
	if i := slices.Index(m.columns, column); i >= 0 {
		return i
	}
	m.columns = append(m.columns, column)
	return len(m.columns) - 1
}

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
	if c.unit != "" {
		name += " [" + c.unit + "]"
	}
	return name
}

// labels are the codes that get columns: those in which series differ, and the business type.
func (m *Documents) labels() []string {
	all := fields{}
	for _, kind := range m.kinds {
		maps.Copy(all, kind)
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(name string) bool {
		differs := slices.ContainsFunc(m.kinds, func(kind fields) bool { return kind[name] != all[name] })
		return !differs && name != "businessType"
	})
}

// Part is the table, in order of time. It can be read once.
func (m *Documents) Part(source string) format.Part {
	slices.SortFunc(m.values, func(a, b marketValue) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.kind, b.kind), cmp.Compare(a.line, b.line))
	})
	labels := m.labels()
	names := append([]string{"start"}, labels...)
	for _, column := range m.columns {
		names = append(names, m.name(column))
	}
	row := format.Record{Cells: make([]string, len(names)), Typed: make([]bool, len(names))}
	figures := row.Cells[1+len(labels):]
	for i := range figures {
		row.Typed[1+len(labels)+i] = true
	}
	next := func() (format.Record, error) {
		if len(labels) > maxMarketFields {
			return format.Record{}, fault.Input("%s: its series have more fields than the limit of %d",
				source, maxMarketFields)
		}
		if len(m.values) == 0 {
			return format.Record{}, io.EOF
		}
		first := m.values[0]
		row.Line = int(first.line)
		row.Cells[0] = time.Unix(first.time, 0).UTC().Format(time.RFC3339)
		for i, label := range labels {
			row.Cells[1+i] = cmp.Or(m.kinds[first.kind][label], "none")
		}
		clear(figures)
		for len(m.values) > 0 && m.values[0].time == first.time && m.values[0].kind == first.kind {
			value := m.values[0]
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

// Read offers one document as a part.
func Read(in *format.Input, _ format.Options, use format.Use) error {
	var documents Documents
	if err := documents.Add(in); err != nil {
		return err
	}
	return use(documents.Part(in.Name))
}
