package market

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// The clocks change at 02:00, at 01:00, at midnight from either side, by half an hour, by two hours, or never.
var zonesOfEveryKind = []string{
	"Europe/Berlin", "Europe/London", "America/New_York", "America/Santiago", "America/Havana", "Asia/Beirut",
	"America/Nuuk", "Australia/Lord_Howe", "Antarctica/Troll", "Pacific/Chatham", "Africa/Casablanca", "Asia/Kathmandu",
}

// changes are the local dates around each change of the clocks in 2024, and one ordinary day.
func changes(t *testing.T, name string) (zone *time.Location, dates []int64) {
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	for at := time.Date(2024, 1, 10, 0, 0, 0, 0, zone); !at.IsZero() && at.Year() == 2024; _, at = at.ZoneBounds() {
		dates = append(dates, series.DayOf(series.Wall(at)))
	}
	return zone, dates
}

func everyLength(visit func(minutes int)) {
	for minutes := 15; minutes <= 24*60; minutes++ {
		if 24*60%minutes == 0 {
			visit(minutes)
		}
	}
}

func TestBlocksOfEveryLengthFillTheDayInEveryZone(t *testing.T) {
	for _, name := range zonesOfEveryKind {
		zone, dates := changes(t, name)
		everyLength(func(minutes int) {
			r := &Results{Slots: 24 * 60 / minutes, Zone: zone, Words: [2]string{"UP", "DOWN"}}
			for _, change := range dates {
				for date := change - table.Day; date <= change+table.Day; date += table.Day {
					if wrong := checkDay(r, date); wrong != "" {
						t.Fatalf("%s, %d minutes, %s: %s", name, minutes, series.FormatDate(date), wrong)
					}
				}
			}
		})
	}
}

// checkDay counts the day's length by reading the clock every quarter of an hour.
func checkDay(r *Results, date int64) string {
	var hours float64
	for at := date - table.Day; at < date+2*table.Day; at += 15 * 60_000 {
		if series.DayOf(series.Wall(time.UnixMilli(at).In(r.Zone))) == date {
			hours += 0.25
		}
	}
	products := r.Products(date)
	names := map[string]bool{}
	var prices []float64
	for j, p := range products {
		hours -= p.Hours() / 2
		prices = append(prices, float64(p.Column/r.Slots))
		if p.Hours() <= 0 || names[p.Name] || p.Block > 0 && !p.Start.Equal(products[j-1].End) {
			return fmt.Sprintf("%+v is empty, twice there, or out of line", p)
		}
		names[p.Name] = true
	}
	if math.Abs(hours) > 1e-9 {
		return fmt.Sprintf("%g hours are left over", hours)
	}
	want := append(make([]float64, r.Slots), slices.Repeat([]float64{1}, r.Slots)...)
	if got := r.Ordinary(date, prices); !slices.Equal(got, want) {
		return fmt.Sprintf("as an ordinary day its directions are %v", got)
	}
	return ""
}

func TestResultsAreReadAcrossEveryChangeOfTheClocks(t *testing.T) {
	for _, name := range zonesOfEveryKind {
		zone, dates := changes(t, name)
		for _, minutes := range []int{30, 60, 120, 180, 480, 1440} {
			made := &Results{Slots: 24 * 60 / minutes, Zone: zone}
			for _, change := range dates {
				for _, layout := range []string{time.DateTime, time.RFC3339} {
					var text strings.Builder
					text.WriteString("time,up,down\n")
					for date := change - 3*table.Day; date <= change+3*table.Day; date += table.Day {
						for _, b := range made.blocks(date) {
							fmt.Fprintf(&text, "%s,3,4\n", b.start.Format(layout))
						}
					}
					l := Loader{Reading: series.Reading{UpPrice: "up", DownPrice: "down", Zone: zone}}
					in, err := table.Open("made.csv", strings.NewReader(text.String()))
					if err == nil {
						err = l.Add(in)
					}
					var r *Results
					if err == nil {
						r, err = l.Results()
					}
					if err != nil || len(r.Days) != 7 || r.Slots != made.Slots {
						t.Errorf("%s, %d minutes, %s, %s: %v", name, minutes, series.FormatDate(change), layout, err)
					}
				}
			}
		}
	}
}
