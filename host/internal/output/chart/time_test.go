package chart

import (
	"fmt"
	"testing"
	"time"
)

func TestClockTicksFollowTheClock(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		month time.Month
		day   int
		hours float64
		want  string
	}{
		{3, 30, 24, "[{0 00:00} {4 04:00} {8 08:00} {12 12:00} {16 16:00} {20 20:00} {24 24:00}]"},
		{3, 31, 23, "[{0 00:00} {3 04:00} {7 08:00} {11 12:00} {15 16:00} {19 20:00} {23 24:00}]"},
		{10, 27, 25, "[{0 00:00} {5 04:00} {9 08:00} {13 12:00} {17 16:00} {21 20:00} {25 24:00}]"},
	} {
		if got := fmt.Sprint(ClockTicks(time.Date(2024, c.month, c.day, 0, 0, 0, 0, berlin), c.hours)); got != c.want {
			t.Errorf("a day of %g hours has the ticks %s", c.hours, got)
		}
	}
}

func TestDateTicksAreFewAndLieAtTheirDates(t *testing.T) {
	first := time.Date(2024, 1, 29, 0, 0, 0, 0, time.UTC)
	for days := 1; days < 2000; days++ {
		ticks := DateTicks(first, days)
		if len(ticks) < min(days, 2) || len(ticks) > 5 {
			t.Fatalf("%d days have the ticks %v", days, ticks)
		}
	}
	for days, want := range map[int]string{
		12:  "[{0 29 Jan} {4 2 Feb} {8 6 Feb}]",
		330: "[{63 Apr 2024} {154 Jul 2024} {246 Oct 2024}]",
	} {
		if got := fmt.Sprint(DateTicks(first, days)); got != want {
			t.Errorf("%d days have the ticks %s, want %s", days, got, want)
		}
	}
}
