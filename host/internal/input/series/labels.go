package series

import (
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/input/cell"
)

var (
	plainDashes = strings.NewReplacer("−", "-", "–", "-")
	twoOffsets  = matcher(`[+-]\d[\d:]* ?/ ?(utc|gmt)? ?[+-]\d`) // winter's and summer's, so local time
	placeName   = cell.Pattern(`[A-Z][A-Za-z]+(/[A-Z][A-Za-z_]+)+([+-]\d+)?`)
	camelCase   = cell.Pattern(`([a-z])([A-Z])`)
	brackets    = cell.Pattern(` ?[(\[][^)\]]*[)\]]`)
	fixedUTC    = cell.Pattern(`(?:utc|gmt)(?:time|date| ?([+-]\d\d?)(?::?([034][05]))?|$|[^a-z])`)
)

// spaced is a name in lower case, with a space between the words of "HourEnding".
func spaced(name string) string { return strings.ToLower(camelCase().ReplaceAllString(name, "$1 $2")) }

func unbracketed(name string) string { return brackets().ReplaceAllString(name, "") }

// regions are written for clocks that follow summer time, so they are not fixed.
var regions = map[string]string{
	"cet": "Europe/Paris", "cest": "Europe/Paris", "mez": "Europe/Berlin", "mesz": "Europe/Berlin",
	"eet": "Europe/Helsinki", "eest": "Europe/Helsinki", "wet": "Europe/Lisbon", "bst": "Europe/London",
	"ept": "America/New_York", "cpt": "America/Chicago", "mpt": "America/Denver", "ppt": "America/Los_Angeles",
	"edt": "America/New_York", "cdt": "America/Chicago", "mdt": "America/Denver", "pdt": "America/Los_Angeles",
	"aedt": "Australia/Sydney",
}

// zoneIn is the zone that a column's name states, or nil. It is fixed if it has no summer time.
func zoneIn(name string) (zone *time.Location, fixed bool) {
	if place := placeName().FindString(name); place != "" {
		if zone, err := time.LoadLocation(place); err == nil {
			return zone, false
		}
	}
	lower := plainDashes.Replace(spaced(name))
	if twoOffsets(lower) {
		return nil, false
	}
	match := fixedUTC().FindStringSubmatch(lower)
	for _, word := range strings.FieldsFunc(lower, func(r rune) bool { return r < 'a' || r > 'z' }) {
		if regions[word] != "" && (match == nil || word == "bst" && match[1] == "") {
			return cell.ZoneNamed(regions[word]), false
		}
		// In lower case, "est" and "west" are words.
		if minutes, known := cell.Zones[word]; known && strings.Contains(name, strings.ToUpper(word)) {
			zone = time.FixedZone(word, 60*minutes)
		}
	}
	if match == nil {
		return zone, zone != nil
	}
	hours, _ := strconv.Atoi(match[1])
	sign := match[1][:min(1, len(match[1]))]
	minutes, _ := strconv.Atoi(sign + match[2])
	return time.FixedZone("UTC"+match[1], 3600*hours+60*minutes), true
}

var (
	endWord = matcher(`(^|[^a-z])((intervall?|period|delivery|settlement|hour|time|date|zeit)?` +
		`(end|ende|ending|einde?|slut)(time|date|zeit|zeitpunkt|datum|tijd|tid)?|fin|bis|until|he)($|[^a-z])`)
	endsInTo  = matcher(`(^|[^a-z])to$`)
	saysStart = matcher(`(?i)start|begin|von|from|d[eé]but`)
	hourWord  = matcher(`hour|stunde|heure|hora|(^|[^a-z])(h|hh|he|hr|ora|uur|uhrzeit)($|[^a-z])`)
)

// saysEnd reports whether a column's name is that of an interval's end. "(FIN)" is a country.
func saysEnd(name string) bool {
	return endWord(spaced(strings.ReplaceAll(name, "(FIN)", ""))) || endsInTo(spaced(unbracketed(name)))
}

// saysUTC reports whether a folded name states UTC, with or without an offset.
func saysUTC(name string) bool {
	_, fixed := zoneIn(name) // of a folded name, so no other abbreviation counts
	return fixed
}
