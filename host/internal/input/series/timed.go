package series

import (
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// This file lends the finding of columns and times to readers of other things than calls.

// Find looks up a column that the user named, by [nameRules] or by its number. Wanted is the option that gave the name.
func Find(h table.Header, name, wanted string) (place int, byNumber bool, err error) {
	return newHeader(h).find(name, wanted)
}

// Ends lists the columns that are named for the ends of intervals, and are on the clock of the chosen times.
func Ends(from table.Header, times []int) []int {
	h := newHeader(from)
	return h.where(func(i int) bool {
		isOther := h.Kinds[i] == cell.Text || h.Kinds[i] == cell.Number || h.isClerical(i) || slices.Contains(times, i)
		return len(times) > 0 && saysEnd(h.Names[i]) && !isOther && saysUTC(h.folded[i]) == saysUTC(h.folded[times[0]])
	})
}

// ChooseRows chooses one or two columns of numbers, the time columns that belong to them, and the rows that
// the reading's conditions let through. [Reading.Place] needs the choice's Meaning.
func (r Reading) ChooseRows(from table.Header, numbers []int) (table.Choice, error) {
	h := newHeader(from)
	choice := table.Choice{Numbers: numbers, Where: map[int]string{}}
	times, err := r.timeColumns(h, layout{}, numbers)
	if err != nil {
		return choice, err
	}
	m := meaning{roles: []role{plain}, opportunity: AsGiven}
	m.times, choice.Time = h.inspectTimes(times, r.Time != "")
	choice.Meaning = m
	return choice, r.filter(h, &choice)
}

// Placed is when the rows of some tables start.
type Placed struct {
	Starts [][]int64      // for each table and row, an instant in milliseconds
	Zone   *time.Location // of local days; nil if it is not known
	Notes  []string
}

// Place finds the start of every row. Each table must be one series with times, and have the Meaning that
// [Reading.ChooseRows] gave. Its times are used up.
func (r Reading) Place(tables []*table.Table) (Placed, error) {
	l := Loader{Reading: r}
	for _, t := range tables {
		alone := *t
		alone.Columns = []table.Column{{Values: t.Columns[0].Values}} // names and units are the caller's to compare
		p := &part{Table: &alone, meaning: t.Meaning.(meaning)}
		p.rows = rows{amounts: make([]float64, len(t.Lines)), lines: t.Lines}
		for _, v := range t.Columns[0].Values {
			p.missing = append(p.missing, math.IsNaN(v))
		}
		p.noteDoubts()
		p.findZones(r.Zone, r.TimesIn)
		l.parts = append(l.parts, p)
	}
	if err := l.placeAll(); err != nil {
		return Placed{}, err
	}
	placed := Placed{Notes: l.summary.Notes}
	for _, p := range l.parts {
		placed.Starts = append(placed.Starts, slices.Clone(p.instants))
	}
	placed.Zone = join(l.parts).localZone()
	return placed, nil
}

// localZone is the zone of local days: the one that was given or named, or else one that fits the rows' offsets.
func (r *rows) localZone() *time.Location {
	switch first := r.parts[0]; {
	case first.zone != nil:
		return first.zone
	case first.named != nil && first.written != nil:
		return first.written
	case first.anchored:
		return r.zoneOfOffsets()
	}
	return nil
}
