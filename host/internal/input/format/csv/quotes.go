package csv

import "strings"

// quoteTidier drops the blanks between a closing quote and the end of its cell, as in `"a, b" ,c`.
// encoding/csv would take such a quote for part of the text, and read on through the lines below.
type quoteTidier struct {
	lines     *lineSource
	separator string
	isOpen    bool   // a quote has begun a cell that has not ended
	rest      string // of the current line
}

// Read gives at most one line, so that a buffered reader takes no more lines than it is asked for.
func (q *quoteTidier) Read(p []byte) (int, error) {
	if q.rest == "" {
		line, err := q.lines.peek()
		if err != nil {
			return 0, err
		}
		q.lines.take(line)
		q.rest = q.tidy(line)
	}
	n := copy(p, q.rest)
	q.rest = q.rest[n:]
	return n, nil
}

func (q *quoteTidier) tidy(line string) string {
	if q.separator == " " {
		return line
	}
	var kept strings.Builder // the line up to from
	from := 0
	for i := 0; i < len(line); i++ {
		switch {
		case line[i] != '"':
		case !q.isOpen:
			q.isOpen = q.beginsCell(line[:i])
		case strings.HasPrefix(line[i+1:], `"`): // two quotes stand for one
			i++
		default:
			after := strings.TrimLeftFunc(line[i+1:], q.isBlank)
			q.isOpen = !q.endsCell(after)
			if end := len(line) - len(after); !q.isOpen && end > i+1 {
				kept.WriteString(line[from : i+1])
				from = end
			}
		}
	}
	if from == 0 {
		return line
	}
	return kept.String() + line[from:]
}

func (q *quoteTidier) isBlank(r rune) bool { return r == ' ' || r == '\t' && q.separator != "\t" }

// beginsCell follows encoding/csv, which is told to skip the blanks before a quote unless tabs separate.
func (q *quoteTidier) beginsCell(before string) bool {
	if q.separator != "\t" {
		before = strings.TrimRightFunc(before, q.isBlank)
	}
	return before == "" || strings.HasSuffix(before, q.separator)
}

func (q *quoteTidier) endsCell(after string) bool {
	return after == "" || after == "\n" || after == "\r\n" || strings.HasPrefix(after, q.separator)
}
