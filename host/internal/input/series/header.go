package series

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/table"
)

// header is a table's header with its names folded.
type header struct {
	table.Header
	folded []string
}

func foldAll(names []string) []string {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = table.Fold(name)
	}
	return folded
}

func (h header) where(holds func(i int, name string) bool) (places []int) {
	for i, name := range h.folded {
		if holds(i, name) {
			places = append(places, i)
		}
	}
	return places
}

// bare is a name without its JSON parents, a unit in brackets, or marks between words.
func bare(name string) string {
	i := strings.LastIndexAny(name, "[(")
	if i > 0 && strings.ContainsAny(name[i:], "w€") && strings.ContainsAny(name[len(name)-1:], "])") {
		name = name[:i]
	}
	return squeeze.Replace(name)
}

var squeeze = strings.NewReplacer(" ", "", "_", "", "−", "-", "–", "-")

func (h header) matching(patterns string) []int {
	if patterns == "" {
		return nil
	}
	alternatives := strings.Split(squeeze.Replace(table.Fold(patterns)), "|")
	return h.where(func(_ int, name string) bool {
		return slices.ContainsFunc(alternatives, func(pattern string) bool {
			return glob(pattern, bare(name)) || glob("*."+pattern, bare(name))
		})
	})
}

func glob(pattern, name string) bool {
	head, tail, wild := strings.Cut(pattern, "*")
	rest, ok := strings.CutPrefix(name, head)
	if !ok || !wild {
		return ok && rest == ""
	}
	for i := range len(rest) + 1 {
		if glob(tail, rest[i:]) {
			return true
		}
	}
	return false
}

// find looks a user's name up, more loosely each time that it finds nothing, and last as a number.
func (h header) find(name, wanted string) (place int, byNumber bool, err error) {
	want := table.Fold(name)
	for _, same := range []func(int, string) bool{
		func(i int, _ string) bool { return h.Names[i] == name },
		func(_ int, have string) bool { return have == want },
		func(_ int, have string) bool { return bare(have) == squeeze.Replace(want) },
		func(_ int, have string) bool { return strings.HasSuffix(have, "."+want) },
		func(i int, _ string) bool { return slices.Contains(foldAll(strings.Split(h.Names[i], "\n")), want) },
	} {
		if found := h.where(same); len(found) == 1 {
			return found[0], false, nil
		} else if len(found) > 1 {
			return 0, false, fmt.Errorf("columns %d and %d both answer to %q; give %s the full name or the number",
				found[0]+1, found[1]+1, name, option.Text(wanted))
		}
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(h.Names) {
		return number - 1, true, nil
	}
	return 0, false, fmt.Errorf("there is no column %q for %s", name, option.Text(wanted))
}

var (
	dateName = matcher(`(^|[^a-z])` +
		`(date|datum|datetime|timestamp|time|zeit|zeitstempel|start|start_?date|ts|horodate)($|[^a-z])`)
	periodName = matcher(`^(time|time of day|uhrzeit|zeit|von|from|start|` +
		`((trading|delivery|settlement|opr)[ _]?)?(hour|hr|period)([ _]?end(ing)?)?|` +
		`he|stunde|heure|hora|ora|uur|periodo|sp|isp|mtu|pte|ptu|ptu[ _]?number)$`)
	endName   = matcher(`(^|[^a-z])(end|ende|fin|to|bis|until)($|[^a-z])|^end|(publi|updat|creat|modif)`)
	indexName = matcher(`^(|#|id|index|row|nr\.?|no\.?|unnamed: 0)$`)
)

// matcher compiles its pattern at the first use, which spares every start that reads no history.
func matcher(pattern string) func(string) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
	return func(name string) bool { return compiled().MatchString(name) }
}

// likelyTime finds a timestamp, or a date with a time of day, and a zone. The start is preferred to the end.
func (h header) likelyTime(taken map[role]int) (places []int) {
	first := func(kind table.Kind, name func(string) bool) int {
		found := h.where(func(i int, have string) bool {
			for _, place := range taken {
				if place == i {
					return false
				}
			}
			return h.Kinds[i] == kind && !slices.Contains(places, i) && (name == nil || name(have))
		})
		// Of two stamps in different zones, the local one gives the right days.
		for _, avoided := range []func(string) bool{endName, saysUTC} {
			rest := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return avoided(h.folded[i]) })
			if len(rest) > 0 {
				found = rest
			}
		}
		if len(found) == 0 {
			return -1
		}
		return found[0]
	}
	// add takes the first of the candidates that is there.
	add := func(candidates ...int) {
		if i := slices.IndexFunc(candidates, func(place int) bool { return place >= 0 }); i >= 0 {
			places = append(places, candidates[i])
		}
	}
	stamp := first(table.Stamp, nil)
	date := first(table.Date, nil)
	if stamp >= 0 && date >= 0 && endName(h.folded[stamp]) {
		stamp = -1
	}
	// A spreadsheet's dates are plain numbers, so only the name tells.
	serial := -1
	if len(h.where(func(i int, _ string) bool { return h.Kinds[i] == table.Number })) > 1 {
		serial = first(table.Number, dateName)
	}
	if max(stamp, date, serial) < 0 {
		return nil
	}
	add(stamp, date, serial)
	if stamp >= 0 {
		add(first(table.Clock, nil))
	} else {
		period := first(table.Number, func(name string) bool { return periodName(unbracketed(name)) })
		add(first(table.Clock, nil), period)
	}
	add(first(table.Zone, nil))
	return places
}

func saysUTC(name string) bool {
	_, fixed := zoneIn(name) // of a folded name, so no other abbreviation counts
	return fixed
}

func (h header) onlyNumbers(time []int) (int, error) {
	numbers := h.where(func(i int, name string) bool {
		return !slices.Contains(time, i) && (h.Kinds[i] == table.Number || len(h.Names) == len(time)+1) &&
			(len(h.Names) == len(time)+1 || !indexName(name))
	})
	if len(numbers) != 1 {
		return 0, option.Error("cannot tell which column to use; name it with {Column}, or use {Up} and {Down}")
	}
	return numbers[0], nil
}
