package results

import (
	"slices"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// statedLengths gives, for each of a table's columns of ends, the time from each row's start to its end on the clock.
// That is zero where a row does not tell. It must be called before the rows are placed.
func statedLengths(t *table.Table, columns []int) (all [][]int64) {
	if t.Periods != nil {
		return nil
	}
	for _, column := range columns {
		if lengths := lengthsUntil(t.Times, t.Words[column]); lengths != nil {
			all = append(all, lengths)
		}
	}
	return all
}

// lengthsUntil is nil if an end lies on another day than a block's could, as that of a contract does.
func lengthsUntil(starts []cell.Time, ends []string) []int64 {
	lengths := make([]int64, len(starts))
	for row, start := range starts {
		end, isTime := cell.ParseMoment(ends[row])
		if !isTime || !end.HasClock || end.IsRange || end.HasOffset != (start.Offset != cell.NoOffset) {
			continue
		}
		from := start.Wall
		if end.HasOffset {
			from += int64(end.Offset-int(start.Offset)) * minute
		}
		follows := func(order cell.DateOrder) bool {
			midnight, isDate := end.Start(order)
			length := midnight + end.Clock - from
			return isDate && length >= -hour && length <= calendar.Day+hour
		}
		orders := []cell.DateOrder{cell.YearFirst, cell.DayFirst, cell.MonthFirst}
		if end.Order != cell.NoDate && !slices.ContainsFunc(orders, follows) {
			return nil
		}
		lengths[row] = (end.Clock - (from - calendar.DayOf(from)) + calendar.Day) % calendar.Day
	}
	return lengths
}

// otherLength is how long a quote's row says that it lasts, if that is not its block's length. Otherwise it is zero.
func (l *Loader) otherLength(q quote) (stated int64) {
	for _, lengths := range q.source.lengths {
		stated = lengths[q.row]
		// An end may be the block's last minute, as in 03:59.
		isOffBy := func(gap int64) bool { return max(stated-q.length-gap, q.length+gap-stated) <= minute }
		if stated == 0 || q.length == 0 || isOffBy(0) {
			return 0
		}
		nearChange := l.mayChangeClocks(calendar.DayOf(q.wall)) || l.mayChangeClocks(calendar.DayOf(q.wall+q.length))
		if nearChange && slices.ContainsFunc([]int64{hour, -hour, calendar.Day - hour, hour - calendar.Day}, isOffBy) {
			return 0
		}
	}
	return stated
}

// checkEnds refuses quotes if on every day a row ends elsewhere than its block.
// Otherwise it marks such rows, and their days will be left out.
func (l *Loader) checkEnds(quotes []quote) error {
	days, spoilt := map[int64]bool{}, map[int64]bool{}
	for i, q := range quotes {
		days[l.dateOf(q)] = true
		quotes[i].otherLength = l.otherLength(q)
		if quotes[i].otherLength != 0 {
			spoilt[l.dateOf(q)] = true
		}
	}
	if len(spoilt) < len(days) {
		return nil
	}
	q := quotes[slices.IndexFunc(quotes, func(q quote) bool { return q.otherLength != 0 })]
	return fault.Input("%s: by its end, this block lasts %g hours, but the starts cut the day into blocks of %g; "+
		"only equal blocks that fill the day can be read", q.place(), float64(q.otherLength)/hour,
		float64(q.length)/hour)
}
