package results

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/table"
)

// Markets sorts files into their markets, and joins each with a loader of its own that has this one's options.
// The known reserve markets come first, in the order of their gates, then other names, and day-ahead last.
func (l Loader) Markets(files []*File) (markets []*Results, err error) {
	filesOf, err := sortFiles(files)
	if err != nil {
		return nil, err
	}
	names := slices.SortedFunc(maps.Keys(filesOf), func(a, b string) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
	})
	if err := l.checkOptionsFit(files, names, filesOf); err != nil {
		return nil, err
	}
	var loaders []*Loader
	for _, name := range names {
		if err := checkOwn(filesOf[name]); err != nil {
			return nil, err
		}
		own := new(l.loaderFor(filesOf[name], len(names) > 1).withOwn())
		if err := own.takeAll(filesOf[name]); err != nil {
			return nil, err
		}
		if err := own.checkApart(loaders); err != nil {
			return nil, err
		}
		loaders = append(loaders, own)
	}
	if err := l.checkTermsAreUsed(loaders); err != nil {
		return nil, err
	}
	for _, own := range loaders {
		if err := own.followDays(markets); err != nil {
			return nil, err
		}
		r, err := own.Results()
		if err != nil {
			return nil, err
		}
		if err := own.checkDirection(r.Services[0].Direction); err != nil {
			return nil, fault.Input("%s: %w", own.files(), err)
		}
		markets = append(markets, r)
	}
	return markets, nil
}

func rank(name string) int {
	if known := knownMarket(name); known != nil {
		return slices.Index(knownMarkets, known)
	}
	if name == DayAhead {
		return len(knownMarkets) + 1
	}
	return len(knownMarkets)
}

// sortFiles gives the files of each market. An archive's tables may go to different ones.
// Files of no known market make one with the empty name, which must be the only one.
func sortFiles(files []*File) (map[string][]*File, error) {
	// A table that names no kind of reserve is of that which the others in its layout name, if they agree.
	kinds := map[*table.Table]string{}
	kindsIn := map[*layout][]string{}
	for _, f := range files {
		for _, t := range f.tables {
			if of := t.Meaning.(*plan).layout; f.market == "" && of.country != "" {
				kinds[t] = kindOfTable(t)
				if kinds[t] != "" && !slices.Contains(kindsIn[of], kinds[t]) {
					kindsIn[of] = append(kindsIn[of], kinds[t])
				}
			}
		}
	}
	filesOf := map[string][]*File{}
	for _, f := range files {
		parts := map[string]*File{}
		for _, t := range f.tables {
			of := t.Meaning.(*plan).layout
			name := cmp.Or(f.market, of.market, of.marketOf(kinds[t], kindsIn[of]))
			if parts[name] == nil {
				parts[name] = &File{name: f.name, market: f.market, own: f.own, spared: f.spared}
				filesOf[name] = append(filesOf[name], parts[name])
			}
			parts[name].tables = append(parts[name].tables, t)
		}
	}
	if unknown := filesOf[""]; unknown != nil && len(filesOf) > 1 {
		return nil, fault.Input("%s does not say which market it is of, and stands beside files that do; "+
			"name it with {Market} NAME=FILE", unknown[0].tables[0].Source)
	}
	return filesOf, nil
}

// kindOfTable is the kind of reserve that a table's rows name, or else its column, its file or its folder.
func kindOfTable(t *table.Table) string {
	return cmp.Or(cmp.Or(kindsOfRows(t)...), reserveIn(t.Columns[0].Name), reserveIn(filepath.Base(t.Source)),
		reserveIn(filepath.Base(filepath.Dir(t.Source))))
}

// marketOf names the market of a table of some kind, or is empty. Others are the kinds that this layout's tables name.
func (l *layout) marketOf(kind string, others []string) string {
	if kind == "" && len(others) <= 1 {
		kind = cmp.Or(cmp.Or(others...), l.usualKind)
	}
	if l.country == "" || !strings.HasSuffix(kind, "FRR") {
		return ""
	}
	return l.country + "-" + strings.ToLower(kind)
}

// IsOfKnownMarket reports whether the user or the file's layout says which market it is of.
func (f *File) IsOfKnownMarket() bool {
	of := f.tables[0].Meaning.(*plan).layout
	return f.market+of.market+of.country != ""
}

