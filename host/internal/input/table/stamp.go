package table

import (
	"strings"
	"time"
	"unicode"
)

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

type dateOrder int8

const (
	noDate dateOrder = iota
	yearFirst
	dayFirst
	monthFirst
	yearLast // day first or month first: the file must tell
	anyOrder // three short numbers with dashes: the user must tell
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

// bareHour reads an hour without minutes that closes a cell, but for its zone: 7, 07h, H07 or HE07.
func (s *scanner) bareHour(st *stamp) {
	ahead := *s
	label, after := ahead.word()
	if label != "" && label != "he" && label != "h" {
		return
	}
	ahead.rest = strings.TrimLeft(after, blanks)
	hour, count := ahead.number(2)
	ahead.skip("h")
	if word, rest := (&scanner{strings.TrimLeft(ahead.rest, blanks)}).word(); word == "uhr" {
		ahead.rest = rest
	}
	if count == 0 || hour > 24 || ahead.rest != "" && ahead.rest[0] != ' ' {
		return
	}
	*s = ahead
	st.clock = int64(hour) * Day / 24
	st.hasClock = true
	st.isEnd = label == "he"
}

// hours reads a cell that is only a range of whole hours, such as "00 - 04".
func (s scanner) hours(st *stamp) bool {
	from, fromDigits := s.number(2)
	s.skipAny(blanks)
	if fromDigits < 2 || !s.skip("-") {
		return false
	}
	s.skipAny(blanks)
	to, toDigits := s.number(2)
	length := (to - from + 24) % 24
	if s.rest == "" && toDigits == 2 && from < 24 && to <= 24 && (length == 1 || length == 4) {
		st.clock = int64(from) * Day / 24
		st.end = int64(to) * Day / 24
		st.hasClock, st.isRange = true, true
	}
	return st.hasClock
}

// date reads three fields, of which one may be a month's name, and tells their order as far as they show it.
func (s *scanner) date(st *stamp) {
	start := *s
	if word, after := s.word(); weekdays[word] && (months[word] == 0 || strings.HasPrefix(after, ",")) {
		s.rest = strings.TrimLeft(after, ".,"+blanks)
	}
	var lengths [3]int
	var mark byte
	named := -1
	for i := range st.date {
		st.date[i], lengths[i] = s.number(8)
		if lengths[i] == 8 && i == 0 {
			st.date = [3]int{st.date[0] / 10000, st.date[0] / 100 % 100, st.date[0] % 100}
			st.order = yearFirst
			return
		}
		if word, after := s.word(); lengths[i] == 0 && months[word] > 0 && named < 0 && i < 2 {
			st.date[i] = months[word]
			named = i
			s.rest = after
		} else if lengths[i] == 0 || lengths[i] == 3 || lengths[i] > 4 {
			*s = start
			return
		} else if i < 2 && (word == "st" || word == "nd" || word == "rd" || word == "th" || word == "er") {
			s.rest = after
		}
		if i == 0 && s.rest != "" {
			mark = s.rest[0]
		}
		if i < 2 {
			s.skipAny("./-," + blanks)
		}
	}
	switch {
	case named < 0 && mark != '.' && mark != '/' && mark != '-',
		lengths[1] == 4,
		lengths[0] != 4 && lengths[2] < 2:
		*s = start
	case lengths[0] == 4:
		st.order = yearFirst
	case named == 0:
		st.order = monthFirst
	case named == 1:
		st.order = dayFirst
	case mark == '-' && lengths[2] == 2:
		st.order = anyOrder
	case mark == '.':
		st.order = dayFirst
	default:
		st.order = yearLast
	}
}

// clock reports whether the time had seconds.
func (s *scanner) clock(st *stamp, iso bool) (hasSeconds bool) {
	start := *s
	hour, digits := s.number(2)
	separated := func() bool { return s.skip(":") || st.order != noDate && s.skip(".") }
	// 2A and 2B are the passes of the repeated hour.
	marked := separated() || s.skip("h") || s.skip("A:") || s.skip("B:")
	minute, minuteDigits := s.number(2)
	var second, milli, count int
	if minuteDigits == 2 && (separated() || iso && !marked) {
		second, count = s.number(2)
		if count == 2 && (s.skip(".") || s.skip(",")) {
			milli, count = s.number(3)
			for ; count < 3; count++ {
				milli *= 10
			}
			s.skipAny("0123456789")
		}
		hasSeconds = count > 0
	}
	after := scanner{strings.TrimLeft(s.rest, blanks)}
	half := strings.ToLower(after.rest[:min(4, len(after.rest))])
	twelve := half == "a.m." || half == "p.m."
	if word, rest := after.word(); word == "am" || word == "pm" || word == "uhr" {
		s.rest, twelve = rest, word != "uhr"
	} else if twelve {
		s.rest = after.rest[4:]
	}
	minutesFit := minuteDigits == 2 && (marked || iso) || minuteDigits == 0 && (twelve || iso)
	valid := digits > 0 && minute < 60 && second < 61 && minutesFit
	if twelve {
		valid = valid && hour <= 12
		hour %= 12
		if half[0] == 'p' {
			hour += 12
		}
	}
	clock := int64(((hour*60+minute)*60+second)*1000 + milli)
	if !valid || clock > Day {
		*s = start
		return false
	}
	st.clock = clock
	st.hasClock = true
	if length := len(start.rest) - len(s.rest); !twelve {
		st.afterDigits, st.digitsLength = len(s.rest), length
	}
	return hasSeconds
}

// retime turns the stamp of the cell old into that of cell, if they differ only in the digits of the time of day.
// That holds of most neighbouring rows, and spares them the parsing.
func (st *stamp) retime(old, cell string) bool {
	if len(cell) != len(old) || st.isRange || st.digitsLength != len("hh:mm") && st.digitsLength != len("hh:mm:ss") {
		return false
	}
	to := len(cell) - st.afterDigits
	from := to - st.digitsLength
	if cell[:from] != old[:from] || cell[to:] != old[to:] {
		return false
	}
	var fields [3]int64 // hour, minute, second
	for k, i := 0, from; i < to; k, i = k+1, i+3 {
		tens, ones := cell[i]-'0', cell[i+1]-'0'
		if tens > 5 || ones > 9 || k > 0 && (cell[i-1] != ':' || old[i-1] != ':') {
			return false
		}
		fields[k] = int64(10*tens + ones)
	}
	if fields[0] > 23 {
		return false
	}
	st.clock = 1000 * (3600*fields[0] + 60*fields[1] + fields[2])
	return true
}

// zone reads an offset or a zone's name. A minus may also begin the end of a
// range, as in 00:00-00:15; it is an offset only after a full timestamp.
func (s *scanner) zone(st *stamp, full bool) {
	start := *s
	s.skipAny(blanks + "(")
	if word, after := s.word(); word != "" {
		offset, known := zones[word]
		if !known {
			*s = start
			return
		}
		s.rest = after
		full = offset == 0
		if s.skip("/") { // "CET/CEST" names a zone but no offset
			word, after = s.word()
			if word != "" {
				s.rest = strings.TrimPrefix(after, ")")
				return
			}
			s.rest = "/" + s.rest
		}
		st.offset = offset
		st.hasOffset = true
		start = scanner{strings.TrimPrefix(s.rest, ")")}
	}
	var sign int
	switch {
	case s.skip("+"):
		sign = 1
	case s.skip("-"):
		sign = -1
	default:
		*s = start
		return
	}
	hours, count := s.number(2)
	colon := s.skip(":")
	minutes, minuteDigits := s.number(2)
	isRange := sign < 0 && !full && (colon || minuteDigits == 0) || strings.HasPrefix(s.rest, ":") ||
		strings.HasPrefix(s.rest, ".")
	if count == 0 || hours > 14 || minutes > 59 || minutes%15 != 0 || isRange {
		*s = start
		return
	}
	st.offset = sign * (60*hours + minutes)
	st.hasOffset = true
	s.skip(")")
	if strings.HasPrefix(s.rest, "[") && strings.HasSuffix(s.rest, "]") { // Java appends the zone's name
		s.rest = ""
	}
}

// civil is the start of a calendar day, if there is such a day.
func civil(year, month, day int) (wall int64, ok bool) {
	if year < 100 {
		year += 1900
		if year < 1970 {
			year += 100
		}
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	dayExists := day >= 1 && (day <= 28 || t.Day() == day && day <= 31)
	return t.UnixMilli(), year >= 1900 && year < 2200 && month >= 1 && month <= 12 && dayExists
}

// start is the start of the stamp's day, with its date read in the given order.
func (st stamp) start(order dateOrder) (int64, bool) {
	a := st.date[0]
	b := st.date[1]
	c := st.date[2]
	switch order {
	case yearFirst:
		return civil(a, b, c)
	case monthFirst:
		return civil(c, a, b)
	default:
		return civil(c, b, a)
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
