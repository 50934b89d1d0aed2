// Package series turns tables of activations into a series of opportunities.
package series

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/table"
)

// Opportunity is how volumes and prices become one number.
type Opportunity string

// The opportunities, by the names that users give.
const (
	PriceWeighted Opportunity = "price-weighted" // A·P/P̄
	Volume        Opportunity = "volume"         // A⁺ + A⁻
	Up            Opportunity = "up"
	Down          Opportunity = "down"
	AsGiven       Opportunity = "column" // one column, as it is
)

// Reading says how files are read. The zero value decides from the files.
type Reading struct {
	table.Options
	Column, Up, Down, UpPrice, DownPrice string

	Time          string        // names with commas between, or "none"
	Marks         string        // which end of its interval a time is: "start", "end", or "" to tell from the file
	TimeStep      time.Duration // the length of numbered periods, or zero to tell from their numbers
	Zone          *time.Location
	TimesIn       *time.Location // of times without an offset, where it is not Zone
	Where         []string       // NAME=VALUE
	Opportunity   Opportunity
	MissingIsZero bool
	Negative      string // what a negative volume is: "abs", "zero", "drop", or "" for an error
	From, To      Bound
	Features      []string // columns to keep beside the calls
}

// Bound is a local time in milliseconds since 1970, if it is set.
type Bound struct {
	Wall int64
	Set  bool
}

// History is the intervals that have a value, in order of time.
type History struct {
	// Amounts are ξ·P̄. P̄ is left out because a backtest may take it from the past only.
	Amounts []float64
	Prices  []float64      // P; nil unless the opportunity is price-weighted
	Times   []int64        // local clock readings in milliseconds since 1970; nil if the files have none
	Zone    *time.Location // of those clocks; nil if it is not known
	Summary Summary

	tracks []*track // features, which may reach beyond the calls
}

// Summary says what was read.
type Summary struct {
	Files       []string     `json:"files"`
	Layout      string       `json:"layout,omitempty"`
	Form        string       `json:"form"`
	Synthetic   bool         `json:"synthetic"`
	Opportunity Opportunity  `json:"opportunity"`
	Columns     []ColumnUsed `json:"columns"`
	Unit        string       `json:"unit,omitempty"`
	Zone        string       `json:"timezone,omitempty"`
	First       string       `json:"first,omitempty"`
	Last        string       `json:"last,omitempty"`
	StepSeconds float64      `json:"step_seconds,omitempty"`
	Rows        int          `json:"rows"`
	Values      int          `json:"values"`
	Missing     int          `json:"missing"`
	Zeroed      bool         `json:"missing_as_zero"`
	Repeats     int          `json:"repeats"`          // rows that repeat another
	Outside     int          `json:"outside"`          // rows outside the bounds
	Gaps        int          `json:"gaps"`             // stretches without rows
	Absent      int          `json:"absent_intervals"` // the intervals in them
	Notes       []string     `json:"notes,omitempty"`
}

// BothWays reports whether upward and downward volumes were added together.
func (s Summary) BothWays() bool {
	has := func(r role) bool {
		return slices.ContainsFunc(s.Columns, func(c ColumnUsed) bool { return c.Role == r.String() })
	}
	return has(up) && has(down)
}

// ColumnUsed is a column and what it was taken for.
type ColumnUsed struct {
	Role string `json:"role"`
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
}

// Loader reads several files as one history.
type Loader struct {
	Reading
	parts        []*part
	featureParts []*part
	summary      Summary
	rows         int
}

// Add reads one file.
func (l *Loader) Add(in *table.Input) error {
	tables, err := table.Read(in, l.Options, l.historyReading().choose)
	if err != nil {
		return err
	}
	l.summary.Files = append(l.summary.Files, in.Name)
	for _, t := range tables {
		l.rows += len(t.Lines)
		if l.rows > format.MaxRows {
			return fault.Input("with %s the files have more rows than the limit of %d", t.Source, format.MaxRows)
		}
		p, err := l.newPart(t)
		if err != nil {
			return err
		}
		l.parts = append(l.parts, p)
	}
	return nil
}

// placeAll waits for the last file, since one that holds part of a day cannot show how its times are meant.
func (l *Loader) placeAll() error {
	if l.TimeStep != 0 && !slices.ContainsFunc(l.parts, func(p *part) bool { return p.Periods != nil }) {
		return fault.Input("{TimeStep} is the length of numbered periods, and no column of them was found; " +
			"name it, as in {Time} DATE,PERIOD")
	}
	useNamedZones(l.parts)
	for i, p := range l.parts {
		if p.Times != nil {
			alike := siblings(slices.DeleteFunc(slices.Clone(l.parts[i:]), func(other *part) bool {
				return !slices.Equal(foldAll(other.Time), foldAll(p.Time)) ||
					(other.Periods == nil) != (p.Periods == nil) || other.PeriodLength != p.PeriodLength ||
					other.statedMarks() != p.statedMarks()
			}))
			if err := alike.toStarts(l.Marks, l.TimeStep.Milliseconds()); err != nil {
				return err
			}
			for _, p := range alike {
				p.place()
			}
		}
		if err := l.describe(p); err != nil {
			return err
		}
	}
	return nil
}

