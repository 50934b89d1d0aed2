package results

import (
	"errors"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// File is a file's tables, before they are sorted into markets.
type File struct {
	name   string
	market string  // the user's name for it, or empty
	own    *Loader // that market's own options, or nil
	tables []*table.Table
	spared map[*plan]spared // by each table's plan
}

// spared are the options that a table was read without, since it lacks their columns, each with the error that it
// would have caused. A key is [pricesOption], [timeOption] or one of the conditions of Where.
type spared map[string]error

const (
	pricesOption = "prices" // all the options that say where and what the prices are
	timeOption   = "time"
)

// NoPrices is the error for a file in which no header has prices that could be read.
type NoPrices struct{ error }

func (e NoPrices) Unwrap() error { return e.error }

// Parse reads a file for [Loader.Markets]. It leaves the loader as it is, so files may be parsed at the same time.
func (l Loader) Parse(in *table.Input) (*File, error) {
	f := &File{name: in.Name, market: l.Market, own: l.Own, spared: map[*plan]spared{}}
	replacesPrices := l.namesPrices() && l.owns(pricesOption)
	l = l.withOwn()
	var refusal, err error
	f.tables, err = table.Read(in, l.Options, func(h table.Header) (choice table.Choice, err error) {
		var without spared
		if choice, without, refusal = l.chooseSparing(h); refusal == nil {
			if replacesPrices {
				without[pricesOption] = fault.Input("the market %.60s names its own columns of prices", l.Market)
			}
			f.spared[choice.Meaning.(*plan)] = without
		}
		return choice, refusal
	})
	if err != nil && refusal != nil && errors.Is(err, refusal) {
		return nil, NoPrices{err}
	}
	return f, err
}

// chooseSparing chooses without the options that do not fit a header, since they may be meant for other files.
func (l Loader) chooseSparing(h table.Header) (table.Choice, spared, error) {
	choice, err := l.chooseByOptions(h)
	if err == nil || !l.Several {
		return choice, spared{}, err
	}
	without := spared{}
	l.Where = slices.DeleteFunc(slices.Clone(l.Where), func(condition string) bool {
		column, _, _ := strings.Cut(condition, "=")
		return !l.owns(condition) && without.lacks(h, condition, column, "{Where}")
	})
	lacksTime := func(column string) bool { return without.lacks(h, timeOption, strings.TrimSpace(column), "{Time}") }
	if l.Time != "" && !l.owns(timeOption) && slices.ContainsFunc(strings.Split(l.Time, ","), lacksTime) {
		l.Time, l.TimeStep = "", 0
	}
	if choice, err = l.chooseByOptions(h); err == nil || l.owns(pricesOption) {
		return choice, without, err
	}
	without[pricesOption] = err
	l.forgetPrices()
	if l.Own != nil {
		l.PriceUnit = l.Own.PriceUnit
	}
	choice, plainErr := l.chooseByOptions(h)
	if plainErr != nil {
		return choice, nil, err
	}
	return choice, without, nil
}

// chooseByOptions refuses a column's number for a publisher's file if other markets are named: any file has such
// a column.
func (l *Loader) chooseByOptions(h table.Header) (table.Choice, error) {
	choice, err := l.chooseAsNamed(h)
	if err == nil && l.Beside && choice.Guessed && len(l.named()) > 0 && choice.Meaning.(*plan).layout.publisher != "" {
		err = fault.Input("beside other markets, name its prices by their column's name, and not by a number")
	}
	return choice, err
}

// lacks reports whether a header lacks an option's column, and then spares it that option.
func (s spared) lacks(h table.Header, key, column, option string) bool {
	_, _, err := series.Find(h, column, option)
	if err != nil {
		s[key] = err
	}
	return err != nil
}

func (l *Loader) forgetPrices() {
	l.Column, l.Up, l.Down, l.UpPrice, l.DownPrice = "", "", "", "", ""
	l.BothPrice, l.Price, l.Direction, l.PriceUnit = "", "", "", ""
}

// isSpared reports whether the files were read without an option. Those of one market must all agree in that.
// The error is the one that the option causes in the first table without it.
func isSpared(files []*File, key string) (all bool, err error) {
	all = true
	for _, f := range files {
		for _, t := range f.tables {
			cause := f.spared[t.Meaning.(*plan)][key]
			all = all && cause != nil
			if cause != nil && err == nil {
				err = fault.Input("%s: %w; the columns are %s", t.Source, cause, cell.List(t.Header))
			}
		}
	}
	return all, err
}
