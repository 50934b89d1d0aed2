package series

import (
	"cmp"
	"slices"
	"sync"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// siblings are parts with the same time columns, whose times are meant alike.
type siblings []*part

// toStarts makes each row's time the clock reading at which its interval starts.
// Marks and period are the user's, and may be empty and zero.
func (all siblings) toStarts(marks string, period int64) error {
	stated := cmp.Or(marks, all[0].statedMarks())
	if all[0].Periods != nil {
		period = cmp.Or(all[0].PeriodLength, period, all[0].meaning.times.step)
		// Periods that are named by their ends count from 1, and only a 0 among them is a clock's reading.
		first, err := all.placePeriods(stated == marksEnd, period)
		if err != nil || stated != marksEnd || first == 1 {
			return err
		}
	}
	switch stated {
	case marksEnd:
		for _, p := range all {
			p.closeDays()
		}
		all.shiftEnds(marks == marksEnd)
	case "":
		all.showingEnds().shiftEnds(false)
	}
	return nil
}

// showingEnds are the parts whose times show that they are ends. A part that shows nothing follows the others,
// unless one of them opens a day at midnight, or its operator's habit is known.
func (all siblings) showingEnds() siblings {
	var showing siblings
	anyStarts, firstIsDoubtful := false, false
	for i, p := range all {
		s := shape{part: p, span: sync.OnceValue(p.measureSpan)}
		s.closes, s.opens = p.closeDays()
		areEnds, isDoubtful := s.judge()
		if areEnds {
			showing = append(showing, p)
		}
		anyStarts = anyStarts || !areEnds && (s.opens || p.meaning.layout.endsBefore != "")
		firstIsDoubtful = firstIsDoubtful || i == 0 && isDoubtful
	}
	if showing != nil && !anyStarts {
		return all
	}
	if firstIsDoubtful {
		all[0].note("its times are taken as the starts of intervals, " +
			"though the first is one step after midnight; if they are ends, use {TimeMarks} end")
	}
	return showing
}

// shiftEnds moves each time one step back. Unless that is asked for, a date stands for its own day.
func (all siblings) shiftEnds(asked bool) {
	var walls []int64
	for _, p := range all {
		walls = slices.Grow(walls, len(p.Times))
		for _, t := range p.Times {
			walls = append(walls, t.Wall)
		}
	}
	slices.Sort(walls)
	walls = slices.Compact(walls)
	steps := stepsOf(walls)
	if usual := steps.usual; !asked && usual >= calendar.Day || usual == 0 {
		return
	}
	// An end may be its interval's last minute, second or millisecond, as in 00:14:59.
	short := 5*minute - walls[0]%(5*minute)
	if steps.usual%(5*minute) != 0 || short != minute && short != 1000 && short != 1 {
		short = 0
	}
	for _, p := range all {
		if p.written != nil {
			p.endOnOldClock(&offsets{zone: p.written})
		}
		for i, t := range p.Times {
			start := t.Wall - steps.before(t.Wall)
			// An interval that was cut short began when the one before it ended, and not before its day.
			if k, _ := slices.BinarySearch(walls, t.Wall); k > 0 && walls[k-1] > start {
				start = walls[k-1]
			} else if k == 0 && short == 0 && steps.usual < hour {
				start = max(start, calendar.DayOf(t.Wall-1))
			}
			p.Times[i].Wall = start + short
		}
	}
	all[0].note("its times mark the ends of intervals, so each counts from one interval earlier; see {TimeMarks}")
}

// closeDays takes a 00:00 for 24:00 where it is the next step, and the last, under its date, in
// either order of rows. It reports whether some day closes with a midnight, and whether some day opens with one.
func (p *part) closeDays() (closes, opens bool) {
	if p.Ends {
		return true, false
	}
	wall := func(i int) int64 {
		if i < 0 || i >= len(p.Times) {
			return -calendar.Day
		}
		return p.Times[i].Wall
	}
	for i, t := range p.Times {
		if !isMidnight(t.Wall) {
			continue
		}
		next := t.Wall + calendar.Day
		isLast := func(way int) bool {
			last := wall(i - way)
			leavesDay := wall(i+way) <= t.Wall || wall(i+way) >= next
			return last > t.Wall && last < next && 2*last-wall(i-2*way) == next && leavesDay
		}
		if isLast(1) || isLast(-1) {
			p.Times[i].Wall = next
			closes = true
		} else {
			opens = true
		}
	}
	return closes, opens
}

// endOnOldClock relabels an interval that ends just as the clocks change, if it bears the new clock's
// reading. Files write it either way: in spring as 02:00 or 03:00, in autumn as 03:00 or a second 02:00.
func (p *part) endOnOldClock(o *offsets) {
	atChange := map[int64][]int{}
	setBack := map[int64]int64{}
	counts := map[int64]int{}
	for i, t := range p.Times {
		before := o.at(t.Wall - calendar.Day)
		after := o.at(t.Wall + calendar.Day)
		if before == after || t.Offset != cell.NoOffset {
			continue
		}
		counts[t.Wall]++
		if o.at(t.Wall-after) == after && o.at(t.Wall-after-1) == before {
			atChange[t.Wall] = append(atChange[t.Wall], i)
			setBack[t.Wall] = before - after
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