// describe adds a part to the summary, unless it is no history of the same thing.
func (l *Loader) describe(p *part) error {
	s := &l.summary
	m := p.meaning
	unit := p.Columns[0].Unit
	first := l.parts[0]
	if p == first {
		s.Layout = m.layout.operator
		s.Form = p.Form
		s.Opportunity = m.opportunity
		s.Unit = unit
		for k, c := range p.Columns {
			s.Columns = append(s.Columns,
				ColumnUsed{m.roles[k].String(), strings.Join(strings.Fields(c.Name), " "), c.Unit})
		}
		for _, name := range p.Time {
			s.Columns = append(s.Columns, ColumnUsed{Role: "time", Name: name})
		}
		if p.zone != nil {
			s.Zone = p.zone.String()
		}
	}
	switch {
	case m.opportunity != s.Opportunity:
		return fault.Input("%s gives the opportunity %q but %s gives %q; choose one with {Opportunity}",
			first.Source, s.Opportunity, p.Source, m.opportunity)
	case m.layout.operator != s.Layout && m.layout.operator != "" && s.Layout != "":
		return fault.Input("%s is from %s but %s is from %s, so they are not one history",
			first.Source, s.Layout, p.Source, m.layout.operator)
	case (p.instants == nil) != (first.instants == nil):
		return fault.Input("of %s and %s only one has times; name them with {Time}, or do without with {Time} none",
			first.Source, p.Source)
	case p.anchored != first.anchored:
		return fault.Input("of %s and %s only one gives a time zone; name the other's with {Zone}",
			first.Source, p.Source)
	}
	for k, c := range p.Columns {
		// Volumes are added to volumes, and prices to prices.
		for i, other := range first.Columns {
			sameKind := (m.roles[k] < upPrice) == (first.meaning.roles[i] < upPrice)
			if sameKind && c.Unit != "" && other.Unit != "" && !strings.EqualFold(c.Unit, other.Unit) {
				return fault.Input("%q in %s is in %s but %q in %s is in %s; units are never converted unasked",
					other.Name, first.Source, other.Unit, c.Name, p.Source, c.Unit)
			}
		}
	}
	ours, theirs := p.Columns[0].Name, first.Columns[0].Name
	if m.layout.operator == "" && bare(cell.Fold(ours)) != bare(cell.Fold(theirs)) {
		p.note("its column %.120q is read as more of %.120q", ours, theirs)
	}
	s.Synthetic = s.Synthetic ||
		slices.ContainsFunc(p.Header, func(name string) bool { return cell.Fold(name) == SyntheticColumn })
	for _, note := range p.Notes {
		if len(s.Notes) < 10 {
			s.Notes = append(s.Notes, p.Source+": "+note)
		}
	}
	return nil
}

// History joins what has been added.
func (l *Loader) History() (*History, error) {
	if err := l.placeAll(); err != nil {
		return nil, err
	}
	features := map[string]gathered{}
	gatherFeatures(features, l.parts)
	all := join(l.parts)
	h := &History{Summary: l.summary, Zone: l.parts[0].zone}
	s := &h.Summary
	s.Rows, s.Zeroed = l.rows, l.MissingIsZero
	if all.instants == nil && (l.From.Set || l.To.Set) {
		return nil, NeedsTimes("{From} and {To}")
	}
	if all.instants != nil {
		if err := all.merge(l.From, l.To, s); err != nil {
			return nil, err
		}
		if len(all.amounts) == 0 {
			return nil, fault.Input("no row lies between {From} and {To}; the data run from %s to %s", s.First, s.Last)
		}
		all.survey(s)
		h.Zone = all.localZone()
	}
	for _, isMissing := range all.missing {
		if isMissing {
			s.Missing++
		}
	}
	isEmpty := func(row int32) bool { return math.IsNaN(all.amounts[row]) }
	all.take(slices.DeleteFunc(table.FirstRows(len(all.amounts)), isEmpty))
	h.Amounts = all.amounts
	h.Prices = all.prices
	s.Values = len(all.amounts)
	h.Times = all.instants
	if len(h.Amounts) == 0 {
		lack := fmt.Sprintf("a value in %q or beside it", s.Columns[0].Name)
		if s.Opportunity == PriceWeighted {
			lack = option.Text("a volume or a price; if it is prices that they lack, use {Opportunity} volume")
		} else if s.BothWays() {
			lack += option.Text("; if an empty cell means that nothing was activated, use {Missing} zero")
		}
		return nil, fault.Input("%s: all %d rows are missing %s", strings.Join(s.Files, ", "), s.Missing, lack)
	}
	for i := range h.Times {
		h.Times[i] = all.wall(i)
	}
	return h, l.attachFeatures(h, features)
}

// NeedsTimes is the error for an option that a history without times cannot serve.
func NeedsTimes(what string) error {
	return fault.Input("%s cannot work without times, and no time column was found; name it with {Time}",
		option.Text(what))
}
