package series

import (
	"maps"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/input/table"
)

// periodColumn is the column that places a row within its date other than by a clock, or −1.
func (s timeSearch) periodColumn(date []int) int {
	isPeriod := func(cell string) bool {
		_, _, ok := table.PeriodIn(cell)
		return ok
	}
	for _, fits := range []func(i int) bool{
		func(i int) bool {
			return periodName(unbracketed(s.folded[i])) && (s.Kinds[i] == table.Number || s.mostly(i, isPeriod) || s.mostly(i, isRange))
		},
		func(i int) bool { return s.Kinds[i] == table.Text && (s.namesHours(i) || s.labelledStep(i) > 0) },
		func(i int) bool { return s.Kinds[i] == table.Number && s.countsThroughDays(i, date) },
	} {
		if place := s.best(func(i int) bool { return !slices.Contains(date, i) && fits(i) }); place >= 0 {
			return place
		}
	}
	return -1
}

// undatedTimes is the name of a column with times of day or numbered periods, or "".
func (h header) undatedTimes() string {
	for i, name := range h.Names {
		if h.Kinds[i] == table.Clock || h.labelledStep(i) > 0 || h.namesHours(i) || periodName(unbracketed(h.folded[i])) {
			return name
		}
	}
	return ""
}

// namesHours reports whether a column of words holds ranges of hours, some of them written in full.
func (h header) namesHours(place int) bool {
	return h.mostly(place, isRange) && slices.ContainsFunc(h.examples(place), func(cell string) bool {
		t, ok := table.InspectTime(cell)
		return ok && t.IsRange && !t.IsTerse
	})
}

// partOfHour is the column that numbers the periods within a column of numbered hours, or −1.
func (s timeSearch) partOfHour(hours int) int {
	if s.Kinds[hours] != table.Number || !hourWord(spaced(s.Names[hours])) {
		return -1
	}
	isPart := func(cell string) bool {
		_, number, ok := table.PeriodIn(cell)
		return ok && number >= 1 && number <= 12
	}
	return s.best(func(i int) bool {
		varies := len(slices.Compact(slices.Clone(s.examples(i)))) > 1
		return i != hours && partName(s.folded[i]) && s.mostly(i, isPart) && varies
	})
}

// countsThroughDays reports whether a column, whatever its name, numbers the periods that fill each date.
func (s timeSearch) countsThroughDays(place int, date []int) bool {
	others := s.where(func(i int, _ string) bool {
		return s.Kinds[i] == table.Number && i != place && !slices.Contains(date, i)
	})
	days, cells := s.examples(date[len(date)-1]), s.examples(place)
	if len(others) == 0 || indexName(s.folded[place]) || len(days) != len(cells) {
		return false
	}
	seen := map[int]bool{}
	most := 0
	for row, cell := range cells {
		_, number, ok := table.PeriodIn(cell)
		if !ok && strings.ContainsAny(days[row], "0123456789") { // and not a total or a header
			return false
		}
		if ok && days[row] == days[0] {
			seen[number] = true
		}
		most = max(most, number)
	}
	first := 1
	if seen[0] {
		first = 0
	}
	count := len(seen)
	isRun := !slices.ContainsFunc(slices.Collect(maps.Keys(seen)), func(n int) bool { return n >= first+count })
	return isRun && periodFilling(count) != 0 && most < first+count+count/12+1
}

// labelledStep is the length of a column's periods if their labels give it, as HE01 and POS_001 do, or else zero.
func (h header) labelledStep(place int) int64 {
	labelled := func(labels ...string) bool {
		return h.mostly(place, func(cell string) bool {
			label, _, ok := table.PeriodIn(cell)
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
