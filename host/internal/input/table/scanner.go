package table

import (
	"strings"
	"unicode"
)

// scanner reads a cell from left to right. A failed step leaves it where it was.
type scanner struct{ rest string }

func (s *scanner) skip(prefix string) bool {
	rest, found := strings.CutPrefix(s.rest, prefix)
	s.rest = rest
	return found
}

func (s *scanner) skipAny(set string) { s.rest = strings.TrimLeft(s.rest, set) }

// number reads up to most digits, and says how many there were.
func (s *scanner) number(most int) (value, count int) {
	for count < min(most, len(s.rest)) && s.rest[count] >= '0' && s.rest[count] <= '9' {
		value = 10*value + int(s.rest[count]-'0')
		count++
	}
	s.rest = s.rest[count:]
	return value, count
}

// word returns the letters ahead in lower case, and what follows them.
func (s *scanner) word() (word, after string) {
	end := strings.IndexFunc(s.rest, func(r rune) bool { return !unicode.IsLetter(r) })
	if end < 0 {
		end = len(s.rest)
	}
	return strings.ToLower(s.rest[:end]), s.rest[end:]
}

const blanks = " \u00a0\u202f"
