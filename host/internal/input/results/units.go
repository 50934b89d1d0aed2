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

// inWords matches a folded unit in words, such as "eur je mw und stunde" or "eur_mw_h".
// It gives the money, the power, and the span of time in one of two places.
var inWords = cell.Pattern(`(?:(euros?|eur|€|chf|gbp|£|usd|[ns][oe]k|dkk|pln|czk|huf|ron|bgn)[ _.]*` +
	`|(?:[ _.]+|\b))(?:(?:per|je|pro|par|pr)[ _.]*)?([km]w)` +
	`(?:[ _.()*·×x-]*(h|hr|hour(?:ly)?|stunde|\d+ ?min|day|tag|week|month|year)` +
	`|[ _.)]*(?:/ *|(?:per|je|pro|par|and|und|et)[ _.]+)(\d*[ _]?\pL+))?(?:[^\pL]|$)`)

var (
	perWord   = cell.Pattern(`^[ _.]*(?:per|je|pro|par|pr)`)
	spanWords = strings.NewReplacer(
		"stunde", "h", "heure", "h", "hourly", "h", "hours", "h", "hour", "h", "minutes", "min", "_", "",
	)
)

// withSlashes folds a name, and writes a unit in words as in "eur/mw/h". What follows such a unit is cut off.
func withSlashes(name string) string {
	name = cell.Fold(name)
	match := inWords().FindStringSubmatch(name)
	if match == nil || match[1] == "" && !perWord().MatchString(match[0]) {
		return name
	}
	before, _, _ := strings.Cut(name, match[0])
	return strings.TrimSuffix(before+match[1]+"/"+match[2]+"/"+spanWords.Replace(match[3]+match[4]), "/")
}

// moneyForPower matches a cell that is only a unit of price, once it has slashes.
var moneyForPower = cell.Pattern(`^(?:in )?[\[(]*(?:\pL{1,5}|k?[€£$]) ?/ ?\(?[km]w`)

// unitInRows is the unit of price that a column of words gives one source's quotes, or else empty.
func (l *Loader) unitInRows(quotes []quote) (string, error) {
	var first wordUse
	firstColumn := ""
	for _, column := range otherWords(quotes) {
		for _, w := range column.words {
			switch {
			case !moneyForPower().MatchString(withSlashes(w.text)):
			case first.text == "":
				first, firstColumn = w, column.name
			case withSlashes(first.text) == withSlashes(w.text):
			case column.name != firstColumn && l.PriceUnit != "":
			case column.name != firstColumn:
				return "", fault.Input("%s: two columns give the units %.60q and %.60q; say with {PriceUnit} whether "+
					"the prices are for an hour or for the block", w.first.place(), first.text, w.text)
			default:
				return "", fault.Input("%s, column %.120q: the unit changes from %.60q to %.60q; keep to one, as with "+
					"{Where} %.120q", w.first.place(), column.name, first.text, w.text, column.name+"="+w.text)
			}
		}
	}
	return first.text, nil
}

// unitOf reads the currency and the unit of one source's quotes. They stand in the name of the price's column,
// in a row of units below it, or else in a column of their own.
func (l *Loader) unitOf(quotes []quote) (unit, error) {
	s := quotes[0].source
	column := s.table.Columns[0]
	name := column.Name
	if !strings.Contains(name, column.Unit) {
		name += " [" + column.Unit + "]"
	}
	if s.direction == Energy {
		return l.energyUnitOf(s, name)
	}
	if !strings.Contains(withSlashes(name), "/") {
		stated, err := l.unitInRows(quotes)
		if err != nil {
			return unit{}, err
		}
		if stated != "" {
			name += " [" + stated + "]"
		}
	}
	u := unit{currency: cmp.Or(currencyIn(name), s.plan.layout.currency), factor: 1}
	_, per, hasUnit := strings.Cut(noBrackets.Replace(withSlashes(name)), "/")
	if cents().MatchString(withSlashes(name)) {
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
