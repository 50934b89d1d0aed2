package host

import (
	"cmp"
	"context"
	"maps"
	"time"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
	"github.com/headroom/headroom/host/internal/solvers/mps"
)

// Kind is what a file holds.
type Kind string

// The kinds of file.
const (
	History        Kind = "history"         // calls, with or without their times
	ProblemFile    Kind = "problem file"    // economics and candidates, as [Problem.Save] writes them
	AuctionResults Kind = "auction results" // prices, which [ReadAuctions] and [ReadAny] read
	AuctionProblem Kind = "auction problem" // a day's scenarios, as [Auction.Save] writes them
	Program        Kind = "program"         // MPS or QPS, which only [Compare] takes
)

// Data is what was read: a history, auction results or a problem file.
type Data struct {
	Kind     Kind
	Unit     string // of a history's calls, if its file names one
	Count    int    // of a history's calls
	HasTimes bool
	Warnings []string

	history   *series.History
	file      *problem.File
	fileName  string
	markets   []*results.Results                    // in the order of [results.Loader.Markets]
	forecasts map[*results.Results]*results.Results // the user's own, by market
	dayAhead  []results.MarketSummary               // of a history whose calls are day-ahead prices
	auction   *offer.File
	program   *mps.File
	digests   [][2]string // paths and SHA-256 sums
}

func (d *Data) setHistory(h *series.History) {
	d.history = h
	d.Kind, d.Unit, d.Count, d.HasTimes = History, h.Summary.Unit, len(h.Amounts), h.Times != nil
}

// NewHistory makes a history of calls that you hold. Times may be nil. Otherwise they are
// the ascending starts of the calls' intervals, and the first one's location is the history's zone.
func NewHistory(calls []float64, times []time.Time) (*Data, error) {
	h, err := series.FromValues(calls, times)
	if err != nil {
		return nil, err
	}
	d := new(Data)
	d.setHistory(h)
	return d, nil
}

// Markets are those of auction results.
func (d *Data) Markets() []Market {
	if d == nil || d.markets == nil {
		return nil
	}
	return marketsOf(results.Summarise(d.markets).Markets)
}

// needHistory refuses other data.
func (d *Data) needHistory(what string) error {
	if d == nil || d.history == nil {
		return fault.Input("%s needs a history, and a problem file keeps none", what)
	}
	return nil
}

func (d *Data) source(o series.Options) *render.Source {
	if d.markets != nil {
		return &render.Source{Results: results.Summarise(d.markets)}
	}
	if d.history == nil {
		return &render.Source{ProblemFile: d.fileName}
	}
	return &render.Source{Summary: &d.history.Summary, Series: o, Markets: d.dayAhead}
}

// SeriesOptions shape a history's calls. The zero value takes every interval as it is.
type SeriesOptions struct {
	Multiply float64 // changes the unit
	Period   string  // "interval", or the peak of each "day" or "week"
	// Hours is a daily window from midnight, without its end. It may span midnight.
	Hours [2]time.Duration
	// Group keeps one group of [ByGroup], such as "08-12", "Monday" or "July".
	Group string
}

func (o SeriesOptions) options(c *checks) series.Options {
	const day = 24 * time.Hour
	c.positive("{Multiply}", o.Multiply)
	c.oneOf("{Period}", o.Period, "interval", "day", "week")
	from, to := o.Hours[0], o.Hours[1]
	c.require(from == 0 && to == 0 || from != to && from >= 0 && from < day && to >= 0 && to <= day,
		"{Hours} %v must be two different times of day", o.Hours)
	options := series.Options{
		Multiply: o.Multiply,
		Period:   cmp.Or(series.Period(o.Period), series.Interval),
		Hours:    [2]int64{from.Milliseconds(), to.Milliseconds()},
	}
	if o.Group != "" {
		options.Group = series.GroupNamed(o.Group)
		c.require(options.Group != nil, "{Group} %q is no hour, block, weekday or month", o.Group)
	}
	return options
}

// Calls returns a history's calls in order of time, and the starts of their periods if those are known.
func (d *Data) Calls(o SeriesOptions) (calls []float64, times []time.Time, err error) {
	var c checks
	options := o.options(&c)
	if err := cmp.Or(c.err, d.needHistory("a list of calls")); err != nil {
		return nil, nil, err
	}
	s, err := d.history.Series(options, d.history.MeanPrice())
	return s.Values, calendar.Instants(s.Times, d.history.Zone), err
}

// Description is the shape of a history, or of auction results.
type Description struct {
	Periods []Statistics // for each interval and, if there are times, for daily and weekly peaks
	Markets []Market     // for auction results, in place of Periods; for a history of day-ahead prices, beside them
	shown
}

// Market is what was read of one market's results.
type Market struct {
	Name, Payment, Currency string // each is empty if the files do not tell
	First, Last             string // dates
	Days                    int    // that are whole
	Products                int    // of the day after the last
	// MeanPrices are per MW and hour for "up", "down" and "both", and per MWh for "energy".
	MeanPrices map[string]float64
}

// Statistics summarise the calls at one period.
type Statistics struct {
	Period                     string
	Count                      int
	Mean, SD, Min, Median, Max float64
}

// Describe summarises a history at every period that it allows, or each market's results in each direction.
func Describe(ctx context.Context, d *Data, o SeriesOptions) (*Description, error) {
	if d != nil && d.markets != nil {
		return d.describeResults(o)
	}
	var c checks
	options := o.options(&c)
	if err := cmp.Or(c.err, d.needHistory("a description"), ctx.Err()); err != nil {
		return nil, err
	}
	shapes, err := study.Shapes(d.history, options)
	if err != nil {
		return nil, err
	}
	description := new(Description)
	for _, s := range shapes {
		description.Periods = append(description.Periods, Statistics{
			Period: string(s.Period), Count: s.Count, Mean: s.Mean, SD: s.SD, Min: s.Min, Median: s.Median, Max: s.Max,
		})
	}
	result := render.Describe(&d.history.Summary, options.Unit(d.history), shapes)
	description.Markets = marketsOf(d.dayAhead)
	description.shown = shown{source: d.source(options), warnings: d.Warnings, result: always(result)}
	return description, nil
}

var errResultsHaveNoShape = fault.Sentinel("{Multiply}, {Period}, {Hours} and {Group} shape a history, " +
	"and these are auction results; {Column} reads one of their columns as a history, " +
	"with {Negative} if it has prices below zero")

func (d *Data) describeResults(o SeriesOptions) (*Description, error) {
	if o != (SeriesOptions{Period: o.Period}) || o.Period != "" && o.Period != string(series.Interval) {
		return nil, errResultsHaveNoShape
	}
	description := &Description{Markets: d.Markets()}
	result := render.DescribeResults(d.markets)
	description.shown = shown{source: d.source(series.Options{}), warnings: d.Warnings, result: always(result)}
	return description, nil
}

func marketsOf(summaries []results.MarketSummary) (markets []Market) {
	for _, m := range summaries {
		markets = append(markets, Market{
			Name: m.Name, Payment: m.Payment, Currency: m.Currency, First: m.First, Last: m.Last, Days: m.Days,
			Products: m.Products, MeanPrices: maps.Clone(m.MeanPrices),
		})
	}
	return markets
}
