package results

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// source is the rows of one table that give one direction's prices.
type source struct {
	table     *table.Table // its first column holds the marginal prices, and a second any average ones
	plan      *plan
	direction string // empty for rows that could not be read
	unit      unit
	lengths   [][]int64 // see [statedLengths]
}

// quote is one row's price for one direction.
type quote struct {
	start, end        int64 // instants
	wall              int64 // the start on the market's clock
	length            int64 // of its block on that clock
	otherLength       int64 // by its row's own end, where that contradicts the block
	marginal, average float64
	source            *source
	row               int
	fault             error // what is wrong with the row, which matters only if it lies within the bounds
}

func (q quote) line() int { return int(q.source.table.Lines[q.row]) }

func (q quote) place() string { return q.source.table.Place(q.line()) }

// word is the row's cell in one of the plan's columns of words, or empty for −1.
func (q quote) word(column int) string {
	if column < 0 {
		return ""
	}
	return q.source.table.Words[column][q.row]
}

// quote takes a row's prices.
func (s *source) quote(row int, start int64) quote {
	columns := s.table.Columns
	return quote{
		start: start, marginal: columns[0].Values[row], average: columns[len(columns)-1].Values[row],
		source: s, row: row, fault: s.table.Faults[int(s.table.Lines[row])],
	}
}

// quotes reads every table, and finds the market's zone.
func (l *Loader) quotes() (all []quote, err error) {
	var met []*layout
	tables := map[*layout][]*table.Table{}
	for _, t := range l.tables {
		l.roundTimes(t)
		of := t.Meaning.(*plan).layout
		if tables[of] == nil {
			met = append(met, of)
		}
		tables[of] = append(tables[of], t)
	}
	for _, of := range met {
		read := l.quotesByTime
		if of.product != "" {
			read = l.quotesByProduct
		}
		quotes, err := read(of, tables[of])
		if err != nil {
			return nil, err
		}
		all = append(all, quotes...)
	}
	if len(all) == 0 {
		return nil, fault.Input("%s: there are only later tenders, which do not count", l.files())
	}
	return all, l.checkGivenWords(all)
}

// roundTimes moves times to the nearest minute. A spreadsheet that adds up fractions of a day drifts by milliseconds.
func (l *Loader) roundTimes(t *table.Table) {
	isOff := false
	for i, at := range t.Times {
		midnight := calendar.DayOf(at.Wall)
		t.Times[i].Wall = midnight + (at.Wall-midnight+minute/2)/minute*minute
		isOff = isOff || t.Times[i].Wall != at.Wall
	}
	if isOff {
		l.note("the times in %s are rounded to the minute", t.Source)
	}
}

// quotesByProduct reads tables with a row for each date and product.
func (l *Loader) quotesByProduct(of *layout, tables []*table.Table) (quotes []quote, err error) {
	zone := cmp.Or(l.Zone, cell.ZoneNamed(of.zone))
	l.results.Zone = cmp.Or(l.results.Zone, zone)
	for _, t := range tables {
		p := t.Meaning.(*plan)
		sources := map[string]*source{}
		for row, name := range t.Words[p.product] {
			if p.tender >= 0 && isLaterTender(t.Words[p.tender][row]) {
				l.note("second and later tenders do not count")
				continue
			}
			product, err := of.readProduct(name)
			if err != nil {
				product.from, product.length, product.numbered = 0, 0, false
			}
			if sources[product.direction] == nil {
				sources[product.direction] = &source{table: t, plan: p, direction: product.direction}
			}
			date := calendar.DayOf(t.Times[row].Wall)
			if product.isSkipped(date, zone) {
				continue
			}
			q := sources[product.direction].quote(row, product.start(date, zone))
			q.length = product.length
			// Until 2019 FCR was sold by the week, in products that are named like a day's.
			if p.lastDate >= 0 && q.length == calendar.Day && q.word(p.lastDate) != q.word(p.firstDate) {
				err = fmt.Errorf("the product %s lasts longer than a day", name)
			}
			if err != nil {
				q.fault = fault.Input("%s: %w; {From} and {To} can leave its day out", q.place(), err)
			}
			quotes = append(quotes, q)
		}
	}
	return quotes, nil
}

// quotesByTime reads tables whose rows have times. They are placed together, since a file that holds part of a day
// cannot show how its times are meant.
func (l *Loader) quotesByTime(of *layout, tables []*table.Table) (quotes []quote, err error) {
	var sources []*source
	var parts []*table.Table
	for _, t := range tables {
		split, err := l.split(t)
		if err != nil {
			return nil, err
		}
		for _, s := range split {
			s.lengths = statedLengths(s.table, s.plan.ends)
			sources = append(sources, s)
			parts = append(parts, s.table)
		}
	}
	reading := l.Reading
	reading.Zone = cmp.Or(l.Zone, cell.ZoneNamed(of.zone))
	reading.TimesIn = cmp.Or(l.TimesIn, cell.ZoneNamed(of.timesIn))
	if of.time != "" && l.Time == "" {
		reading.Marks = cmp.Or(l.Marks, "start")
	}
	placed, err := reading.Place(parts)
	if err != nil {
		return nil, err
	}
	l.results.Zone = cmp.Or(l.results.Zone, placed.Zone)
	if reading.Zone == nil && placed.Zone != nil && isUTC(placed.Zone) {
		l.note("delivery days are counted in UTC; name the market's zone with {Zone}")
	}
	if placed.Zone == nil && columnNamed(tables[0].Header, `.*utc.*`) >= 0 {
		l.note("the times that are read name no zone, and are written as if they were UTC, though the table has " +
			"another column for that; name the market's zone with {Zone}")
	}
	for _, note := range placed.Notes {
		l.note("%s", note)
	}
	for k, s := range sources {
		for row, start := range placed.Starts[k] {
			// In an unknown zone, the second pass of a repeated hour comes a millisecond after the first.
			q := s.quote(row, start-start%minute)
			if s.direction == "" {
				q.fault = q.unknownDirection()
			}
			quotes = append(quotes, q)
		}
	}
	return quotes, nil
}

func isUTC(zone *time.Location) bool {
	return zone.String() == "UTC" || zone.String() == "UTC+00:00"
}

// split makes a table into a series for each direction, whether those stand side by side or are stacked.
func (l *Loader) split(t *table.Table) (sources []*source, err error) {
	p := t.Meaning.(*plan)
	var words directionWords
	if p.direction >= 0 {
		words = l.readDirections(t.Words[p.direction])
		if err := words.check(t, p); err != nil {
			return nil, err
		}
	}
	for k, named := range p.directions {
		rows := map[string][]int32{}
		for row := range t.Lines {
			direction := named
			if named == "" {
				direction = words.meaning[t.Words[p.direction][row]]
			}
			// Where the user has given the words, rows with others are of other products.
			if direction != "" || !words.areGiven {
				rows[direction] = append(rows[direction], int32(row))
			}
		}
		for _, direction := range append(slices.Clone(directions), "") {
			if rows[direction] != nil {
				part := t.Take(rows[direction])
				part.Columns, part.Meaning = part.Columns[k:k+1], p.timing
				sources = append(sources, &source{table: part, plan: p, direction: direction})
			}
		}
	}
	return sources, nil
}
