package results

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

var (
	// labelName is that of a column which says where a row's market is, or what it buys.
	labelName = cell.Pattern(table.AreaWords + `|domain|r[eé]serve|^(market|service)$|` +
		`(product|service|market|process|business|auction|agreement)[ _.]?type|type de produit`)
	otherName   = cell.Pattern(`time ?_?zone|zeitzone|price$|prix|volume|quantit|\[|\bmw\b`)
	reserveName = cell.Pattern(`[am]frr|fcr(?:[ _-]?[nd](?:[^a-z]|$))?|(?:^|[^a-z])[psm]rl(?:[^a-z]|$)`)
	notLetters  = cell.Pattern(`[^a-z]`)
	extensions  = cell.Pattern(`(?i)(\.(csv|tsv|txt|xlsx|json|xml|parquet|gz|zip))+$`)
	areaName    = cell.Pattern(`(?:^|[^A-Za-z])((?:DK|dk|NO|SE)[1-5])(?:\D|$)`)
)

func isLabel(name string) bool {
	name = cell.Fold(name)
	return labelName().MatchString(name) && !otherName().MatchString(name)
}

// reserveWords spell the kinds of reserve, by their letters. PRL, SRL and MRL are the older German names.
var reserveWords = map[string]string{
	"fcr": "FCR", "fcrn": "FCR-N", "fcrd": "FCR-D", "afrr": "aFRR", "mfrr": "mFRR",
	"prl": "FCR", "srl": "aFRR", "mrl": "mFRR",
}

// processTypes are ENTSO-E's codes for the kinds of reserve.
var processTypes = map[string]string{"A52": "FCR", "A51": "aFRR", "A47": "mFRR"}

// reserveIn is the one kind of reserve that a text names, or else empty.
func reserveIn(text string) string {
	kindOf := func(match string) string { return reserveWords[notLetters().ReplaceAllString(match, "")] }
	return sole(reserveName().FindAllString(cell.Fold(text), -1), kindOf)
}

// areaIn is the Nordic bidding zone that a text names, or else empty.
func areaIn(text string) string {
	if match := areaName().FindStringSubmatch(text); match != nil {
		return strings.ToUpper(match[1])
	}
	return ""
}

// ErrMixed says that results are of several zones or kinds of reserve.
var ErrMixed = errors.New("they are not one market's results")

// trait is one thing in which all results of a market agree, and where it was first seen.
type trait struct {
	value  string
	where  string // a place in a file
	source string // that file
	column string // empty if the value is a whole file's
	cell   string // what that column has
}

// The traits that are known by their values, under whichever name they stand. Any other goes by its column's name.
const (
	reserveTrait = "kind of reserve"
	areaTrait    = "area"
	countryTrait = "country"
	serviceTrait = "service"
)

// traits are a market's, by their names.
type traits map[string]trait

// agree refuses a value that differs from the one seen before. An empty one says nothing.
func (seen traits) agree(name string, t trait) error {
	first, isKnown := seen[name]
	switch {
	case t.value == "", isKnown && cell.Same(first.value, t.value):
		return nil
	case !isKnown:
		seen[name] = t
		return nil
	}
	advice := "give the files of one market only"
	if first.source == t.source && t.column != "" {
		advice = option.Sprintf("choose one, as with {Where} %.120q", t.column+"="+t.cell)
	}
	if first.column == "" || t.column == "" {
		advice += ", or change a name that misleads"
	}
	return fault.Input("%s is of %.60s but %s is of %.60s, so %w; %s",
		first.where, first.value, t.where, t.value, ErrMixed, advice)
}

// addLabel takes a row's cell in a column that says which market it is of. It returns the trait's name.
func (seen traits) addLabel(q quote, column int) (string, error) {
	name, text := q.source.plan.words[column], q.word(column)
	t := trait{value: text, where: q.place(), source: q.source.table.Source, column: name, cell: text}
	key := cell.Fold(name)
	kind := reserveIn(text)
	if strings.HasSuffix(key, "processtype") {
		kind = cmp.Or(kind, processTypes[text])
	}
	if kind != "" {
		key, t.value = reserveTrait, kind
	} else if area := areaIn(text); area != "" {
		key, t.value = areaTrait, area
	}
	return key, seen.agree(key, t)
}

// addOtherWords takes what the cells of a source's other columns say, whatever those are called. A column counts if
// most of its cells name a kind of reserve or a place, as one of remarks does not. It returns the traits' names.
func (seen traits) addOtherWords(quotes []quote) (said []string, err error) {
	for _, column := range otherWords(quotes) {
		for _, finder := range traitFinders {
			var found []trait
			rows := 0
			for _, w := range column.words {
				if value := finder.in(w.text); value != "" {
					found = append(found, trait{
						value: value, where: w.first.place(), source: w.first.source.table.Source,
						column: column.name, cell: w.text,
					})
					rows += w.rows
				}
			}
			if 2*rows <= len(quotes) {
				continue
			}
			key := finder.name
			if key != reserveTrait { // two columns may well name two places, such as a seller's and a buyer's
				key += " in " + cell.Fold(column.name)
			}
			said = append(said, key)
			for _, t := range found {
				if err := seen.agree(key, t); err != nil {
					return nil, err
				}
			}
		}
	}
	return said, nil
}

// traitFinders read the traits that are known by their values.
var traitFinders = []struct {
	name string
	in   func(string) string
}{{reserveTrait, reserveIn}, {areaTrait, areaIn}, {countryTrait, countryIn}}

