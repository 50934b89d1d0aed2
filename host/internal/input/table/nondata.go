package table

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
)

// nonDataRow accepts a repeated header, a row of units, a title, a total or a footnote. Anything else is notData.
func (r *reader) nonDataRow(row record, notData error) error {
	cells := row.cells
	names := slices.Clone(cells[:width(cells)])
	if last := len(names) - 1; r.spareName != "" && last == len(r.header.Names) && !isData(cells) {
		names = names[:last]
	}
	if slices.EqualFunc(names, r.header.Names, func(a, b string) bool { return a == "" || Fold(a) == Fold(b) }) {
		r.fresh = true
		r.stray = record{}
		return nil
	}
	areUnits := r.fresh && isUnitRow(cells)
	if !isData(cells) {
		h := r.withKnownKinds(names)
		choice, err := r.choose(h)
		if err == nil && (!choice.Guessed || len(names) > 1 && !areUnits) {
			var changed error
			if len(r.Lines) > 0 && !r.continues(h, choice) {
				changed = r.columnsChange(h, row.line)
			}
			return cmp.Or(r.adopt(h, row.line), changed)
		}
	}
	if areUnits {
		return r.readUnits(row)
	}
	return r.skipNote(row, notData)
}

// withKnownKinds gives each name the kind that it has in the present header.
func (r *reader) withKnownKinds(names []string) Header {
	h := Header{Names: names, Kinds: make([]Kind, len(names)), Examples: make([][]string, len(names))}
	for i, name := range names {
		if k := slices.IndexFunc(r.header.Names, func(old string) bool { return Fold(old) == Fold(name) }); k >= 0 {
			h.Kinds[i] = r.header.Kinds[k]
			if k < len(r.header.Examples) {
				h.Examples[i] = r.header.Examples[k]
			}
		}
	}
	return h
}

func (r *reader) readUnits(row record) error {
	for k, i := range r.choice.Time { // a time's unit is its zone
		if zone := strings.Trim(cell(row.cells, i), "()[]"); !strings.Contains(r.Time[k], zone) {
			r.Time[k] += " (" + zone + ")"
		}
	}
	for k, i := range r.choice.Numbers {
		if err := r.setUnit(k, unitIn(unitCell(), cell(row.cells, i)), row.line); err != nil {
			return err
		}
	}
	return nil
}

// skipNote skips a comment, a total, a title or a footnote. Anything else is notData.
func (r *reader) skipNote(row record, notData error) error {
	cells := row.cells
	columns := len(r.header.Names)
	first := cells[slices.IndexFunc(cells, func(c string) bool { return c != "" })]
	note := record{cells: []string{first}, line: row.line}

	isComment := strings.HasPrefix(first, "#") && !isMissing(first) && !strings.HasSuffix(first, "!")
	extendsHeader := r.fresh && len(r.Time) > 0 && !isData(cells) && filled(cells) > 1
	// A total in an unknown language, or without a label, can only close a table.
	closes := !r.fresh && r.summarises(row)
	amongNumbers := slices.ContainsFunc(r.choice.Numbers, func(i int) bool { return cell(cells, i) == first })
	mostlyEmpty := r.noNumbers(cells) && 2*filled(cells) <= columns || filled(cells) == 1
	shortText := len(cells) < columns && !isData(cells)
	holdsNothing := r.fresh && !slices.ContainsFunc(cells, func(c string) bool { return !isMissing(c) })
	switch {
	case isComment, holdsNothing, extendsHeader, r.hasTotalForTime(row):
	case closes && !totalRow().MatchString(first):
		if r.stray.line == 0 {
			r.stray = note
		}
	case columns == 1, first[0] >= '0' && first[0] <= '9', amongNumbers:
		return notData
	case totalRow().MatchString(first):
	case mostlyEmpty, shortText:
		if r.stray.line == 0 && !r.fresh {
			r.stray = note
		}
	default:
		return notData
	}
	r.skip(note)
	return nil
}

// continues reports whether a stacked table holds more of the same. Columns that were not chosen
// by name must keep theirs.
func (r *reader) continues(h Header, choice Choice) bool {
	sameNames := slices.EqualFunc(choice.Numbers, r.choice.Numbers, func(i, k int) bool {
		return Fold(h.Names[i]) == Fold(r.header.Names[k])
	})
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
