package series

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format/json"
	"github.com/headroom/headroom/host/internal/input/table"
)

// header is a table's header with its names folded.
type header struct {
	table.Header
	folded []string
	bare   []string // see [bare]
}

func newHeader(from table.Header) header {
	h := header{Header: from, folded: foldAll(from.Names)}
	for _, name := range h.folded {
		h.bare = append(h.bare, bare(name))
	}
	return h
}

func foldAll(names []string) []string {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = cell.Fold(name)
	}
	return folded
}

// where lists the columns of which something holds.
func (h header) where(holds func(i int) bool) (places []int) {
	for i := range h.Names {
		if holds(i) {
			places = append(places, i)
		}
	}
	return places
}

// bare is a name without a unit in brackets, or marks between words.
func bare(name string) string {
	if unit := closingBrackets().FindString(name); unit != name && strings.ContainsAny(unit, "w€") {
		name = strings.TrimSuffix(name, unit)
	}
	return squeeze.Replace(name)
}

// closingBrackets matches the brackets that close a name. They may hold others: [(EUR/MW)/h].
var closingBrackets = cell.Pattern(`[(\[](?:[^()\[\]]|[(\[][^()\[\]]*[)\]])*[)\]]$`)

var squeeze = strings.NewReplacer(" ", "", "_", "", "−", "-", "–", "-")

// matching lists the columns that a [layout] names.
func (h header) matching(patterns string) []int {
	if patterns == "" {
		return nil
	}
	alternatives := strings.Split(squeeze.Replace(cell.Fold(patterns)), "|")
	return h.where(func(i int) bool {
		name := h.bare[i]
		own := name[strings.LastIndexByte(name, '.')+1:] // without its JSON parents
		return slices.ContainsFunc(alternatives, func(p string) bool { return glob(p, name) || glob(p, own) })
	})
}

// glob reports whether a name matches a pattern in which one * stands for any text.
func glob(pattern, name string) bool {
	head, tail, wild := strings.Cut(pattern, "*")
	rest, ok := strings.CutPrefix(name, head)
	return ok && (rest == "" && !wild || wild && strings.HasSuffix(rest, tail))
}

// nameRules match a name that the user gave to a column's, each more loosely than the one before.
// docs/data.md lists them under "Names".
var nameRules = []struct {
	name    string
	matches func(column, given string) bool
}{
	{"as written", func(column, given string) bool { return column == given }},
	{"any case", cell.Same},
	{"without the unit", func(column, given string) bool {
		return bare(cell.Fold(column)) == squeeze.Replace(cell.Fold(given))
	}},
	{"without the parents", func(column, given string) bool {
		return strings.HasSuffix(cell.Fold(column), "."+cell.Fold(given))
	}},
	{"one of its lines", func(column, given string) bool {
		return slices.Contains(foldAll(strings.Split(column, "\n")), cell.Fold(given))
	}},
	{"before the unit", func(column, given string) bool {
		name, _, hasUnit := strings.Cut(column, "[")
		return hasUnit && cell.Same(name, given)
	}},
}

// find looks a user's name up by the first of [nameRules] that matches, or else takes it for a column's number.
// Wanted is the option that gave the name.
func (h header) find(name, wanted string) (place int, byNumber bool, err error) {
	for _, rule := range nameRules {
		found := h.where(func(i int) bool { return rule.matches(h.Names[i], name) })
		if len(found) == 1 {
			return found[0], false, nil
		}
		if len(found) > 1 {
			return 0, false, fmt.Errorf("columns %d and %d both answer to %q; give %s the full name or the number",
				found[0]+1, found[1]+1, name, option.Text(wanted))
		}
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(h.Names) {
		return number - 1, true, nil
	}
	return 0, false, fmt.Errorf("there is no column %q for %s", name, option.Text(wanted))
}

// findAll is [header.find] for several names.
func (h header) findAll(names []string, wanted string) (places []int, err error) {
	for _, name := range names {
		place, _, err := h.find(name, wanted)
		if err != nil {
			return nil, err
		}
		places = append(places, place)
	}
	return places, nil
}

var indexName = matcher(`^(|#|id|index|_?row|nr\.?|no\.?|unnamed: 0)$`)

// matcher is a test of whether a name matches a pattern.
func matcher(pattern string) func(string) bool {
	compiled := cell.Pattern(pattern)
	return func(name string) bool { return compiled().MatchString(name) }
}

// mostly reports whether something holds of most of a column's first cells that are not empty.
func (h header) mostly(place int, holds func(text string) bool) bool {
	const enough = 20
	seen, held := 0, 0
	for _, text := range h.FirstCells(place) {
		if text != "" && seen < enough {
			seen++
			if holds(text) {
				held++
			}
		}
	}
	return 2*held > seen
}

// moments are a column's first cells as times. A cell that is none gives the zero Moment.
func (h header) moments(place int) (moments []cell.Moment) {
	for _, text := range h.FirstCells(place) {
		moments = append(moments, cell.InspectTime(text))
	}
	return moments
}

// holdsRanges reports whether most of a column's first cells are ranges of times of day.
func (h header) holdsRanges(place int) bool {
	return h.mostly(place, func(text string) bool {
		t := cell.InspectTime(text)
		return t.IsRange && t.HasClock
	})
}

func (h header) isDated(place int) bool { return h.Kinds[place].IsDated() }

// isClerical reports whether a column is named for bidding, publishing or the like, and not for delivery.
func (h header) isClerical(place int) bool {
	return clericalName(spaced(h.Names[place])) && !deliveryName(h.folded[place])
}

// isInherited reports whether a column is a field that JSON records have from their parent.
func (h header) isInherited(place int) bool { return strings.Contains(h.Names[place], json.ParentMark) }