// addNames takes what a source's rows did not say from the name of its column, or else of its file or its folder.
// Energinet's files of aFRR and of mFRR have the same columns.
func (seen traits) addNames(s *source, said []string) error {
	file := s.table.Source
	stem := extensions().ReplaceAllString(filepath.Base(file), "")
	names := []string{s.table.Columns[0].Name, stem, filepath.Base(filepath.Dir(file))}
	for _, wanted := range traitFinders {
		// Where the file itself names its area, a country in its name may be its publisher's or its language's.
		isPlaced := slices.Contains(said, areaTrait) || biddingZoneOf(s.table) != ""
		if slices.Contains(said, wanted.name) || wanted.name == countryTrait && isPlaced {
			continue
		}
		t := trait{where: file + ", by its name or its column's,", source: file}
		for _, name := range names {
			t.value = cmp.Or(t.value, wanted.in(name))
		}
		if err := seen.agree(wanted.name, t); err != nil {
			return err
		}
	}
	return nil
}

// identify refuses quotes that are not all of one market, and says which that is.
func (l *Loader) identify(quotes []quote) error {
	seen := traits{}
	var sources []*source
	said := map[*source][]string{} // the traits that its rows give
	previous := map[*source]quote{}
	own := map[*source][]quote{}
	for _, q := range quotes {
		before, isMet := previous[q.source]
		previous[q.source] = q
		own[q.source] = append(own[q.source], q)
		if !isMet {
			sources = append(sources, q.source)
		}
		for _, column := range q.source.plan.labels {
			if isMet && before.word(column) == q.word(column) {
				continue
			}
			name, err := seen.addLabel(q, column)
			if err != nil {
				return err
			}
			if !slices.Contains(said[q.source], name) {
				said[q.source] = append(said[q.source], name)
			}
		}
	}
	for _, q := range quotes {
		if q.fault != nil {
			return q.fault
		}
	}
	for _, s := range sources {
		more, err := seen.addOtherWords(own[s])
		if err != nil {
			return err
		}
		if l.namedKind() != "" {
			more = append(more, reserveTrait)
		}
		if err := seen.addNames(s, append(said[s], more...)); err != nil {
			return err
		}
		if err := l.checkSense(own[s], seen); err != nil {
			return err
		}
		if err := l.addSource(own[s], sources[0]); err != nil {
			return err
		}
	}
	if err := l.addCurrencies(quotes); err != nil {
		return err
	}
	r, of := &l.results, sources[0].plan.layout
	r.Summary.Layout = of.publisher
	r.Payment = cmp.Or(l.Payment, of.payment)
	r.Market = of.market
	kind := cmp.Or(l.namedKind(), seen[reserveTrait].value)
	if kind == "" && of.usualKind != "" {
		kind = of.usualKind
		if !r.Summary.Synthetic {
			l.note("the files name no kind of reserve, and are taken to be of %s", kind)
		}
	}
	if of.country != "" && strings.HasSuffix(kind, "FRR") {
		r.Market = of.country + "-" + strings.ToLower(kind)
	}
	r.Market = cmp.Or(l.Market, r.Market)
	if err := l.listServices(quotes); err != nil {
		return err
	}
	l.noteSymmetric(kind, sources[0])
	return nil
}

// addSource reads the unit of one source's quotes, and adds it to the summary.
func (l *Loader) addSource(quotes []quote, first *source) (err error) {
	s := quotes[0].source
	if s.plan.layout != first.plan.layout {
		return fault.Input("%s and %s have different layouts, so they are not one market's results",
			first.table.Source, s.table.Source)
	}
	summary := &l.results.Summary
	if name := s.table.Columns[0].Name; !slices.Contains(summary.Columns, name) {
		summary.Columns = append(summary.Columns, name)
	}
	summary.Synthetic = summary.Synthetic || columnNamed(s.table.Header, series.SyntheticColumn) >= 0
	s.unit, err = l.unitOf(quotes)
	return err
}

// addCurrencies refuses a change of currency. It is named by the column of prices, or else in a column of its own.
func (l *Loader) addCurrencies(quotes []quote) error {
	r := &l.results
	for _, q := range quotes {
		currency := cmp.Or(q.source.unit.currency, strings.ToUpper(q.word(q.source.plan.currency)))
		if currency != "" && r.Currency != "" && currency != r.Currency {
			return fault.Input("%s, column %.120q: the currency changes from %.20s to %.20s", q.place(),
				q.source.table.Columns[0].Name, r.Currency, currency)
		}
		r.Currency = cmp.Or(r.Currency, currency)
	}
	return nil
}

// listServices lists the directions that the quotes have. A symmetric product is a market of its own.
func (l *Loader) listServices(quotes []quote) error {
	var firsts []quote
	for _, direction := range directions {
		if i := slices.IndexFunc(quotes, func(q quote) bool { return q.source.direction == direction }); i >= 0 {
			firsts = append(firsts, quotes[i])
			l.results.Services = append(l.results.Services, quotes[i].source.plan.layout.service(direction))
		}
	}
	one, other := firsts[0], firsts[len(firsts)-1]
	if len(firsts) == 1 || other.source.direction == Down {
		return nil
	}
	advice := option.Text("name the prices of one with {BothPrice}, or with {UpPrice} and {DownPrice}")
	if p := other.source.plan; p.direction >= 0 {
		column := p.words[p.direction]
		advice = option.Sprintf("take the symmetric product with {Where} %.120q, or the others by their words, as in "+
			"{Direction} %.120q", column+"="+other.word(p.direction), column+"=UP,DOWN")
	}
	return fault.Input("%s has a price for one direction but %s one for both, so they are not one market's results; %s",
		one.place(), other.place(), advice)
}
