package series

import (
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/input/table"
)

// timeFacts are what a header and the first rows show of the time columns.
type timeFacts struct {
	marks    string // "start", "end", or "" if they do not show it
	step     int64  // the length of numbered periods, or zero
	zone     string // a zone that the cells name, such as CET/CEST
	clerical bool   // the times may be those of bidding or publishing
	rival    string // another column that may hold the time of delivery
}

// inspectTimes also returns the columns to read, which are fewer if a range only explains the time beside it.
func (h header) inspectTimes(places []int) (timeFacts, []int) {
	var facts timeFacts
	if len(places) == 0 {
		return facts, places
	}
	first := places[0]
	facts.clerical = h.isClerical(first)
	facts.rival = h.rival(first)
	if end := h.datedEnd(places); end >= 0 {
		facts.marks = "end"
		return facts, slices.Concat([]int{first, end}, places[2:])
	}
	if cells := h.examples(first); len(cells) > 0 {
		if _, zone, there := strings.Cut(cells[0], "("); there && strings.Contains(zone, "T/") {
			facts.zone = zone
		}
	}
	for k, place := range places {
		if h.mostly(place, isRange) {
			facts.marks = "start"
		}
		if step := h.labelledStep(place); step > 0 && k > 0 {
			facts.step = step
			if h.mostly(place, func(cell string) bool { return saysEnd(strings.TrimRight(cell, "0123456789")) }) {
				facts.marks = "end"
			}
		}
	}
	if h.Kinds[first] != table.Stamp || h.mostly(first, isRange) || h.onlyMidnights(first) {
		return facts, places
	}
	facts.marks = h.marksBeside(first)
	if facts.marks == "end" {
		places = slices.DeleteFunc(places, func(i int) bool { return i != first && h.Kinds[i] != table.Zone })
	}
	return facts, places
}

// datedEnd is a column with the ends of the chosen ranges, if the date beside them is that of the end, or else −1.
// That shows where the range up to midnight has the next day's date.
func (h header) datedEnd(places []int) int {
	if len(places) < 2 || !h.mostly(places[1], isRange) {
		return -1
	}
	dates, ranges := h.examples(places[0]), h.examples(places[1])
	early := false
	for row := 1; row < min(len(dates), len(ranges)); row++ {
		before, _ := table.InspectTime(ranges[row-1])
		t, _ := table.InspectTime(ranges[row])
		early = early || t.IsRange && t.End%table.Day == 0 && before.End == t.Clock && dates[row] != dates[row-1]
	}
	for i, kind := range h.Kinds {
		if early && kind == table.Clock && h.sameClocks(i, places[1], func(t table.TimeCell) int64 { return t.End }) {
			return i
		}
	}
	return -1
}

// marksBeside tells which end of its interval a stamp is from a range beside it, or from a column of ends.
func (h header) marksBeside(stamp int) string {
	for i, name := range h.Names {
		if i == stamp || h.Kinds[i] <= table.Number && !h.mostly(i, isRange) || h.isClerical(i) {
			continue
		}
		ranges := h.mostly(i, isRange)
		start := func(t table.TimeCell) int64 { return t.Clock }
		switch {
		case ranges && h.sameClocks(stamp, i, start):
			return "start"
		case ranges && h.sameClocks(stamp, i, func(t table.TimeCell) int64 { return t.End }):
			return "end"
		case !ranges && saysEnd(name) && !saysStart(h.Names[stamp]) && h.sameClocks(stamp, i, start):
			// An end in UTC may read as a start does in local time.
			if saysUTC(h.folded[i]) == saysUTC(h.folded[stamp]) {
				return "end"
			}
		}
	}
	return ""
}

// sameClocks reports whether a stamp's time of day is, on nearly every row, the one read from another column.
func (h header) sameClocks(stamp, other int, read func(table.TimeCell) int64) bool {
	ours, theirs := h.examples(stamp), h.examples(other)
	compared, equal := 0, 0
	for row := range min(len(ours), len(theirs)) {
		a, okA := table.InspectTime(ours[row])
		b, okB := table.InspectTime(theirs[row])
		if okA && okB && b.HasClock {
			compared++
			if a.Clock%table.Day == read(b)%table.Day {
				equal++
			}
		}
	}
	return 4*equal > 3*compared
}

