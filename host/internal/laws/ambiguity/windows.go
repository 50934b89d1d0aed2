package ambiguity

import (
	"fmt"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// calendars name the window that a local time falls in.
var calendars = map[string]func(t time.Time) string{
	"year":    func(t time.Time) string { return t.Format("2006") },
	"quarter": func(t time.Time) string { return fmt.Sprintf("%d-Q%d", t.Year(), (t.Month()+2)/3) },
	"month":   func(t time.Time) string { return t.Format("2006-01") },
	"week": func(t time.Time) string {
		year, week := t.ISOWeek()
		return fmt.Sprintf("%d-W%02d", year, week)
	},
}

func (j *job) windows() ([]Candidate, error) {
	if len(j.spec.Options) == 0 {
		return j.thirds()
	}
	o := j.spec.read("by", "length", "step")
	length := o.count("length", 0, 100_000)
	step := o.count("step", length, 100_000)
	name := calendars[o.Options["by"]]
	switch {
	case o.has("by") == o.has("length"), o.has("by") && o.has("step"):
		o.fail("give either by=week, month, quarter or year, or length=DAYS with an optional step=DAYS")
	case o.has("by") && name == nil:
		o.fail("by=%s must be week, month, quarter or year", o.Options["by"])
	case j.Series.Times == nil && o.err == nil:
		return nil, series.NeedsTimes("windows")
	}
	if o.err != nil {
		return nil, o.err
	}
	var windows []window
	if o.has("by") {
		windows = j.calendar(name)
	} else {
		windows = j.rolling(length, step)
		if len(windows) == 0 {
			return nil, fault.Input("the history is shorter than one window of %d days", length)
		}
	}
	size := 0
	for _, w := range windows {
		size += w.size()
	}
	if err := checkSize(len(windows), size); err != nil {
		return nil, err
	}
	var candidates []Candidate
	for _, w := range windows {
		candidates = append(candidates, Candidate{Name: "windows:" + w.name, Distribution: j.law(w)})
	}
	smallest := slices.MinFunc(windows, func(a, b window) int { return a.size() - b.size() })
	if 4*smallest.size()*len(windows) < size {
		j.warn("%s holds only %d values, yet it counts as much as any window; {From} and {To} cut it off",
			smallest.name, smallest.size())
	}
	return candidates, nil
}

// window is a run of the series.
type window struct {
	name     string
	from, to int
}

func (w window) size() int { return w.to - w.from }

// calendar joins neighbouring days that have the same name.
func (j *job) calendar(name func(time.Time) string) (windows []window) {
	days := j.Series.Blocks(1)
	for k, from := range days[:len(days)-1] {
		label := name(time.UnixMilli(j.Series.Times[from]).UTC())
		if k == 0 || label != windows[len(windows)-1].name {
			windows = append(windows, window{name: label, from: from})
		}
		windows[len(windows)-1].to = days[k+1]
	}
	return windows
}

// rolling counts back from the last day, so that the newest data are never left over.
func (j *job) rolling(length, step int) (windows []window) {
	times := j.Series.Times
	first := calendar.DayOf(times[0])
	last := calendar.DayOf(times[len(times)-1])
	span, stride := int64(length)*calendar.Day, int64(step)*calendar.Day
	for end := last + calendar.Day; end-span >= first; end -= stride {
		start := end - span
		if from, to := series.Index(times, start), series.Index(times, end); from < to {
			windows = append(windows, window{calendar.FormatDate(start) + "+" + fmt.Sprint(length) + "d", from, to})
		}
	}
	slices.Reverse(windows)
	return windows
}

func (j *job) law(w window) *discrete.Distribution {
	return discrete.Empirical(j.Series.Values[w.from:w.to])
}

// A window of the default needs this many values and days; less would show noise rather than drift.
const (
	leastWindowValues = 30
	leastWindowDays   = 2
)

// thirds are five windows, each a third of the history long, that overlap by half.
func (j *job) thirds() ([]Candidate, error) {
	times := j.Series.Times
	if times == nil && j.spec.optional {
		return nil, nil
	}
	if times == nil {
		return nil, series.NeedsTimes("windows")
	}
	days := int((calendar.DayOf(times[len(times)-1])-calendar.DayOf(times[0]))/calendar.Day) + 1
	length := days / 3
	var candidates []Candidate
	if length >= leastWindowDays {
		windows := j.rolling(length, (days-length)/4)
		for _, w := range windows[max(0, len(windows)-5):] {
			if w.size() >= leastWindowValues {
				law, _ := j.law(w).Thin(maxDetail)
				candidates = append(candidates, Candidate{Name: "windows:" + w.name, Distribution: law})
			}
		}
	}
	if candidates != nil {
		return candidates, nil
	}
	reason := fmt.Sprintf("a third of the history must hold %d days and %d values", leastWindowDays, leastWindowValues)
	if j.spec.optional {
		return []Candidate{{Name: j.spec.Text, Reason: reason}}, nil
	}
	return nil, fault.Input("%s; give length=DAYS for shorter windows", reason)
}
