package series

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/input/cell"
)

const (
	minute = 60 * 1000
	hour   = 60 * minute
)

// offsets looks a zone's offsets up, and remembers the last stretch between two clock changes.
type offsets struct {
	zone     *time.Location
	from, to int64
	offset   int64
}

func (o *offsets) at(instant int64) int64 {
	if instant < o.from || instant >= o.to {
		t := time.UnixMilli(instant).In(o.zone)
		_, seconds := t.Zone()
		from, to := t.ZoneBounds()
		o.from = from.UnixMilli()
		o.to = to.UnixMilli()
		o.offset = 1000 * int64(seconds)
		if to.IsZero() {
			o.to = 1 << 62
		}
	}
	return o.offset
}

// changeOn reports whether the clocks change on a day.
func (o *offsets) changeOn(midnight int64) bool {
	return o.at(midnight-calendar.Day/2) != o.at(midnight+calendar.Day)
}

// readings returns the offsets with which a clock reading is a true time, the
// earlier time first. They differ in the hour that autumn repeats.
func (o *offsets) readings(wall int64) (earlier, later int64) {
	before := o.at(wall - calendar.Day)
	after := o.at(wall + calendar.Day)
	switch {
	case o.at(wall-after) != after:
		return before, before
	case o.at(wall-before) != before:
		return after, after
	}
	return before, after
}

// likelyZones stand for the rules of summer time, to recognise a repeated hour in an unknown zone.
var likelyZones = sync.OnceValue(func() (zones []*time.Location) {
	names := []string{"Europe/Paris", "Europe/London", "Europe/Helsinki", "America/New_York", "Australia/Sydney"}
	for _, name := range names {
		zones = append(zones, cell.ZoneNamed(name))
	}
	return zones
})

func isSunday(wall int64) bool { return wall/calendar.Day%7 == 3 } // 1970 began on a Thursday

// findZones takes the zone of local days, which may be nil, and finds the one in which the times are written.
// With neither, times stay as they are. The user may give the second, and it then serves for a missing first.
func (p *part) findZones(local, written *time.Location) {
	p.zone = cmp.Or(local, written)
	named, fixed := zoneIn(strings.Join(p.Time, ", "))
	if named == nil && p.meaning.times.zone != "" {
		named, fixed = zoneIn(p.meaning.times.zone)
	}
	p.written = p.zone
	if written != nil && !fixed {
		p.written = written
	} else if fixed || named != nil && p.zone != nil {
		p.written = named
	} else if p.zone == nil {
		p.named = named
	}
}

// useNamedZones reads times in the zones that their columns name, if all files name one and keep to its summer time.
func useNamedZones(parts []*part) {
	unknown := func(p *part) bool { return p.written == nil && (p.named == nil || !p.keepsTo(p.named)) }
	if slices.ContainsFunc(parts, unknown) {
		return
	}
	for _, p := range parts {
		p.written = cmp.Or(p.written, p.named)
	}
}

// keepsTo reports whether a part's times skip and repeat an hour as a zone's clocks do.
// Some files that say CET stay on winter time all year.
func (p *part) keepsTo(zone *time.Location) bool {
	clocks := &offsets{zone: zone}
	counts := map[int64]int{} // of the small hours of Sundays, or of the numbered periods of each Sunday
	for i, t := range p.Times {
		if isSunday(t.Wall) && (p.Periods != nil || t.Wall%calendar.Day <= 5*hour && !p.missing[i]) {
			counts[t.Wall]++
		}
	}
	for wall, count := range counts {
		earlier, later := clocks.readings(wall)
		isSkipped := clocks.at(wall-earlier) != earlier
		ignoresChange := isSkipped && counts[wall+hour] > 0 || earlier != later && count == 1 && counts[wall+hour] == 1
		if p.Periods != nil {
			ignoresChange = clocks.changeOn(wall) && count%24 == 0
		}
		if ignoresChange {
			return false
		}
	}
	return true
}

// place gives each row an instant and a local time.
func (p *part) place() {
	local := &offsets{zone: p.zone}
	written := &offsets{zone: p.written}
	// Some files give offsets only around a clock change, which without a zone places no other row.
	p.anchored = written.zone != nil ||
		!slices.ContainsFunc(p.Times, func(t cell.Time) bool { return t.Offset == cell.NoOffset })
	p.instants = make([]int64, len(p.Times))
	p.offsets = make([]int16, len(p.Times))
	var nearChange []int
	for i, t := range p.Times {
		var offset, again int64
		switch {
		case t.Offset != cell.NoOffset && p.anchored:
			offset = int64(t.Offset) * minute
		case written.zone != nil:
			offset, again = written.readings(t.Wall)
			fallthrough
		default:
			// Most clocks go back in the small hours of a Sunday. A known zone tells when its own do.
			if isSunday(t.Wall) && t.Wall%calendar.Day <= 4*hour || offset != again {
				nearChange = append(nearChange, i)
			}
		}
		p.instants[i] = t.Wall - offset
		if p.zone != nil {
			offset = local.at(p.instants[i])
		}
		p.offsets[i] = int16(offset / minute)
	}
	p.separateRepeatedHour(nearChange, written, local)
	p.Times = nil
}

// separateRepeatedHour gives the two passes through the repeated hour their own instants.
func (p *part) separateRepeatedHour(rows []int, written, local *offsets) {
	if p.Times[0].Wall > p.Times[len(p.Times)-1].Wall {
		slices.Reverse(rows)
	}
	type key struct {
		wall    int64
		missing bool // an empty table stacked on a full one repeats every time
	}
	passes := map[key][]int{}
	for _, i := range rows {
		k := key{p.Times[i].Wall, p.missing[i]}
		passes[k] = append(passes[k], i)
	}
	found := false
	for k, same := range passes {
		if len(same) == 1 && len(passes[key{k.wall, !k.missing}]) == 1 { // one pass has a value and the other none
			same = slices.Concat(same, passes[key{k.wall, !k.missing}])
			if slices.Index(rows, same[0]) > slices.Index(rows, same[1]) {
				continue
			}
		}
		// Stacked tables repeat the hours on both sides as well.
		count := func(wall int64) int { return len(passes[key{wall, false}]) + len(passes[key{wall, true}]) }
		if len(same) < 2 || count(k.wall) <= min(count(k.wall-hour), count(k.wall+hour)) {
			continue
		}
		// Files that label an interval by its end repeat the hour's last reading, not its first.
		probe := k.wall
		hourBefore := passes[key{k.wall - hour, k.missing}]
		halfHourBefore := passes[key{k.wall - hour/2, k.missing}]
		if len(hourBefore) == 1 && k.wall%hour == 0 && len(halfHourBefore) > 1 {
			probe--
		}
		earlier, later := twoReadings(probe, written)
		if earlier == later {
			continue
		}
		found = true
		for pass, i := range same {
			offset := earlier
			if pass%2 == 1 {
				offset = later
			}
			p.instants[i] = k.wall - offset
			if p.zone != nil {
				p.offsets[i] = int16(local.at(p.instants[i]) / minute)
			}
		}
	}
	if found && written.zone == nil {
		p.note("the hour that repeats at the autumn clock change counts twice")
	}
}

// twoReadings is [offsets.readings]. In an unknown zone the second pass comes a millisecond after the first.
func twoReadings(wall int64, written *offsets) (earlier, later int64) {
	if written.zone != nil {
		return written.readings(wall)
	}
	for _, zone := range likelyZones() {
		if earlier, later := (&offsets{zone: zone}).readings(wall); earlier != later {
			return 0, -1
		}
	}
	return 0, 0
}
