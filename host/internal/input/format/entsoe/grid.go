package entsoe

import (
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// marketGrid is the times of a period's positions.
type marketGrid struct {
	clocks *time.Location // on which the steps are even
	start  int64          // as those clocks read
	step   time.Duration  // for months, their mean length
	months int
	count  int
}

// europe stands for any zone of the platform with summer time, since all change their clocks at the same instant.
var europe = sync.OnceValue(func() *time.Location { return cell.ZoneNamed("Europe/Brussels") })

// at is the time at which a position begins. Positions count from 1.
func (g marketGrid) at(position int) time.Time {
	wall := g.start + int64(position-1)*g.step.Milliseconds()
	if g.months > 0 {
		// A local month may start on the last day of the month before on the grid's clocks; its noon does not.
		noon := time.UnixMilli(g.start).UTC().Add(12 * time.Hour)
		wall = noon.AddDate(0, g.months*(position-1), 0).Add(-12 * time.Hour).UnixMilli()
	}
	if g.clocks == time.UTC {
		return time.UnixMilli(wall)
	}
	first, _ := calendar.Reaching(wall, g.clocks)
	return first
}

// grid divides a period by its resolution.
func (p marketPeriod) grid() (g marketGrid, err error) {
	start, startOK := marketTime(p.fields["timeInterval/start"])
	end, endOK := marketTime(p.fields["timeInterval/end"])
	if !startOK || !endOK || !start.Before(end) {
		return g, p.errorf("runs from %q to %q; expected two times in order, such as 2025-01-10T00:00Z",
			p.fields["timeInterval/start"], p.fields["timeInterval/end"])
	}
	g.step, g.months = marketResolution(p.fields["resolution"])
	if g.step < time.Second {
		return g, p.errorf("has the resolution %q; expected one such as PT15M or P1D", p.fields["resolution"])
	}
	g.clocks = clocksOf(start, end, g.step)
	g.start = calendar.Wall(start.In(g.clocks))
	length := calendar.Wall(end.In(g.clocks)) - g.start
	step := g.step.Milliseconds()
	g.count = int((length + step - 1) / step)
	if g.step >= 4*time.Hour { // months differ, and other clocks than Europe's may stretch such a step
		g.count = max(1, int((length+step/2)/step))
	}
	return g, nil
}

// clocksOf gives the clocks on which a period's steps are even. Blocks of hours, days and months are local,
// unless the period fits UTC better, or fits it as well and begins at its midnight.
func clocksOf(start, end time.Time, step time.Duration) *time.Location {
	unit := min(step.Milliseconds(), calendar.Day)
	if step <= time.Hour || calendar.Day%unit != 0 {
		return time.UTC
	}
	fits := func(clocks *time.Location) bool {
		return (calendar.Wall(end.In(clocks))-calendar.Wall(start.In(clocks)))%unit == 0
	}
	if fits(time.UTC) && (!fits(europe()) || start.UnixMilli()%calendar.Day == 0) {
		return time.UTC
	}
	return europe()
}

func marketTime(text string) (time.Time, bool) {
	t, err := time.Parse("2006-01-02T15:04Z07:00", text)
	if err != nil {
		t, err = time.Parse(time.RFC3339, text)
	}
	return t.UTC(), err == nil
}

// marketResolution reads an ISO 8601 duration. The step is 0 if the text is none.
func marketResolution(text string) (step time.Duration, months int) {
	const (
		day   = 24 * time.Hour
		month = 2629746 * time.Second
	)
	if clock, found := strings.CutPrefix(text, "PT"); found {
		step, _ = time.ParseDuration(strings.ToLower(clock))
		return step, 0
	}
	if len(text) < 3 || text[0] != 'P' {
		return 0, 0
	}
	count, err := strconv.Atoi(text[1 : len(text)-1])
	if err != nil || count < 1 || count > 200 {
		return 0, 0
	}
	unit := text[len(text)-1]
	days := count * map[byte]int{'D': 1, 'W': 7}[unit]
	months = count * map[byte]int{'M': 1, 'Y': 12}[unit]
	return time.Duration(days)*day + time.Duration(months)*month, months
}
