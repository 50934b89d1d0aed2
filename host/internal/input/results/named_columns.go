package results

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// This file finds the prices of a market that the user has named.

// Patterns for folded names.
var (
	volumeName   = cell.Pattern(`volum|demand|procured|purchased|quantit|menge|mw`)
	marginalName = cell.Pattern(`marginal|clearing|settlement|grenz`)
	// otherUnit is a sign that prices are not for a MWh, or that the figures are no prices.
	otherUnit = cell.Pattern(`[kg]wh|[kmg]w([^h]|$)|[(\[]mwh|(^|[^\pL])(ct|cents?|[øö]re|k€|keur)([^\pL]|$)`)
)

// chooseAsNamed is [Loader.choose] for the market that the user has named, if any.
func (l *Loader) chooseAsNamed(h table.Header) (table.Choice, error) {
	switch {
	case l.holdsForecasts(h):
		return l.chooseForecasts(h)
	case l.Market == "":
		return l.choose(h)
	case l.Market == DayAhead:
		return l.chooseEnergy(h)
	case l.namedKind() == "":
		choice, err := l.choose(h)
		if err != nil {
			return l.chooseReserve(h)
		}
		return choice, nil
	}
	if choice, err := l.chooseReserve(hide(h, l.isOfAnotherMarket)); err == nil {
		return choice, nil
	}
	// The whole header shows whether there are no prices at all, or only those of another market.
	choice, err := l.chooseReserve(h)
	if err != nil {
		return choice, err
	}
	return choice, l.contradiction("another market's prices, in %.120q", h.Names[choice.Numbers[0]])
}

// isOfAnotherMarket judges a column of numbers by its name, for a known market.
func (l *Loader) isOfAnotherMarket(name string) bool {
	name = cell.Fold(name)
	if kind := reserveIn(name); kind != "" {
		return kind != l.namedKind()
	}
	if l.Market == DayAhead {
		return otherMarket().MatchString(name)
	}
	return dayAheadName().MatchString(name) && directionOfPrices(name) == ""
}

// hide takes their names and kinds from some columns of numbers, so that nothing chooses them.
func hide(h table.Header, isHidden func(name string) bool) table.Header {
	h.Names, h.Kinds = slices.Clone(h.Names), slices.Clone(h.Kinds)
	for place, name := range h.Names {
		if mayHoldPrices(h, place) && isHidden(name) {
			h.Names[place], h.Kinds[place] = "", cell.Empty
		}
	}
	return h
}

// mayHoldPrices reports whether a column begins with numbers or with nothing, or with words under a price's name.
func mayHoldPrices(h table.Header, place int) bool {
	if h.Kinds[place] == cell.Text {
		return speaksOfMoney(h.Names[place]) && !isLabel(h.Names[place])
	}
	return h.Kinds[place] <= cell.Number
}

// chooseReserve takes the prices that the layout or the options name, or else those that are obviously named.
func (l *Loader) chooseReserve(h table.Header) (choice table.Choice, err error) {
	of, known := layoutOf(h), knownMarket(l.Market)
	if known != nil && of.zone != "" && of.zone != known.zone {
		return choice, l.contradiction("results of %s", of.publisher)
	}
	if e, places := energyLayoutOf(h, ""); known != nil && len(places) > 0 && e.publisher != "" {
		return choice, l.contradiction("day-ahead prices of %s", e.publisher)
	}
	own := *l
	if of == anyTable {
		if err := own.nameObviousPrices(h); err != nil {
			return choice, err
		}
	}
	if choice, err = own.choose(h); err != nil {
		return choice, err
	}
	directions := choice.Meaning.(*plan).directions
	if of.product != "" {
		directions = []string{of.services[0].Direction}
	}
	for _, direction := range directions {
		if err := l.checkDirection(direction); err != nil {
			return choice, err
		}
	}
	return choice, nil
}

// nameObviousPrices fills in the options for a plain table, where the user has given none.
func (l *Loader) nameObviousPrices(h table.Header) (err error) {
	stacked, err := l.directionColumn(h, anyTable)
	if err != nil {
		return err
	}
	isSymmetric := l.namedKind() == "FCR" && stacked < 0
	switch {
	case len(l.named()) > 0:
	case isSymmetric || stacked >= 0:
		l.Price, err = obviousPrices(h, "", "{Price}")
	default:
		if l.UpPrice, err = obviousPrices(h, Up, "{UpPrice}"); err == nil {
			l.DownPrice, err = obviousPrices(h, Down, "{DownPrice}")
		}
	}
	if lone := l.Price + l.Column; isSymmetric && lone != "" {
		l.BothPrice, l.Price, l.Column = lone, "", ""
	}
	if err == nil && len(l.named()) == 0 && stacked < 0 {
		advice := "{UpPrice} and {DownPrice}, or with {Price} and {Direction}"
		if isSymmetric {
			advice = "{BothPrice}"
		}
		return option.Errorf("no column is named like the prices of %s; name them with %s", l.Market,
			option.Text(advice))
	}
	return err
}

