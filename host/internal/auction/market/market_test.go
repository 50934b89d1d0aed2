package market

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
)

func everyLength(visit func(minutes int)) {
	for minutes := 15; minutes <= 24*60; minutes++ {
		if 24*60%minutes == 0 {
			visit(minutes)
		}
	}
}

func TestBlocksOfEveryLengthFillTheDayInEveryZone(t *testing.T) {
	for _, name := range harness.Zones {
		zone, dates := harness.ClockChanges(t, name)
		everyLength(func(minutes int) {
			r := Market{
				Services: []Service{{Word: "UP"}, {Word: "DOWN"}},
				Schedule: calendar.Schedule{Slots: 24 * 60 / minutes, Zone: zone},
			}
			for _, change := range dates {
				for date := change - calendar.Day; date <= change+calendar.Day; date += calendar.Day {
					if wrong := checkDay(r, date); wrong != "" {
						t.Fatalf("%s, %d minutes, %s: %s", name, minutes, calendar.FormatDate(date), wrong)
					}
				}
			}
		})
	}
}

// checkDay counts the day's length by reading the clock every quarter of an hour.
func checkDay(r Market, date int64) string {
	var hours float64
	for at := date - calendar.Day; at < date+2*calendar.Day; at += 15 * 60_000 {
		if calendar.DayOf(calendar.Wall(time.UnixMilli(at).In(r.Schedule.Zone))) == date {
			hours += 0.25
		}
	}
	products := r.Products(date)
	names := map[string]bool{}
	var prices []float64
	for j, p := range products {
		hours -= p.Hours / 2
		prices = append(prices, float64(p.Column/r.Schedule.Slots))
		if p.Hours <= 0 || names[p.Name] || p.From > 0 && !p.Start.Equal(products[j-1].End) {
			return fmt.Sprintf("%+v is empty, twice there, or out of line", p)
		}
		names[p.Name] = true
	}
	if math.Abs(hours) > 1e-9 {
		return fmt.Sprintf("%g hours are left over", hours)
	}
	want := append(make([]float64, r.Schedule.Slots), slices.Repeat([]float64{1}, r.Schedule.Slots)...)
	if got := r.Ordinary(date, prices); !slices.Equal(got, want) {
		return fmt.Sprintf("as an ordinary day its directions are %v", got)
	}
	return ""
}

func TestASlotThatComesTwiceHasItsLaterPrice(t *testing.T) {
	zone, dates := harness.ClockChanges(t, "Europe/Berlin")
	m := Market{Services: []Service{{Word: "UP"}}, Schedule: calendar.Schedule{Slots: 24, Zone: zone}}
	if name := m.Products(dates[2])[3].Name; name != "UP_02_03_B" {
		t.Errorf("the second pass is called %s", name)
	}
	prices := floats.Span(make([]float64, 25), 0, 24)
	if got := m.Ordinary(dates[2], prices)[:4]; !slices.Equal(got, []float64{0, 1, 3, 4}) {
		t.Errorf("got %v", got)
	}
}