func (p *part) facts() timeFacts {
	if features, ok := p.Meaning.(featureNames); ok {
		return features.times
	}
	return p.Meaning.(meaning).times
}

// aemoEnds are the names under which AEMO gives an interval's end.
var aemoEnds = []string{"SETTLEMENTDATE", "settlementdate", "INTERVAL_DATETIME", "interval_datetime"}

// statedMarks is which end of their intervals a part's times are by its names and cells, or "".
func (p *part) statedMarks() string {
	switch {
	case p.facts().marks != "":
		return p.facts().marks
	case slices.ContainsFunc(p.Time, saysStart):
		return ""
	case slices.ContainsFunc(p.Time, saysEnd):
		return "end"
	case len(p.Time) == 1 && (slices.Contains(aemoEnds, p.Time[0]) || p.Form == table.ReportForm):
		return "end"
	}
	return ""
}

// longestEndedStep is the longest step at which the span of a file is taken to show that its times are ends.
const longestEndedStep = 4 * hour

// span is how a part's times lie within their days.
type span struct {
	first, last table.Time
	step        int64 // the usual one near the first row, or zero
}

func (p *part) span() span {
	s := span{first: table.Time{Wall: math.MaxInt64}, last: table.Time{Wall: math.MinInt64}}
	for _, t := range p.Times {
		if t.Wall < s.first.Wall {
			s.first = t
		}
		if t.Wall > s.last.Wall {
			s.last = t
		}
	}
	var early []int64
	for _, t := range p.Times {
		if t.Wall <= s.first.Wall+table.Day {
			early = append(early, t.Wall)
		}
	}
	slices.Sort(early)
	s.step = stepsOf(slices.Compact(early)).usual
	return s
}

// beginsLate reports whether the first time is the end of a day's first interval.
// A day of UTC that is written an hour east of it begins at 01:00 too.
func (s span) beginsLate() bool {
	clock := s.first.Wall - DayOf(s.first.Wall)
	return clock > 0 && clock <= s.step && s.step <= longestEndedStep && clock != int64(s.first.Offset)*minute &&
		(clock == s.step || s.last.Wall%s.step == 0)
}

// followsHabit reports whether the operator's habit is known, so that other files have no say in this one's marks.
func (p *part) followsHabit() bool {
	m, _ := p.Meaning.(meaning)
	return m.layout.endsBefore != ""
}

// showsEnds reports whether a part's span or its operator's habit shows that its times are ends.
func (p *part) showsEnds() bool {
	if p.Periods != nil || p.facts().marks == "start" || slices.ContainsFunc(p.Time, saysStart) {
		return false
	}
	s := p.span()
	if s.beginsLate() && s.last.Wall%table.Day == 0 {
		return true
	}
	if s.first.Wall%table.Day == 0 && (s.last.Wall+s.step)%table.Day == 0 { // whole days of starts
		return false
	}
	m, _ := p.Meaning.(meaning)
	if before, ok := table.ParseLocal(m.layout.endsBefore); ok {
		return s.first.Wall < before
	}
	// NYISO marks ends in real time and starts in its hourly files. AEMO's dashboard spells its column out.
	isNYISO := slices.Contains(p.Header, "Time Stamp") && slices.Contains(p.Header, "PTID")
	isAEMO := len(p.Time) == 1 && bare(table.Fold(p.Time[0])) == "settlementdate"
	inRealTime := s.step > 0 && s.step < hour && s.first.Wall%table.Day != 0
	if isNYISO && s.beginsLate() || (isNYISO || isAEMO) && inRealTime {
		return true
	}
	p.mayBeEnds = m.layout.operator == "" && s.beginsLate() && s.last.Wall-s.first.Wall > table.Day/2
	return false
}
