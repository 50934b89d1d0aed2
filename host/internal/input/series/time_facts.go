package series

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// timeFacts are what a header and the first rows show of the time columns.
type timeFacts struct {
	// The evidence for [statedRules].
	datedEnd bool   // the date beside a range is that of its end
	beside   string // the marks of a timestamp, by another column
	inCells  string // the marks of any other time, by its own cells

	aheadOfUTC int64 // by how much the first row's clock is ahead of a column of UTC, up to a day; zero without one

	step     int64  // the length of numbered periods, or zero
	zone     string // a zone that the cells name, such as CET/CEST
	clerical bool   // the times may be those of bidding or publishing
	rival    string // another column that may hold the time of delivery
}

// inspectTimes also returns the columns to read, which are fewer if a range only explains the time beside it.
// There is no doubt about columns that the user has named.
func (h header) inspectTimes(places []int, areNamed bool) (timeFacts, []int) {
	if len(places) == 0 {
		return timeFacts{}, places
	}
	first := places[0]
	var facts timeFacts
	if !areNamed {
		facts.clerical, facts.rival = h.isClerical(first), h.rival(first)
	}
	if end := h.datedEnd(places); end != nil {
		facts.datedEnd = true
		return facts, slices.Concat([]int{first, end[0]}, places[2:])
	}
	if _, zone, _ := strings.Cut(cell.At(h.FirstCells(first), 0), "("); strings.Contains(zone, "T/") {
		facts.zone = zone
	}
	for k, place := range places {
		if h.holdsRanges(place) {
			facts.inCells = marksStart
		}
		if step := h.labelledStep(place); step > 0 && k > 0 {
			facts.step = step
			if h.mostly(place, func(text string) bool { return saysEnd(strings.TrimRight(text, "0123456789")) }) {
				facts.inCells = marksEnd
			}
		}
	}
	if h.Kinds[first] == cell.Stamp && !h.holdsRanges(first) && !h.onlyMidnights(first) {
		facts.beside, facts.inCells = h.marksBeside(first), ""
		facts.aheadOfUTC = h.aheadOfUTC(first)
	}
	if facts.beside == marksEnd {
		places = slices.DeleteFunc(places, func(i int) bool { return i != first && h.Kinds[i] != cell.Zone })
	}
	return facts, places
}

// datedEnd lists the columns with the ends of the chosen ranges, if the date beside them is that of the end.
// That shows where the range up to midnight has the next day's date.
func (h header) datedEnd(places []int) []int {
	if len(places) < 2 || !h.holdsRanges(places[1]) {
		return nil
	}
	dates, ranges := h.FirstCells(places[0]), h.moments(places[1])
	for row := 1; row < min(len(dates), len(ranges)); row++ {
		t := ranges[row]
		if t.IsRange && isMidnight(t.End) && ranges[row-1].End == t.Clock && dates[row] != dates[row-1] {
			return h.where(func(i int) bool { return h.Kinds[i] == cell.Clock && h.sameClocks(i, places[1], marksEnd) })
		}
	}
	return nil
}

// marksBeside tells which end of its interval a stamp is from a range beside it, or from a column of ends.
func (h header) marksBeside(stamp int) string {
	for i, name := range h.Names {
		ranges := h.holdsRanges(i)
		if i == stamp || h.Kinds[i] <= cell.Number && !ranges || h.isClerical(i) {
			continue
		}
		// An end in UTC may read as a start does in local time.
		namesEnds := saysEnd(name) && !saysStart(h.Names[stamp]) && saysUTC(h.folded[i]) == saysUTC(h.folded[stamp])
		switch {
		case ranges && h.sameClocks(stamp, i, marksStart):
			return marksStart
		case ranges && h.sameClocks(stamp, i, marksEnd), !ranges && namesEnds && h.sameClocks(stamp, i, marksStart):
			return marksEnd
		}
	}
	return ""
}

// aheadOfUTC compares the first row's stamp with a column that gives the same time in UTC.
func (h header) aheadOfUTC(stamp int) int64 {
	ours := cell.InspectTime(cell.At(h.FirstCells(stamp), 0))
	for i, name := range h.Names {
		isTwin := h.Kinds[i] == cell.Stamp && saysUTC(h.folded[i]) && !saysUTC(h.folded[stamp]) &&
			!h.isClerical(i) && !saysEnd(name) && !endName(h.folded[i])
		if isTwin {
			theirs := cell.InspectTime(cell.At(h.FirstCells(i), 0))
			return (ours.Clock - theirs.Clock + calendar.Day) % calendar.Day
		}
	}
	return 0
}

// sameClocks reports whether a stamp's time of day is, on nearly every row, the start or the end of what another
// column holds. A time that is no range has only a start.
func (h header) sameClocks(stamp, other int, which string) bool {
	ours, theirs := h.moments(stamp), h.moments(other)
	compared, equal := 0, 0
	for row := range min(len(ours), len(theirs)) {
		if ours[row] == (cell.Moment{}) || !theirs[row].HasClock {
			continue
		}
		clock := theirs[row].Clock
		if which == marksEnd {
			clock = theirs[row].End
		}
		compared++
		if ours[row].Clock%calendar.Day == clock%calendar.Day {
			equal++
		}
	}
	return 4*equal > 3*compared
}
