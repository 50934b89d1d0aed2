package cell

import (
	"slices"
	"strings"
	"time"
	_ "time/tzdata"
)

// DateOrder is the order of a date's three fields.
type DateOrder int8

// The orders.
const (
	NoDate DateOrder = iota
	YearFirst
	DayFirst
	MonthFirst
	YearLast // day first or month first: the file must tell
	AnyOrder // three short numbers with dashes: the user must tell
)

// date reads three fields, of which one may be a month's name, and tells their order as far as they show it.
func (s *scanner) date(st *Moment) {
	start := *s
	word, after := s.word()
	if word != "" && slices.Contains(weekdays, word) && (months[word] == 0 || strings.HasPrefix(after, ",")) {
		s.rest = strings.TrimLeft(after, ".,"+blanks)
	}
	var lengths [3]int
	var mark byte
	named := -1
	for i := range st.Date {
		st.Date[i], lengths[i] = s.number(8)
		if lengths[i] == 8 && i == 0 {
			st.Date = [3]int{st.Date[0] / 10000, st.Date[0] / 100 % 100, st.Date[0] % 100}
			st.Order = YearFirst
			return
		}
		if word, after := s.word(); lengths[i] == 0 && months[word] > 0 && named < 0 && i < 2 {
			st.Date[i] = months[word]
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
		st.Order = YearFirst
	case named == 0:
		st.Order = MonthFirst
	case named == 1:
		st.Order = DayFirst
	case mark == '-' && lengths[2] == 2:
		st.Order = AnyOrder
	case mark == '.':
		st.Order = DayFirst
	default:
		st.Order = YearLast
	}
}

// Civil is the start of a calendar day, if there is such a day. A year of two digits lies from 1970 to 2069.
func Civil(year, month, day int) (wall int64, ok bool) {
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

// Start is the midnight that begins the day, with the date read in the given order, if there is such a day.
func (st Moment) Start(order DateOrder) (int64, bool) {
	a, b, c := st.Date[0], st.Date[1], st.Date[2]
	switch order {
	case YearFirst:
		return Civil(a, b, c)
	case MonthFirst:
		return Civil(c, a, b)
	default:
		return Civil(c, b, a)
	}
}

// months maps names in English, German, French and Dutch, and their short forms, to numbers.
var months = func() map[string]int {
	numbers := map[string]int{}
	for i, names := range []string{
		"jan january januar janvier janv januari jän jänner",
		"feb february februar février févr fév fevrier februari",
		"mar march märz mär mrz mars maart mrt",
		"apr april avril avr",
		"may mai mei",
		"jun june juni juin",
		"jul july juli juillet juil",
		"aug august août aout augustus",
		"sep sept september septembre",
		"oct october okt oktober octobre",
		"nov november novembre",
		"dec december dez dezember décembre déc",
	} {
		for name := range strings.FieldsSeq(names) {
			numbers[name] = i + 1
		}
	}
	return numbers
}()

// weekdays are the names in English and French that may stand before a date.
var weekdays = strings.Fields(`mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday
	lun mar mer jeu ven sam dim lundi mardi mercredi jeudi vendredi samedi dimanche`)

// Zones maps abbreviations in lower case to minutes east of UTC.
var Zones = map[string]int{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 60, "bst": 60,
	"cet": 60, "mez": 60, "cest": 120, "mesz": 120, "eet": 120, "eest": 180,
	"est": -300, "edt": -240, "cst": -360, "cdt": -300, "mst": -420, "mdt": -360, "pst": -480, "pdt": -420,
	"aest": 600, "aedt": 660,
}

// DateFields are the date's fields in rising order, with a year of two digits. So two cells can be compared
// before their file has settled the order of its dates.
func (st Moment) DateFields() [3]int {
	fields := [3]int{st.Date[0] % 100, st.Date[1] % 100, st.Date[2] % 100}
	slices.Sort(fields[:])
	return fields
}

// ZoneNamed loads a zone that the source names, and so knows to be linked in. It is nil for no name.
func ZoneNamed(name string) *time.Location {
	if name == "" {
		return nil
	}
	zone, _ := time.LoadLocation(name)
	return zone
}
