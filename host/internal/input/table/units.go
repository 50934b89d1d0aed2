package table

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

const (
	currencyPattern = `(?:EUR|Euro|€|CHF|GBP|£|USD|\$|[NSD][OEK]K|PLN|CZK|HUF|ct)`
	unitPattern     = `(?i:[kMG]?Wh?|` + currencyPattern + `(?: ?/ ?[kMG]?Wh?(?:/h)?)?|` +
		`\(` + currencyPattern + `/[kMG]?W\)/h)`
)

var (
	unitCell = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:in )?[\[(]?(` + unitPattern + `|%|Hz)[\])]?$`)
	})
	unitName = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`[\[(] ?(` + unitPattern + `) ?[\])]|[ _\n](` + unitPattern + `)$`)
	})
)

// unitIn is the unit that a cell or a column's name states, if any.
func unitIn(pattern *regexp.Regexp, text string) string {
	if match := pattern.FindStringSubmatch(text); match != nil {
		return strings.Join(match[1:], "")
	}
	return ""
}

func isUnitRow(cells []string) bool {
	return !isData(cells) && slices.ContainsFunc(cells, unitCell().MatchString)
}
