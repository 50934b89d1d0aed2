package series

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/table"
)

// zoneIn is the zone that a column's name states. CET and its kin are written for
// clocks that follow summer time, so they are not fixed.
func zoneIn(name string) (zone *time.Location, fixed bool) {
	name = strings.ToLower(name)
	if match := regexp.MustCompile(`(?:utc|gmt) ?(?:([+-]\d\d?)(?::?([034][05]))?)?`).FindStringSubmatch(name); match != nil {
		hours, _ := strconv.Atoi(match[1])
		minutes, _ := strconv.Atoi(match[1][:min(1, len(match[1]))] + match[2])
		return time.FixedZone(match[0], 3600*hours+60*minutes), true
	}
	for _, word := range regexp.MustCompile(`[a-z]+`).FindAllString(name, -1) {
		if region := map[string]string{"cet": "Europe/Paris", "mez": "Europe/Berlin", "eet": "Europe/Helsinki", "wet": "Europe/Lisbon"}[word]; region != "" {
			zone, _ = time.LoadLocation(region) // the zones are linked in
		}
	}
	return zone, false
}

var (
	saysEnd   = matcher(`(?i:(^|[^a-z])(end|ende|fin|bis)($|[^a-z])|ending|^end_?(time|date))|[a-z]End`)
	saysStart = matcher(`(?i)start|begin|von|from|d[eé]but`)
)

// toStarts makes each row's time the clock reading at which its interval starts.
func (p *part) toStarts(marks string) error {
	if p.Elapsed != nil {
		return p.placePeriods()
	}
	if marks == "start" || marks == "" && !p.Ends && (!slices.ContainsFunc(p.Time, saysEnd) || slices.ContainsFunc(p.Time, saysStart)) {
		return nil
	}
	step := usualStep(len(p.Times), func(i int) int64 { return p.Times[i].Wall })
	if marks == "" && step >= table.Day || step == 0 { // a date stands for its own day
		return nil
	}
	for i := range p.Times {
		p.Times[i].Wall -= step
	}
	p.Notes = append(p.Notes, "its times mark the ends of intervals, so each counts from one interval earlier; see --time-marks")
	return nil
}

// placePeriods gives numbered periods their clock readings. A day whose periods fill just
// its 23 or 25 hours counts them from midnight; any other numbers them by the clock.
func (p *part) placePeriods() error {
	lengths, zones := map[int64]int64{}, likelyZones()
	if p.zone != nil {
		zones = []*time.Location{p.zone}
	}
	for i, t := range p.Times {
		lengths[t.Wall] = max(lengths[t.Wall], int64(p.Elapsed[i])+p.Period)
	}
	for i, t := range p.Times {
		length := lengths[t.Wall]
		p.Times[i].Wall += int64(p.Elapsed[i])
		if length != table.Day-hour && length <= table.Day {
			continue
		}
		fits := slices.ContainsFunc(zones, func(zone *time.Location) bool {
			local := &offsets{zone: zone}
			atMidnight, _ := local.readings(t.Wall)
			if local.at(t.Wall-atMidnight+length) != atMidnight+table.Day-length {
				return false
			}
			p.Times[i].Wall += local.at(p.Times[i].Wall-atMidnight) - atMidnight
			return true
		})
		if !fits && length > table.Day {
			return fault.Input("%s: %s has more periods than a day holds, and clocks do not go back on it; check --timezone", p.Place(int(p.Lines[i])), FormatDate(t.Wall))
		}
	}
	return nil
}
