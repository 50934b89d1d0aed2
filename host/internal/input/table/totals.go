package table

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

var totalRow = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(grand total|sub-?total|total[set]?|totaal|totalsumma|sum|summ[ae]|suma|som|` +
		`somm[ae]|soma|gesamt|gesamtsumme|gesamtergebnis|insgesamt|zwischensumme|i alt|yhteensä|kokku|razem|` +
		`celkem|spolu|skupaj|ukupno|összesen|toplam|σύνολο|итого|всего|合计|合計|总计|` +
		`average|avg|mean|median|mittelwert|durchschnitt|moyenne|gemiddelde?|medel|medelvärde|gennemsnit|` +
		`gjennomsnitt|keskiarvo|media|média|promedio|średnia|min|max|minimum|maximum)($|[^\pL\d_])`)
})

// isTotalWord reports whether a cell says "total" or the like, and nothing else.
func isTotalWord(text string) bool {
	return text > "9" && totalRow().FindString(text) == text
}

// isWord reports whether a cell has letters and no digit, so that it is no damaged time or number.
func isWord(text string) bool {
	return strings.ContainsFunc(text, unicode.IsLetter) && !strings.ContainsFunc(text, unicode.IsDigit) &&
		kindOf(text) == Text
}

// keyColumns are those that place a row, whether or not they are read: times, and a first column of numbers.
func keyColumns(h Header, choice Choice) (places []int) {
	for i, kind := range h.Kinds {
		isKey := kind == Stamp || kind == Date || kind == Clock || i == 0 && kind == Number
		if isKey && !slices.Contains(choice.Numbers, i) {
			places = append(places, i)
		}
	}
	return places
}

// hasTotalForTime reports whether a row says "total" or the like where the others are placed.
func (r *reader) hasTotalForTime(row record) bool {
	return slices.ContainsFunc(slices.Concat(r.choice.Time, r.keys), func(i int) bool {
		return totalRow().MatchString(cell(row.cells, i))
	})
}

// summarises reports whether a row of a table read without times is a total or the like.
// It shows by its label, by a word where the table has its first time, or by a sum that has no key.
func (r *reader) summarises(row record) bool {
	if len(r.header.Names) == 1 {
		return false
	}
	first := slices.IndexFunc(row.cells, func(text string) bool { return text != "" })
	_, filtered := r.choice.Where[first]
	if !filtered && !slices.Contains(r.choice.Numbers, first) && isTotalWord(row.cells[first]) {
		return true
	}
	if r.hasNumberedLabels() && isWord(row.cells[0]) && r.holdsSum(row) {
		return true
	}
	for i, kind := range r.header.Kinds {
		if kind == Number && !slices.Contains(r.choice.Numbers, i) && isTotalWord(cell(row.cells, i)) {
			return true
		}
	}
	for k, i := range r.keys {
		key := cell(row.cells, i)
		switch {
		case k == 0 && r.header.Kinds[i] != Number && len(key) == len("2024") && digits(key) && r.holdsSum(row):
			return true
		case key != "" && key[0] <= '9':
		case totalRow().MatchString(key):
			return true
		case k == 0 && r.header.Kinds[i] != Number && isWord(key):
			return true
		case k == 0 && (key == "" || isWord(key)) && r.holdsSum(row):
			return true
		}
	}
	return false
}

// dropClosingTotals removes totals below the data that have a time of their own, and so were read as rows.
func (r *reader) dropClosingTotals() {
	var totals []record
	rows := len(r.Lines)
	for ; rows > 2; rows-- {
		label := r.takeTotalLabel(r.Lines[rows-1])
		if label == "" {
			break
		}
		totals = append(totals, record{cells: []string{label}, line: int(r.Lines[rows-1])})
	}
	for _, total := range slices.Backward(totals) {
		r.skip(total)
	}
	r.truncate(rows)
}

// hasNumberedLabels reports whether the first column is text with digits, such as times in an unknown form.
func (r *reader) hasNumberedLabels() bool {
	h := r.header
	return h.Kinds[0] == Text && len(h.Examples) > 0 && strings.ContainsAny(cell(h.Examples[0], 0), "0123456789")
}

// holdsSum reports whether a row's first value is the sum of those above it, of which several are not zero.
func (r *reader) holdsSum(row record) bool {
	if len(r.Columns) == 0 {
		return false
	}
	r.addUp()
	n, ok := parseNumber(cell(row.cells, r.choice.Numbers[0]))
	return ok && r.terms > 1 && n.isNear(r.sum)
}

// isNear reports whether a number may be a sum whose terms were rounded, whichever its decimal mark.
func (n number) isNear(sum float64) bool {
	near := func(v float64) bool { return math.Abs(v-sum) <= 1e-4*math.Abs(sum) }
	return near(n.value) || n.doubt != 0 && near(n.value/1000)
}
