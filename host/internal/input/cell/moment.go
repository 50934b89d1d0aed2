package cell

import (
	"strings"
	"unicode"
)

// Time is a whole time, as a file wrote it.
type Time struct {
	Wall   int64 // the clock's reading, in milliseconds since 1970
	Offset int16 // minutes east of UTC, or NoOffset
}

// NoOffset marks a time that came without a zone.
const NoOffset = -1 << 15

// Hour is in milliseconds, as all lengths of time are here.
const Hour = 3600 * 1000

// Moment is the parts of a time that one cell holds. Each of them may be absent.
type Moment struct {
	Date   [3]int    // its three fields, in the order in which they are written
	Order  DateOrder // as far as the cell shows it; NoDate if there is no date
	Clock  int64     // milliseconds from midnight; of a range, its start
	End    int64     // the clock at the end of a range
	Offset int       // minutes east of UTC
	Half   byte      // 'a' or 'p', for a cell that is only AM or PM

	HasClock, HasOffset bool

	IsRange bool
	IsTerse bool // a range with an hour of one digit, which need be no time at all: 1-2
	IsEnd   bool // the cell says that its hour is an end, as in "2024-03-15 HE01"

	// afterDigits is how many bytes follow the cell's hh:mm or hh:mm:ss, of digitsLength bytes. See Retime.
	afterDigits, digitsLength int
}

// ParseMoment reads a date, a time of day and a zone, each optional. Of a range it reads the start.
func ParseMoment(cell string) (st Moment, ok bool) {
	s := scanner{cell}
	if s.hours(&st) {
		return st, true
	}
	if half := strings.ToLower(cell[:min(3, len(cell))]); half == "am" || half == "pm" {
		return Moment{Half: half[0]}, true
	}
	s.date(&st)
	if st.Order == NoDate {
		st.Date = [3]int{}
	}
	iso, afterDate := false, s.rest
	if st.Order != NoDate {
		iso = s.skip("T") || s.skipToClock()
	}
	if st.Order != NoDate && !iso {
		s.skipJoint()
		if s.hours(&st) {
			return st, true
		}
	}
	seconds := s.clock(&st, iso)
	if st.Order != NoDate && !st.HasClock && s.rest != afterDate {
		s.bareHour(&st)
	}
	s.zone(&st, iso || seconds && st.Order != NoDate)
	s.skipAny(blanks)
	if s.rest == "" {
		return st, st.Order != NoDate || st.HasClock || st.HasOffset
	}
	ok = (st.Order != NoDate || st.HasClock) && len(cell) < 100 && s.rangeEnd(&st)
	return st, ok
}

// rangeEnd reads the rest of a cell as the end of a range that starts at st, and reports whether it is one.
func (s *scanner) rangeEnd(st *Moment) bool {
	if !s.skip("->", "-", "–", "—", "→", "/", "to ", "bis ") {
		return false
	}
	end, ok := ParseMoment(strings.TrimSpace(s.rest))
	// A range across a clock change starts in another offset than it ends in.
	nearChange := end.Offset != 0 && end.Clock >= Hour && end.Clock <= 4*Hour
	changes := nearChange && (end.Clock <= st.Clock || end.Clock > st.Clock+Hour)
	if !st.HasOffset && !changes {
		st.Offset, st.HasOffset = end.Offset, end.HasOffset
	}
	st.End, st.IsRange = end.Clock, true
	return ok && (end.HasClock || !st.HasClock) && (st.HasClock || end.Order != NoDate)
}

// skipToClock passes what may stand after a date. It reports whether a time without colons follows, as in 1430.
func (s *scanner) skipToClock() (isCompact bool) {
	if len(s.rest) == len("-hhmm") || len(s.rest) == len("-hhmmss") {
		if strings.Contains(" _-", s.rest[:1]) && Digits(s.rest[1:]) {
			s.rest = s.rest[1:]
			return true
		}
	}
	s.skip(". ")
	s.skipAny(blanks + ",_")
	for _, word := range []string{"at ", "um ", "à ", "om ", "kl. ", "kl ", "klo "} {
		s.skip(word)
	}
	return false
}

// skipJoint passes a slash or the like between a date and its time. Before another date it makes a range, and stays.
func (s *scanner) skipJoint() {
	if s.rest == "" || !strings.Contains("/:@|-", s.rest[:1]) || s.rest[0] == '-' && !strings.HasPrefix(s.rest, "- ") {
		return
	}
	after := scanner{strings.TrimLeft(s.rest[1:], blanks)}
	ahead := after
	if _, count := ahead.number(2); count > 0 && (ahead.rest == "" && s.rest[0] != '-' || ahead.skip(":")) {
		*s = after
	}
}

// ParseLocal reads a date, or a date and time, that begins with its year and has no zone.
func ParseLocal(text string) (wall int64, ok bool) {
	st, ok := ParseMoment(text)
	if !ok || st.Order != YearFirst || st.HasOffset {
		return 0, false
	}
	wall, ok = st.Start(YearFirst)
	return wall + st.Clock, ok
}

// scanner reads a cell from left to right. A failed step leaves it where it was.
type scanner struct{ rest string }

// skip passes the first of the prefixes that lies ahead, and reports whether there was one.
func (s *scanner) skip(prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(s.rest, prefix) {
			s.rest = s.rest[len(prefix):]
			return true
		}
	}
	return false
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
