package series

import (
	"math"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
)

// FromValues makes a history of calls that were never in a file. Times may be nil.
func FromValues(calls []float64, times []time.Time) (*History, error) {
	switch {
	case len(calls) == 0:
		return nil, fault.Input("there are no calls")
	case times != nil && len(times) != len(calls):
		return nil, fault.Input("there are %d times for %d calls", len(times), len(calls))
	}
	h := &History{Amounts: slices.Clone(calls), Summary: Summary{
		Files:       []string{"the given calls"},
		Form:        "in memory",
		Opportunity: AsGiven,
		Columns:     []ColumnUsed{{Role: plain.String(), Name: "calls"}},
		Rows:        len(calls),
		Values:      len(calls),
	}}
	for i, v := range calls {
		if !(v >= 0 && v <= numeric.MaxValue) {
			return nil, fault.Input("call %d is %g, and must be a number from 0 to %g", i+1, v, numeric.MaxValue)
		}
		h.Amounts[i] = math.Abs(v) // a negative zero would sort last
	}
	if times == nil {
		return h, nil
	}
	h.Zone = times[0].Location()
	steps := map[time.Duration]int{}
	var usual time.Duration
	for i, t := range times {
		h.Times = append(h.Times, calendar.Wall(t.In(h.Zone)))
		if i == 0 {
			continue
		}
		step := t.Sub(times[i-1])
		if step <= 0 {
			return nil, fault.Input("time %d, %s, is not after the one before it", i+1, t.Format(time.RFC3339))
		}
		steps[step]++
		if steps[step] > steps[usual] {
			usual = step
		}
	}
	s := &h.Summary
	for step, count := range steps {
		if absent := int(step/usual) - 1; absent > 0 {
			s.Gaps += count
			s.Absent += count * absent
		}
	}
	s.Zone = h.Zone.String()
	s.StepSeconds = usual.Seconds()
	s.First = calendar.FormatTime(h.Times[0])
	s.Last = calendar.FormatTime(h.Times[len(times)-1])
	return h, nil
}
