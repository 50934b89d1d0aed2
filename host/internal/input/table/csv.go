package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// noSeparator stands in for the separator of a file with one column.
const noSeparator = '\x1f'

// separators are in order of trust: a comma or a space may also be part of a number.
const separators = "\t;|, "

var (
	errLongLine  = fmt.Errorf("a row is longer than the limit of %d MiB; is a quote left open?", MaxLineBytes>>20)
	errWide      = fmt.Errorf("columns are more than the limit of %d", MaxColumns)
	separatorTag = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^"?(?i:sep)=(.)"?\r?\n`) })
)

func readCSV(in *Input, options Options, use func(part) error) error {
	head, separator := in.Head, options.Separator
	if end := bytes.LastIndexByte(head, '\n'); !in.Whole && end >= 0 {
		head = head[:end+1]
	}
	var text io.Reader = in
	if isRequoted(head) {
		text = newUnquoter(in)
		head, _ = io.ReadAll(newUnquoter(bytes.NewReader(head))) // the real pass reports what is wrong
	}
	tag := separatorTag().FindSubmatch(head)
	if tag != nil && separator == 0 && bytes.ContainsAny(tag[1], separators+":") {
		separator = rune(tag[1][0])
	}
	if separator == 0 {
		var err error
		separator, err = sniff(in.Name, head, options.Decimal)
		if err != nil {
			return err
		}
	}
	form := fmt.Sprintf("CSV separated by %q", separator)
	if separator == noSeparator {
		form = "one column"
	}
	// Blank lines at the top must not make a small file seem to have millions of rows.
	lineBytes := max(4, float64(len(head))/float64(1+bytes.Count(head, []byte("\n"))))
	rows := min(MaxRows, 1.1*float64(in.size)/lineBytes)
	nextBlock := blocks(text, blockBytes)
	if in.size > largeFileBytes {
		nextBlock = ahead(blocks(text, largeBlockBytes))
	}
	return use(part{
		rows:      int(rows),
		form:      form,
		rowWord:   "line",
		next:      recordsIn(in.Name, nextBlock, separator),
		separator: separator,
		point:     separator == ',',

		quotedFirst: beginsQuoted(head),
	})
}

// beginsQuoted reports whether most lines begin with a quote.
func beginsQuoted(head []byte) bool {
	return 2*bytes.Count(head, []byte("\n\"")) >= max(1, bytes.Count(head, []byte("\n")))
}

// sniff chooses the separator that gives the most rows one width.
func sniff(name string, head []byte, decimal byte) (rune, error) {
	split := func(separator rune) ([]record, error) {
		return sample(records(name, bytes.NewReader(head), separator), 200)
	}
	lines, _ := split(noSeparator) // the real pass reports what is wrong
	isNumber := func(r record) bool { return kindOf(r.cells[0]) == Number }
	start := slices.IndexFunc(lines, isNumber)
	others := len(slices.DeleteFunc(slices.Clone(lines), isNumber))
	bare := start >= 0 && 2*others <= len(lines)+start // most lines are a number as a whole

	best := rune(noSeparator)
	bestScore := 0
	bestHeader := -1 // see headerLine
	leavesHeaderWhole := func(r record) bool { return r.line == bestHeader && len(r.cells) == 1 }
	for _, separator := range separators {
		rows, err := split(separator)
		if errors.Is(err, errWide) && separator != ' ' && bestScore == 0 && !bare {
			return 0, err
		}
		if err := checkMixing(name, rows, separator); err != nil {
			return 0, err
		}
		columns, score := commonWidth(rows)
		named := slices.ContainsFunc(rows, func(r record) bool { return len(r.cells) == columns && !isData(r.cells) })
		if len(rows) > 2 && len(rows[0].cells) == columns-1 && !isData(rows[0].cells) && beginsQuoted(head) {
			named = named || hasRowNames(rows[1:], part{quotedFirst: true})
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
					"settle it with {Decimal} , (or .) or with {Separator} ,", name, lines[0].line, lines[0].cells[0])
			}
			fallthrough // one line is no number, so the comma parts them all
		default:
			best, bestScore = separator, score
			bestHeader = headerLine(rows, columns)
		}
	}
	return best, nil
}

// headerLine is the first row's line, if it has a name for each of so many columns, or else −1.
func headerLine(rows []record, columns int) int {
	if width(rows[0].cells) >= columns && !isData(rows[0].cells) {
		return rows[0].line
	}
	return -1
}

// commonWidth is the most frequent number of cells, and how many rows have it.
func commonWidth(rows []record) (columns, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		n := len(r.cells)
		counts[n]++
		if counts[n] >= count {
			columns, count = n, counts[n]
		}
	}
	return columns, count
}

// checkMixing finds a first row that has the header's width only if another separator counts too.
func checkMixing(name string, rows []record, separator rune) error {
	if len(rows) < 2 || len(rows[0].cells) < 3 || separator == ' ' || isData(rows[0].cells) {
		return nil
	}
	// Cells that are numbers owe their commas to no separator.
	cells := slices.Clone(rows[1].cells)
	for i, text := range cells {
		if kindOf(text) == Number {
			cells[i] = ""
		}
	}
	other := mixedSeparator(cells, width(rows[0].cells), separator)
	if other != 0 && !strings.ContainsRune(strings.Join(rows[0].cells, ""), other) {
		return fault.Input("%s line %d: %s", name, rows[1].line, mixing(separator, other))
	}
	return nil
}

func mixedSeparator(cells []string, want int, separator rune) rune {
	for _, other := range separators[:4] {
		count := strings.Count(strings.Join(cells, ""), string(other))
		if other != separator && count > 0 && len(cells)+count == want {
			return other
		}
	}
	return 0
}

func mixing(separator, other rune) string {
	return fmt.Sprintf("rows mix the separators %q and %q, so their columns cannot be trusted; "+
		"download or save the file again", separator, other)
}
