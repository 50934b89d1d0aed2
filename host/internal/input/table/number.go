package table

import (
	"math"
	"strconv"
	"strings"

	narrow "golang.org/x/text/width"
)

// number is a cell read without knowing the file's decimal mark.
type number struct {
	value float64
	// mark is the decimal mark that the cell proves, if any: "1,5" and "1.234,5" prove a comma.
	mark byte
	// doubt is set instead for "1,684", whose mark may be either. Value is then 1684.
	doubt byte
}

var missingWords = map[string]bool{
	"": true, "-": true, "--": true, "---": true, "–": true, "—": true, "−": true,
	".": true, "..": true, "...": true, ":": true, "?": true,
	"n/a": true, "na": true, "n.a.": true, "n.a": true, "n/e": true, "n.e.": true,
	"n/d": true, "n.d.": true, "nd": true, "n.v.": true, "k.a.": true,
	"null": true, "none": true, "nil": true, "missing": true, "<na>": true, `\n`: true,
	"#n/a": true, "#nv": true, "#n/b": true, "#na": true,
}

func isMissing(cell string) bool { return len(cell) < 8 && missingWords[strings.ToLower(cell)] }

func isNaN(cell string) bool { return strings.EqualFold(cell, "nan") }

var plainMarks = strings.NewReplacer(
	"−", "-", "–", "-",
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ",
)

// parseNumber reads a sign, digits that may be in groups of three, a fraction and an exponent.
// The last point or comma is the decimal mark, if it occurs only once.
func parseNumber(cell string) (number, bool) {
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	text := plainMarks.Replace(narrow.Narrow.String(cell))
	sign := 1.0
	if n := len(text); n > 2 && text[0] == '(' && text[n-1] == ')' {
		text, sign = text[1:n-1], -1
	} else if rest, negative := strings.CutPrefix(text, "-"); negative {
		text, sign = rest, -1
	} else if rest, negative := strings.CutSuffix(text, "-"); negative {
		text, sign = rest, -1
	} else {
		text = strings.TrimPrefix(text, "+")
	}
	exponent := ""
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, exponent = text[:i], text[i:]
	}
	var n number
	whole, fraction := text, ""
	if i := strings.LastIndexAny(text, ".,"); i >= 0 && strings.Count(text, text[i:i+1]) == 1 {
		whole = text[:i]
		fraction = text[i+1:]
		n.mark = text[i]
		if exponent == "" && mayBeThousands(whole, len(fraction)) && digits(whole) {
			whole += fraction
			fraction = ""
			n.mark = 0
			n.doubt = text[i]
		}
	}
	if i := strings.IndexAny(whole, "., "); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		for k, group := range groups {
			if k == 0 && !mayBeThousands(group, 3) || k > 0 && len(group) != 3 {
				return number{}, false
			}
		}
		switch whole[i] { // the mark that parts the groups is not the decimal mark
		case '.':
			n.mark = ','
		case ',':
			n.mark = '.'
		}
		whole = strings.Join(groups, "")
	}
	if whole+fraction == "" || !digits(whole+fraction) || strings.Contains(exponent, "_") {
		return number{}, false
	}
	v, err := strconv.ParseFloat(whole+"."+fraction+exponent, 64)
	n.value = sign * v
	return n, err == nil
}

func mayBeThousands(before string, after int) bool {
	return after == 3 && len(before) >= 1 && len(before) <= 3 && before[0] != '0'
}

// parsePlain is the fast path: a sign, up to 15 digits and one mark. Such a
// number is the exact quotient of two floats, so one division rounds it correctly (Clinger, 1990).
func parsePlain(cell string) (n number, ok bool) {
	text, negative := strings.CutPrefix(cell, "-")
	if len(text) == 0 || len(text) > 15 {
		return n, false
	}
	var mantissa int64
	at := -1
	for i := range len(text) {
		switch c := text[i]; {
		case c >= '0' && c <= '9':
			mantissa = 10*mantissa + int64(c-'0')
		case (c == '.' || c == ',') && at < 0 && len(text) > 1:
			at = i
		default:
			return n, false
		}
	}
	n.value = float64(mantissa)
	if negative {
		n.value = -n.value
	}
	switch places := len(text) - at - 1; {
	case at < 0:
	case mayBeThousands(text[:at], places):
		n.doubt = text[at]
	default:
		n.value = n.value / math.Pow10(places)
		n.mark = text[at]
	}
	return n, true
}

func digits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return true
}
