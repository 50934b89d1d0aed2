package table

import (
	"bufio"
	"bytes"
	"io"
)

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
		parted := bytes.ContainsAny(inner, separators[:4]) && kindOf(string(inner)) == Text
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

// unquoter is a reader with each line unquoted.
type unquoter struct {
	lines *bufio.Reader
	rest  []byte
}

func newUnquoter(r io.Reader) *unquoter {
	return &unquoter{lines: bufio.NewReaderSize(r, MaxLineBytes)}
}

func (u *unquoter) Read(p []byte) (int, error) {
	if len(u.rest) == 0 {
		line, err := u.lines.ReadSlice('\n')
		if err == bufio.ErrBufferFull {
			return 0, errLongLine
		}
		if err != nil && (err != io.EOF || len(line) == 0) {
			return 0, err
		}
		u.rest, _ = unquote(line)
	}
	n := copy(p, u.rest)
	u.rest = u.rest[n:]
	return n, nil
}
