package series

import (
	"cmp"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

// zoneOfOffsets is a zone in which the rows' times have the offsets that their file wrote, or nil if none is known.
func (r *rows) zoneOfOffsets() *time.Location {
	if slices.Min(r.offsets) == slices.Max(r.offsets) {
		offset := 60 * int(r.offsets[0])
		return time.FixedZone(time.Unix(0, 0).In(time.FixedZone("", offset)).Format("UTC-07:00"), offset)
	}
	for _, name := range []string{
		"Europe/Paris", "Europe/London", "Europe/Helsinki", "Australia/Sydney", "Australia/Adelaide",
		"Pacific/Auckland",
		"America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles",
	} {
		zone := cell.ZoneNamed(name)
		known, fits := offsets{zone: zone}, true
		for i := 0; fits && i < len(r.instants); i++ {
			fits = known.at(r.instants[i]) == int64(r.offsets[i])*minute
		}
		if fits {
			return zone
		}
	}
	return nil
}

// Span is one interval of a coming day.
type Span struct{ Start, End time.Time }

// DayAhead lists the intervals of a local day that the options let through, at the history's latest step.
// There are fewer or more when the clocks change.
func (h *History) DayAhead(midnight int64, o Options) (spans []Span) {
	bounds := calendar.Instants([]int64{midnight, midnight + calendar.Day}, h.Zone)
	last := h.Times[len(h.Times)-1]
	step := cmp.Or(spacing(h.Times[max(0, len(h.Times)-steadyRun):]), calendar.Day)
	if o.Period == Day || step >= calendar.Day {
		return []Span{{bounds[0], bounds[1]}}
	}
	length := time.Duration(step) * time.Millisecond
	first := bounds[0].Add(time.Duration((last-calendar.DayOf(last))%step) * time.Millisecond)
	for start := first; start.Before(bounds[1]); {
		end := start.Add(length)
		// Blocks of several hours keep their places on the clock.
		if step > hour {
			end = calendar.Instants([]int64{calendar.Wall(start) + step}, h.Zone)[0]
		}
		if o.admits(calendar.Wall(start)) {
			spans = append(spans, Span{start, end})
		}
		start = end
	}
	return spans
}

// MayMissClockChange reports whether the history names no zone, and clocks commonly change on this day.
func (h *History) MayMissClockChange(midnight int64) bool {
	return h.Summary.Zone == "" && slices.ContainsFunc(likelyZones(), func(zone *time.Location) bool {
		return (&offsets{zone: zone}).changeOn(midnight)
	})
}
