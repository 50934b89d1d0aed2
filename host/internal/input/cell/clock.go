package cell

import (
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// bareHour reads an hour without minutes that closes a cell, but for its zone: 7, 07h, H07 or HE07.
func (s *scanner) bareHour(st *Moment) {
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
	st.Clock = int64(hour) * Hour
	st.HasClock = true
	st.IsEnd = label == "he"
}

// hours reads a cell that is only a range of whole hours, such as "00 - 04".
func (s scanner) hours(st *Moment) bool {
	from, fromDigits := s.number(2)
	s.skipAny(blanks)
	if fromDigits < 2 || !s.skip("-") {
		return false
	}
	s.skipAny(blanks)
	to, toDigits := s.number(2)
	length := (to - from + 24) % 24
	if s.rest == "" && toDigits == 2 && from < 24 && to <= 24 && (length == 1 || length == 4) {
		st.Clock = int64(from) * Hour
		st.End = int64(to) * Hour
		st.HasClock, st.IsRange = true, true
	}
	return st.HasClock
}

// clock reads a time of day, and reports whether it had seconds. With iso, it needs no colons, as in T1430.
func (s *scanner) clock(st *Moment, iso bool) (hasSeconds bool) {
	start := *s
	hour, hourDigits := s.number(2)
	separated := func() bool { return s.skip(":") || st.Order != NoDate && s.skip(".") }
	// 2A and 2B are the passes of the repeated hour.
	marked := separated() || s.skip("h", "A:", "B:")
	minute, minuteDigits := s.number(2)
	var second, milli, count int
	if minuteDigits == 2 && (separated() || iso && !marked) {
		second, count = s.number(2)
		if count == 2 && s.skip(".", ",") {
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
	valid := hourDigits > 0 && minute < 60 && second < 61 && minutesFit
	if twelve {
		valid = valid && hour <= 12
		hour %= 12
		if half[0] == 'p' {
			hour += 12
		}
	}
	clock := int64(((hour*60+minute)*60+second)*1000 + milli)
	if !valid || clock > calendar.Day {
		*s = start
		return false
	}
	st.Clock = clock
	st.HasClock = true
	if length := len(start.rest) - len(s.rest); !twelve {
		st.afterDigits, st.digitsLength = len(s.rest), length
	}
	return hasSeconds
}

// Retime turns the moment of the cell old into that of cell, if they differ only in the digits of the time of day.
// That holds of most neighbouring rows, and spares them the parsing.
func (st *Moment) Retime(old, cell string) bool {
	if len(cell) != len(old) || st.IsRange || st.digitsLength != len("hh:mm") && st.digitsLength != len("hh:mm:ss") {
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
	st.Clock = 1000 * (3600*fields[0] + 60*fields[1] + fields[2])
	return true
}

// zone reads an offset or a zone's name. A minus may also begin the end of a
// range, as in 00:00-00:15; it is an offset only after a full timestamp.
func (s *scanner) zone(st *Moment, full bool) {
	start := *s
	s.skipAny(blanks + "(")
	if word, after := s.word(); word != "" {
		offset, known := Zones[word]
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
		st.Offset = offset
		st.HasOffset = true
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
	st.Offset = sign * (60*hours + minutes)
	st.HasOffset = true
	s.skip(")")
	if strings.HasPrefix(s.rest, "[") && strings.HasSuffix(s.rest, "]") { // Java appends the zone's name
		s.rest = ""
	}
}
