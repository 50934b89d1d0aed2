// Package calendar counts days and blocks by a zone's clocks.
//
// A wall time is a clock reading, in milliseconds since 1970 as if it were UTC. A date is the wall time of a midnight.
package calendar

import (
	"strings"
	"time"
)

// Day is the length of one on the wall.
const Day = 24 * hour

const hour = 3600 * 1000

// Wall is a time's clock reading.
func Wall(t time.Time) int64 {
	_, offset := t.Zone()
	return t.UnixMilli() + 1000*int64(offset)
}

// DayOf is the midnight at which a wall time's day begins.
func DayOf(wall int64) int64 { return wall - (wall%Day+Day)%Day }

// Weekday counts from Monday; 1970 began on a Thursday.
func Weekday(wall int64) int { return int((DayOf(wall)/Day%7 + 10) % 7) }

// FormatTime writes a wall time as users give it.
func FormatTime(wall int64) string {
	layout := "2006-01-02 15:04"
	if wall/1000%60 != 0 {
		layout += ":05"
	}
	return time.UnixMilli(wall).UTC().Format(layout)
}

// FormatDate is [FormatTime] without a midnight.
func FormatDate(wall int64) string { return strings.TrimSuffix(FormatTime(wall), " 00:00") }
