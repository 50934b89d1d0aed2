package table

import (
	"strings"
	"time"
)

type dateOrder int8

const (
	noDate dateOrder = iota
	yearFirst
	dayFirst
	monthFirst
	yearLast // day first or month first: the file must tell
	anyOrder // three short numbers with dashes: the user must tell
)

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
