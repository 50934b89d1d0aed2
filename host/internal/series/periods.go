package series

import (
	"fmt"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/table"
)

// periodFilling is the length of period of which so many fill a day of 23, 24 or 25 hours, or else zero.
func periodFilling(count int) int64 {
	for _, perHour := range []int{1, 2, 4, 12} {
		if count%perHour == 0 && count/perHour >= 23 && count/perHour <= 25 {
			return hour / int64(perHour)
		}
	}
	return 0
}

// placePeriods gives numbered periods their clock readings. Their length follows from the largest
// number. They count from 0 if any is 0, or if they are hours that stop short of 24 and are not ends.
func (p *part) placePeriods(ends bool, zone *time.Location) error {
	first, last := 1, int(slices.Max(p.Periods))
	if slices.Contains(p.Periods, 0) || last < 24 && !ends {
		first = 0
	}
	finest := periodFilling(last + 1 - first)
	if last < 24 && slices.ContainsFunc(p.Time[1:], func(name string) bool { return hourWord(spaced(name)) }) {
		finest = hour
	}
	if finest == 0 {
		return fault.Input("%s: periods numbered up to %d fill no day of hours, half-hours, quarter-hours or five minutes; give them times of day, or do without times with --time none", p.Source, last)
	}
	counts := map[int64]int{}
	for i, t := range p.Times {
		counts[t.Wall] = max(counts[t.Wall], int(p.Periods[i])+1-first)
	}
	zones := likelyZones()
	if zone != nil {
		zones = []*time.Location{zone}
	}
	for i, t := range p.Times {
		// Two days running that longer periods fill are from before a market changed them.
		period := periodFilling(counts[t.Wall])
		if period == 0 || period != periodFilling(counts[t.Wall-table.Day]) && period != periodFilling(counts[t.Wall+table.Day]) {
			period = finest
		}
		wall, ok := readingAfter(t.Wall, int64(max(0, int(p.Periods[i])-first))*period, int64(counts[t.Wall])*period, zones)
		if !ok {
			return fault.Input("%s: %s has more periods than a day holds, and clocks do not go back on it; check --timezone", p.Place(int(p.Lines[i])), FormatDate(t.Wall))
		}
		p.Times[i].Wall = wall
	}
	p.Notes = append(p.Notes, fmt.Sprintf("the time of day is taken as the number of a %d-minute period, counted from %d", finest/minute, first))
	return nil
}

// readingAfter is what the clock reads some time into a day of the given length. A day whose periods fill
// just its 23 or 25 hours counts them from midnight; any other numbers them by the clock.
func readingAfter(midnight, elapsed, length int64, zones []*time.Location) (wall int64, ok bool) {
	if wall = midnight + elapsed; length != table.Day-hour && length <= table.Day {
		return wall, true
	}
	for _, zone := range zones {
		local := &offsets{zone: zone}
		if atMidnight, _ := local.readings(midnight); local.at(midnight-atMidnight+length) == atMidnight+table.Day-length {
			return wall + local.at(wall-atMidnight) - atMidnight, true
		}
	}
	return wall, length <= table.Day
}
