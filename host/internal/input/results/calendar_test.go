package results

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestResultsAreReadAcrossEveryChangeOfTheClocks(t *testing.T) {
	for _, name := range harness.Zones {
		zone, dates := harness.ClockChanges(t, name)
		for _, minutes := range []int{30, 60, 120, 180, 480, 1440} {
			made := calendar.Schedule{Slots: 24 * 60 / minutes, Zone: zone}
			for _, change := range dates {
				for _, layout := range []string{time.DateTime, time.RFC3339} {
					var text strings.Builder
					text.WriteString("time,up,down\n")
					for date := change - 3*calendar.Day; date <= change+3*calendar.Day; date += calendar.Day {
						for _, b := range made.Blocks(date) {
							fmt.Fprintf(&text, "%s,3,4\n", b.Start.Format(layout))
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
						t.Errorf("%s, %d minutes, %s, %s: %v", name, minutes, calendar.FormatDate(change), layout, err)
					}
				}
			}
		}
	}
}
