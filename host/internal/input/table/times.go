package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/option"
)

// timeParser puts each row's time together from its cells, and decides from the
// whole file whether the day or the month comes first.
type timeParser struct {
	order     dateOrder // of dates that end with their year
	given     bool      // by the user
	witness   string    // the cell that decided the order
	epoch1904 bool

	pending                     []pendingDate
	doubtful                    string // the first of them that reads differently month first
	doubtLine                   int
	dayStarts, dayEnds          bool // whether 00:00 and 24:00 have been seen
	saysEnds                    bool // whether a cell has called its hour an end
	yearFirstDays, yearLastDays daysSeen
	periods                     []int16 // by row, where the time of day is an hour's or a period's number
	withinHours                 bool    // the periods are numbered within their hours

	cells   [4]string // the last row's, since dates and zones repeat
	stamps  [4]stamp
	lastDay calendarDay
}

// calendarDay is a date as written, and its midnight when it is read in some order.
type calendarDay struct {
	date   [3]int
	order  dateOrder
	start  int64
	exists bool
}

// pendingDate is a row that was read day first while the order was open.
type pendingDate struct {
	row     int32
	endsDay bool // its time is 24:00, which has moved it to the next date
}

// daysSeen says which days of the month have come: those that could be months, and those that could not.
type daysSeen struct{ upTo12, above12 bool }

func (d *daysSeen) add(day int) {
	if day > 12 {
		d.above12 = true
	} else {
		d.upTo12 = true
	}
}

var dateOrders = map[string]dateOrder{"dmy": dayFirst, "mdy": monthFirst, "ymd": yearFirst}

func newTimeParser(orderName string, epoch1904 bool) *timeParser {
	order, given := dateOrders[orderName]
	return &timeParser{order: order, given: given, epoch1904: epoch1904}
}

var errNoTime = option.Error("is not a date or time; correct it, or name other time columns with {Time}")

// read returns the time of row number row. An error is about cells[blame].
func (c *timeParser) read(cells []string, row, line int) (t Time, blame int, err error) {
	if len(cells) >= 3 && len(cells[0]) == 4 && digits(cells[0]) {
		cells = fromFields(cells)
	}
	var whole stamp
	dateAt, periodAt, period := 0, 0, -1
	for i, cell := range cells {
		slot := i % len(c.cells)
		if c.stamps[slot].retime(c.cells[slot], cell) {
			c.cells[slot] = cell
		} else if cell != c.cells[slot] || cell == "" {
			st, ok := parseStamp(cell)
			asWritten := ok
			if !ok && i > 0 {
				st, ok = timeOfDay(cell)
			}
			number, isPeriod := 0, false
			if !ok && i > 0 && whole.clock == 0 {
				_, number, isPeriod = PeriodIn(cell)
			}
			if isPeriod {
				if period >= 0 {
					if period > 25 || number < 1 || number > 12 || i != periodAt+1 {
						return t, i, errors.New("is a second number within the day, " +
							"but no period from 1 to 12 of the hour before it")
					}
					number += period * hourParts
					c.withinHours = true
				} else {
					periodAt = i
				}
				period = number
				continue
			}
			if !ok {
				st, ok = c.fromNumber(cell, i > 0)
				if !ok {
					return t, i, errNoTime
				}
			}
			if !asWritten {
				st.digitsLength = 0 // its digits stand elsewhere in the cell
			}
			c.cells[slot], c.stamps[slot] = cell, st
		}
		st := &c.stamps[slot]
		if whole.order == noDate && st.order != noDate {
			whole.date = st.date
			whole.order = st.order
			dateAt = i
		}
		// Spreadsheets write a date as its midnight, which yields to a column of times.
		if st.hasClock && (!whole.hasClock || whole.clock == 0 && i > dateAt) {
			whole.clock = st.clock
			whole.hasClock = st.order == noDate || st.clock != 0
			whole.hasOffset = whole.hasOffset && i == dateAt
		}
		c.saysEnds = c.saysEnds || st.isEnd
		if st.half != 0 && whole.clock < 13*Day/24 {
			whole.clock %= Day / 2
			if st.half == 'p' {
				whole.clock += Day / 2
			}
		}
		if !whole.hasOffset && st.hasOffset {
			whole.offset = st.offset
			whole.hasOffset = true
		}
	}
	t.Wall, err = c.day(&whole, cells[dateAt], row, line)
	if err != nil {
		return t, dateAt, err
	}
	t.Wall += whole.clock
	t.Offset = NoOffset
	if whole.hasOffset {
		t.Offset = int16(whole.offset)
	}
	if period < 0 {
		c.dayStarts = c.dayStarts || whole.clock == 0
		c.dayEnds = c.dayEnds || whole.clock == Day
	} else {
		c.periods = append(padPeriods(c.periods, row), int16(period))
	}
	return t, 0, nil
}

// fromFields joins a year, a month, a day, and perhaps an hour with its minute.
func fromFields(cells []string) []string {
	joined := []string{strings.Join(cells[:3], "-")}
	if len(cells) < 5 || !digits(cells[3]) || !digits(cells[4]) {
		return append(joined, cells[3:]...)
	}
	joined = append(joined, fmt.Sprintf("%s:%02s", cells[3], cells[4]))
	return append(joined, cells[5:]...)
}

