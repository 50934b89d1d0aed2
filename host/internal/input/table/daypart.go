package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// TimeCell is what one cell shows of a time, before the file has settled the order of its dates.
type TimeCell struct {
	DateFields [3]int // in rising order, with a year of two digits; zero without a date
	Clock      int64  // milliseconds from midnight; of a range, its start
	End        int64  // of a range, likewise
	HasClock   bool
	IsRange    bool
	IsTerse    bool // a range with an hour of one digit, which need be no time at all: 1-2
}

// InspectTime reads a date, a time of day, a range of them, or the hours in a product's name.
func InspectTime(cell string) (TimeCell, bool) {
	st, ok := parseStamp(cell)
	isTerse := false
	if !ok {
		st, isTerse, ok = productHours(cell)
	}
	fields := [3]int{st.date[0] % 100, st.date[1] % 100, st.date[2] % 100}
	slices.Sort(fields[:])
	return TimeCell{
		DateFields: fields, Clock: st.clock, End: st.end, HasClock: st.hasClock, IsRange: st.isRange, IsTerse: isTerse,
	}, ok
}

var productName = sync.OnceValue(func() *regexp.Regexp {
	const hour = `(\d\d?)(?::?(\d\d))?h?`
	return regexp.MustCompile(`^(\pL\D*)?` + hour + ` ?[_-] ?` + hour + `([_ )]\D*)?$`)
})

// productHours reads the hours in a name such as POS_16_20. Such products divide the day evenly.
func productHours(cell string) (st stamp, isTerse, ok bool) {
	match := productName().FindStringSubmatch(cell)
	if match == nil {
		return st, false, false
	}
	clock := func(hours, minutes string) int64 {
		h, _ := strconv.Atoi(hours)
		m, _ := strconv.Atoi(minutes) // zero if there are none
		return int64(60*h+m) * 60_000
	}
	from, to := clock(match[2], match[3]), clock(match[4], match[5])
	length := to - from
	if length <= 0 {
		length += Day
	}
	if from >= Day || to > Day || Day%length != 0 {
		return st, false, false
	}
	isTerse = len(match[2]) == 1 || len(match[4]) == 1
	return stamp{clock: from, end: to, hasClock: true, isRange: true}, isTerse, true
}

// PeriodIn reads the number of a period of the day, and the label before it: "7", "HE07" or "POS_007".
func PeriodIn(cell string) (label string, number int, ok bool) {
	rest := strings.TrimLeftFunc(cell, func(r rune) bool { return r >= 'A' && r <= 'z' || r == ' ' })
	label = cell[:len(cell)-len(rest)]
	number, err := strconv.Atoi(strings.TrimRight(strings.TrimSuffix(rest, ".0"), ".h"))
	return label, number, err == nil && number >= 0 && number <= 300
}

// family is a pattern for a product at every time of day, such as POS_* for POS_16_20.
func family(product string) string {
	if match := productName().FindStringSubmatch(product); match != nil {
		return match[1] + "*" + match[6]
	}
	if label, _, ok := PeriodIn(product); ok && label != "" {
		return label + "*"
	}
	return product
}

// IsNumberedTime reports whether a number is a time by its form alone: a date as YYYYMMDD, perhaps with
// hours and minutes, or whole seconds of Unix time in a finer unit.
func IsNumberedTime(cell string) bool {
	if len(cell) < 8 || !digits(cell) {
		return false
	}
	if len(cell) == 13 || len(cell) == 16 || len(cell) == 19 {
		return cell[0] == '1' && strings.Trim(cell[10:], "0") == ""
	}
	text := cell
	if len(cell) > 8 {
		text = cell[:8] + "T" + cell[8:]
	}
	_, exists := ParseLocal(text)
	return exists && cell >= "1990" && cell < "2100"
}

// timeOfDay reads a cell that can only be understood beside a date: a product's name, or 0100 to 2400.
func timeOfDay(cell string) (stamp, bool) {
	if len(cell) == 4 && digits(cell) {
		return parseStamp(cell[:2] + ":" + cell[2:])
	}
	if strings.ContainsAny(cell, "_-") {
		st, _, ok := productHours(cell)
		return st, ok
	}
	return stamp{}, false
}
