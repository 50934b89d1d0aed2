package table

import (
	"regexp"
	"strings"
	"sync"
)

// builtInKind knows the formats that ECMA-376 numbers.
func builtInKind(id int) Kind {
	switch {
	case id == 22:
		return Stamp
	case id >= 18 && id <= 21, id == 32, id == 33, id >= 45 && id <= 47:
		return Clock
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return Date
	}
	return Number
}

var formatLiterals = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard`)
})

// formatKind tells by its letters what a format shows. With a digit's placeholder and no time, it
// is a number with a unit.
func formatKind(code string) Kind {
	code = formatLiterals().ReplaceAllString(strings.ToLower(code), "")
	hasDigits := strings.ContainsAny(code, "0#?")
	date := strings.ContainsAny(code, "yd")
	clock := strings.Contains(code, ":") && strings.ContainsAny(code, "hms") ||
		strings.Contains(code, "h") && !hasDigits
	switch {
	case date && clock:
		return Stamp
	case clock:
		return Clock
	case date && !hasDigits:
		return Date
	}
	return Number
}
