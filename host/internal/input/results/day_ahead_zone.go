package results

import (
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// followDays gives plain tables of day-ahead prices the zone of the first reserve market that has one.
func (l *Loader) followDays(reserves []*Results) error {
	of := l.tables[0].Meaning.(*plan).layout
	i := slices.IndexFunc(reserves, func(r *Results) bool { return r.Zone != nil })
	if of.market != DayAhead || of.zone != "" || l.Zone != nil || i < 0 {
		return nil
	}
	zone := reserves[i].Zone
	for _, t := range l.tables {
		// Placing a copy shows whether the table names a zone.
		trial := t.Take(table.FirstRows(len(t.Lines)))
		trial.Meaning = t.Meaning.(*plan).timing
		placed, err := l.Place([]*table.Table{trial})
		if err != nil {
			return err
		}
		if placed.Zone == nil && t.Times[0].Offset == cell.NoOffset {
			l.note("the times name no zone, and are read on the clocks of %s; if they are written in another, "+
				"name it with {TimesIn}", zone)
			l.fitClockChanges(t, zone)
		}
	}
	l.Zone = zone
	return nil
}

// fitClockChanges fits a table that gives every day 24 hours to a zone's clocks.
// Such a table is known by its prices for the hour that the clocks skip.
func (l *Loader) fitClockChanges(t *table.Table, zone *time.Location) {
	if t.Periods != nil {
		return
	}
	written := map[int64]int{}
	for _, at := range t.Times {
		written[at.Wall]++
	}
	var rows []int32
	hasSkipped := false
	for row, at := range t.Times {
		passes := passesOf(at.Wall, zone)
		hasSkipped = hasSkipped || passes == 0
		if passes > 0 {
			rows = append(rows, int32(row))
		}
		if passes == 2 && written[at.Wall] == 1 {
			rows = append(rows, int32(row))
		}
	}
	if hasSkipped && rows != nil {
		l.note("%s gives every day 24 hours, so the hour that the clocks skip is left out, and the one that they "+
			"repeat counts twice", t.Source)
		*t = *t.Take(rows)
	}
}

// passesOf is how often a zone's clocks show a reading: once, or at a change never or twice.
func passesOf(wall int64, zone *time.Location) int {
	var instants []int64
	for _, near := range []int64{wall - calendar.Day, wall + calendar.Day} {
		_, seconds := time.UnixMilli(near).In(zone).Zone()
		instant := wall - 1000*int64(seconds)
		if calendar.Wall(time.UnixMilli(instant).In(zone)) == wall {
			instants = append(instants, instant)
		}
	}
	return len(slices.Compact(instants))
}
