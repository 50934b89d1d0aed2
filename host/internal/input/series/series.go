package series

import (
	"fmt"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Period is the stretch of time that one opportunity stands for.
type Period string

// The periods, by the names that users give. A longer one takes the peak within it.
const (
	Interval Period = "interval"
	Day      Period = "day"
	Week     Period = "week"
)

// Periods lists them all.
var Periods = []Period{Interval, Day, Week}

// Options shape a series. The zero value takes every interval as it is.
type Options struct {
	Multiply float64
	Period   Period
	// Hours is a daily window in milliseconds from midnight, without its end. It may span midnight.
	Hours [2]int64
	Group *Group
}

// Series is opportunities in order of time.
type Series struct {
	Values []float64
	Times  []int64 // local, at the start of each period; nil if unknown
}

// Index is the place of the first of a series' times that is not before wall.
func Index(times []int64, wall int64) int {
	// Local times step back once a year, so the search only gets near.
	i, _ := slices.BinarySearch(times, wall-2*hour)
	for i < len(times) && times[i] < wall {
		i++
	}
	return i
}

// Between is the part of the history from one local time up to another.
func (h *History) Between(from, to int64) *History {
	i, j := Index(h.Times, from), Index(h.Times, to)
	part := &History{Amounts: h.Amounts[i:j], Times: h.Times[i:j], Zone: h.Zone, Summary: h.Summary, tracks: h.tracks}
	if h.Prices != nil {
		part.Prices = h.Prices[i:j]
	}
	return part
}

// MeanPrice is P̄, the mean of the positive prices, or 1 without any.
func (h *History) MeanPrice() float64 {
	var sum numeric.Sum
	count := 0
	for _, p := range h.Prices {
		if p > 0 {
			sum.Add(p)
			count++
		}
	}
	if count == 0 {
		return 1
	}
	return sum.Value() / float64(count)
}

// Series builds the opportunities with a given P̄. It may be empty.
func (h *History) Series(o Options, meanPrice float64) (Series, error) {
	peaks := o.Period == Day || o.Period == Week
	windowed := o.Hours != [2]int64{}
	switch {
	case h.Times != nil:
	case peaks:
		return Series{}, NeedsTimes("{Period} " + string(o.Period))
	case windowed:
		return Series{}, NeedsTimes("{Hours}")
	case o.Group != nil:
		return Series{}, NeedsTimes("{Group}")
	}
	var s Series
	everyRow := !peaks && !windowed && o.Group == nil
	if everyRow {
		s = Series{make([]float64, 0, len(h.Amounts)), h.Times}
	}
	for i, amount := range h.Amounts {
		v := amount / meanPrice
		if o.Multiply != 0 {
			v *= o.Multiply
		}
		if v > numeric.MaxValue {
			return Series{}, fault.Input("an opportunity of %g is beyond the limit of %g; see {Multiply}",
				v, numeric.MaxValue)
		}
		if everyRow {
			s.Values = append(s.Values, v)
			continue
		}
		wall := h.Times[i]
		if !o.admits(wall) {
			continue
		}
		wall = o.Period.Start(wall)
		if last := len(s.Times) - 1; peaks && last >= 0 && wall <= s.Times[last] {
			s.Values[last] = max(s.Values[last], v)
		} else {
			s.Values = append(s.Values, v)
			s.Times = append(s.Times, wall)
		}
	}
	return s, nil
}

// admits reports whether the daily window and the group let a local time through.
func (o Options) admits(wall int64) bool {
	return o.inHours(wall) && (o.Group == nil || o.Group.holds(wall))
}

// inHours reports whether a local time lies in the daily window. One that ends where it begins is the whole day.
func (o Options) inHours(wall int64) bool {
	clock := wall - calendar.DayOf(wall)
	from, to := o.Hours[0], o.Hours[1]
	if from < to {
		return clock >= from && clock < to
	}
	return clock >= from || clock < to
}

// Start is the beginning of the period that holds a local time. Weeks begin on Monday.
func (p Period) Start(wall int64) int64 {
	switch p {
	case Day:
		return calendar.DayOf(wall)
	case Week:
		return calendar.DayOf(wall) - int64(calendar.Weekday(wall))*calendar.Day
	}
	return wall
}

// Blocks cuts the series into runs of so many days, or of so many values if it has no times.
// It returns where each run begins, and then the end.
func (s Series) Blocks(length int) (starts []int) {
	for i := range s.Values {
		begins := i%length == 0
		if s.Times != nil && i > 0 {
			begins = s.Times[i] >= calendar.DayOf(s.Times[starts[len(starts)-1]])+int64(length)*calendar.Day
		}
		if begins {
			starts = append(starts, i)
		}
	}
	return append(starts, len(s.Values))
}

// Group is the intervals that one auction covers.
type Group struct {
	Name  string
	Hours bool // it is a part of each day
	holds func(wall int64) bool
}

// Groups splits time by "hour", "block" (of four hours), "weekday" or "month". It is nil for another word.
func Groups(by string) (groups []Group) {
	add := func(count int, name func(k int) string, index func(wall int64) int) {
		for k := range count {
			groups = append(groups, Group{
				Name:  name(k),
				Hours: by == "hour" || by == "block",
				holds: func(wall int64) bool { return index(wall) == k },
			})
		}
	}
	hours := func(length int) {
		add(24/length, func(k int) string { return fmt.Sprintf("%02d-%02d", k*length, (k+1)*length) },
			func(wall int64) int { return int((wall-calendar.DayOf(wall))/hour) / length })
	}
	switch by {
	case "hour":
		hours(1)
	case "block":
		hours(4)
	case "weekday":
		add(7, func(k int) string { return time.Weekday((k + 1) % 7).String() }, calendar.Weekday)
	case "month":
		month := func(wall int64) int { return int(time.UnixMilli(wall).UTC().Month()) - 1 }
		add(12, func(k int) string { return time.Month(k + 1).String() }, month)
	}
	return groups
}

// GroupNamed finds a group of any split by its name, or is nil.
func GroupNamed(name string) *Group {
	for _, group := range slices.Concat(Groups("hour"), Groups("block"), Groups("weekday"), Groups("month")) {
		if group.Name == name {
			return &group
		}
	}
	return nil
}

// Unit is the unit of the history's series, if it is known. Multiplying loses it.
func (o Options) Unit(h *History) string {
	if o.Multiply != 0 && o.Multiply != 1 {
		return ""
	}
	return h.Summary.Unit
}
