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

// bare is a name without its JSON parents, a unit in brackets, or marks between words.
func bare(name string) string {
	if i := closingBrackets(name); i > 0 && strings.ContainsAny(name[i:], "w€") {
		name = name[:i]
	}
	return squeeze.Replace(name)
}

// closingBrackets is where the brackets that close a name open, or −1. They may hold others: [(EUR/MW)/h].
func closingBrackets(name string) int {
	depth := 0
	for i := len(name) - 1; i >= 0; i-- {
		switch name[i] {
		case ']', ')':
			depth++
		case '[', '(':
			depth--
			if depth == 0 {
				return i
			}
		}
		if depth <= 0 {
			break
		}
	}
	return -1
}

var squeeze = strings.NewReplacer(" ", "", "_", "", "−", "-", "–", "-")

// matching lists the columns that a [layout] names.
func (h header) matching(patterns string) []int {
	if patterns == "" {
		return nil
	}
	alternatives := strings.Split(squeeze.Replace(cell.Fold(patterns)), "|")
	return h.where(func(i int) bool {
		name := bare(h.folded[i])
		return slices.ContainsFunc(alternatives, func(pattern string) bool {
			return glob(pattern, name) || glob("*."+pattern, name)
		})
	})
}

// glob reports whether a name matches a pattern in which * stands for any text.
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
