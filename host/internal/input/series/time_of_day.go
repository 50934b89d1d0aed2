package series

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/input/cell"
)

// withinDay are the columns that place a row within its date: a clock or a period, and perhaps a finer one.
func (s timeSearch) withinDay(date []int) []int {
	mayBeClerical := s.isClerical(date[0])
	within := s.best(func(i int) bool { return s.Kinds[i] == cell.Clock && (mayBeClerical || !s.isClerical(i)) })
	if within == nil && (s.Kinds[date[0]] != cell.Stamp || s.onlyMidnights(date[0])) {
		within = s.periodColumn(date)
	}
	switch {
	case within == nil:
		return nil
	case len(date) == 1:
		return append(within, s.partOfHour(within[0])...)
	}
	return append(within, s.best(func(i int) bool { return minuteName(s.folded[i]) })...)
}

func (s timeSearch) hasTimeOfDay(date []int) bool {
	return s.ofKind(cell.Clock) != nil || s.periodColumn(date) != nil
}

// periodRules find the column that places a row within its date other than by a clock, and the first that finds one
// counts. docs/data.md lists them under "The time of day".
var periodRules = []struct {
	name string
	fits func(h header, place int, date []int) bool
}{
	{"named period", header.isNamedPeriod},
	{"labelled period", header.isLabelledPeriod},
	{"counted period", header.countsThroughDays},
}

func (s timeSearch) periodColumn(date []int) []int {
	for _, rule := range periodRules {
		found := s.best(func(i int) bool { return !slices.Contains(date, i) && rule.fits(s.header, i, date) })
		if found != nil {
			return found
		}
	}
	return nil
}

// isNamedPeriod reports whether a column is called "hour", "period" or the like, and holds numbers or ranges.
func (h header) isNamedPeriod(place int, _ []int) bool {
	isPeriod := func(text string) bool {
		_, _, ok := cell.PeriodIn(text)
		return ok
	}
	return periodName(unbracketed(h.folded[place])) &&
		(h.Kinds[place] == cell.Number || h.mostly(place, isPeriod) || h.holdsRanges(place))
}

// isLabelledPeriod reports whether a column's words show what they are, as POS_16_20 and HE01 do.
func (h header) isLabelledPeriod(place int, _ []int) bool {
	return h.Kinds[place] == cell.Text && (h.namesHours(place) || h.labelledStep(place) > 0)
}

// countsThroughDays reports whether a column, whatever its name, numbers the periods that fill the first date.
// Another column must be left for the values.
func (h header) countsThroughDays(place int, date []int) bool {
	others := h.where(func(i int) bool { return h.Kinds[i] == cell.Number && i != place && !slices.Contains(date, i) })
	days, cells := h.FirstCells(date[len(date)-1]), h.FirstCells(place)
	if h.Kinds[place] != cell.Number || others == nil || indexName(h.folded[place]) || len(days) != len(cells) {
		return false
	}
	seen := map[int]bool{} // on the first date
	last, most := 0, 0     // the largest number on that date, and on any
	for row, text := range cells {
		_, number, ok := cell.PeriodIn(text)
		if !ok && strings.ContainsAny(days[row], "0123456789") { // and not a total or a header
			return false
		}
		if ok && days[row] == days[0] {
			seen[number] = true
			last = max(last, number)
		}
		most = max(most, number)
	}
	count := len(seen)
	hasGap := last > count || last == count && seen[0]
	// When the clocks change, days differ by up to two hours.
	return !hasGap && periodFilling(count) != 0 && most <= last+count/12+1
}

// namesHours reports whether a column of words holds ranges of hours, some of them written in full.
func (h header) namesHours(place int) bool {
	isFull := func(t cell.Moment) bool { return t.IsRange && !t.IsTerse }
	return h.holdsRanges(place) && slices.ContainsFunc(h.moments(place), isFull)
}

// labelledStep is the length of a column's periods if their labels give it, as HE01 and POS_001 do, or else zero.
func (h header) labelledStep(place int) int64 {
	labelled := func(labels ...string) bool {
		return h.mostly(place, func(text string) bool {
			label, _, ok := cell.PeriodIn(text)
			return ok && slices.Contains(labels, strings.ToLower(strings.TrimRight(label, " _")))
		})
	}
	switch {
	case labelled("he", "hour", "hr", "hour ending"):
		return hour
	case labelled("pos", "neg", "negpos", "qh"):
		return 15 * minute
	}
	return 0
}

// partOfHour is the column that numbers the periods within a column of numbered hours.
func (s timeSearch) partOfHour(hours int) []int {
	if s.Kinds[hours] != cell.Number || !hourWord(spaced(s.Names[hours])) {
		return nil
	}
	isPart := func(text string) bool {
		_, number, ok := cell.PeriodIn(text)
		return ok && number >= 1 && number <= 12
	}
	return s.best(func(i int) bool {
		varies := len(slices.Compact(slices.Clone(s.FirstCells(i)))) > 1
		return i != hours && partName(s.folded[i]) && s.mostly(i, isPart) && varies
	})
}

// undatedTimes is the name of a column with times of day or numbered periods, or "".
func (h header) undatedTimes() string {
	for i, name := range h.Names {
		isPeriod := h.labelledStep(i) > 0 || h.namesHours(i) || periodName(unbracketed(h.folded[i]))
		if h.Kinds[i] == cell.Clock || isPeriod {
			return name
		}
	}
	return ""
}
