package results

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// The limits on one market's results. docs/results.md states them.
const (
	maxRows       = 2_000_000
	maxDays       = 10_000
	shortestBlock = 15 * minute
)

const (
	minute = 60_000 // milliseconds
	hour   = 60 * minute
)

// Loader reads several files as one history of results. Of its reading's columns, UpPrice and DownPrice name
// marginal prices, and Column replaces the one column of prices that a layout has.
type Loader struct {
	series.Reading
	BothPrice string  // the column of a symmetric product's prices
	Price     string  // the column of prices, where directions are stacked in rows
	Direction string  // the column that tells those rows apart, as COLUMN or COLUMN=UP,DOWN
	PriceUnit string  // overrides the columns' names
	Payment   string  // overrides the layout's
	Several   bool    // more than one file will be added
	Market    string  // the name that the user gives the market, or empty
	Beside    bool    // the user has named other markets too
	Own       *Loader // has the options of that market alone, or is nil

	forecasts *layout // see [Loader.ExpectForecasts]

	tables  []*table.Table // each has a *plan as its Meaning
	rows    int
	results Results
}

// Add reads one file.
func (l *Loader) Add(in *table.Input) error {
	tables, err := table.Read(in, l.Options, l.choose)
	if err != nil {
		return err
	}
	return l.take(in.Name, tables)
}

// take adds a file's tables.
func (l *Loader) take(name string, tables []*table.Table) error {
	l.results.Summary.Files = append(l.results.Summary.Files, name)
	for _, t := range tables {
		l.rows += len(t.Lines)
		if l.rows > maxRows {
			return fault.Input("with %s the results have more rows than the limit of %d", t.Source, maxRows)
		}
		if t.Times == nil {
			return fault.Input("%s: %w", t.Source, series.NeedsTimes("results"))
		}
		if c := t.Meaning.(*plan).counter; slices.ContainsFunc(l.Where, c.isIn) {
			l.note("each row is taken for a whole day; %s instead of choosing one number", c.advice())
		}
		if err := cmp.Or(l.directByName(t), l.keepDayAhead(t)); err != nil {
			return err
		}
	}
	l.tables = append(l.tables, tables...)
	return nil
}

// Publisher is that of a file in a known layout of results, or else empty. It reads no further than the header.
func Publisher(in *table.Input, r series.Reading) (publisher string) {
	eachHeader(in, r, func(h table.Header) {
		publisher = cmp.Or(publisher, layoutOf(h).publisher, dayAheadPublisher(h, r.Column))
	})
	return publisher
}

// AdviseStacked says how to read a file as results if its directions are stacked in rows, and is otherwise empty.
func AdviseStacked(in *table.Input, r series.Reading) (advice string) {
	eachHeader(in, r, func(h table.Header) {
		if place, _ := new(Loader).directionColumn(h, anyTable); place >= 0 {
			advice = askForPrices(h, anyTable, place).Error()
		}
	})
	return advice
}

// eachHeader shows every row that may be a file's header. It makes no choice, so the reading always fails.
func eachHeader(in *table.Input, r series.Reading, see func(table.Header)) {
	_, _ = table.Read(in, r.Options, func(h table.Header) (table.Choice, error) {
		see(h)
		return table.Choice{}, errors.New("only the header is wanted")
	})
}

// Results joins what has been added.
func (l *Loader) Results() (*Results, error) {
	if err := l.checkAllNamedAreThere(); err != nil {
		return nil, err
	}
	quotes, err := l.quotes()
	if err != nil {
		return nil, err
	}
	return l.join(quotes)
}

// join makes quotes into days. Only those within the bounds can cause an error.
func (l *Loader) join(all []quote) (*Results, error) {
	r := &l.results
	slices.SortStableFunc(all, func(a, b quote) int { return cmp.Compare(a.start, b.start) })
	shifts := l.findSchedule(all)
	quotes := l.within(all)
	if len(quotes) == 0 {
		return nil, fault.Input("%s: there is no whole day of results to use between {From} and {To}; they run "+
			"from %s "+
			"to %s", l.files(), calendar.FormatDate(l.dateOf(all[0])), calendar.FormatDate(l.dateOf(all[len(all)-1])))
	}
	endBlocks := func(quotes []quote) error { return l.endBlocks(quotes, shifts) }
	for _, step := range []func([]quote) error{l.identify, l.checkEnds, endBlocks, l.settle, l.fillDays} {
		if err := step(quotes); err != nil {
			return nil, err
		}
	}
	r.summarise()
	return r, nil
}

// note says something once. The wording may name options.
func (l *Loader) note(wording string, args ...any) {
	text := option.Sprintf(wording, args...)
	if notes := &l.results.Summary.Notes; !slices.Contains(*notes, text) {
		*notes = append(*notes, text)
	}
}

// files names them all, for an error.
func (l *Loader) files() string { return strings.Join(l.results.Summary.Files, ", ") }
