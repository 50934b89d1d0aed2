package table

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// totalRule is one sign that a row is a total.
type totalRule struct {
	name  string
	holds func(*reader, format.Record) bool
}

// subtotalRules find the total of a day or the like, which is skipped wherever it stands.
// docs/data.md lists them under "Subtotals".
var subtotalRules = []totalRule{
	{"subtotal by label", (*reader).labelsSubtotal},
	{"subtotal by sum", (*reader).holdsSubtotal},
}

// totalRules find a total among the rows that have no time: all rows of a table read without times, and in any other
// those whose time cannot be read. [noteRules] then say where it may stand. docs/data.md lists them under "Totals".
var totalRules = []totalRule{
	{"total by label", (*reader).hasTotalLabel},
	{"total in place of a time", (*reader).hasTotalForTime},
	{"word in place of a time", (*reader).hasWordForTime},
	{"sum without a time", (*reader).isUnplacedSum},
}

func (r *reader) anyRule(rules []totalRule, row format.Record) bool {
	return slices.ContainsFunc(rules, func(rule totalRule) bool { return rule.holds(r, row) })
}

// isSubtotal applies [subtotalRules]. Only a row whose finest place in time is no usual one can meet them.
func (r *reader) isSubtotal(row format.Record) bool {
	if r.finest < 0 || r.fresh || len(r.Columns) == 0 {
		return false
	}
	place := cell.At(row.Cells, r.finest)
	isUsual := place != "" && cell.Digits(place[len(place)-1:]) && !r.isBareDate(place)
	return !isUsual && r.anyRule(subtotalRules, row)
}

// isTotal applies [totalRules]. A lone column has no room for a sign.
func (r *reader) isTotal(row format.Record) bool {
	return len(r.header.Names) > 1 && r.anyRule(totalRules, row)
}

// labelsSubtotal reports whether a row's time says "total" or the like, alone or after a date.
func (r *reader) labelsSubtotal(row format.Record) bool {
	place := cell.At(row.Cells, r.finest)
	space := strings.LastIndexByte(place, ' ')
	return isTotalWord(place[space+1:]) && (space < 0 || cell.KindOf(place[:space]) == cell.Date)
}

// holdsSubtotal reports whether a row has no time of day, and holds the sum of the values since the last subtotal,
// or of all. It asks for more than three terms, since fewer add up to the next value by chance.
func (r *reader) holdsSubtotal(row format.Record) bool {
	if place := cell.At(row.Cells, r.finest); !cell.IsMissing(place) && !r.isBareDate(place) {
		return false
	}
	all := r.addUp()
	recent := sum{value: all.value - r.subtotalled.value, terms: all.terms - r.subtotalled.terms}
	return r.holds(row, recent, 4) || r.holds(row, all, 4)
}

// isBareDate reports whether a cell is a date among timestamps, which is also how R writes a midnight.
func (r *reader) isBareDate(place string) bool {
	return len(place) <= len("15 Mar 2024") && r.header.Kinds[r.finest] == cell.Stamp && cell.KindOf(place) == cell.Date
}

// skipSubtotal passes over a subtotal, after which the next one's sum begins.
func (r *reader) skipSubtotal(row format.Record) {
	r.subtotalled = r.addUp()
	r.skip(row.Line, firstText(row))
}

// hasTotalLabel reports whether a row begins with "total" or the like, unless a filter asks for that word,
// or has the word in a column of numbers that is not read.
func (r *reader) hasTotalLabel(row format.Record) bool {
	first := slices.IndexFunc(row.Cells, isFilled)
	_, filtered := r.choice.Where[first]
	for i, text := range row.Cells {
		mayLabel := i == first && !filtered || i < len(r.header.Kinds) && r.header.Kinds[i] == cell.Number
		if mayLabel && !slices.Contains(r.choice.Numbers, i) && isTotalWord(text) {
			return true
		}
	}
	return false
}

// hasTotalForTime reports whether a row says "total" or the like where the others are placed.
func (r *reader) hasTotalForTime(row format.Record) bool {
	return anyAt(row, r.choice.Time, saysTotal) || anyAt(row, r.keys, saysTotal)
}

// firstKey is a row's cell in the first of the key columns, and the kind of that column. Without one it is Empty.
func (r *reader) firstKey(row format.Record) (string, cell.Kind) {
	if len(r.keys) == 0 {
		return "", cell.Empty
	}
	return cell.At(row.Cells, r.keys[0]), r.header.Kinds[r.keys[0]]
}

// hasWordForTime reports whether a row has a word where the table has its first time.
func (r *reader) hasWordForTime(row format.Record) bool {
	key, kind := r.firstKey(row)
	return kind > cell.Number && key > "9" && isWord(key)
}

// isUnplacedSum reports whether a row holds the sum of the values above it, and nothing places it among them:
// its key is empty, a word, or a bare year among times.
func (r *reader) isUnplacedSum(row format.Record) bool {
	key, kind := r.firstKey(row)
	isYear := kind > cell.Number && len(key) == len("2024") && cell.Digits(key)
	lacksKey := kind != cell.Empty && (key == "" || key > "9" && isWord(key))
	lacksLabel := r.hasNumberedLabels() && isWord(row.Cells[0])
	return (isYear || lacksKey || lacksLabel) && len(r.Columns) > 0 && r.holds(row, r.addUp(), 2)
}

