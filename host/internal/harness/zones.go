package harness

import (
	"testing"
	"time"
)

// Zones have clocks that change at 02:00, at 01:00, at midnight from either side, by half an hour, by two hours, or
// never.
var Zones = []string{
	"Europe/Berlin", "Europe/London", "America/New_York", "America/Santiago", "America/Havana", "Asia/Beirut",
	"America/Nuuk", "Australia/Lord_Howe", "Antarctica/Troll", "Pacific/Chatham", "Africa/Casablanca", "Asia/Kathmandu",
}

// ClockChanges are the local dates, in milliseconds, of one ordinary day and of each change of a zone's clocks in 2024.
func ClockChanges(t testing.TB, name string) (zone *time.Location, dates []int64) {
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	for at := time.Date(2024, 1, 10, 0, 0, 0, 0, zone); at.Year() == 2024; _, at = at.ZoneBounds() {
		dates = append(dates, time.Date(2024, at.Month(), at.Day(), 0, 0, 0, 0, time.UTC).UnixMilli())
	}
	return zone, dates
}