// checkOptionsFit refuses an option that fits no file, or only some of one market's.
func (l *Loader) checkOptionsFit(files []*File, names []string, filesOf map[string][]*File) error {
	for _, key := range append([]string{pricesOption, timeOption}, l.Where...) {
		if all, err := isSpared(files, key); all {
			return err
		}
		for _, name := range names {
			if all, err := isSpared(filesOf[name], key); !all && err != nil {
				return err
			}
		}
	}
	return nil
}

// loaderFor has the shared options that are meant for one market's files.
func (l Loader) loaderFor(files []*File, isOneOfSeveral bool) *Loader {
	for _, f := range files {
		l.Market, l.Own = cmp.Or(l.Market, f.market), cmp.Or(l.Own, f.own)
	}
	if !isOneOfSeveral {
		return &l
	}
	if all, _ := isSpared(files, pricesOption); all {
		l.forgetPrices()
	}
	if all, _ := isSpared(files, timeOption); all {
		l.Time, l.TimeStep = "", 0
	}
	of := files[0].tables[0].Meaning.(*plan).layout
	if of.payment != "" { // the layout knows its terms
		l.Payment, l.PriceUnit = "", ""
	}
	if of.zone != "" && of.publisher != "" {
		l.TimesIn, l.Marks = nil, ""
	}
	if of.market == DayAhead { // the rules for an auction in which nothing was bought do not hold for energy
		l.Negative, l.MissingIsZero = "", false
	}
	return &l
}

// checkTermsAreUsed refuses terms that would have no effect.
func (l *Loader) checkTermsAreUsed(loaders []*Loader) error {
	hasTerms := func(own *Loader) bool {
		return (l.Payment == "" || own.Payment == l.Payment) && (l.PriceUnit == "" || own.PriceUnit == l.PriceUnit)
	}
	if slices.ContainsFunc(loaders, hasTerms) {
		return nil
	}
	return fault.Input("among several markets, {Payment} and {PriceUnit} are for tables whose layout does not " +
		"settle them, and there is none; leave them out")
}

func (l *Loader) takeAll(files []*File) error {
	filled := map[*layout]*layout{}
	for _, f := range files {
		if err := l.takeAsNamed(f, filled); err != nil {
			return err
		}
		if err := l.take(f.name, f.tables); err != nil {
			return err
		}
	}
	return nil
}

// checkApart refuses prices that another market has taken from the same file.
func (l *Loader) checkApart(others []*Loader) error {
	for _, other := range others {
		for _, theirs := range other.tables {
			isSame := func(t *table.Table) bool {
				return t.Source == theirs.Source && t.Columns[0].Name == theirs.Columns[0].Name &&
					slices.Equal(t.Lines, theirs.Lines)
			}
			if slices.ContainsFunc(l.tables, isSame) {
				return fault.Input("%s is named as both %s and %s, but neither its columns nor its rows tell "+
					"those apart; give each market a file of its own", theirs.Source, other.Market, l.Market)
			}
		}
	}
	return nil
}

// Summarise says what was read of one market or more. Its days are those that all have, and may be none.
func Summarise(markets []*Results) *Summary {
	if len(markets) == 1 {
		return &markets[0].Summary
	}
	s := new(Summary)
	var publishers []string
	marketsOn := map[int64]int{}
	for _, r := range markets {
		s.Parts = append(s.Parts, r.Summary)
		s.Markets = append(s.Markets, r.Summary.Markets...)
		s.Files = appendNew(s.Files, r.Summary.Files...)
		s.Columns = appendNew(s.Columns, r.Summary.Columns...)
		s.Synthetic = s.Synthetic || r.Summary.Synthetic
		if r.Summary.Layout != "" {
			publishers = appendNew(publishers, r.Summary.Layout)
		}
		for _, note := range r.Summary.Notes {
			s.Notes = append(s.Notes, r.Market+": "+note)
		}
		for _, day := range r.Days {
			marketsOn[day.Date]++
		}
	}
	s.Layout = strings.Join(publishers, ", ")
	for _, day := range markets[0].Days {
		if marketsOn[day.Date] == len(markets) {
			s.Days++
			s.Last = calendar.FormatDate(day.Date)
			s.First = cmp.Or(s.First, s.Last)
		}
	}
	return s
}

func appendNew(texts []string, more ...string) []string {
	for _, text := range more {
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}
