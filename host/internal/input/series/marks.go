package series

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format/csv"
)

// Which end of its interval a time marks, by the words that users give. The empty text leaves it open.
const (
	marksStart = "start"
	marksEnd   = "end"
)

// statedRules tell the marks from a table's names and first rows, and the first that has an answer counts.
// docs/data.md lists them under "What the file says".
var statedRules = []struct {
	name  string
	marks func(*part) string
}{
	{"date of the end", func(p *part) string { return endsIf(p.meaning.times.datedEnd) }},
	{"column beside", func(p *part) string { return p.meaning.times.beside }},
	{"ranges and labels", func(p *part) string { return p.meaning.times.inCells }},
	{"name of an end", func(p *part) string { return endsIf(!p.namesStart() && slices.ContainsFunc(p.Time, saysEnd)) }},
	{"AEMO's reports", func(p *part) string { return endsIf(!p.namesStart() && p.isAEMOReport()) }},
}

// shownRules judge the times themselves where nothing is stated, and the first that holds counts.
// docs/data.md lists them under "What the times show".
var shownRules = []struct {
	name    string
	holds   func(shape) bool
	areEnds bool
}{
	{"days that close at 24:00", func(s shape) bool { return s.closes && !s.opens }, true},
	{"name of a start", shape.namesStart, false},
	{"whole days of UTC", func(s shape) bool { return s.beginsUTCDay() && s.endsUTCDay() }, false},
	{"whole days of ends", func(s shape) bool { return s.beginsLate() && isMidnight(s.span().last.Wall) }, true},
	{"whole days of starts", shape.fillsDaysAsStarts, false},
	{"operator's habit", shape.isFromYearsOfEnds, true},
	{"real time", shape.isRealTime, true},
}

func endsIf(holds bool) string {
	if holds {
		return marksEnd
	}
	return ""
}

// statedMarks applies [statedRules].
func (p *part) statedMarks() string {
	for _, rule := range statedRules {
		if marks := rule.marks(p); marks != "" {
			return marks
		}
	}
	return ""
}

func (p *part) namesStart() bool { return slices.ContainsFunc(p.Time, saysStart) }

// aemoEnds are the names under which AEMO gives an interval's end.
var aemoEnds = []string{"SETTLEMENTDATE", "settlementdate", "INTERVAL_DATETIME", "interval_datetime"}

func (p *part) isAEMOReport() bool {
	return len(p.Time) == 1 && (slices.Contains(aemoEnds, p.Time[0]) || p.Form == csv.ReportForm)
}

// shape is how a part's times lie within their days.
type shape struct {
	*part
	closes, opens bool        // whether some day closes with a midnight, and whether some day opens with one
	span          func() span // measured when a rule first needs it
}

// judge applies [shownRules]. If none holds, the times count as starts, but there may be a doubt.
func (s shape) judge() (areEnds, isDoubtful bool) {
	for _, rule := range shownRules {
		if rule.holds(s) {
			return rule.areEnds, false
		}
	}
	isLong := s.span().last.Wall-s.span().first.Wall > calendar.Day/2
	isCutInUTC := s.beginsUTCDay() || s.endsUTCDay() // the clocks may have changed in between
	return false, s.meaning.layout.operator == "" && s.beginsLate() && isLong && !isCutInUTC
}

func isMidnight(wall int64) bool { return wall%calendar.Day == 0 }

// longestEndedStep is the longest step at which the span of a file is taken to show that its times are ends.
const longestEndedStep = 4 * hour

// beginsLate reports whether the first time is the end of a day's first interval.
// A day of UTC that is written an hour east of it begins at 01:00 too.
func (s shape) beginsLate() bool {
	t := s.span()
	clock := t.first.Wall - calendar.DayOf(t.first.Wall)
	return clock > 0 && clock <= t.step && t.step <= longestEndedStep && clock != int64(t.first.Offset)*minute &&
		(clock == t.step || t.last.Wall%t.step == 0)
}

func (s shape) fillsDaysAsStarts() bool {
	t := s.span()
	return isMidnight(t.first.Wall) && isMidnight(t.last.Wall+t.step)
}

// beginsUTCDay reports whether a column of UTC shows the first time to be a midnight there.
func (s shape) beginsUTCDay() bool {
	ahead := s.meaning.times.aheadOfUTC
	return ahead != 0 && isMidnight(s.span().first.Wall-ahead)
}

// endsUTCDay reports whether a column of UTC shows the last time to be one step before a midnight there.
func (s shape) endsUTCDay() bool {
	ahead := s.meaning.times.aheadOfUTC
	return ahead != 0 && isMidnight(s.span().last.Wall+s.span().step-ahead)
}

// isFromYearsOfEnds reports whether the part begins in the years when its operator marked ends.
func (s shape) isFromYearsOfEnds() bool {
	before, ok := cell.ParseLocal(s.meaning.layout.endsBefore)
	return ok && s.span().first.Wall < before
}

// isRealTime knows two operators without a layout. NYISO marks ends in real time and starts in its hourly files.
// AEMO's dashboard spells its column out.
func (s shape) isRealTime() bool {
	t := s.span()
	isNYISO := slices.Contains(s.Header, "Time Stamp") && slices.Contains(s.Header, "PTID")
	isAEMO := len(s.Time) == 1 && bare(cell.Fold(s.Time[0])) == "settlementdate"
	inRealTime := t.step > 0 && t.step < hour && !isMidnight(t.first.Wall)
	return s.meaning.layout.endsBefore == "" && (isNYISO && s.beginsLate() || (isNYISO || isAEMO) && inRealTime)
}

// span is the stretch that a part's times cover.
type span struct {
	first, last cell.Time
	step        int64 // the usual one near the first row, or zero
}

func (p *part) measureSpan() span {
	byWall := func(a, b cell.Time) int { return cmp.Compare(a.Wall, b.Wall) }
	s := span{first: slices.MinFunc(p.Times, byWall), last: slices.MaxFunc(p.Times, byWall)}
	var early []int64
	for _, t := range p.Times {
		if t.Wall <= s.first.Wall+calendar.Day {
			early = append(early, t.Wall)
		}
	}
	s.step = spacing(early)
	return s
}
