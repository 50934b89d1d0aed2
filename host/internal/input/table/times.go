package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// timeParser puts each row's time together from its cells.
type timeParser struct {
	dates     dateReader
	epoch1904 bool

	dayStarts, dayEnds bool    // whether 00:00 and 24:00 have been seen
	saysEnds           bool    // whether a cell has called its hour an end
	periods            []int16 // by row, where the time of day is an hour's or a period's number
	withinHours        bool    // the periods are numbered within their hours

	// The last row's cells, and what they held. Dates and zones repeat, and need not be parsed again.
	cells   [4]string
	moments [4]cell.Moment
}

var errNoTime = option.Error("is not a date or time; correct it, or name other time columns with {Time}")

// read returns the time of row number row. An error is about cells[blame].
func (c *timeParser) read(cells []string, row, line int) (t cell.Time, blame int, err error) {
	if len(cells) >= 3 && len(cells[0]) == 4 && cell.Digits(cells[0]) {
		cells = fromFields(cells)
	}
	whole := rowTime{period: NoPeriod}
	for i, text := range cells {
		if err := c.readCell(text, i, &whole); err != nil {
			return t, i, err
		}
	}
	midnight, err := c.dates.midnight(&whole.Moment, cells[whole.dateAt], row, line)
	if err != nil {
		return t, whole.dateAt, err
	}
	t = cell.Time{Wall: midnight + whole.Clock, Offset: cell.NoOffset}
	if whole.HasOffset {
		t.Offset = int16(whole.Offset)
	}
	c.saysEnds = c.saysEnds || whole.IsEnd
	if whole.period == NoPeriod {
		c.dayStarts = c.dayStarts || whole.Clock == 0
		c.dayEnds = c.dayEnds || whole.Clock == calendar.Day
	} else {
		c.periods = append(padPeriods(c.periods, row), int16(whole.period))
	}
	return t, 0, nil
}

// readCell adds a row's time cell number i to the whole. It tries the cell as a date, time or zone; after the
// first cell also as a time of day in another form, or as a period's number; and last as a plain number.
func (c *timeParser) readCell(text string, i int, whole *rowTime) error {
	slot := i % len(c.cells)
	isKnown := c.moments[slot].Retime(c.cells[slot], text) || text == c.cells[slot] && text != ""
	if !isKnown {
		moment, ok := cell.ParseMoment(text)
		if !ok && i > 0 {
			moment, ok = cell.TimeOfDay(text)
		}
		if !ok && i > 0 && whole.Clock == 0 {
			if _, number, isPeriod := cell.PeriodIn(text); isPeriod {
				c.withinHours = c.withinHours || whole.period != NoPeriod
				return whole.addPeriod(number, i)
			}
		}
		if !ok {
			moment, ok = cell.FromNumber(text, i > 0, c.epoch1904)
		}
		if !ok {
			return errNoTime
		}
		c.moments[slot] = moment
	}
	c.cells[slot] = text
	whole.add(&c.moments[slot], i)
	return nil
}

// rowTime is what a row's cells have shown of its time so far.
type rowTime struct {
	cell.Moment
	period           int // or NoPeriod
	dateAt, periodAt int // the cells that gave them
}

// add takes from cell number i the parts that are still lacking.
func (t *rowTime) add(m *cell.Moment, i int) {
	if t.Order == cell.NoDate && m.Order != cell.NoDate {
		t.Date, t.Order, t.dateAt = m.Date, m.Order, i
	}
	// Spreadsheets write a date as its midnight, which yields to a column of times.
	if m.HasClock && (!t.HasClock || t.Clock == 0 && i > t.dateAt) {
		t.Clock = m.Clock
		t.HasClock = m.Order == cell.NoDate || m.Clock != 0
		t.HasOffset = t.HasOffset && i == t.dateAt
	}
	if m.Half != 0 && t.Clock < 13*cell.Hour {
		t.Clock %= 12 * cell.Hour
		if m.Half == 'p' {
			t.Clock += 12 * cell.Hour
		}
	}
	if !t.HasOffset && m.HasOffset {
		t.Offset, t.HasOffset = m.Offset, true
	}
	t.IsEnd = t.IsEnd || m.IsEnd
}

// addPeriod takes the number in cell i. A second number counts periods within the hour that the first gave.
func (t *rowTime) addPeriod(number, i int) error {
	switch {
	case t.period == NoPeriod:
		t.period, t.periodAt = number, i
	case t.period > 25 || number < 1 || number > 12 || i != t.periodAt+1:
		return errors.New("is a second number within the day, but no period from 1 to 12 of the hour before it")
	default:
		t.period = t.period*hourParts + number
	}
	return nil
}

// fromFields joins a year, a month, a day, and perhaps an hour with its minute.
func fromFields(cells []string) []string {
	joined := []string{strings.Join(cells[:3], "-")}
	if len(cells) < 5 || !cell.Digits(cells[3]) || !cell.Digits(cells[4]) {
		return append(joined, cells[3:]...)
	}
	joined = append(joined, fmt.Sprintf("%s:%02s", cells[3], cells[4]))
	return append(joined, cells[5:]...)
}

// finish applies what the whole file has shown.
func (c *timeParser) finish(t *Table) error {
	if err := c.dates.finish(t); err != nil {
		return err
	}
	t.Ends = c.saysEnds || c.dayEnds && !c.dayStarts
	if c.periods != nil {
		t.Periods = padPeriods(c.periods, len(t.Times))
	}
	if c.withinHours && slices.ContainsFunc(t.Periods, func(n int16) bool { return n != NoPeriod }) {
		return t.countThroughDays()
	}
	return nil
}

// NoPeriod marks a row without a period's number among rows with one.
const NoPeriod = -1

func padPeriods(periods []int16, rows int) []int16 {
	for len(periods) < rows {
		periods = append(periods, NoPeriod)
	}
	return periods[:rows]
}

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
			t.Source, cell.List(t.Time[1:]))
	}
	for i, both := range t.Periods {
		if both != NoPeriod {
			t.Periods[i] = (both/hourParts-first)*perHour + both%hourParts
		}
	}
	t.PeriodLength = cell.Hour / int64(perHour)
	return nil
}
