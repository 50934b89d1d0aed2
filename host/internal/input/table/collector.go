package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/format/csv"
)

// collector gathers the parts of a file that have the wanted columns.
type collector struct {
	input   *Input
	options Options
	choose  Chooser

	named, guessed []*Table
	guessFailed    error
	parts, numeric []string // the names of all parts, and of those with numbers
	refusals       []error
}

// add reads a part. One without the wanted columns is no error yet, since another may have them.
func (c *collector) add(p format.Part) error {
	source := c.input.Name
	if p.Name != "" {
		source += fmt.Sprintf(" [%s]", p.Name)
	}
	c.parts = append(c.parts, p.Name)
	if p.Names != nil && c.options.NamesSheet() && !strings.EqualFold(c.options.Sheet, p.Name) {
		return nil
	}
	r, err := newReader(source, p, c.options, c.choose)
	if slices.Contains(r.header.Kinds, cell.Number) {
		c.numeric = append(c.numeric, p.Name)
	}
	if errors.As(err, new(noColumns)) {
		c.refusals = append(c.refusals, err)
		return nil
	}
	if err != nil {
		return err
	}
	err = r.readRows()
	switch {
	case !r.choice.Guessed && err != nil:
		return err
	case !r.choice.Guessed:
		c.named = append(c.named, r.Table)
	case err != nil && r.header.Kinds[r.choice.Numbers[0]] != cell.Number:
		c.refusals = append(c.refusals, err) // such as a sheet of notes
	case err != nil:
		c.guessFailed = err // which matters only if no other part has the columns by name
	default:
		c.guessed = append(c.guessed, r.Table)
	}
	return nil
}

// result is the tables of a reading that ended with err. Those whose columns were chosen by name come before guesses.
func (c *collector) result(err error) ([]*Table, error) {
	if err != nil {
		return nil, err
	}
	tables := c.named
	if len(tables) == 0 {
		tables = c.guessed
		if c.guessFailed != nil {
			return nil, c.guessFailed
		}
		// A lone column, such as an index, must not win just because the real table needs its columns named.
		if len(tables) > 0 && len(c.numeric) > len(tables) {
			return nil, fault.Input("%s has numbers in several places, %s; name the columns with {Column}, "+
				"or {Up} and {Down}, or choose a place with {Sheet} NAME", c.input.Name, cell.List(c.numeric))
		}
	}
	switch {
	case len(tables) == 1, len(tables) > 1 && (c.options.Sheet != "" || isOneReportTable(tables)):
		return tables, nil
	case len(tables) > 1:
		var sources []string
		for _, t := range tables {
			sources = append(sources, strings.TrimPrefix(t.Source, c.input.Name+" "))
		}
		return nil, fault.Input("%s has the columns in several places, %s; choose with {Sheet} NAME, "+
			"or read them as one history with {Sheet} all", c.input.Name, cell.List(sources))
	case len(c.refusals) > 0:
		return nil, errors.Join(c.refusals[:min(len(c.refusals), 8)]...)
	case len(c.parts) > 0:
		return nil, fault.Input("%s has no list %q; it has %s", c.input.Name, c.options.Sheet, cell.List(c.parts))
	}
	return nil, fault.Input("%s holds no records", c.input.Name)
}

// noColumns is the error for a part without the wanted columns.
type noColumns struct{ error }

func (e noColumns) Unwrap() error { return e.error }

// isOneReportTable reports whether all are the same table, of reports that were joined into one file.
func isOneReportTable(tables []*Table) bool {
	return !slices.ContainsFunc(tables, func(t *Table) bool {
		return t.Form != csv.ReportForm || t.Source != tables[0].Source
	})
}
