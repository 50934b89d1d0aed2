package results

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// moneyForEnergy matches a folded unit such as "ct/kwh" or "eur_per_mwh", and gives the money and the k or m.
var moneyForEnergy = cell.Pattern(`(?:^|[^\pL]|price)(euros?|eur|€|chf|gbp|£|usd|\$|[ns][oe]k|dkk|` +
	`pln|czk|huf|ron|bgn|currency|(?:euro?|€)?[ -]?(?:cents?|ct)|c€|[øö]re|p)` +
	`[ _/]*(?:per|pro|je)?[ _]*([km])whe?(?:[^a-z]|$)`)

// hundredths are the small coins, with their currencies where only one has them.
var hundredths = map[string]string{
	"ct": "EUR", "cent": "EUR", "cents": "EUR", "c€": "EUR", "p": "GBP", "öre": "SEK", "øre": "",
}

// anyUnit is a sign that a name states a unit, known or not.
var anyUnit = cell.Pattern(`/|[kmg]w|(^|[^\pL])(ct|cents?|[øö]re|k€|keur)([^\pL]|$)`)

func isOnlyUnit(name string) bool {
	name = strings.Trim(strings.TrimPrefix(cell.Fold(name), "in "), "[]()")
	return moneyForEnergy().FindString(name) == name
}

// energyUnitOf reads how a column's figures become prices per MWh. Name is the column's, with its unit.
func (l *Loader) energyUnitOf(s *source, name string) (unit, error) {
	u := unit{currency: currencyIn(name), factor: 1}
	match := moneyForEnergy().FindStringSubmatch(cell.Fold(name))
	mayBeReserve := s.plan.layout == plainEnergy.layout && reserveIn(filepath.Base(s.table.Source)) != ""
	switch {
	case match != nil:
		u = energyUnit(match[1], match[2] == "k")
	case l.statesOtherUnit(name), mayBeReserve && l.Market != DayAhead:
		return u, fault.Input("%s, column %.120q: it names no known unit of energy prices. "+
			"If they are day-ahead prices, write EUR/MWh, EUR/kWh, ct/kWh or the like in the header; "+
			"if they are a reserve's, name them with {UpPrice}, {DownPrice} or {BothPrice}", s.table.Source, name)
	case !s.plan.layout.perHour:
		l.note("the prices name no unit, and are taken to be per MWh")
	}
	if u.factor != 1 {
		l.note("the prices are in %s/%s, and are multiplied by %g to be per MWh",
			strings.Replace(match[1], "eur", "EUR", 1), map[string]string{"k": "kWh", "m": "MWh"}[match[2]], u.factor)
	}
	if s.plan.layout == plainEnergy.layout {
		l.notePlainGuesses(s.table.Columns[0].Name)
	}
	// A column of currencies knows better than the header.
	isNamed := func(currency string) bool { return currency != "" }
	if own := s.plan.currency; own >= 0 && slices.ContainsFunc(s.table.Words[own], isNamed) {
		u.currency = ""
	}
	return u, nil
}

// energyUnit takes money as [moneyForEnergy] gives it.
func energyUnit(money string, perKWh bool) unit {
	u := unit{currency: currencyIn(strings.ToUpper(money)), factor: 1}
	if perKWh {
		u.factor = 1000
	}
	for coin, currency := range hundredths {
		if money == coin || len(coin) > 1 && strings.HasSuffix(money, coin) {
			return unit{currency: cmp.Or(u.currency, currency), factor: u.factor / 100}
		}
	}
	return u
}
