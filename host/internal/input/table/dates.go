package table

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
)

var dateOrders = map[string]cell.DateOrder{"dmy": cell.DayFirst, "mdy": cell.MonthFirst, "ymd": cell.YearFirst}

// dateReader decides from the whole file whether the day or the month comes first. Until a date shows it,
// dates are read day first, and are swapped at the end if that was wrong.
type dateReader struct {
	order   cell.DateOrder // of dates that end with their year
	given   bool           // by the user
	witness string         // the cell that decided the order

	pending   []pendingDate
	doubtful  string // the first of them
	doubtLine int

	// Days of the month, or zero: the highest of dates that begin with their year, and the lowest of other dates.
	highestDay, lowestDay int
	last                  calendarDay
}

// calendarDay is a date as written, and its midnight when it is read in some order.
type calendarDay struct {
	date   [3]int
	order  cell.DateOrder
	start  int64
	exists bool
}

// pendingDate is a row that was read day first while the order was open.
type pendingDate struct {
	row     int32
	endsDay bool // its time is 24:00, which has moved it to the next date
}

// midnight begins the date of a moment, which was read from text. It notes what the date shows of the file's order.
func (d *dateReader) midnight(m *cell.Moment, text string, row, line int) (int64, error) {
	order := m.Order
	if order == cell.YearFirst && m.Date[1] != m.Date[2] {
		d.highestDay = max(d.highestDay, m.Date[2])
	} else if order > cell.YearFirst {
		day := max(m.Date[0], m.Date[1])
		d.lowestDay = min(cmp.Or(d.lowestDay, day), day)
	}
	switch {
	case order == cell.NoDate:
		return 0, option.Error("has no date; name the date's column too, as in {Time} DATE,TIME")
	case d.given && (order >= cell.YearLast || order == cell.DayFirst && !namesMonth(text)):
		order = d.order
	case order == cell.AnyOrder:
		return 0, option.Error("may begin with the day, the month or the year; " +
			"settle it with {DateOrder} dmy, mdy or ymd")
	case order == cell.YearLast:
		if err := d.learnOrder(m.Date, text); err != nil {
			return 0, err
		}
		order = d.order
		if order == cell.NoDate && m.Date[0] != m.Date[1] {
			d.pending = append(d.pending, pendingDate{int32(row), m.Clock == calendar.Day})
			d.doubtful, d.doubtLine = cmp.Or(d.doubtful, text), cmp.Or(d.doubtLine, line)
		}
	}
	if last := &d.last; last.date != m.Date || last.order != order || !last.exists {
		last.date, last.order = m.Date, order
		last.start, last.exists = m.Start(order)
	}
	if !d.last.exists {
		return 0, option.Error("is no date of the calendar; if the order of day and month is the cause, " +
			"set it with {DateOrder}")
	}
	return d.last.start, nil
}

// namesMonth reports whether a date has a letter near its start, as in 15 Mar 2024.
func namesMonth(text string) bool {
	return strings.ContainsFunc(text[:min(6, len(text))], func(r rune) bool { return r > '9' })
}

// learnOrder takes a field above 12 for the day.
func (d *dateReader) learnOrder(date [3]int, text string) error {
	if date[0] <= 12 && date[1] <= 12 {
		return nil
	}
	proven := cell.MonthFirst
	if date[0] > 12 {
		proven = cell.DayFirst
	}
	if d.order == cell.NoDate {
		d.order, d.witness = proven, text
	}
	if proven != d.order {
		return fmt.Errorf("has its day and month the other way round than %q", d.witness)
	}
	return nil
}

// finish refuses an order that is still open, and mends the dates that were read in the wrong one.
func (d *dateReader) finish(t *Table) error {
	switch {
	case d.order == cell.NoDate && d.doubtful != "":
		return option.Errorf("%s: %q may have the day or the month first, and no other date tells; "+
			"settle it with {DateOrder} dmy or mdy", t.Place(d.doubtLine), d.doubtful)
	case d.highestDay > 0 && d.highestDay <= 12 && d.lowestDay > 12:
		return fmt.Errorf("%s: only the dates up to the 12th have become real dates, "+
			"so a spreadsheet has swapped their days and months; read the original file instead", t.Source)
	case d.order != cell.MonthFirst:
		return nil
	}
	for _, date := range d.pending {
		written := t.Times[date.row].Wall
		if date.endsDay {
			written -= calendar.Day
		}
		year, month, day := time.UnixMilli(written).UTC().Date()
		read, _ := cell.Civil(year, int(month), day)
		meant, _ := cell.Civil(year, day, int(month))
		t.Times[date.row].Wall += meant - read
	}
	return nil
}
