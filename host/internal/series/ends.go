package series

import (
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/table"
)

// toStarts makes each row's time the reading, on the clocks of the zone, at which its interval starts.
func (p *part) toStarts(marks string, zone *time.Location) error {
	ends := marks == "end" || marks == "" && slices.ContainsFunc(p.Time, saysEnd) && !slices.ContainsFunc(p.Time, saysStart)
	if p.Periods != nil {
		// Periods that are named by their ends count from 1, and only a 0 among them is a clock's reading.
		if !ends || !slices.Contains(p.Periods, 0) {
			return p.placePeriods(ends, zone)
		}
		if err := p.placePeriods(false, time.UTC); err != nil {
			return err
		}
	}
	if marks == "start" {
		return nil
	}
	if closed := p.closeDays(); !ends && !p.Ends && !closed {
		return nil
	}
	walls := make([]int64, len(p.Times))
	for i, t := range p.Times {
		walls[i] = t.Wall
	}
	slices.Sort(walls)
	steps := stepsOf(slices.Compact(walls))
	if usual := steps.usual; marks == "" && usual >= table.Day || usual == 0 { // a date stands for its own day
		return nil
	}
	if zone != nil {
		p.endOnOldClock(&offsets{zone: zone})
	}
	for i, t := range p.Times {
		p.Times[i].Wall -= steps.before(t.Wall)
	}
	p.Notes = append(p.Notes, "its times mark the ends of intervals, so each counts from one interval earlier; see --time-marks")
	return nil
}

// closeDays takes a 00:00 for 24:00 where it is the next step, and the last, under its date.
// It reports whether every midnight was such.
func (p *part) closeDays() bool {
	closed, others := 0, 0
	for i, t := range p.Times {
		if t.Wall%table.Day != 0 {
			continue
		}
		if others++; i < 2 || i+1 < len(p.Times) && p.Times[i+1].Wall/table.Day == t.Wall/table.Day {
			continue
		}
		if last := p.Times[i-1].Wall; last > t.Wall && last < t.Wall+table.Day && 2*last-p.Times[i-2].Wall == t.Wall+table.Day {
			p.Times[i].Wall, closed, others = t.Wall+table.Day, closed+1, others-1
		}
	}
	return closed > 0 && others == 0
}

// endOnOldClock relabels an interval that ends just as the clocks change, if it bears the new clock's
// reading. Files write it either way: in spring as 02:00 or 03:00, in autumn as 03:00 or a second 02:00.
func (p *part) endOnOldClock(o *offsets) {
	atChange, setBack, counts := map[int64][]int{}, map[int64]int64{}, map[int64]int{}
	for i, t := range p.Times {
		before, after := o.at(t.Wall-table.Day), o.at(t.Wall+table.Day)
		if before == after || t.Offset != table.NoOffset {
			continue
		}
		if counts[t.Wall]++; o.at(t.Wall-after) == after && o.at(t.Wall-after-1) == before {
			atChange[t.Wall], setBack[t.Wall] = append(atChange[t.Wall], i), before-after
		}
	}
	descending := p.Times[0].Wall > p.Times[len(p.Times)-1].Wall
	for wall, rows := range atChange {
		if descending {
			slices.Reverse(rows)
		}
		shift := setBack[wall]
		for pass, i := range rows {
			if shift < 0 || pass%2 == 1 && counts[wall] > counts[wall+shift] {
				p.Times[i].Wall += shift
			}
		}
	}
}
