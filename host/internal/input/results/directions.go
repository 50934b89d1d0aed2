package results

import (
	"cmp"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// usualWords are how publishers write the directions, in lower case. A01 to A03 are ENTSO-E's codes.
var usualWords = map[string][]string{
	Up: {
		"up", "upward", "upwards", "regulation up", "pos", "positive", "positiv", "raise", "+", "a01",
		"hausse", "à la hausse", "a la hausse", "subir", "op", "opp", "upp",
	},
	Down: {
		"down", "downward", "downwards", "regulation down", "neg", "negative", "negativ", "lower", "a02",
		"baisse", "à la baisse", "a la baisse", "bajar", "ned", "ner",
	},
	Both: {
		"both", "symmetric", "symmetrical", "negpos", "up_down", "up and down", "up_and_down", "a03",
		"symétrique", "à la hausse et à la baisse", "a la hausse et à la baisse",
	},
}

// usualDirection is that of one of [usualWords], or else empty.
func usualDirection(word string) string {
	word = cell.Fold(word)
	for direction, words := range usualWords {
		if slices.Contains(words, word) {
			return direction
		}
	}
	return ""
}

// directionColumn is the user's, or the layout's, or else the first that holds the usual words alone. It may be −1.
func (l *Loader) directionColumn(h table.Header, of *layout) (int, error) {
	if of.product != "" {
		return -1, nil
	}
	if name, _, _ := strings.Cut(l.Direction, "="); name != "" {
		place, _, err := series.Find(h, name, "{Direction}")
		return place, err
	}
	if of.direction != "" {
		return columnNamed(h.Names, of.direction), nil
	}
	for place, name := range h.Names {
		words := slices.DeleteFunc(slices.Clone(h.FirstCells(place)), cell.IsMissing)
		// ENTSO-E's codes stand in many other columns too.
		isOther := func(word string) bool {
			return usualDirection(word) == "" || strings.HasPrefix(word, "A0") && !strings.Contains(cell.Fold(name),
				"direction")
		}
		if len(words) > 0 && !slices.ContainsFunc(words, isOther) {
			return place, nil
		}
	}
	return -1, nil
}

// directionWords are the words in a table's column of directions.
type directionWords struct {
	listed   []string          // in the order in which they come
	meaning  map[string]string // empty for a word that is not known
	areGiven bool              // the user has said which word is which
}

func (l *Loader) readDirections(column []string) directionWords {
	_, given, areGiven := strings.Cut(l.Direction, "=")
	up, down, _ := strings.Cut(given, ",")
	w := directionWords{meaning: map[string]string{}, areGiven: areGiven}
	for _, word := range column {
		if _, isMet := w.meaning[word]; isMet {
			continue
		}
		w.listed = append(w.listed, word)
		w.meaning[word] = ""
		switch {
		case !areGiven && word == "" && slices.Contains(column, "+"): // a lone dash comes as a missing value
			w.meaning[word] = Down
		case !areGiven:
			w.meaning[word] = usualDirection(word)
		case up != "" && isWord(word, up):
			w.meaning[word] = Up
		case down != "" && isWord(word, down):
			w.meaning[word] = Down
		}
	}
	return w
}

// isWord reports whether a cell is the user's word.
func isWord(text, given string) bool { return cell.Same(text, given) || text == "" && given == "-" }

// check refuses words that do not fit the options.
func (w directionWords) check(t *table.Table, p *plan) error {
	column := p.words[p.direction]
	spelled := column + "=" + cmp.Or(p.layout.wordsHint, "UP,DOWN")
	unknown := 0
	for _, word := range w.listed {
		if w.meaning[word] == "" {
			unknown++
		}
	}
	named, first := p.directions[0], w.meaning[w.listed[0]]
	switch {
	case named == "" && unknown == len(w.listed):
		return fault.Input("%s: column %.120q has %s; say which is up and which is down, as in {Direction} %.120q",
			t.Source, column, cell.List(w.listed), spelled)
	case named == "", len(w.listed) == 1 && (first == "" || first == named):
		return nil
	case unknown == 0:
		spelled = column
	}
	return fault.Input("%s: column %.120q has %s, so its prices are not all of the direction %q; "+
		"use {Price} %.120q {Direction} %.120q", t.Source, column, cell.List(w.listed), named, t.Columns[0].Name,
		spelled)
}

// unknownDirection is the error for a row whose word is none of the usual ones.
func (q quote) unknownDirection() error {
	p := q.source.plan
	return fault.Input("%s: the direction %.60q is unknown; give the words for up and down as in {Direction} %.120q, "+
		"and rows with others are left out", q.place(), q.word(p.direction), p.words[p.direction]+"=UP,DOWN")
}

// checkGivenWords refuses a word of the user's that no file has.
func (l *Loader) checkGivenWords(quotes []quote) error {
	column, words, isGiven := strings.Cut(l.Direction, "=")
	if !isGiven {
		return nil
	}
	for k, word := range strings.SplitN(words, ",", 2) {
		hasDirection := func(q quote) bool { return q.source.direction == directions[k] }
		if word != "" && !slices.ContainsFunc(quotes, hasDirection) {
			return fault.Input("%s: no row has %.60q in column %.120q; see {Direction}", l.files(), word, column)
		}
	}
	return nil
}