// hasNumberedLabels reports whether the first column is text with digits, such as times in an unknown form.
func (r *reader) hasNumberedLabels() bool {
	return r.header.Kinds[0] == cell.Text && strings.ContainsAny(cell.At(r.header.FirstCells(0), 0), "0123456789")
}

// dropClosingTotals removes totals below the data that have a time of their own, and so were read as rows.
func (r *reader) dropClosingTotals() {
	var labels []string // from the last row upwards
	rows := len(r.Lines)
	for ; rows > 2; rows-- {
		label := r.takeTotalLabel(r.Lines[rows-1])
		if label == "" {
			break
		}
		labels = append(labels, label)
	}
	for i, label := range slices.Backward(labels) {
		r.skip(int(r.Lines[len(r.Lines)-1-i]), label)
	}
	if labels != nil {
		r.Table = r.Take(FirstRows(rows))
	}
}

// sum is a running sum of the first column.
type sum struct {
	value float64
	terms int // those that are neither zero nor missing
	rows  int
}

// addUp brings the sum up to date. That waits until a row may be a total, which spares most files the work.
func (r *reader) addUp() sum {
	for _, v := range r.Columns[0].Values[r.sum.rows:] {
		if v != 0 && !math.IsNaN(v) {
			r.sum.value += v
			r.sum.terms++
		}
		r.sum.rows++
	}
	return r.sum
}

// holds reports whether a row's first value is a sum of enough terms, whichever the decimal mark.
// The terms may have been rounded.
func (r *reader) holds(row format.Record, s sum, leastTerms int) bool {
	n, ok := cell.ParseNumber(cell.At(row.Cells, r.choice.Numbers[0]))
	near := func(v float64) bool { return math.Abs(v-s.value) <= 1e-4*math.Abs(s.value) }
	return ok && s.terms >= leastTerms && (near(n.Value) || n.Doubt != 0 && near(n.Value/1000))
}

// totalRow matches a word for a total, a mean or an extreme at the start of a cell.
var totalRow = cell.Pattern(`(?i)^(grand total|sub-?total|total[set]?|totaal|totalsumma|sum|summ[ae]|suma|som|` +
	`somm[ae]|soma|gesamt|gesamtsumme|gesamtergebnis|insgesamt|zwischensumme|i alt|yhteensä|kokku|razem|` +
	`celkem|spolu|skupaj|ukupno|összesen|toplam|σύνολο|итого|всего|合计|合計|总计|` +
	`average|avg|mean|median|mittelwert|durchschnitt|moyenne|gemiddelde?|medel|medelvärde|gennemsnit|` +
	`gjennomsnitt|keskiarvo|media|média|promedio|średnia|min|max|minimum|maximum)($|[^\pL\d_])`)

// saysTotal reports whether a cell begins with "total" or the like. Times and numbers are spared the pattern.
func saysTotal(text string) bool { return text > "9" && totalRow().MatchString(text) }

// isTotalWord reports whether a cell says "total" or the like, and nothing else.
func isTotalWord(text string) bool {
	return text > "9" && totalRow().FindString(text) == text
}

// isWord reports whether a cell has letters and no digit, so that it is no damaged time or number.
func isWord(text string) bool {
	return strings.ContainsFunc(text, unicode.IsLetter) && !strings.ContainsFunc(text, unicode.IsDigit) &&
		cell.KindOf(text) == cell.Text
}

// keyColumns are those that place a row, whether or not they are read: times, and a first column of numbers.
func keyColumns(h Header, choice Choice) (places []int) {
	for i, kind := range h.Kinds {
		isKey := kind.IsDated() || kind == cell.Clock || i == 0 && kind == cell.Number
		if isKey && !slices.Contains(choice.Numbers, i) {
			places = append(places, i)
		}
	}
	return places
}

// finestPlace is the column that tells a row from its neighbours in time, or −1: the last time column but a zone.
// In a table read without times, whole numbers right after a date count as its hours.
func finestPlace(h Header, choice Choice) int {
	for _, i := range slices.Backward(choice.Time) {
		if h.Kinds[i] != cell.Zone {
			return i
		}
	}
	dated := slices.IndexFunc(h.Kinds, cell.Kind.IsDated)
	next := dated + 1
	if dated < 0 || next == len(h.Kinds) || slices.Contains(choice.Numbers, next) {
		return dated
	}
	isOther := func(text string) bool {
		return text != "" && !isTotalWord(text) && (!cell.Digits(text) || len(text) > 4)
	}
	hours := h.FirstCells(next)
	areHours := h.Kinds[next] == cell.Number && hours != nil && !slices.ContainsFunc(hours, isOther)
	if h.Kinds[dated] == cell.Date && (areHours || h.Kinds[next] == cell.Clock) {
		return next
	}
	return dated
}
