package cell

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// FromNumber reads a time that is written as a plain number: YYYYMMDDhh with or without minutes and seconds,
// a spreadsheet's serial date, or Unix time. With mayBeClock, a fraction of a day is a time of day.
func FromNumber(cell string, mayBeClock, epoch1904 bool) (Moment, bool) {
	hasHours := len(cell) == 10 && cell >= "1990" && cell < "2100" // as Unix time it would lie past 2032
	hasMinutes := (len(cell) == 12 || len(cell) == 14) && (cell[:2] == "19" || cell[:2] == "20")
	if (hasHours || hasMinutes) && Digits(cell) {
		return parseRewritten(cell[:8] + "T" + cell[8:])
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	switch {
	case err != nil:
		return Moment{}, false
	case v >= 0 && v < 1 && mayBeClock:
		return Moment{Clock: 1000 * int64(math.Round(v*86400)), HasClock: true}, true
	case v >= 20000 && v < 80000: // days
		return momentAt(SerialTime(v, epoch1904).UnixMilli(), false), true
	}
	// Each unit of Unix time, from seconds to nanoseconds, is known by its size, which holds from 1979 to 2128.
	for _, perSecond := range []float64{1, 1e3, 1e6, 1e9} {
		if seconds := v / perSecond; seconds >= 3e8 && seconds < 5e9 {
			return momentAt(int64(math.Round(1000*seconds)), true), true
		}
	}
	return Moment{}, false
}

// momentAt takes a clock's reading in milliseconds since 1970.
func momentAt(wall int64, isUTC bool) Moment {
	year, month, day := time.UnixMilli(wall).UTC().Date()
	date := [3]int{year, int(month), day}
	return Moment{Date: date, Order: YearFirst, Clock: wall % calendar.Day, HasClock: true, HasOffset: isUTC}
}

// SerialTime is a spreadsheet's count of days as a time, to the second.
// Day 25569 is 1 January 1970, and the count from 1904 starts 1462 days later than that from 1900.
func SerialTime(days float64, epoch1904 bool) time.Time {
	if epoch1904 {
		days += 1462
	}
	return time.Unix(int64(math.Round((days-25569)*86400)), 0)
}

// IsNumberedTime reports whether a number is a time by its form alone: a date as YYYYMMDD, perhaps with
// hours and minutes, or whole seconds of Unix time in a finer unit.
func IsNumberedTime(cell string) bool {
	if len(cell) < 8 || !Digits(cell) {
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
