package series

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
)

// Paris changed its clocks at 01:00 UTC on both days.
func TestInstantsAcrossClockChanges(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris")
	if err != nil {
		t.Fatal(err)
	}
	for start, readings := range map[time.Time][]int64{ // in minutes from midnight, for every half-hour from the start
		time.Date(2024, 3, 31, 0, 0, 0, 0, time.UTC):  {60, 90, 180, 210},
		time.Date(2024, 10, 27, 0, 0, 0, 0, time.UTC): {120, 150, 120, 150, 180},
	} {
		var walls []int64
		var want []time.Time
		for i, reading := range readings {
			walls = append(walls, start.UnixMilli()+reading*minute)
			want = append(want, start.Add(time.Duration(i)*30*time.Minute).In(paris))
		}
		if got := calendar.Instants(walls, paris); !slices.EqualFunc(got, want, time.Time.Equal) {
			t.Errorf("got %v, want %v", got, want)
		}
		h, err := FromValues(make([]float64, len(want)), want)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(h.Times, walls) || h.Summary.Gaps != 0 {
			t.Errorf("%v: FromValues has the readings %v and %d gaps", start, h.Times, h.Summary.Gaps)
		}
	}
}

func TestInstantsWithoutZoneOrTimes(t *testing.T) {
	if got := calendar.Instants([]int64{hour}, nil)[0].Format(time.RFC3339); got != "1970-01-01T01:00:00Z" {
		t.Errorf("got %s", got)
	}
	if got := calendar.Instants(nil, time.UTC); got != nil {
		t.Errorf("got %v for no times", got)
	}
}

func atHours(hours ...int) (times []time.Time) {
	for _, h := range hours {
		times = append(times, time.Date(2024, 1, 1, h, 0, 0, 0, time.UTC))
	}
	return times
}

func TestFromValues(t *testing.T) {
	calls := []float64{math.Copysign(0, -1), 1, 2, 3}
	h, err := FromValues(calls, atHours(0, 3, 4, 5))
	if err != nil {
		t.Fatal(err)
	}
	calls[1] = 9
	if !slices.Equal(h.Amounts, []float64{0, 1, 2, 3}) || math.Signbit(h.Amounts[0]) {
		t.Errorf("got the amounts %v", h.Amounts)
	}
	s := h.Summary
	if s.Values != 4 || s.StepSeconds != 3600 || s.Gaps != 1 || s.Absent != 2 || s.Last != "2024-01-01 05:00" {
		t.Errorf("got the summary %+v", s)
	}
}

func TestFromValuesRefuses(t *testing.T) {
	for want, c := range map[string]struct {
		calls []float64
		times []time.Time
	}{
		"no calls":         {},
		"1 times for 2":    {[]float64{1, 2}, atHours(0)},
		"call 2 is -1":     {calls: []float64{1, -1}},
		"call 1 is NaN":    {calls: []float64{math.NaN()}},
		"call 1 is +Inf":   {calls: []float64{math.Inf(1)}},
		"is not after the": {[]float64{1, 2}, atHours(1, 1)},
	} {
		if _, err := FromValues(c.calls, c.times); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
