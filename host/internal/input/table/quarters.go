package table

import (
	"fmt"
	"slices"
)

// hourParts is more than an hour has periods. Until a file's end shows how many it has,
// period q of hour h is kept as h·hourParts + q.
const hourParts = 16

// countThroughDays numbers periods of an hour as periods of the day, from 1, and sets their length.
func (t *Table) countThroughDays() error {
	var hours []int16
	var perHour int16
	for _, both := range t.Periods {
		if both != NoPeriod && !slices.Contains(hours, both/hourParts) {
			hours = append(hours, both/hourParts)
		}
		perHour = max(perHour, both%hourParts)
	}
	first := min(1, slices.Min(hours))
	if len(hours) < 2 || first == 1 && slices.Max(hours) < 24 || !slices.Contains([]int16{1, 2, 4, 6, 12}, perHour) {
		return fmt.Errorf("%s: the numbers in %s fill no day, so they do not show when each row begins",
			t.Source, List(t.Time[1:]))
	}
	for i, both := range t.Periods {
		if both != NoPeriod {
			t.Periods[i] = (both/hourParts-first)*perHour + both%hourParts
		}
	}
	t.PeriodLength = Day / 24 / int64(perHour)
	return nil
}
