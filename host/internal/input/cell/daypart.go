package cell

import (
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// InspectTime reads a date, a time of day, a range of them, or the hours in a product's name.
// For any other cell it gives the zero Moment.
func InspectTime(cell string) Moment {
	st, ok := ParseMoment(cell)
	if !ok {
		st, _ = productHours(cell)
	}
	return st
}

// productClock matches 16, 16h, 1600 or 16:00, and captures the hours and the minutes.
const productClock = `(\d\d?)(?::?(\d\d))?h?`

var productName = Pattern(`^(\pL\D*)?` + productClock + ` ?[_-] ?` + productClock + `([_ )]\D*)?$`)

// productHours reads the hours in a name such as POS_16_20. Such products divide the day evenly.
func productHours(cell string) (st Moment, ok bool) {
	match := productName().FindStringSubmatch(cell)
	if match == nil {
		return st, false
	}
	clock := func(hours, minutes string) int64 {
		h, _ := strconv.Atoi(hours)
		m, _ := strconv.Atoi(minutes) // zero if there are none
		return int64(60*h+m) * 60_000
	}
	from, to := clock(match[2], match[3]), clock(match[4], match[5])
	length := to - from
	if length <= 0 {
		length += calendar.Day
	}
	if from >= calendar.Day || to > calendar.Day || calendar.Day%length != 0 {
		return st, false
	}
	isTerse := len(match[2]) == 1 || len(match[4]) == 1
	return Moment{Clock: from, End: to, HasClock: true, IsRange: true, IsTerse: isTerse}, true
}

// PeriodIn reads the number of a period of the day, and the label before it: "7", "HE07" or "POS_007".
func PeriodIn(cell string) (label string, number int, ok bool) {
	rest := strings.TrimLeftFunc(cell, func(r rune) bool { return r >= 'A' && r <= 'z' || r == ' ' })
	label = cell[:len(cell)-len(rest)]
	number, err := strconv.Atoi(strings.TrimRight(strings.TrimSuffix(rest, ".0"), ".h"))
	return label, number, err == nil && number >= 0 && number <= 300
}

// Family is a pattern for a product at every time of day, such as POS_* for POS_16_20.
func Family(product string) string {
	if match := productName().FindStringSubmatch(product); match != nil {
		return match[1] + "*" + match[6]
	}
	if label, _, ok := PeriodIn(product); ok && label != "" {
		return label + "*"
	}
	return product
}

// TimeOfDay reads a cell that can only be understood beside a date: a product's name, or 0100 to 2400.
func TimeOfDay(cell string) (Moment, bool) {
	if len(cell) == 4 && Digits(cell) {
		return parseRewritten(cell[:2] + ":" + cell[2:])
	}
	if strings.ContainsAny(cell, "_-") {
		return productHours(cell)
	}
	return Moment{}, false
}

// parseRewritten is [ParseMoment] for a text that is not the cell's own, so that [Moment.Retime] does not apply.
func parseRewritten(text string) (Moment, bool) {
	st, ok := ParseMoment(text)
	st.digitsLength = 0
	return st, ok
}
