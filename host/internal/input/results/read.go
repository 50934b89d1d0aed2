package results

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// maxFileBytes is far more than decades of quarter-hours take.
const maxFileBytes = 256 << 20

// The units of a price, by the names that users give.
const (
	PerHour  = "hour"  // per MW and hour
	PerBlock = "block" // per MW, for the whole block
)

// Loader reads several files as one history of results. Of its reading's columns, Column names the marginal
// price of a table with a row for each product, and UpPrice and DownPrice those of a table with a row for each block.
type Loader struct {
	series.Reading
	PriceUnit string // overrides the columns' names

	results Results
	prices  map[key]price
	blank   map[int64]string // the place of an empty price, by its date
	length  int64            // of a block
	wide    [2]series.Loader // up and down
}

// key is a product of a day.
type key struct {
	start     int64 // an instant
	direction string
}

type price struct {
	marginal, average float64
	perBlock          bool
	place             string
}

// Add reads one file.
func (l *Loader) Add(in *table.Input) error {
	content, err := io.ReadAll(io.LimitReader(in, maxFileBytes+1))
	if err != nil {
		return fault.Input("cannot read %s: %w", in.Name, err)
	}
	if len(content) > maxFileBytes {
		return fault.Input("%s is larger than the limit of %d MiB for auction results", in.Name, maxFileBytes>>20)
	}
	again := func() (*table.Input, error) { return table.Open(in.Name, bytes.NewReader(content)) }
	l.results.Summary.Files = append(l.results.Summary.Files, in.Name)
	file, err := again()
	if err != nil {
		return err
	}
	var names []string // of any row that may be a header
	byProduct := false
	tables, err := table.Read(file, l.Options, func(h table.Header) (table.Choice, error) {
		names = append(names, h.Names...)
		if columnNamed(h.Names, "product") < 0 || columnNamed(h.Names, "date_from") < 0 {
			return table.Choice{}, errors.New("it is no table of products")
		}
		byProduct = true
		return l.chooseByProduct(h)
	})
	switch {
	case byProduct && err != nil:
		return err
	case byProduct:
		return l.addByProduct(tables)
	case names == nil:
		return err
	}
	return l.addByBlock(in.Name, names, again)
}

func columnNamed(names []string, pattern string) int {
	matcher := regexp.MustCompile("^(?:" + pattern + ")$")
	return slices.IndexFunc(names, func(name string) bool { return matcher.MatchString(cell.Fold(name)) })
}

// setLayout refuses files of different markets.
func (l *Loader) setLayout(file, layout, payment string, words [2]string, zone string) error {
	r := &l.results
	if r.Services != nil && r.Summary.Layout != layout {
		return fault.Input("%s and %s have different layouts, so they are not one market's results",
			r.Summary.Files[0], file)
	}
	r.Summary.Layout, r.Payment, r.Zone = layout, payment, l.Zone
	r.Services = []Service{{words[0], Up}, {words[1], Down}}
	if r.Zone == nil && zone != "" {
		r.Zone, _ = time.LoadLocation(zone) // the zones are linked in
	}
	return nil
}

// unitOf reads the currency and the unit in a price column's name.
func (l *Loader) unitOf(file, column string) (perBlock bool, err error) {
	r := &l.results
	if !slices.Contains(r.Summary.Columns, column) {
		r.Summary.Columns = append(r.Summary.Columns, column)
	}
	currency := regexp.MustCompile(`EUR|€|CHF|GBP|USD|[NSD][OEK]K|PLN|CZK|HUF`).FindString(column)
	currency = strings.Replace(currency, "€", "EUR", 1)
	if currency != "" && r.Currency != "" && currency != r.Currency {
		return false, fault.Input("%s, column %.120q: the currency changes from %s to %s", file, column, r.Currency,
			currency)
	}
	r.Currency = cmp.Or(r.Currency, currency)
	if l.PriceUnit != "" {
		return l.PriceUnit == PerBlock, nil
	}
	bare := strings.NewReplacer("(", "", ")", "", "[", "", "]", "", " ", "").Replace(cell.Fold(column))
	_, per, hasUnit := strings.Cut(bare, "/")
	switch {
	case regexp.MustCompile(`^mw[/*·-]?h$`).MatchString(per):
		return false, nil
	case per == "mw":
		return true, nil
	case hasUnit || currency == "" && strings.Contains(column, "["):
		return false, fault.Input("%s, column %.120q: its unit of price is unknown; if it is money per MW, "+
			"say with {PriceUnit} whether that is for an hour or for the block", file, column)
	}
	if r.Summary.Layout != energinet {
		l.note("the prices name no unit, and are taken to be per MW and hour")
	}
	return false, nil
}

// note says something once.
func (l *Loader) note(text string) {
	if notes := &l.results.Summary.Notes; !slices.Contains(*notes, text) {
		*notes = append(*notes, text)
	}
}

