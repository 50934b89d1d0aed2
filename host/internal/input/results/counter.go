package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// counter is a column that seems to number the blocks of each date, in a table whose times are only dates.
type counter struct {
	name, date string
	minutes    int // of a block, if the numbers fill a day
}

// findCounter looks for a column whose first cells count from 0 or 1, and differ within a date.
func findCounter(h table.Header, choice table.Choice) counter {
	if len(choice.Time) != 1 {
		return counter{}
	}
	dates := h.FirstCells(choice.Time[0])
	var best counter
	for place, name := range h.Names {
		if place == choice.Time[0] || slices.Contains(choice.Numbers, place) {
			continue
		}
		count := countWithin(dates, h.FirstCells(place))
		if count > 1 && 24*60%count == 0 && (best.name == "" || 24*60/count < best.minutes) {
			best = counter{name, h.Names[choice.Time[0]], 24 * 60 / count}
		}
	}
	if slices.ContainsFunc(dates, func(text string) bool { return cell.InspectTime(text).Clock != 0 }) {
		return counter{}
	}
	return best
}

// countWithin is the most numbers that one date has, if all cells are numbers from 1 to that, or from 0. Else it is 0.
func countWithin(dates, cells []string) (count int) {
	numbers := map[string][]int{}
	least, most := 1, 0
	for row, text := range cells {
		_, number, isPeriod := cell.PeriodIn(text)
		if !isPeriod {
			return 0
		}
		if date := cell.At(dates, row); !slices.Contains(numbers[date], number) {
			numbers[date] = append(numbers[date], number)
			count = max(count, len(numbers[date]))
		}
		least, most = min(least, number), max(most, number)
	}
	if most-least+1 != count {
		return 0
	}
	return count
}

// advice says how to read the numbers as blocks.
func (c counter) advice() string {
	step := fmt.Sprintf("%dm", c.minutes)
	if c.minutes%60 == 0 {
		step = fmt.Sprintf("%dh", c.minutes/60)
	}
	return option.Sprintf("if %.120q numbers the blocks of each day from midnight, use {Time} %.120q {TimeStep} %s",
		c.name, c.date+","+c.name, step)
}

// isIn reports whether a condition, COLUMN=VALUE, is on this column.
func (c counter) isIn(condition string) bool {
	column, _, _ := strings.Cut(condition, "=")
	return c.name != "" && cell.Same(column, c.name)
}
