package cell

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Numeral is a number that has been read without knowing the file's decimal mark.
type Numeral struct {
	Value float64
	// Mark is the decimal mark that the cell proves, if any: "1,5" and "1.234,5" prove a comma.
	Mark byte
	// Doubt is set instead for "1,684", whose mark may be either. Value is then 1684.
	Doubt byte
}

var missingWords = map[string]bool{
	"": true, "-": true, "--": true, "---": true, "–": true, "—": true, "−": true,
	".": true, "..": true, "...": true, ":": true, "?": true,
	"n/a": true, "na": true, "n.a.": true, "n.a": true, "n/e": true, "n.e.": true,
	"n/d": true, "n.d.": true, "nd": true, "n.v.": true, "k.a.": true,
	"null": true, "none": true, "nil": true, "missing": true, "<na>": true, `\n`: true,
	"#n/a": true, "#nv": true, "#n/b": true, "#na": true,
}

// IsMissing reports whether a cell is empty, or says that it has no value.
func IsMissing(cell string) bool { return len(cell) < 8 && missingWords[strings.ToLower(cell)] }

// IsNaN reports whether a cell says NaN, which may be a missing value or a failed calculation.
func IsNaN(cell string) bool { return strings.EqualFold(cell, "nan") }

var plainMarks = strings.NewReplacer(
	"−", "-", "–", "-",
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ",
)

// ParseNumber reads a sign, digits that may be in groups of three, a fraction and an exponent.
// The last point or comma is the decimal mark, if it occurs only once.
func ParseNumber(cell string) (Numeral, bool) {
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	text, sign := cutSign(plainMarks.Replace(width.Narrow.String(cell)))
	exponent := ""
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, exponent = text[:i], text[i:]
	}
	var n Numeral
	whole, fraction := text, ""
	if i := strings.LastIndexAny(text, ".,"); i >= 0 && strings.Count(text, text[i:i+1]) == 1 {
		whole = text[:i]
		fraction = text[i+1:]
		n.Mark = text[i]
		if exponent == "" && mayBeThousands(whole, len(fraction)) && Digits(whole) {
			whole += fraction
			fraction = ""
			n.Mark = 0
			n.Doubt = text[i]
		}
	}
	if i := strings.IndexAny(whole, "., "); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		for k, group := range groups {
			if k == 0 && !mayBeThousands(group, 3) || k > 0 && len(group) != 3 {
				return Numeral{}, false
			}
		}
		switch whole[i] { // the mark that parts the groups is not the decimal mark
		case '.':
			n.Mark = ','
		case ',':
			n.Mark = '.'
		}
		whole = strings.Join(groups, "")
	}
	if whole+fraction == "" || !Digits(whole+fraction) || strings.Contains(exponent, "_") {
		return Numeral{}, false
	}
	v, err := strconv.ParseFloat(whole+"."+fraction+exponent, 64)
	n.Value = sign * v
	return n, err == nil
}

// cutSign takes the sign off a number. Accountants write -7 as (7) or 7-.
func cutSign(text string) (rest string, sign float64) {
	switch n := len(text); {
	case n > 2 && text[0] == '(' && text[n-1] == ')':
		return text[1 : n-1], -1
	case strings.HasPrefix(text, "-"):
		return text[1:], -1
	case strings.HasSuffix(text, "-"):
		return text[:n-1], -1
	}
	return strings.TrimPrefix(text, "+"), 1
}

// mayBeThousands reports whether a mark may part thousands, given the text before it and the count of digits after it.
func mayBeThousands(before string, after int) bool {
	return after == 3 && len(before) >= 1 && len(before) <= 3 && before[0] != '0'
}

// parsePlain is the fast path: a sign, up to 15 digits and one mark. Such a
// number is the exact quotient of two floats, so one division rounds it correctly (Clinger, 1990).
func parsePlain(cell string) (n Numeral, ok bool) {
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
	n.Value = float64(mantissa)
	if negative {
		n.Value = -n.Value
	}
	switch places := len(text) - at - 1; {
	case at < 0:
	case mayBeThousands(text[:at], places):
		n.Doubt = text[at]
	default:
		n.Value = n.Value / math.Pow10(places)
		n.Mark = text[at]
	}
	return n, true
}

// Digits reports whether a text holds nothing but digits. So does an empty one.
func Digits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}