// put counts a result that two files share once.
func (l *Loader) put(k key, p price) error {
	if l.prices == nil {
		l.prices = map[key]price{}
	}
	if p.marginal < 0 || p.marginal > 1e9 || p.average < 0 || p.average > 1e9 {
		return fault.Input("%s: a capacity price must lie from 0 to 1e9", p.place)
	}
	earlier, known := l.prices[k]
	if known && math.Abs(earlier.marginal-p.marginal) > 1e-9*p.marginal {
		return fault.Input("%s and %s give different prices for one product; choose among stacked markets with "+
			"{Where} COLUMN=VALUE", earlier.place, p.place)
	}
	l.prices[k] = p
	return nil
}

// Results joins what has been added, and refuses a gap in it.
func (l *Loader) Results() (*Results, error) {
	r := &l.results
	if r.Summary.Layout != regelleistung {
		if err := l.finishByBlock(); err != nil {
			return nil, err
		}
	}
	return l.join()
}

func (l *Loader) join() (*Results, error) {
	r := &l.results
	if l.length < 15*60_000 || calendar.Day%l.length != 0 {
		return nil, fault.Input("the results come every %g minutes, but blocks must divide a day and last 15 minutes "+
			"or more",
			float64(l.length)/60_000)
	}
	r.Slots = int(calendar.Day / l.length)
	if err := l.findShift(); err != nil {
		return nil, err
	}
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for k := range l.prices {
		date := calendar.DayOf(l.wall(k) - r.Shift)
		if (!l.From.Set || date >= l.From.Wall) && (!l.To.Set || date < l.To.Wall) {
			first, last = min(first, date), max(last, date)
		}
		r.Cut = r.Cut || l.To.Set && date >= l.To.Wall
	}
	for date := first; date <= last; date += calendar.Day {
		day, lacking := l.day(date)
		switch {
		case day.Marginal == nil:
			return nil, fault.Input("the clocks of %s skip the whole of %s; begin after it with {From}", r.Zone,
				calendar.FormatDate(date))
		case lacking == nil:
			r.Days = append(r.Days, day)
		case r.Summary.Layout != regelleistung && (date == first || date == last):
			// A download by the hour may begin or end within a day.
			r.Summary.Notes = append(r.Summary.Notes, calendar.FormatDate(date)+" is left out, since only part of it "+
				"is there")
		case l.blank[date] != "":
			return nil, fault.Input("%s: %s has no price for the product %s; if nothing was bought, "+
				"use {Missing} zero", l.blank[date], calendar.FormatDate(date), lacking[0])
		case len(lacking) == len(day.Marginal):
			return nil, fault.Input("there are no results for %s; add the file that has them, or begin after the gap "+
				"with {From}",
				calendar.FormatDate(date))
		default:
			return nil, fault.Input("%s has no price for the product %s; mend the file, or leave the day out with "+
				"{From} or {To}",
				calendar.FormatDate(date), lacking[0])
		}
	}
	if len(r.Days) == 0 {
		return nil, fault.Input("%s: there is no whole day of results to use", strings.Join(r.Summary.Files, ", "))
	}
	r.Summary.Days = len(r.Days)
	r.Summary.First = calendar.FormatDate(r.Days[0].Date)
	r.Summary.Last = calendar.FormatDate(r.Days[len(r.Days)-1].Date)
	return r, nil
}

func (l *Loader) wall(k key) int64 {
	return calendar.Wall(time.UnixMilli(k.start).In(cmp.Or(l.results.Zone, time.UTC)))
}

// findShift begins the delivery day with the block that starts nearest to midnight, such as Britain's at 23:00.
func (l *Loader) findShift() error {
	counts := map[int64]int{}
	late := 0
	for k := range l.prices {
		wall := l.wall(k)
		// A block that would start in the hour that spring skips starts when the clocks jump.
		if wall-l.wall(key{start: k.start - 1}) > 1 {
			late++
			continue
		}
		shift := (wall-calendar.DayOf(wall)+l.length/2)%l.length - l.length/2
		counts[shift]++
		if counts[shift] > counts[l.results.Shift] {
			l.results.Shift = shift
		}
	}
	if counts[l.results.Shift] < len(l.prices)-late-2-len(l.prices)/1000 {
		return fault.Input("%s: the blocks do not start at the same times every day; if that is because "+
			"the clocks change, name the market's zone with {Zone}", strings.Join(l.results.Summary.Files, ", "))
	}
	return nil
}

func (l *Loader) day(date int64) (day Day, lacking []string) {
	day.Date = date
	blocks := l.results.Blocks(date)
	for _, service := range l.results.Services {
		for _, block := range blocks {
			p, known := l.prices[key{block.Start.UnixMilli(), service.Direction}]
			if !known {
				lacking = append(lacking, service.Word+"_"+block.Name)
			}
			if p.perBlock {
				p.marginal /= block.Hours()
				p.average /= block.Hours()
			}
			day.Marginal = append(day.Marginal, p.marginal)
			day.Average = append(day.Average, p.average)
		}
	}
	return day, lacking
}
