package results

import (
	"cmp"
)

// wordColumn is the different words that some quotes have in one column.
type wordColumn struct {
	name  string
	words []wordUse
}

type wordUse struct {
	text  string
	first quote
	rows  int
}

// otherWords are those of one source's quotes in the column of directions, and in the columns that no plan asks for.
func otherWords(quotes []quote) (columns []wordColumn) {
	s := quotes[0].source
	for _, label := range s.table.Labels() {
		columns = append(columns, wordsOf(quotes, label.Name, func(q quote) string { return label.At(q.line()) }))
	}
	if s.plan.direction >= 0 {
		columns = append(columns, directionWordsOf(quotes))
	}
	return columns
}

func directionWordsOf(quotes []quote) wordColumn {
	p := quotes[0].source.plan
	return wordsOf(quotes, p.words[p.direction], func(q quote) string { return q.word(p.direction) })
}

func wordsOf(quotes []quote, name string, wordOf func(quote) string) wordColumn {
	column := wordColumn{name: name}
	places := map[string]int{}
	for _, q := range quotes {
		text := wordOf(q)
		place, isMet := places[text]
		if !isMet {
			place = len(column.words)
			places[text] = place
			column.words = append(column.words, wordUse{text: text, first: q})
		}
		column.words[place].rows++
	}
	return column
}

// sole is what some texts name, or empty if they name nothing or disagree. Find is empty for a text that names nothing.
func sole(texts []string, find func(string) string) (named string) {
	for _, text := range texts {
		found := find(text)
		if found != "" && named != "" && found != named {
			return ""
		}
		named = cmp.Or(named, found)
	}
	return named
}
