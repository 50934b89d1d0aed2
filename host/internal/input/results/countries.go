package results

import (
	"slices"
	"strings"
	"unicode"

	"github.com/headroom/headroom/host/internal/input/cell"
)

// countries are known by their codes, and by their names in English, in German and in their own languages.
var countries = map[string][]string{
	"AT": {"austria", "österreich", "oesterreich"},
	"BE": {"belgium", "belgien", "belgique", "belgië"},
	"CH": {"switzerland", "schweiz", "suisse"},
	"CZ": {"czech", "czechia", "tschechien"},
	"DE": {"germany", "deutschland"},
	"DK": {"denmark", "dänemark", "danmark"},
	"EE": {"estonia", "estland"},
	"ES": {"spain", "spanien", "españa"},
	"FI": {"finland", "finnland", "suomi"},
	"FR": {"france", "frankreich"},
	"GB": {"britain", "großbritannien", "uk"},
	"GR": {"greece", "griechenland"},
	"HR": {"croatia", "kroatien"},
	"HU": {"hungary", "ungarn"},
	"IE": {"ireland", "irland"},
	"IT": {"italy", "italien", "italia"},
	"LT": {"lithuania", "litauen"},
	"LV": {"latvia", "lettland"},
	"NL": {"netherlands", "niederlande", "nederland"},
	"NO": {"norway", "norwegen", "norge"},
	"PL": {"poland", "polen", "polska"},
	"PT": {"portugal"},
	"RO": {"romania", "rumänien"},
	"SE": {"sweden", "schweden", "sverige"},
	"SI": {"slovenia", "slowenien"},
	"SK": {"slovakia", "slowakei"},
}

// commonWords are codes that, in small letters, end or begin many a name that means no country.
var commonWords = []string{"hr", "it", "no", "pt"}

// countryIn is the code of the one country that a name speaks of, or else empty.
// Codes are words too, as in "prices_at_noon", so one counts only at either end, or in capitals among small letters.
func countryIn(name string) string {
	var words, codes []string
	for _, word := range strings.FieldsFunc(name, isBetweenWords) {
		if word = strings.TrimRight(word, "0123456789"); word != "" {
			words = append(words, word)
		}
	}
	if strings.Contains(strings.Join(words, " "), "DE AT LU") { // Germany's zone until Austria left it
		return "DE"
	}
	hasSmall := name != strings.ToUpper(name)
	for i, word := range words {
		isAtEnd := i == 0 || i == len(words)-1
		folded := cell.Fold(word)
		for code, names := range countries {
			inCapitals := word == code && (isAtEnd || hasSmall)
			inSmall := isAtEnd && word == strings.ToLower(code) && !slices.Contains(commonWords, word)
			if inCapitals || inSmall || slices.Contains(names, folded) {
				codes = append(codes, code)
			}
		}
	}
	return sole(codes, strings.ToUpper)
}

func isBetweenWords(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }

func isGermany(name string) bool {
	return cell.Same(name, "DE") || slices.Contains(countries["DE"], cell.Fold(name))
}
