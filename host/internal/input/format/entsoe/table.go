package entsoe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/input/format"
)

// Documents gathers ENTSO-E's documents into one table. It has a row for each time and kind of series,
// with the directions side by side.
type Documents struct {
	Count      int      // of the documents
	kinds      []fields // what tells series apart, such as the business type and the area
	keys       []string // the kinds as texts
	columns    []marketColumn
	implied    []string // by column, the unit of prices that state only a currency; empty where series disagree
	categories []string
	values     []marketValue
}

type marketColumn struct{ direction, measure, unit string }

// marketValue is one cell of the table. Kind, column and category are places in the lists of [Documents].
type marketValue struct {
	time             int64
	kind             int16
	column, category int8
	line             int32
	text             string
}

// Fields that more than one step of the reading knows.
const (
	categoryField   = "imbalance_Price.category"
	directionField  = "flowDirection.direction"
	resolutionField = "resolution"
)

// Codes of ENTSO-E's code lists.
const (
	curveFixedBlocks    = "A01"
	curvePoints         = "A02"
	curveVariableBlocks = "A03"
	activatedQuantities = "A83"
	imbalanceVolumes    = "A86" // whose directions are the system's, and not those of regulation
	aggregatedBids      = "A24" // whose second quantity is what was activated
)

// The words for codes. A code without one stands for itself.
var (
	directionWords = map[string]string{"A01": "Up", "A02": "Down", "A03": "Symmetric"}
	imbalanceWords = map[string]string{"A01": "Surplus", "A02": "Deficit", "A03": "Balanced"}
	unitWords      = map[string]string{"MAW": "MW", "MWH": "MWh"}
)

func spell(words map[string]string, code string) string { return cmp.Or(words[code], code) }

// addSeries keeps a value for each figure of each point, at every position where the point holds.
func (m *Documents) addSeries(document, series fields, periods []marketPeriod) error {
	curve := cmp.Or(series["curveType"], curveFixedBlocks)
	if curve != curveFixedBlocks && curve != curvePoints && curve != curveVariableBlocks {
		return fmt.Errorf("the curve type %q is not read; A01, A02 and A03 are", curve)
	}
	kinds := map[[2]string]int{} // by resolution and category
	for _, period := range periods {
		grid, err := period.grid()
		if err == nil {
			err = period.span(grid, curve == curveVariableBlocks)
		}
		if err != nil {
			return err
		}
		for _, point := range period.points {
			point.direction = cmp.Or(point.direction, series[directionField])
			key := [2]string{period.fields[resolutionField], point.category}
			if point.direction != "" { // the directions share a row, though their categories may differ
				key[1] = ""
			}
			if _, known := kinds[key]; !known {
				kinds[key] = m.kindIndex(seriesKind(document, series, key[0], key[1]))
			}
			if len(m.kinds) > maxMarketSeries {
				return format.LimitError("it has more kinds of series than the limit of %d", maxMarketSeries)
			}
			if err := m.addPoint(document, series, point, kinds[key], grid); err != nil {
				return err
			}
		}
	}
	return nil
}

// addPoint keeps each of a point's figures in its column, at every position at which it holds.
func (m *Documents) addPoint(document, series fields, point marketPoint, kind int, grid marketGrid) error {
	category := placeIn(&m.categories, point.category)
	if len(m.categories) > maxCategories {
		return format.LimitError("it has more categories of prices than the limit of %d", maxCategories)
	}
	for _, figure := range point.figures {
		column := placeIn(&m.columns, columnFor(document, series, point.direction, figure.field))
		if len(m.columns) > maxMarketFields {
			return format.LimitError("it has more kinds of figures than the limit of %d", maxMarketFields)
		}
		if len(m.values)+point.last-point.position >= maxMarketValues {
			return errManyValues
		}
		if unit := impliedUnit(document, series, figure.field); column == len(m.implied) {
			m.implied = append(m.implied, unit)
		} else if unit != m.implied[column] {
			m.implied[column] = ""
		}
		value := marketValue{0, int16(kind), int8(column), int8(category), int32(point.line), figure.text}
		for position := point.position; position <= point.last; position++ {
			value.time = grid.at(position).Unix()
			m.values = append(m.values, value)
		}
	}
	return nil
}

// seriesKind keeps the codes that say what a series measures, and where.
func seriesKind(document, series fields, resolution, category string) fields {
	kind := fields{resolutionField: resolution}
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
	if category != "" {
		kind[categoryField] = category
	}
	return kind
}

// kindIndex is a kind's place in the list, to which it is added if it is new.
func (m *Documents) kindIndex(kind fields) int {
	place := placeIn(&m.keys, fmt.Sprintf("%q", map[string]string(kind)))
	if place == len(m.kinds) {
		m.kinds = append(m.kinds, kind)
	}
	return place
}

// columnFor names a point's field by what it measures, which for a quantity depends on the document's type.
func columnFor(document, series fields, direction, field string) marketColumn {
	column := marketColumn{direction: spell(directionWords, direction), measure: field}
	if document["type"] == imbalanceVolumes {
		column.direction = spell(imbalanceWords, direction)
	}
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

// impliedUnit is that of a price that names only its currency. The platform gives the price of reserve capacity
// per MW and settlement period, and other prices per MWh.
func impliedUnit(document, series fields, field string) string {
	currency := cmp.Or(series["currency_Unit.name"], document["currency_Unit.name"])
	switch {
	case currency == "":
		return ""
	case field == "procurement_Price.amount":
		return currency + "/MW"
	case slices.Contains([]string{"price.amount", "activation_Price.amount", "imbalance_Price.amount"}, field):
		return currency + "/MWh"
	}
	return ""
}

// placeIn is an item's place in a list, to which it is added if it is new.
func placeIn[T comparable](list *[]T, item T) int {
	if i := slices.Index(*list, item); i >= 0 {
		return i
	}
	*list = append(*list, item)
	return len(*list) - 1
}

// Read offers one document as a part.
func Read(in *format.Input, _ format.Options, use format.Use) error {
	var documents Documents
	if err := documents.Add(in); err != nil {
		return err
	}
	return use(documents.Part(in.Name))
}
