package csv

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// sniff chooses the separator that gives the most rows one width. It tries them in order of trust, and
// scores each by the number of rows that have the commonest width.
func sniff(name string, head []byte, decimal byte) (rune, error) {
	split := func(separator rune) ([]format.Record, error) {
		return format.Sample(records(name, bytes.NewReader(head), separator), 200)
	}
	lines, _ := split(NoSeparator) // the real pass reports what is wrong
	isNumber := func(r format.Record) bool { return cell.KindOf(r.Cells[0]) == cell.Number }
	start := slices.IndexFunc(lines, isNumber)
	others := len(slices.DeleteFunc(slices.Clone(lines), isNumber))
	bare := start >= 0 && 2*others <= len(lines)+start // most lines are a number as a whole

	best := rune(NoSeparator)
	bestScore := 0
	bestHeader := -1 // the first row's line, if that names each of the best separator's columns
	leavesHeaderWhole := func(r format.Record) bool { return r.Line == bestHeader && len(r.Cells) == 1 }
	for _, separator := range separators {
		rows, err := split(separator)
		if errors.Is(err, format.ErrWide) && separator != ' ' && bestScore == 0 && !bare {
			return 0, err
		}
		if err := checkMixing(name, rows, separator); err != nil {
			return 0, err
		}
		columns, score := CommonWidth(rows)
		named := slices.ContainsFunc(rows, func(r format.Record) bool { return len(r.Cells) == columns && !r.IsData() })
		if len(rows) > 2 && len(rows[0].Cells) == columns-1 && !rows[0].IsData() && beginsQuoted(head) {
			named = named || HasRowNames(rows[1:], format.Part{QuotedFirst: true})
		}
		switch {
		case separator == ' ' && (bestScore > 0 || bare || !named && score < len(rows)):
			// A space is the last resort.
		case best == '|' && bestHeader < 0 && named && columns > 1 && score >= bestScore:
			// The bars stand within cells, as in ENTSO-E's BZN|NO1.
			best, bestScore = separator, score
		case columns < 2 || score <= bestScore+bestScore/8:
			// A less trusted separator must be better by an eighth.
		case best != '|' && 2*bestScore > len(rows) && slices.ContainsFunc(rows, leavesHeaderWhole):
			// A trusted separator that parts the names too is not outdone by decimal commas.
		case separator == ',' && bare && !named:
			// Whole lines are numbers, and nothing names two columns.
			if start > 0 || score < len(rows) || decimal != 0 || bestScore > 0 {
				break
			}
			if others == 0 {
				return 0, fault.Input("%s line %d: %q may be one number or several columns; "+
					"settle it with {Decimal} , (or .) or with {Separator} ,", name, lines[0].Line, lines[0].Cells[0])
			}
			fallthrough // one line is no number, so the comma parts them all
		default:
			best, bestScore = separator, score
			bestHeader = -1
			if cell.Width(rows[0].Cells) >= columns && !rows[0].IsData() {
				bestHeader = rows[0].Line
			}
		}
	}
	return best, nil
}

// CommonWidth is the most frequent number of cells, and how many rows have it.
func CommonWidth(rows []format.Record) (columns, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		n := len(r.Cells)
		counts[n]++
		if counts[n] >= count {
			columns, count = n, counts[n]
		}
	}
	return columns, count
}

// checkMixing finds a first row that has the header's width only if another separator counts too.
func checkMixing(name string, rows []format.Record, separator rune) error {
	if len(rows) < 2 || len(rows[0].Cells) < 3 || separator == ' ' || rows[0].IsData() {
		return nil
	}
	// cells that are numbers owe their commas to no separator.
	cells := slices.Clone(rows[1].Cells)
	for i, text := range cells {
		if cell.KindOf(text) == cell.Number {
			cells[i] = ""
		}
	}
	other := mixedSeparator(cells, cell.Width(rows[0].Cells), separator)
	if other != 0 && !strings.ContainsRune(strings.Join(rows[0].Cells, ""), other) {
		return errMixing(fmt.Sprintf("%s line %d", name, rows[1].Line), separator, other)
	}
	return nil
}

// mixedSeparator is a second separator with which a row would have the wanted width, or zero.
func mixedSeparator(cells []string, want int, separator rune) rune {
	for _, other := range separators[:4] {
		count := strings.Count(strings.Join(cells, ""), string(other))
		if other != separator && count > 0 && len(cells)+count == want {
			return other
		}
	}
	return 0
}

func errMixing(place string, separator, other rune) error {
	return fault.Input("%s: rows mix the separators %q and %q, so their columns cannot be trusted; "+
		"download or save the file again", place, separator, other)
}

// CheckShape refuses a row whose cells may have slid into other columns. The header has want cells.
func CheckShape(row format.Record, want int, separator rune, place func(line int) string) error {
	holdsRows := func(text string) bool {
		_, below, found := strings.Cut(text, "\n")
		return found && strings.Count(below, string(separator)) >= want-1
	}
	if row.Quoted && slices.ContainsFunc(row.Cells, holdsRows) {
		return fault.Input("%s: a quote is left open, and swallows the lines below", place(row.Line))
	}
	if len(row.Cells) >= want && cell.Width(row.Cells) <= want {
		return nil
	}
	if other := mixedSeparator(row.Cells, want, separator); other != 0 {
		return errMixing(place(row.Line), separator, other)
	}
	hint := "is it cut short?"
	if len(row.Cells) > want {
		hint = fmt.Sprintf("a cell that holds %q needs quotes", separator)
	}
	return fault.Input("%s has %d cells but the header has %d; %s", place(row.Line), len(row.Cells), want, hint)
}

// HasRowNames reports whether rows begin with the distinct numbers that R writes under no name.
// Without R's quotes they must count up, since a cell too many may also come of a decimal comma.
func HasRowNames(rows []format.Record, p format.Part) bool {
	last := 0
	seen := map[int]bool{}
	hasPoint := false
	for _, row := range rows {
		number, err := strconv.Atoi(row.Cells[0])
		if err != nil || number < 1 || seen[number] || !p.QuotedFirst && number != last+1 {
			return false
		}
		last = number
		seen[number] = true
		hasPoint = hasPoint || slices.ContainsFunc(row.Cells, func(text string) bool {
			return strings.Contains(text, ".") && cell.KindOf(text) == cell.Number
		})
	}
	return p.QuotedFirst || p.Separator != ',' || hasPoint
}
