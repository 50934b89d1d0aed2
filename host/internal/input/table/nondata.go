package table

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// nonDataRow accepts a repeated header, a row of units, a title, a total or a footnote. Anything else is notData.
func (r *reader) nonDataRow(row format.Record, notData error) error {
	cells := row.Cells
	names := slices.Clone(cells[:cell.Width(cells)])
	if r.Spare != "" && len(names) == len(r.header.Names)+1 && !cell.IsData(cells) {
		names = names[:len(r.header.Names)]
	}
	if slices.EqualFunc(names, r.header.Names, func(a, b string) bool { return a == "" || cell.Same(a, b) }) {
		r.fresh = true
		r.footnote = nil
		return nil
	}
	areUnits := r.fresh && isUnitRow(cells)
	if !cell.IsData(cells) {
		h := r.withKnownKinds(names)
		choice, err := r.choose(h)
		if err == nil && (!choice.Guessed || len(names) > 1 && !areUnits) {
			var changed error
			if len(r.Lines) > 0 && !r.continues(h, choice) {
				changed = r.columnsChange(h, row.Line)
			}
			return cmp.Or(r.adopt(h, row.Line), changed)
		}
	}
	if areUnits {
		return r.readUnits(row)
	}
	return r.skipNote(row, notData)
}

// withKnownKinds gives each name the kind that it has in the present header.
func (r *reader) withKnownKinds(names []string) Header {
	h := Header{Names: names, Kinds: make([]cell.Kind, len(names)), Examples: make([][]string, len(names))}
	for i, name := range names {
		if k := slices.IndexFunc(r.header.Names, func(old string) bool { return cell.Same(old, name) }); k >= 0 {
			h.Kinds[i] = r.header.Kinds[k]
			h.Examples[i] = r.header.FirstCells(k)
		}
	}
	return h
}

// readUnits reads a row of units below the header.
func (r *reader) readUnits(row format.Record) error {
	for k, i := range r.choice.Time { // a time's unit is its zone
		if zone := strings.Trim(cell.At(row.Cells, i), "()[]"); !strings.Contains(r.Time[k], zone) {
			r.Time[k] += " (" + zone + ")"
		}
	}
	for k, i := range r.choice.Numbers {
		unit := unitIn(unitCell(), cell.At(row.Cells, i))
		// Below a name such as "price [EUR/MWh]", neither €/MWh nor € is another unit.
		named := currencyCodes.Replace(r.Columns[k].Unit)
		money, _, _ := strings.Cut(strings.TrimPrefix(named, "("), "/")
		if code := currencyCodes.Replace(unit); code == named || code == money {
			continue
		}
		if err := r.setUnit(k, unit, row.Line); err != nil {
			return err
		}
	}
	return nil
}

// verdict is what becomes of a row that is no data and no header.
type verdict int

const (
	refused verdict = iota
	skipped
	closing // skipped, if no data follow under the same header
)

type noteRule struct {
	name    string
	holds   func(*reader, format.Record) bool
	verdict verdict
}

// noteRules judge such a row, and the first that holds counts. If none does, the row is refused.
// docs/data.md lists them under "Rows between the data".
var noteRules = []noteRule{
	{"comment", (*reader).isComment, skipped},
	{"rest of the header", (*reader).extendsHeader, skipped},
	{"total in place of a time", (*reader).hasTotalForTime, skipped},
	{"other total", (*reader).isUnlabelledTotal, closing},
	{"damaged data", (*reader).mayBeData, refused},
	{"labelled total", (*reader).beginsWithTotal, skipped},
	{"footnote", (*reader).isFootnote, closing},
}

// skipNote skips a comment, a total, a title or a footnote. Anything else is notData.
func (r *reader) skipNote(row format.Record, notData error) error {
	i := slices.IndexFunc(noteRules, func(rule noteRule) bool { return rule.holds(r, row) })
	if i < 0 || noteRules[i].verdict == refused {
		return notData
	}
	if noteRules[i].verdict == closing && !r.fresh && r.footnote == nil {
		r.footnote = fault.Input("%s: %.60q stands among the data", r.Place(row.Line), firstText(row))
	}
	r.skip(row.Line, firstText(row))
	return nil
}

// firstText is a row's first cell that is not empty. It must have one.
func firstText(row format.Record) string { return row.Cells[slices.IndexFunc(row.Cells, isFilled)] }

// isComment knows a spreadsheet's #N/A and #DIV/0! for values.
func (r *reader) isComment(row format.Record) bool {
	first := firstText(row)
	return strings.HasPrefix(first, "#") && !cell.IsMissing(first) && !strings.HasSuffix(first, "!")
}

// extendsHeader reports whether a row right below the header holds nothing, or only words where times are due.
func (r *reader) extendsHeader(row format.Record) bool {
	holdsNothing := !slices.ContainsFunc(row.Cells, func(text string) bool { return !cell.IsMissing(text) })
	holdsWords := len(r.Time) > 0 && !row.IsData() && cell.Filled(row.Cells) > 1
	return r.fresh && (holdsNothing || holdsWords)
}

// isUnlabelledTotal finds a total in an unknown language, or with no label at all.
func (r *reader) isUnlabelledTotal(row format.Record) bool {
	return !r.fresh && r.isTotal(row) && !r.beginsWithTotal(row)
}

// mayBeData reports whether a row begins as data would: with a digit, or in a column of values.
func (r *reader) mayBeData(row format.Record) bool {
	first := firstText(row)
	isValue := anyAt(row, r.choice.Numbers, func(text string) bool { return text == first })
	return len(r.header.Names) == 1 || cell.Digits(first[:1]) || isValue
}

func (r *reader) beginsWithTotal(row format.Record) bool { return saysTotal(firstText(row)) }

// isFootnote reports whether a row is mostly empty, or is text that is shorter than the header.
func (r *reader) isFootnote(row format.Record) bool {
	columns, filled := len(r.header.Names), cell.Filled(row.Cells)
	hasValue := anyAt(row, r.choice.Numbers, func(text string) bool { return cell.KindOf(text) == cell.Number })
	return filled == 1 || !hasValue && 2*filled <= columns || len(row.Cells) < columns && !row.IsData()
}

// continues reports whether a stacked table holds more of the same. Columns that were not chosen
// by name must keep theirs.
func (r *reader) continues(h Header, choice Choice) bool {
	sameNames := slices.EqualFunc(choice.Numbers, r.choice.Numbers, func(i, k int) bool {
		return cell.Same(h.Names[i], r.header.Names[k])
	})
	return sameNames || !choice.Guessed && reflect.DeepEqual(choice.Meaning, r.Meaning)
}

// skip remembers a row for the note on what was skipped.
func (r *reader) skip(line int, cells ...string) {
	if len(r.skipped) == 3 {
		r.more++
		return
	}
	text := strings.TrimSpace(strings.Join(cells, " "))
	r.skipped = append(r.skipped, fmt.Sprintf("%s %d (%.40q)", r.rowWord, line, text))
}
