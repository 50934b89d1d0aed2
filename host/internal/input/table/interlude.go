package table

import (
	"cmp"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
)

var totalRow = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(grand total|total|totals|totaal|sum|summe|gesamt|somme|average|mean|mittelwert|moyenne|min|max|minimum|maximum)\b`)
})

// interlude accepts a repeated header, a row of units, a title, a total or a footnote. Anything else is notData.
func (r *reader) interlude(row record, notData error) error {
	cells := row.cells
	names := slices.Clone(cells[:width(cells)])
	first := cells[slices.IndexFunc(cells, func(c string) bool { return c != "" })]
	if slices.EqualFunc(names, r.header.Names, func(a, b string) bool { return a == "" || Fold(a) == Fold(b) }) {
		r.fresh, r.stray = true, record{}
		return nil
	}
	if !isData(cells) {
		h := Header{names, make([]Kind, len(names))}
		for i, name := range names {
			if k := slices.IndexFunc(r.header.Names, func(old string) bool { return Fold(old) == Fold(name) }); k >= 0 {
				h.Kinds[i] = r.header.Kinds[k]
			}
		}
		if choice, err := r.choose(h); err == nil && (!choice.Guessed || len(names) > 1 && !(r.fresh && isUnitRow(cells))) {
			var changed error
			if len(r.Lines) > 0 && !r.continues(h, choice) {
				changed = r.columnsChange(h, row.line)
			}
			return cmp.Or(r.adopt(h, row.line), changed)
		}
	}
	switch {
	case r.fresh && isUnitRow(cells):
		for k, i := range r.choice.Time { // a time's unit is its zone
			if zone := strings.Trim(cell(cells, i), "()[]"); !strings.Contains(r.Time[k], zone) {
				r.Time[k] += " (" + zone + ")"
			}
		}
		for k, i := range r.choice.Numbers {
			if err := r.setUnit(k, unitIn(unitCell(), cell(cells, i)), row.line); err != nil {
				return err
			}
		}
		return nil
	case strings.HasPrefix(first, "#") && !isMissing(first) && !strings.HasSuffix(first, "!"), r.fresh && len(r.Time) > 0 && !isData(cells) && filled(cells) > 1:
	case slices.ContainsFunc(r.choice.Time, func(i int) bool { return totalRow().MatchString(cell(cells, i)) }):
	case len(r.header.Names) == 1 || first[0] >= '0' && first[0] <= '9' || slices.ContainsFunc(r.choice.Numbers, func(i int) bool { return cell(cells, i) == first }):
		return notData
	case totalRow().MatchString(first), r.noNumbers(cells) && 2*filled(cells) <= len(r.header.Names) || filled(cells) == 1 || len(cells) < len(r.header.Names) && !isData(cells):
		if r.stray.line == 0 && !totalRow().MatchString(first) && !r.fresh {
			r.stray = record{cells: []string{first}, line: row.line}
		}
	default:
		return notData
	}
	r.skip(record{cells: []string{first}, line: row.line})
	return nil
}

// continues reports whether a stacked table holds more of the same. Columns that were not chosen by name must keep theirs.
func (r *reader) continues(h Header, choice Choice) bool {
	sameNames := slices.EqualFunc(choice.Numbers, r.choice.Numbers, func(i, k int) bool { return Fold(h.Names[i]) == Fold(r.header.Names[k]) })
	return sameNames || !choice.Guessed && reflect.DeepEqual(choice.Meaning, r.Meaning)
}

func (r *reader) noNumbers(cells []string) bool {
	return !slices.ContainsFunc(r.choice.Numbers, func(i int) bool { return kindOf(cell(cells, i)) == Number })
}

func (r *reader) skip(row record) {
	if len(r.skipped) < 3 {
		r.skipped = append(r.skipped, row)
	} else {
		r.more++
	}
}
