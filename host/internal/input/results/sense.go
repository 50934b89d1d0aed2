package results

import (
	"cmp"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// This file holds what the user says that prices are against what the file says.

var (
	energyName    = cell.Pattern(`energy|[eé]nergie|arbeit|activat|aktivier`)
	capacityName  = cell.Pattern(`capacit|kapazit|leistung`)
	symmetricName = cell.Pattern(`symm?[eé]tri|negpos`)
	// Response to a low frequency is upward, as in DCL, and so is positive reserve, as in PQR.
	britishProduct = cell.Pattern(`^(?:(d[cmr])([lh])|([pn])([bqs]r))$`)
)

// britishSense gives the service and the direction of one of NESO's products. Both are empty for another word.
func britishSense(word string) (service, direction string) {
	match := britishProduct().FindStringSubmatch(cell.Fold(word))
	if match == nil {
		return "", ""
	}
	ways := map[string]string{"l": Up, "h": Down, "p": Up, "n": Down}
	return strings.ToUpper(match[1] + match[4]), ways[match[2]+match[3]]
}

// directionIn is the one direction, up or down, that the words of a name speak of, or else empty.
func directionIn(name string) string {
	direction := sole(strings.FieldsFunc(name, isBetweenWords), func(word string) string {
		_, british := britishSense(word)
		return cmp.Or(usualDirection(word), british)
	})
	if direction == Both {
		return ""
	}
	return direction
}

// checkSense refuses one source's quotes if they are surely not what they are read as, and notes a doubt.
func (l *Loader) checkSense(quotes []quote, seen traits) error {
	s := quotes[0].source
	if s.direction == Energy {
		return nil
	}
	column := s.table.Columns[0].Name
	if name := cell.Fold(column); energyName().MatchString(name) && !capacityName().MatchString(name) {
		if s.plan.layout.product != "" {
			return fault.Input("%s, column %.120q: these are prices of energy, and a bid needs those of capacity; "+
				"leave out {Column}, or give it a country", s.table.Source, column)
		}
		l.note("%.120q is named like a price of energy, but is read as a price of capacity", column)
	}
	if s.plan.direction < 0 {
		l.noteOpposite(column, s.direction)
		return nil
	}
	words := directionWordsOf(quotes)
	for _, w := range words.words {
		service, direction := britishSense(w.text)
		if service == "" || s.plan.layout.wordsHint == "" {
			l.noteOpposite(w.text, s.direction)
			continue
		}
		pair := service + "L," + service + "H"
		if service[0] != 'D' {
			pair = "P" + service + ",N" + service
		}
		other := seen[serviceTrait]
		switch {
		case direction != s.direction:
			return fault.Input("%s: the product %s has the direction %q, and not %q; name up and then down, as in "+
				"{Direction} %.120q", w.first.place(), w.text, direction, s.direction, words.name+"="+pair)
		case other.value != "" && other.value != service:
			return fault.Input("%s: %s and %s are products of two services, so %w; name the pair of one, as in "+
				"{Direction} %.120q", w.first.place(), other.cell, w.text, ErrMixed, words.name+"="+pair)
		}
		seen[serviceTrait] = trait{value: service, cell: w.text}
	}
	return nil
}

// noteOpposite tells of a name that speaks of another direction than it is read as.
func (l *Loader) noteOpposite(name, direction string) {
	if named := directionIn(name); named != "" && named != direction {
		l.note("%.120q is named like the direction %q, but is read as %q", name, named, direction)
	}
}

// noteSymmetric tells of a product that is read with a direction, though its kind or its column says that it has none.
func (l *Loader) noteSymmetric(kind string, s *source) {
	if s.direction != Up && s.direction != Down {
		return
	}
	column := s.table.Columns[0].Name
	isLone := len(l.results.Services) == 1 && s.plan.direction < 0 && directionIn(column) == ""
	if kind == "FCR-N" || kind == "FCR" && isLone || symmetricName().MatchString(cell.Fold(column)) {
		l.note("%.120q seems to price a symmetric product, but is read as the direction %q; "+
			"if one offer serves both directions, name it with {BothPrice}", column, s.direction)
	}
}
