// Package csv reads text whose cells are parted by a separator, and AEMO's reports, which hold several such tables.
package csv

import (
	"bytes"
	"fmt"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// NoSeparator stands in for the separator of a file with one column.
const NoSeparator = '\x1f'

// separators are in order of trust: a comma or a space may also be part of a number.
const separators = "\t;|, "

var (
	errLongLine = fmt.Errorf("a row is longer than the limit of %d MiB; is a quote left open?",
		format.MaxLineBytes>>20)
	separatorTag = cell.Pattern(`^"?(?i:sep)=(.)"?\r?\n`)
)

// Read offers a CSV file as one part. Its separator is the one given, or else the one that Excel's line "sep=;"
// names, or else the one that [sniff] finds.
func Read(in *format.Input, options format.Options, use format.Use) error {
	head, separator := in.Head, options.Separator
	if end := bytes.LastIndexByte(head, '\n'); !in.Whole && end >= 0 {
		head = head[:end+1]
	}
	nextBlock := blocks(in, blockBytes)
	if in.Size > largeFileBytes {
		nextBlock = ahead(blocks(in, largeBlockBytes))
	}
	if isRequoted(head) {
		nextBlock = unquoted(nextBlock)
		head = unquoteLines(head)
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
	if separator == NoSeparator {
		form = "one column"
	}
	// Blank lines at the top must not make a small file seem to have millions of rows.
	lineBytes := max(4, float64(len(head))/float64(1+bytes.Count(head, []byte("\n"))))
	rows := min(format.MaxRows, 1.1*float64(in.Size)/lineBytes)
	return use(format.Part{
		Rows:      int(rows),
		Form:      form,
		RowWord:   "line",
		Next:      recordsIn(in.Name, nextBlock, separator),
		Separator: separator,
		Point:     separator == ',',

		QuotedFirst: beginsQuoted(head),
	})
}

// beginsQuoted reports whether most lines begin with a quote.
func beginsQuoted(head []byte) bool {
	return 2*bytes.Count(head, []byte("\n\"")) >= max(1, bytes.Count(head, []byte("\n")))
}

// unquote takes the quotes off a line that is one quoted cell, and perhaps empty ones after it.
func unquote(line []byte) (inner []byte, ok bool) {
	text := bytes.TrimRight(line, ";\r\n")
	if len(text) < 3 || text[0] != '"' || text[len(text)-1] != '"' {
		return line, false
	}
	text = text[1 : len(text)-1]
	if bytes.Count(text, []byte(`"`)) != 2*bytes.Count(text, []byte(`""`)) {
		return line, false
	}
	return append(bytes.ReplaceAll(text, []byte(`""`), []byte(`"`)), '\n'), true
}

// isRequoted reports whether a spreadsheet took each line for one cell, and so saved it in quotes.
// Most lines then hold a separator, and so does one that names the columns.
// Some spreadsheets quote only the lines that hold quotes of their own.
func isRequoted(head []byte) bool {
	const sampled = 200
	lines, quoted, nested := 0, 0, 0
	named := false
	commas := 0 // in the first line
	for line := range bytes.Lines(head) {
		inner, ok := unquote(line)
		inner = bytes.TrimRight(inner, ";\r\n")
		if len(inner) == 0 {
			continue
		}
		parted := bytes.ContainsAny(inner, separators[:4]) && cell.KindOf(string(inner)) == cell.Text
		if lines == 0 {
			named = parted && (ok || !bytes.ContainsAny(inner, `";`))
			commas = bytes.Count(inner, []byte(","))
		}
		if ok && parted {
			quoted++
			hasQuotes := bytes.Contains(inner, []byte(`"`))
			named = named || hasQuotes
			if hasQuotes && commas > 0 && bytes.Count(inner, []byte(",")) >= commas {
				nested++
			}
		}
		lines++
		if lines == sampled {
			break
		}
	}
	return named && (2*quoted > lines || nested > 1)
}

// unquoteLines applies [unquote] to each line.
func unquoteLines(text []byte) (plain []byte) {
	for line := range bytes.Lines(text) {
		inner, _ := unquote(line)
		plain = append(plain, inner...)
	}
	return plain
}

// unquoted applies [unquoteLines] to each block.
func unquoted(next func() block) func() block {
	return func() block {
		b := next()
		b.text = string(unquoteLines([]byte(b.text)))
		return b
	}
}
