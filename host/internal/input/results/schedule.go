package results

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
)

// manyBlocks are so many in a day that they keep to a longer step by design, and not because rows are missing.
const manyBlocks = 12

// shifts gives, for each length of block, the time from midnight to the start of a delivery day.
type shifts map[int64]int64

// clockDay is the quotes that start between two midnights.
type clockDay struct {
	quotes []quote
	step   int64 // the commonest distance from one start to the next, or zero
	count  int   // how often it occurs
}

// findSchedule gives every quote its length, and the results the schedule of the last day within the bounds.
// The quotes are in order of time.
func (l *Loader) findSchedule(quotes []quote) shifts {
	zone := cmp.Or(l.results.Zone, time.UTC)
	for i, q := range quotes {
		quotes[i].wall = calendar.Wall(time.UnixMilli(q.start).In(zone))
	}
	measureLengths(quotes)
	var latest int64
	counts := map[[2]int64]int{}
	found := shifts{}
	for _, q := range quotes {
		if !l.admits(calendar.DayOf(q.wall)) || q.length == 0 {
			continue
		}
		latest = q.length
		// The day begins with the block that starts nearest to midnight, such as Britain's at 23:00.
		shift := (q.wall-calendar.DayOf(q.wall)+q.length/2)%q.length - q.length/2
		if startsAtJump(q, zone) {
			continue
		}
		counts[[2]int64{q.length, shift}]++
		if counts[[2]int64{q.length, shift}] > counts[[2]int64{q.length, found[q.length]}] {
			found[q.length] = shift
		}
	}
	l.results.Shift = found[latest]
	if latest > 0 {
		l.results.Slots = int(calendar.Day / latest)
	}
	return found
}

// startsAtJump reports whether the clocks go forward just then. A block that would start in the hour that they skip
// does so.
func startsAtJump(q quote, zone *time.Location) bool {
	return q.wall-calendar.Wall(time.UnixMilli(q.start-1).In(zone)) > 1
}

// measureLengths gives a length to the quotes whose rows state none: the step of their day.
// A day that shows no step, or that only seems to have a longer one because rows are missing, takes a neighbour's.
func measureLengths(quotes []quote) {
	days := clockDays(quotes)
	for i := range days {
		day := &days[i]
		var beside int64 // the longer step of its neighbours
		for _, k := range []int{i - 1, i + 1} {
			if k >= 0 && k < len(days) {
				beside = max(beside, days[k].step)
			}
		}
		if beside > 0 && day.step > beside && day.count < manyBlocks {
			day.step = 0
		}
	}
	var step int64
	if first := slices.IndexFunc(days, func(d clockDay) bool { return d.step > 0 }); first >= 0 {
		step = days[first].step
	}
	for _, day := range days {
		step = cmp.Or(day.step, step)
		for i, q := range day.quotes {
			day.quotes[i].length = cmp.Or(q.length, step)
		}
	}
}

func clockDays(quotes []quote) (days []clockDay) {
	for from := 0; from < len(quotes); {
		counts := map[int64]int{}
		var day clockDay
		to := from
		for ; to < len(quotes) && calendar.DayOf(quotes[to].wall) <= calendar.DayOf(quotes[from].wall); to++ {
			if to+1 == len(quotes) {
				continue
			}
			step := quotes[to+1].wall - quotes[to].wall
			if step <= 0 || calendar.Day%step != 0 {
				continue
			}
			counts[step]++
			if counts[step] > day.count || counts[step] == day.count && step < day.step {
				day.step, day.count = step, counts[step]
			}
		}
		day.quotes = quotes[from:to]
		days = append(days, day)
		from = to
	}
	return days
}

// admits reports whether a date lies within the bounds.
func (l *Loader) admits(date int64) bool {
	return (!l.From.Set || date >= l.From.Wall) && (!l.To.Set || date < l.To.Wall)
}

// dateOf is a quote's delivery day.
func (l *Loader) dateOf(q quote) int64 { return calendar.DayOf(q.wall - l.results.Shift) }

// within keeps the quotes whose delivery days lie within the bounds.
func (l *Loader) within(all []quote) (kept []quote) {
	for _, q := range all {
		date := l.dateOf(q)
		if l.admits(date) {
			kept = append(kept, q)
		}
		// A row without a price is no later result: some files list days to come.
		l.results.Cut = l.results.Cut || l.To.Set && date >= l.To.Wall && !math.IsNaN(q.marginal)
	}
	return kept
}

// endBlocks ends each quote with its block. One that starts no block gets no end, and its day will be left out.
// A day on which most are like that shows that the times are read on the wrong clock.
func (l *Loader) endBlocks(quotes []quote, found shifts) error {
	type grid struct{ length, date int64 }
	var current grid
	var blocks []calendar.Block
	balance := map[int64]int{} // by date: the quotes that start a block, less those that do not
	for i, q := range quotes {
		if q.length == 0 || l.results.Slots == 0 {
			return fault.Input("%s: the times do not cut a day into equal blocks", l.files())
		}
		if q.length < shortestBlock {
			return fault.Input("%s: the results come every %g minutes here, but the limit is %d blocks a day, of %d "+
				"minutes each; {From} and {To} can leave such days out", q.place(), float64(q.length)/minute,
				calendar.Day/shortestBlock, shortestBlock/minute)
		}
		own := calendar.Schedule{Slots: int(calendar.Day / q.length), Shift: found[q.length], Zone: l.results.Zone}
		if wanted := (grid{q.length, calendar.DayOf(q.wall - own.Shift)}); wanted != current {
			current, blocks = wanted, own.Blocks(wanted.date)
		}
		k, isStart := slices.BinarySearchFunc(blocks, q.start, func(b calendar.Block, start int64) int {
			return cmp.Compare(b.Start.UnixMilli(), start)
		})
		if isStart {
			quotes[i].end = blocks[k].End.UnixMilli()
			balance[l.dateOf(q)]++
		} else {
			quotes[i].end = q.start
			balance[l.dateOf(q)]--
		}
		if len(balance) > maxDays {
			return fault.Input("%s: there are more days of results than the limit of %d; take fewer with {From} or "+
				"{To}", l.files(), maxDays)
		}
	}
	for _, q := range quotes {
		if q.end == q.start && balance[l.dateOf(q)] < 0 {
			return fault.Input("%s: the blocks do not start at the same times every day, and this one starts at %s. "+
				"If that is because the clocks change, %s", q.place(), calendar.FormatTime(q.wall), l.clockAdvice())
		}
	}
	return nil
}

// clockAdvice names the options that settle on which clock the times are read.
func (l *Loader) clockAdvice() string {
	if l.Zone == nil {
		return option.Text("name the market's zone with {Zone}, and if the times are written in another, such as " +
			"UTC, that one with {TimesIn}")
	}
	return option.Text("check that {Zone} is the market's, and name the zone in which the times are written, " +
		"such as UTC, with {TimesIn}")
}
