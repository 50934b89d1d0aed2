package table

import (
	"slices"
	"sort"
	"strings"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// A column with more or longer words than these is free text.
const (
	maxLabels     = 1000
	maxLabelBytes = 200
	maxLabelled   = 12 // columns
)

// AreaWords is a pattern for the names of columns that tell places apart.
const AreaWords = `area|zone|region|node|country|location|gebiet|område`

var seriesName = cell.Pattern(`(?i)` + AreaWords + `|direction|product|type|name|` +
	`richtung|produkt|intervention|(^|[^a-z])(pt|du)?id$`)

// Label follows a column of words, which may tell stacked series apart.
type Label struct {
	Name      string
	place     int
	inTime    bool // the words hold the time of day too
	words     []string
	indices   map[string]int32
	runs      []labelRun // nil once the column has proved to be free text
	last      string
	line      int  // of the last row
	isJumbled bool // the rows do not follow the file's lines, as in XML, so a line does not tell a row's word
}

// labelRun says that a word holds from a line on.
type labelRun struct{ line, word int32 }

// followLabels finds the columns to follow under a new header. Those named like a series come first.
func (t *Table) followLabels(h Header, choice Choice) {
	for _, c := range t.labels {
		c.place = slices.Index(h.Names, c.Name)
	}
	if len(t.Lines) > 0 {
		return
	}
	var named, others []*Label
	for i, name := range h.Names {
		if slices.Contains(choice.Numbers, i) || slices.Contains(choice.Words, i) || name == "" {
			continue
		}
		c := &Label{Name: name, place: i, inTime: slices.Contains(choice.Time, i), indices: map[string]int32{}}
		switch kind := h.Kinds[i]; {
		case (kind == cell.Text || kind == cell.Number && !c.inTime) && seriesName().MatchString(name):
			named = append(named, c)
		case kind == cell.Text:
			others = append(others, c)
		}
	}
	all := append(named, others...)
	t.labels = all[:min(len(all), maxLabelled)]
}

// observe notes a row's word. It gives up on a column that proves to be free text.
func (c *Label) observe(row format.Record) {
	if c.indices == nil || c.place < 0 {
		return
	}
	c.isJumbled = c.isJumbled || c.runs != nil && row.Line <= c.line
	c.line = row.Line
	word := cell.At(row.Cells, c.place)
	if word == c.last && c.runs != nil {
		return
	}
	index, known := c.indices[word]
	if !known {
		if len(c.words) == maxLabels || len(word) > maxLabelBytes || cell.KindOf(word).IsDated() {
			*c = Label{Name: c.Name}
			return
		}
		index = int32(len(c.words))
		c.words = append(c.words, strings.Clone(word))
		c.indices[c.words[index]] = index
	}
	c.last = c.words[index]
	c.runs = append(c.runs, labelRun{int32(row.Line), index})
}

// runsUpTo counts the runs that begin on a line or above it.
func (c *Label) runsUpTo(line int) int {
	return sort.Search(len(c.runs), func(i int) bool { return int(c.runs[i].line) > line })
}

// At is the word on a line, without the time of day that it may hold. In jumbled rows it is the first row's.
func (c *Label) At(line int) string {
	i := c.runsUpTo(line)
	if c.isJumbled {
		i = 1
	}
	if i == 0 {
		return ""
	}
	word := c.words[c.runs[i-1].word]
	if c.inTime {
		return cell.Family(word)
	}
	return word
}

// Labels lists the columns of words that were not chosen, if their word on each line is known.
func (t *Table) Labels() (labels []*Label) {
	for _, c := range t.labels {
		if c.runs != nil && (!c.isJumbled || len(c.words) == 1) {
			labels = append(labels, c)
		}
	}
	return labels
}

// Apart is COLUMN=VALUE for a word in which a line differs from one of this or another table, or else empty.
func (t *Table) Apart(line int, other *Table, otherLine int) string {
	for _, ours := range t.labels {
		for _, theirs := range other.labels {
			mayDiffer := ours.isJumbled && len(ours.words) > 1
			if ours.Name == theirs.Name && (mayDiffer || ours.At(line) != theirs.At(otherLine)) {
				return ours.Name + "=" + ours.At(line)
			}
		}
	}
	return ""
}

// stacked is COLUMN=VALUE for a column that is named like a series, and whose few words each fill many rows.
func (t *Table) stacked() string {
	for _, c := range t.labels {
		if len(c.words) > 1 && 2*len(c.words) <= len(t.Lines) && seriesName().MatchString(c.Name) {
			return c.Name + "=" + c.At(int(t.Lines[0]))
		}
	}
	return ""
}

// takeTotalLabel returns and forgets the word on a line, if it says "total" or the like, no row above has it,
// and its column is the first or names series.
func (t *Table) takeTotalLabel(line int32) string {
	for _, c := range t.labels {
		run := c.runsUpTo(int(line)) - 1
		if run < 0 || c.runs[run].line != line || c.place != 0 && !seriesName().MatchString(c.Name) {
			continue
		}
		word := c.runs[run].word
		label := c.words[word]
		hasWord := func(above labelRun) bool { return above.word == word }
		if isTotalWord(label) && !slices.ContainsFunc(c.runs[:run], hasWord) {
			c.runs = c.runs[:run]
			c.words = c.words[:word]
			return label
		}
	}
	return ""
}

// matches reports whether a cell is what a filter wants. One * stands for any text.
func matches(text, want string) bool {
	if text == want {
		return true
	}
	if prefix, suffix, wild := strings.Cut(want, "*"); wild {
		rest, begins := strings.CutPrefix(cell.Fold(text), cell.Fold(prefix))
		return begins && strings.HasSuffix(rest, cell.Fold(suffix))
	}
	return cell.Same(text, want)
}
