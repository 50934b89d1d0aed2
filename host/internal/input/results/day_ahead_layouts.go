package results

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// DayAhead is the market whose prices are for energy.
const DayAhead = "day-ahead"

// energyLayout is how one publisher writes day-ahead prices. Columns are given as in a [layout].
type energyLayout struct {
	*layout
	prices  []string // the first pattern that matches counts, and must leave one column
	earlier string   // the column that has the prices where the chosen one is empty
	rivals  string   // the columns of other zones or auctions, of which a note tells
}

// dayAheadOf fills in what all layouts of day-ahead prices share.
func dayAheadOf(l layout) *layout {
	l.market, l.payment = DayAhead, payAsCleared
	return &l
}

// energyLayouts are tried in order, after [layouts]. To add a publisher, add a row.
var energyLayouts = []energyLayout{
	{
		layout: dayAheadOf(layout{
			publisher: "SMARD", time: "datum von|start date", zone: "Europe/Berlin", timesIn: "Europe/Berlin",
		}),
		prices: []string{
			`(deutschland/luxemburg|germany/luxembourg) ?\[.*/mwh\].*`,
			`de/at/lu ?\[.*/mwh\].*`,
			// Its prices of balancing energy are named alike, so the other zones go by how their names begin.
			`(belgi|d[äe]n|fran|nieder|nether|nor|öster|austria|pol|schwe|sw|tschech|czech|ital|slo|ungarn|hungary)` +
				`.*\[.*/mwh\].*(auflösung|resolution).*`,
		},
		earlier: `de/at/lu ?\[.*/mwh\].*`, // one zone until September 2018
		rivals:  `.*/mwh\].*`,
	},
	{
		// The coupled auction's day is that of central Europe, in every zone.
		layout: dayAheadOf(layout{
			publisher: "ENTSO-E", signs: []string{"mtu.*|start"}, time: "mtu.*", zone: "Europe/Berlin",
		}),
		prices: []string{
			`((without sequence|sequence 1|bzn\|\S+) )?day-ahead( price)? [(\[]\w+/mwh[)\]]`,
		},
		rivals: `.*day-ahead.*`,
	},
	{
		layout: dayAheadOf(layout{
			publisher: "Energinet", signs: []string{"hourutc|timeutc"}, time: "hourutc|timeutc",
			zone: "Europe/Copenhagen", perHour: true,
		}),
		prices: []string{"(spot|dayahead)priceeur", "(spot|dayahead)pricedkk"},
	},
	{
		layout: dayAheadOf(layout{
			publisher: "netztransparenz", signs: []string{"datum", "von"}, zone: "Europe/Berlin",
		}),
		prices: []string{"spotmarktpreis.*"},
	},
}

// plainEnergy is the layout of any other table of day-ahead prices.
var plainEnergy = energyLayout{layout: dayAheadOf(layout{})}

// Patterns for the folded names of a plain table's columns.
var (
	dayAheadName = cell.Pattern(`day.?ahead|spot|epex|(^|[^a-z])da([^a-z]|price|$)`)
	priceName    = cell.Pattern(`pri[cs]|preis|prix|prijs|precio|prezzo`)
	onlyPrice    = cell.Pattern(`^(prices?|preis|prix|pris|prijs|precio|prezzo)` +
		`[ _(\[]*(eur|€|[a-z]{2}k|gbp|chf)?[)\]]?$`)
	otherMarket = cell.Pattern(`balanc|activat|capacit|r[eé]serv|regul|regel|ausgleich|rebap|arbeit|leistung|intra|` +
		`(^|[^a-z])(up|down|pos|neg)(ward|iti[vf]e?|ati[vf]e?|price|[^a-z]|$)|\([-+−]\)`)
	// otherGoods are also priced per MWh: intraday indices, NESO's products, fuels, and other markets for power.
	otherGoods = cell.Pattern(`(^|[^a-z])(id[ _-]?(a?\d+|a|full|aep)|d[cmr][lh]|[pn][bqs]r|ffr|rr|` +
		`ttf|nbp|lng|oil|h2|co2|eua|goo|ppa)([^a-z]|$)|` +
		`ga[sz]([^a-z]|pr|$)|coal|kohle|fuel|carbon|hydrogen|wasserstoff|heat|wärme|certificat|` +
		`futures?|forward|(month|year|week).?ahead|real.?time|continuous|redispatch|spread`)
	indexName = cell.Pattern(`^(|#|id|index|_?row|nr\.?|no\.?|unnamed: 0|year|month|day|hour|he|minute|period|` +
		`interval|quarter|jahr|monat|tag|stunde|date|datum|time|timestamp|datetime|start|end)$`)
)