// fromNumber reads a spreadsheet's serial date or time of day, Unix time, or YYYYMMDDhh with or without minutes.
func (c *timeParser) fromNumber(cell string, mayBeClock bool) (st stamp, ok bool) {
	if (len(cell) == 12 || len(cell) == 14) && digits(cell) && (cell[:2] == "20" || cell[:2] == "19") {
		return parseStamp(cell[:8] + "T" + cell[8:])
	}
	if len(cell) == 10 && digits(cell) && cell >= "1990" && cell < "2100" { // as Unix time it would lie past 2032
		return parseStamp(cell[:8] + "T" + cell[8:])
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	var moment time.Time
	switch {
	case err != nil:
		return st, false
	case v >= 0 && v < 1 && mayBeClock:
		return stamp{clock: 1000 * int64(math.Round(v*86400)), hasClock: true}, true
	case v >= 20000 && v < 80000: // days
		moment = serialTime(v, c.epoch1904)
	case v >= 3e8 && v < 5e9: // seconds
		moment = time.UnixMilli(int64(math.Round(v * 1000)))
		st.hasOffset = true
	case v >= 3e11 && v < 5e12: // milliseconds
		moment = time.UnixMilli(int64(v))
		st.hasOffset = true
	case v >= 3e14 && v < 5e15: // microseconds
		moment = time.UnixMilli(int64(math.Round(v / 1e3)))
		st.hasOffset = true
	case v >= 3e17 && v < 5e18: // nanoseconds
		moment = time.UnixMilli(int64(math.Round(v / 1e6)))
		st.hasOffset = true
	default:
		return st, false
	}
	year, month, day := moment.UTC().Date()
	st.date = [3]int{year, int(month), day}
	st.order = yearFirst
	st.clock = moment.UnixMilli() % Day
	st.hasClock = true
	return st, true
}

// day is the midnight that begins a stamp's date. It notes what the date shows of the file's order.
func (c *timeParser) day(st *stamp, cell string, row, line int) (int64, error) {
	order := st.order
	if order == yearFirst && st.date[1] != st.date[2] {
		c.yearFirstDays.add(st.date[2])
	} else if order > yearFirst {
		c.yearLastDays.add(max(st.date[0], st.date[1]))
	}
	switch {
	case order == noDate:
		return 0, option.Error("has no date; name the date's column too, as in {Time} DATE,TIME")
	case c.given &&
		(order >= yearLast || order == dayFirst && !strings.ContainsFunc(cell[:min(6, len(cell))], isLetter)):
		order = c.order
	case order == anyOrder:
		return 0, option.Error("may begin with the day, the month or the year; " +
			"settle it with {DateOrder} dmy, mdy or ymd")
	case order == yearLast:
		proven := noDate
		if st.date[0] > 12 {
			proven = dayFirst
		} else if st.date[1] > 12 {
			proven = monthFirst
		}
		if c.order == noDate && proven != noDate {
			c.order, c.witness = proven, cell
		}
		if proven != noDate && proven != c.order {
			return 0, fmt.Errorf("has its day and month the other way round than %q", c.witness)
		}
		order = c.order
		if order == noDate && st.date[0] != st.date[1] {
			c.pending = append(c.pending, pendingDate{row: int32(row)})
			if c.doubtful == "" {
				c.doubtful, c.doubtLine = cell, line
			}
		}
	}
	if last := &c.lastDay; last.date != st.date || last.order != order || !last.exists {
		last.date, last.order = st.date, order
		last.start, last.exists = st.start(order)
	}
	if !c.lastDay.exists {
		return 0, option.Error("is no date of the calendar; if the order of day and month is the cause, " +
			"set it with {DateOrder}")
	}
	// 24:00 must not move a pending date before its day and month are swapped.
	if last := len(c.pending) - 1; st.clock == Day && last >= 0 && c.pending[last].row == int32(row) {
		c.pending[last].endsDay = true
	}
	return c.lastDay.start, nil
}

func isLetter(r rune) bool { return r > '9' }

// finish applies what the whole file has shown.
func (c *timeParser) finish(t *Table) error {
	if c.order == noDate && c.doubtful != "" {
		return option.Errorf("%s: %q may have the day or the month first, and no other date tells; "+
			"settle it with {DateOrder} dmy or mdy", t.Place(c.doubtLine), c.doubtful)
	}
	if c.yearFirstDays == (daysSeen{upTo12: true}) && c.yearLastDays == (daysSeen{above12: true}) {
		return fmt.Errorf("%s: only the dates up to the 12th have become real dates, "+
			"so a spreadsheet has swapped their days and months; read the original file instead", t.Source)
	}
	t.Ends = c.saysEnds || c.dayEnds && !c.dayStarts
	for _, date := range c.pending {
		var past int64
		if date.endsDay {
			past = Day
		}
		if wall := &t.Times[date.row].Wall; c.order == monthFirst {
			year, month, day := time.UnixMilli(*wall - past).UTC().Date()
			read, _ := civil(year, int(month), day)
			meant, _ := civil(year, day, int(month))
			*wall += meant - read
		}
	}
	t.Periods = c.periods
	if t.Periods != nil {
		t.Periods = padPeriods(t.Periods, len(t.Times))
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