// obviousPrices names the column of a direction's marginal prices, or for "" that of prices without a direction.
// It is empty if there is none. Wanted is the option that would settle a doubt.
func obviousPrices(h table.Header, direction, wanted string) (string, error) {
	var names []string
	for place, name := range h.Names {
		isMarked := direction != "" || reserveIn(name) != "" || usualDirection(name) == Both
		isPrice := speaksOfMoney(name) || isMarked && !volumeName().MatchString(cell.Fold(name))
		if mayHoldPrices(h, place) && isPrice && directionOfPrices(name) == direction {
			names = append(names, name)
		}
	}
	names = prefer(names, func(name string) bool { return h.Kinds[slices.Index(h.Names, name)] == cell.Number })
	names = prefer(names, speaksOfMoney)
	names = prefer(names, func(name string) bool { return marginalName().MatchString(cell.Fold(name)) })
	if len(names) > 1 {
		return "", option.Errorf("any of %s may hold the marginal prices; choose with %s", cell.List(names),
			option.Text(wanted))
	}
	return strings.Join(names, ""), nil
}

// directionOfPrices is [directionIn] for names such as UpPriceEUR too.
func directionOfPrices(name string) string {
	return directionIn(strings.ReplaceAll(cell.Fold(name), "price", " "))
}

func speaksOfMoney(name string) bool {
	return priceName().MatchString(cell.Fold(name)) || currencyIn(name) != ""
}

// prefer keeps the names of which something holds, if there are any.
func prefer(names []string, holds func(string) bool) []string {
	if !slices.ContainsFunc(names, holds) {
		return names
	}
	return slices.DeleteFunc(names, func(name string) bool { return !holds(name) })
}

// chooseEnergy takes day-ahead prices in a known layout, or else a plain table's one column of prices.
func (l *Loader) chooseEnergy(h table.Header) (choice table.Choice, err error) {
	if l.Up+l.Down+l.UpPrice+l.DownPrice+l.BothPrice+l.Price+l.Direction+l.PriceUnit != "" {
		return choice, option.Errorf("day-ahead prices are per MWh and have no direction; " +
			"name their column with {Column}, and leave out the options for a reserve's prices")
	}
	shown := hide(h, l.isOfAnotherMarket)
	if _, places := energyLayoutOf(shown, l.Column); len(places) > 0 {
		return l.choose(shown)
	}
	place, err := l.plainEnergyColumn(h, shown)
	if err != nil {
		return choice, err
	}
	// Under this name the column is known for what the user says it is.
	own := *l
	own.Column = "the day-ahead price"
	shown.Names[place] = own.Column
	choice, isDayAhead, err := own.pickDayAhead(shown)
	if !isDayAhead {
		return choice, l.contradiction("the results of a reserve auction")
	}
	choice.Guessed = !isEnergyPrice(h.Names[place]) && h.Names[place] != l.Column
	return choice, err
}

// plainEnergyColumn is the user's, or else the one that is most like a price. Shown hides those of other markets.
func (l *Loader) plainEnergyColumn(h, shown table.Header) (int, error) {
	if l.Column != "" {
		place, _, err := series.Find(h, l.Column, "{Column}")
		if err == nil && shown.Names[place] != h.Names[place] {
			err = l.contradiction("another market's prices, in %.120q", h.Names[place])
		}
		return place, err
	}
	var names, hidden []string
	for place, name := range h.Names {
		if shown.Names[place] != name {
			hidden = append(hidden, name)
		} else if h.Kinds[place] == cell.Number && !indexName().MatchString(cell.Fold(name)) {
			names = append(names, name)
		}
	}
	names = prefer(prefer(names, isEnergyPrice), speaksOfMoney)
	switch of, isSure := layoutOf(h), slices.ContainsFunc(names, isEnergyPrice); {
	case of != anyTable && !isSure:
		return 0, l.contradiction("reserve results of %s", of.publisher)
	case hidden != nil && !isSure:
		return 0, l.contradiction("another market's prices, in %s", cell.List(hidden))
	case len(names) != 1:
		return 0, option.Error("cannot tell which column holds the day-ahead prices; name it with {Column}")
	}
	return slices.Index(h.Names, names[0]), nil
}

// statesOtherUnit reports whether a column of day-ahead prices that names no money for energy names another unit.
// Where the user has named the market, a slash alone is no sign of one, as in "DE/LU".
func (l *Loader) statesOtherUnit(name string) bool {
	if l.Market == DayAhead {
		return otherUnit().MatchString(cell.Fold(name))
	}
	return anyUnit().MatchString(cell.Fold(name))
}
