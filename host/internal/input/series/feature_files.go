package series

import (
	"errors"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// featureColumn is a feature as one table holds it: as numbers, or else as words.
type featureColumn struct {
	name    string
	numbers []float64
	words   []string
}

// readings appends the values that are not missing.
func (c featureColumn) readings(all []reading, instants []int64, place func(row int) string) []reading {
	for i, instant := range instants {
		r := reading{instant: instant, place: func() string { return place(i) }}
		if c.words != nil {
			r.word = c.words[i]
		} else {
			r.number = c.numbers[i]
		}
		if r.word != "" || c.words == nil && !math.IsNaN(r.number) {
			all = append(all, r)
		}
	}
	return all
}

// featureNames are the features among a table's last columns of numbers, and among its columns of words.
type featureNames struct {
	numbers, words []string
}

func (n *featureNames) add(h header, name string, place int, choice *table.Choice) {
	if kind := h.Kinds[place]; kind == cell.Number || kind == cell.Empty {
		n.numbers = append(n.numbers, name)
		choice.Numbers = append(choice.Numbers, place)
	} else {
		n.words = append(n.words, name)
		choice.Words = append(choice.Words, place)
	}
}

// take removes the features' columns from a table.
func (n featureNames) take(t *table.Table) (columns []featureColumn) {
	first := len(t.Columns) - len(n.numbers)
	for k, name := range n.numbers {
		columns = append(columns, featureColumn{name: name, numbers: t.Columns[first+k].Values})
	}
	for k, name := range n.words {
		columns = append(columns, featureColumn{name: name, words: t.Words[k]})
	}
	t.Columns = t.Columns[:first]
	return columns
}

// chooseFeatures picks, from a file of features, its times and those features that it has.
func (r Reading) chooseFeatures(names table.Header) (table.Choice, error) {
	h := newHeader(names)
	choice := table.Choice{Where: map[int]string{}}
	var m meaning
	for _, name := range r.Features {
		if place, byNumber, err := h.find(name, "{Given}"); err == nil && !byNumber {
			m.features.add(h, name, place, &choice)
		}
	}
	if len(choice.Numbers)+len(choice.Words) == 0 {
		return choice, option.Errorf("it has no column of {Given}, %s", cell.List(r.Features))
	}
	// The history's options apply where this file has their columns too.
	times, err := r.timeColumns(h, layout{}, nil)
	if err != nil {
		times, _ = h.likelyTime(nil) // the next error says what is wanted
	}
	if len(times) == 0 {
		return choice, errors.New("features are joined on time, and no time column was found")
	}
	m.times, choice.Time = h.inspectTimes(times, false)
	for _, condition := range r.Where {
		_ = Reading{Where: []string{condition}}.filter(h, &choice)
	}
	choice.Meaning = m
	return choice, nil
}

// AddFeatures reads a file of features. It must come before the history's files, which hold the other features.
func (l *Loader) AddFeatures(in *table.Input) error {
	options := table.Options{Decimal: l.Decimal, DateOrder: l.DateOrder, NaNIsMissing: true}
	tables, err := table.Read(in, options, l.chooseFeatures)
	if err != nil {
		return err
	}
	for _, t := range tables {
		p := &part{Table: t, meaning: t.Meaning.(meaning), rows: rows{missing: make([]bool, len(t.Lines))}}
		p.features = p.meaning.features.take(t)
		l.featureParts = append(l.featureParts, p)
	}
	return nil
}

// historyReading asks the history only for the features that no file of features has.
func (l *Loader) historyReading() Reading {
	r := l.Reading
	r.Features = slices.DeleteFunc(slices.Clone(r.Features), func(name string) bool {
		return slices.ContainsFunc(l.featureParts, func(p *part) bool {
			return slices.ContainsFunc(p.features, func(c featureColumn) bool { return c.name == name })
		})
	})
	return r
}

// gathered is what has been read of one feature.
type gathered struct {
	readings []reading
	instants []int64 // of all its rows, also those where it is missing
}

// gatherFeatures adds the features of parts whose times have been placed.
func gatherFeatures(into map[string]gathered, parts []*part) {
	for _, p := range parts {
		for _, c := range p.features {
			lines, g := p.Lines, into[c.name]
			g.readings = c.readings(g.readings, p.instants, func(row int) string { return p.Place(int(lines[row])) })
			g.instants = append(g.instants, p.instants...)
			into[c.name] = g
		}
	}
}

// attachFeatures reads the times of the files of features in the history's zone, unless they have their own.
func (l *Loader) attachFeatures(h *History, features map[string]gathered) error {
	if len(l.Features) > 0 && h.Times == nil {
		return NeedsTimes("{Given}")
	}
	for _, p := range l.featureParts {
		p.findZones(h.Zone, l.TimesIn)
		if err := (siblings{p}).toStarts("", 0); err != nil {
			return err
		}
		p.place()
		if p.anchored && h.Zone == nil {
			return fault.Input("%s gives a time zone and the history does not; name the history's with {Zone}",
				p.Source)
		}
		for _, note := range p.Notes {
			h.Summary.Notes = append(h.Summary.Notes, p.Source+": "+note)
		}
	}
	gatherFeatures(features, l.featureParts)
	for _, name := range l.Features {
		if err := h.addTrack(name, features[name].readings, spacing(features[name].instants)); err != nil {
			return err
		}
	}
	return nil
}
