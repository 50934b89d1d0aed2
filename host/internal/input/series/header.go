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

var indexName = matcher(`^(|#|id|index|_?row|nr\.?|no\.?|unnamed: 0)$`)

// matcher compiles its pattern at the first use, which spares every start that reads no history.
func matcher(pattern string) func(string) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
	return func(name string) bool { return compiled().MatchString(name) }
}

func saysUTC(name string) bool {
	_, fixed := zoneIn(name) // of a folded name, so no other abbreviation counts
	return fixed
}

func (h header) onlyNumbers(time []int) (int, error) {
	isAlone := len(h.Names) == len(time)+1
	numbers := h.where(func(i int, name string) bool {
		return !slices.Contains(time, i) && (isAlone || h.Kinds[i] == table.Number && !indexName(name))
	})
	if len(numbers) != 1 {
		return 0, option.Error("cannot tell which column to use; name it with {Column}, or use {Up} and {Down}")
	}
	return numbers[0], nil
}
