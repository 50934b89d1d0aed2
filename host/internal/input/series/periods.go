package series

import (
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/table"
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

// placePeriods gives numbered periods their clock readings. Unless it is given, their length follows from the
// largest number. They count from 0 if any is 0, or if they are hours that stop short of 24 and are not ends.
func (all siblings) placePeriods(areEnds bool, given int64) (first int, err error) {
	least := math.MaxInt
	last := 0
	counts := map[int64]int{}
	for _, p := range all {
		p.renumberExtraHour()
		for i, number := range p.Periods {
			if n := int(number); n != table.NoPeriod {
				least = min(least, n)
				last = max(last, n)
				counts[p.Times[i].Wall] = max(counts[p.Times[i].Wall], n+1)
			}
		}
	}
	namedHours := slices.ContainsFunc(all[0].Time[1:], func(name string) bool { return hourWord(spaced(name)) })
	areHours := last <= 25 && (given == hour || given == 0 && namedHours)
	first = 1
	if least == 0 || areHours && last < 24 && !areEnds {
		first = 0
	}
	finest := given
	if areHours {
		finest = hour
	} else if given == 0 && (least <= 1 || last > 25) {
		finest = periodFilling(last + 1 - first)
	}
	if finest == 0 {
		return 0, fault.Input("%s: periods numbered from %d to %d fill no day of hours, half-hours, "+
			"quarter-hours or five minutes; give their length, as with {TimeStep} 30m", all[0].Source, least, last)
	}
	for _, p := range all {
		zones := likelyZones()
		if p.written != nil {
			zones = []*time.Location{p.written}
		}
		for i, t := range p.Times {
			// Two days running that longer periods fill are from before a market changed them.
			filling := func(midnight int64) int64 { return periodFilling(counts[midnight] - first) }
			period := filling(t.Wall)
			if given != 0 || period == 0 || period != filling(t.Wall-calendar.Day) &&
				period != filling(t.Wall+calendar.Day) {
				period = finest
			}
			elapsed := int64(max(0, int(p.Periods[i])-first)) * period
			dayLength := int64(counts[t.Wall]-first) * period
			wall, ok := readingAfter(t.Wall, elapsed, dayLength, zones)
			if !ok {
				return 0, fault.Input("%s: %s has more periods than a day holds, and clocks do not go back on it; "+
					"check {Zone} and {TimeStep}", p.Place(int(p.Lines[i])), calendar.FormatDate(t.Wall))
			}
			p.Times[i].Wall = wall
		}
	}
	all[0].note("the time of day is taken as the number of a %g-minute period, counted from %d",
		float64(finest)/minute, first)
	return first, nil
}

// renumberExtraHour counts through an autumn day whose repeated hour is called 25, as in 1, 2, 25, 3.
func (p *part) renumberExtraHour() {
	for i := 1; i < len(p.Periods)-1; i++ {
		before := min(p.Periods[i-1], p.Periods[i+1])
		after := max(p.Periods[i-1], p.Periods[i+1])
		day := p.Times[i].Wall
		withinDay := p.Times[i-1].Wall == day && p.Times[i+1].Wall == day
		if p.Periods[i] != 25 || before > 3 || after != before+1 || !isSunday(day) || !withinDay {
			continue
		}
		for k := max(0, i-24); k < min(i+25, len(p.Periods)); k++ {
			if p.Times[k].Wall == day && p.Periods[k] > before {
				p.Periods[k]++
			}
		}
		p.Periods[i] = after
	}
}

// readingAfter is what the clock reads some time into a day of the given length. A day whose periods fill
// just its 23 or 25 hours counts them from midnight; any other numbers them by the clock.
func readingAfter(midnight, elapsed, length int64, zones []*time.Location) (wall int64, ok bool) {
	wall = midnight + elapsed
	if length != calendar.Day-hour && length <= calendar.Day {
		return wall, true
	}
	for _, zone := range zones {
		local := &offsets{zone: zone}
		atMidnight, _ := local.readings(midnight)
		if local.at(midnight-atMidnight+length) == atMidnight+calendar.Day-length {
			return wall + local.at(wall-atMidnight) - atMidnight, true
		}
	}
	return wall, length <= calendar.Day
}
