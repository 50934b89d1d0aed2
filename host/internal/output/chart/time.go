package chart

import (
	"math"
	"time"
)

// Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

// ClockTicks mark every fourth hour of the clock, on an axis of the hours since a start.
// On a day when the clocks change they are not evenly spaced.
func ClockTicks(start time.Time, hours float64) (ticks []Tick) {
	for at := 0.0; at <= hours+1e-9; at += 0.25 {
		t := start.Add(time.Duration(at * float64(time.Hour)))
		if t.Minute() != 0 || t.Hour()%4 != 0 {
			continue
		}
		label := t.Format("15:04")
		if at > 0 && t.Hour() == 0 {
			label = "24:00"
		}
		ticks = append(ticks, Tick{at, label})
	}
	return ticks
}

// DateTicks mark at most five days or first days of months, on an axis of the days since a first one.
func DateTicks(first time.Time, days int) (ticks []Tick) {
	const most = 5
	for _, step := range []int{1, 2, 4, 7, 14, 21} {
		if days <= most*step {
			for day := 0; day < days; day += step {
				ticks = append(ticks, Tick{float64(day), first.AddDate(0, 0, day).Format("2 Jan")})
			}
			return ticks
		}
	}
	months := int(math.Ceil(float64(days) / 30 / (most - 1)))
	for day := 0; day < days; day++ {
		date := first.AddDate(0, 0, day)
		if date.Day() == 1 && (12*date.Year()+int(date.Month())-1)%months == 0 {
			ticks = append(ticks, Tick{float64(day), date.Format("Jan 2006")})
		}
	}
	return ticks
}
