// Package calendar counts days and blocks by a zone's clocks.
//
// A wall time is a clock reading, in milliseconds since 1970 as if it were UTC. A date is the wall time of a midnight.
package calendar

import (
	"cmp"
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

// Reaching is when a zone's clocks first reach a reading, and when they show it for the last time.
// Both are the same unless the clocks go back. A reading that they skip is reached when they jump. Nil is UTC.
func Reaching(wall int64, zone *time.Location) (first, last time.Time) {
	zone = cmp.Or(zone, time.UTC)
	// The offset is the one of a day earlier, or the one of a day later.
	with := func(near int64) (t time.Time, right bool) {
		_, offset := time.UnixMilli(near).In(zone).Zone()
		t = time.UnixMilli(wall - 1000*int64(offset)).In(zone)
		_, actual := t.Zone()
		return t, actual == offset
	}
	earlier, earlierIsRight := with(wall - 24*hour)
	later, laterIsRight := with(wall + 24*hour)
	switch {
	case earlierIsRight && laterIsRight:
		return earlier, later
	case earlierIsRight:
		return earlier, earlier
	case laterIsRight:
		return later, later
	}
	jump, _ := earlier.ZoneBounds()
	return jump, jump
}

// Instants places ascending clock readings in a zone, or in UTC for nil.
// Of the two instants that show a time in autumn, it takes the first that keeps the order.
func Instants(walls []int64, zone *time.Location) []time.Time {
	if walls == nil {
		return nil
	}
	instants := make([]time.Time, len(walls))
	for i, wall := range walls {
		first, last := Reaching(wall, zone)
		instants[i] = first
		if i > 0 && !first.After(instants[i-1]) {
			instants[i] = last
		}
	}
	return instants
}
