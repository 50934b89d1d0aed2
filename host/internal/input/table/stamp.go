package table

import "strings"

// Time is a moment as a file wrote it.
type Time struct {
	Wall   int64 // the clock's reading, in milliseconds since 1970
	Offset int16 // minutes east of UTC, or NoOffset
}

// NoOffset marks a time that came without a zone.
const NoOffset = -1 << 15

// Day is a calendar day in milliseconds.
const Day = 24 * 3600 * 1000

// stamp is the parts of a time that one cell holds.
type stamp struct {
	date  [3]int    // as written
	order dateOrder // of date; none if there is no date
	clock int64     // milliseconds
	end   int64     // the clock at the end of a range

	// afterDigits is how many bytes follow the cell's hh:mm or hh:mm:ss, of digitsLength bytes. See retime.
	afterDigits, digitsLength int

	isRange bool
	isEnd   bool // the cell says that its hour is an end, as in "2024-03-15 HE01"

	hasClock, hasOffset bool
	offset              int
	half                byte // 'a' or 'p', for a cell that is only AM or PM
}

// parseStamp reads a date, a time of day and a zone, each optional. Of a range it reads the start.
func parseStamp(cell string) (st stamp, ok bool) {
	s := scanner{cell}
	if s.hours(&st) {
		return st, true
	}
	if half := strings.ToLower(cell[:min(3, len(cell))]); half == "am" || half == "pm" {
		return stamp{half: half[0]}, true
	}
	s.date(&st)
	if st.order == noDate {
		st.date = [3]int{}
	}
	iso, afterDate := false, s.rest
	if st.order != noDate {
		iso = s.skip("T")
		if !iso {
			iso = s.skipToClock()
		}
	}
	if st.order != noDate && !iso {
		s.skipJoint()
		if s.hours(&st) {
			return st, true
		}
	}
	seconds := s.clock(&st, iso)
	if st.order != noDate && !st.hasClock && s.rest != afterDate {
		s.bareHour(&st)
	}
	s.zone(&st, iso || seconds && st.order != noDate)
	s.skipAny(blanks)
	if s.rest == "" {
		return st, st.order != noDate || st.hasClock || st.hasOffset
	}
	for _, dash := range []string{"->", "-", "–", "—", "→", "/", "to ", "bis "} {
		if (st.order != noDate || st.hasClock) && s.skip(dash) && len(cell) < 100 {
			end, ok := parseStamp(strings.TrimSpace(s.rest))
			// A range across a clock change starts in another offset than it ends in.
			const hour = Day / 24
			nearChange := end.offset != 0 && end.clock >= hour && end.clock <= 4*hour
			changes := nearChange && (end.clock <= st.clock || end.clock > st.clock+hour)
			if !st.hasOffset && !changes {
				st.offset, st.hasOffset = end.offset, end.hasOffset
			}
			st.end, st.isRange = end.clock, true
			return st, ok && (end.hasClock || !st.hasClock) && (st.hasClock || end.order != noDate)
		}
	}
	return st, false
}

// skipToClock passes what may stand after a date. It reports whether a time without colons follows, as in 1430.
func (s *scanner) skipToClock() (isCompact bool) {
	if len(s.rest) == len("-hhmm") || len(s.rest) == len("-hhmmss") {
		if strings.Contains(" _-", s.rest[:1]) && digits(s.rest[1:]) {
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
	st, ok := parseStamp(text)
	if !ok || st.order != yearFirst || st.hasOffset {
		return 0, false
	}
	wall, ok = st.start(yearFirst)
	return wall + st.clock, ok
}