// energyLayoutOf finds the layout of a header with day-ahead prices, and the columns that may be the wanted one.
// There are none in any other header. Column is the user's, or empty.
func energyLayoutOf(h table.Header, column string) (energyLayout, []int) {
	if layoutOf(h) != anyTable {
		return energyLayout{}, nil
	}
	if business := columnNamed(h.Names, "businesstype"); business >= 0 {
		return energyDocument(h, business)
	}
	for _, e := range energyLayouts {
		if places := firstNamed(h.Names, e.prices); places != nil && e.hasSigns(h) {
			return e, places
		}
	}
	return plainEnergy, plainPrices(h, column)
}

// energyDocument knows ENTSO-E's XML of energy prices by its business type. Its other prices have the same name.
func energyDocument(h table.Header, business int) (energyLayout, []int) {
	const spotPrice = "A62"
	if !slices.Contains(h.FirstCells(business), spotPrice) {
		return energyLayout{}, nil
	}
	i := slices.IndexFunc(energyLayouts, func(e energyLayout) bool { return e.publisher == "ENTSO-E" })
	return energyLayouts[i], columnsNamed(h.Names, `price( \[.*\])?`)
}

// plainPrices lists a table's columns of energy prices, if it has no other numbers or the user has named one of them.
func plainPrices(h table.Header, column string) (places []int) {
	others := 0
	for place, name := range h.Names {
		switch kind := h.Kinds[place]; {
		case kind == cell.Text && namesReserve(name, h.FirstCells(place)):
			return nil
		case kind <= cell.Number && isEnergyPrice(name):
			places = append(places, place)
		case kind == cell.Number && !indexName().MatchString(cell.Fold(name)):
			others++
		}
	}
	if named, _, err := series.Find(h, column, ""); column != "" && err == nil {
		return slices.DeleteFunc(places, func(place int) bool { return place != named })
	}
	if others > 0 {
		return nil
	}
	return places
}

// namesReserve reports whether a column of words gives the rows a direction or a kind of reserve.
func namesReserve(name string, cells []string) bool {
	return cell.Fold(name) == "direction" || slices.ContainsFunc(cells, func(word string) bool {
		return reserveIn(word) != "" || usualDirection(word) != ""
	})
}

// isEnergyPrice judges a column by its name: money for energy, a day-ahead price, or just a price.
func isEnergyPrice(name string) bool {
	name = cell.Fold(name)
	if otherMarket().MatchString(name) || otherGoods().MatchString(name) || reserveIn(name) != "" {
		return false
	}
	market := dayAheadName().FindString(name)
	saysDayAhead := market != "" && (market == name || priceName().MatchString(name))
	return moneyForEnergy().MatchString(name) || saysDayAhead || onlyPrice().MatchString(name)
}

// dayAheadPublisher says whose day-ahead prices a header has, or is empty if it has none.
func dayAheadPublisher(h table.Header, column string) string {
	if e, places := energyLayoutOf(h, column); len(places) > 0 {
		return cmp.Or(e.publisher, "the day-ahead market")
	}
	return ""
}

// IsDayAhead reports whether a file has day-ahead prices. It reads no further than the header.
func IsDayAhead(in *table.Input, r series.Reading) (found bool) {
	eachHeader(in, r, func(h table.Header) { found = found || dayAheadPublisher(h, r.Column) != "" })
	return found
}
