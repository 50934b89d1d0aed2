package results

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// The units of a price, by the names that users give.
const (
	PerHour  = "hour"  // per MW and hour
	PerBlock = "block" // per MW, for the whole block
)

// unit says how a column's figures become prices per MW and hour.
type unit struct {
	currency string
	factor   float64 // multiplies each figure
	perBlock bool    // the figure is then divided by the hours of its block
}

var (
	currencyName = cell.Pattern(`EUR|€|\b[Ee]uros?\b|(?:\b|_)[Ee]ur(?:\b|_)|` +
		`CHF|GBP|£|USD|[NSD][OEK]K|PLN|CZK|HUF|RON\b|BGN`)
	perHour    = cell.Pattern(`^mw(?:/|\*|·|-|\.|per)?(?:h|hr|hour)$`)
	perBlock   = cell.Pattern(`^mw(?:/(?:isp|mtu|ptu|period|block))?$`) // a settlement period is a row's block
	perMinutes = cell.Pattern(`^mw/([1-9]\d{0,2})(min|h)$`)
	tidied     = cell.Pattern(`eur[._ ]+mw[._ ]*(h?)[._]*$`) // as R and pandas users rewrite [(EUR/MW)/h]
	cents      = cell.Pattern(`(?:^|[^a-z])(?:ct|cents?|c€|k€|keur)/`)
	noBrackets = strings.NewReplacer("(", "", ")", "", "[", "", "]", "", " ", "")
)

// currencyIn is the code of the currency that a text names, or else empty.
func currencyIn(text string) string {
	switch name := strings.ToUpper(strings.Trim(currencyName().FindString(text), "_")); name {
	case "€", "EURO", "EUROS":
		return "EUR"
	case "£":
		return "GBP"
	default:
		return name
	}
}

// unitOf reads the currency and the unit in a price column's name, or in a row of units below it.
func (l *Loader) unitOf(s *source) (unit, error) {
	if s.direction == Energy {
		return l.energyUnitOf(s)
	}
	column := s.table.Columns[0]
	name := column.Name
	if !strings.Contains(name, column.Unit) {
		name += " [" + column.Unit + "]"
	}
	u := unit{currency: cmp.Or(currencyIn(name), s.plan.layout.currency), factor: 1}
	_, per, hasUnit := strings.Cut(noBrackets.Replace(cell.Fold(name)), "/")
	if match := tidied().FindStringSubmatch(cell.Fold(name)); match != nil && s.plan.layout.product != "" {
		per = "mw" + match[1]
	}
	if cents().MatchString(cell.Fold(name)) {
		per = ""
	}
	switch span := perMinutes().FindStringSubmatch(per); {
	case l.PriceUnit != "":
		u.perBlock = l.PriceUnit == PerBlock
	case perHour().MatchString(per):
	case perBlock().MatchString(per):
		u.perBlock = true
	case span != nil:
		count, _ := strconv.ParseFloat(span[1], 64) // digits always parse
		u.factor = map[string]float64{"min": 60, "h": 1}[span[2]] / count
	case hasUnit || u.currency == "" && strings.Contains(name, "["):
		return u, fault.Input("%s, column %.120q: its unit of price is unknown; if it is money per MW, "+
			"say with {PriceUnit} whether that is for an hour or for the block", s.table.Source, name)
	case s.plan.layout.perBlock:
		u.perBlock = true
	case !s.plan.layout.perHour:
		l.note("the prices name no unit, and are taken to be per MW and hour; see {PriceUnit}")
	}
	return u, nil
}
