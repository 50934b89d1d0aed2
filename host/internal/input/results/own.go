package results

import (
	"cmp"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// This file lays one market's own options over those that all markets share.

// withOwn is the loader with what Own sets. Its columns of prices, its conditions and its times each replace
// the shared ones as a whole. The bounds From and To stay, since all markets need the same days.
func (l Loader) withOwn() Loader {
	own := l.Own
	if own == nil {
		return l
	}
	if own.namesPrices() {
		l.Column, l.Up, l.Down, l.UpPrice, l.DownPrice = own.Column, own.Up, own.Down, own.UpPrice, own.DownPrice
		l.BothPrice, l.Price, l.Direction = own.BothPrice, own.Price, own.Direction
		l.Beside = false
	}
	if own.Where != nil {
		l.Where = own.Where
	}
	if own.Time != "" {
		l.Time, l.TimeStep = own.Time, 0
	}
	if own.NaNIsMissing {
		l.NaNIsMissing, l.MissingIsZero = true, own.MissingIsZero
	}
	l.Sheet = cmp.Or(own.Sheet, l.Sheet)
	l.Separator = cmp.Or(own.Separator, l.Separator)
	l.Decimal = cmp.Or(own.Decimal, l.Decimal)
	l.DateOrder = cmp.Or(own.DateOrder, l.DateOrder)
	l.Marks = cmp.Or(own.Marks, l.Marks)
	l.TimeStep = cmp.Or(own.TimeStep, l.TimeStep)
	l.Zone = cmp.Or(own.Zone, l.Zone)
	l.TimesIn = cmp.Or(own.TimesIn, l.TimesIn)
	l.Negative = cmp.Or(own.Negative, l.Negative)
	l.PriceUnit = cmp.Or(own.PriceUnit, l.PriceUnit)
	l.Payment = cmp.Or(own.Payment, l.Payment)
	return l
}

func (l *Loader) namesPrices() bool { return len(l.named()) > 0 || l.Direction != "" }

// owns reports whether an option is the market's own, by its key in [spared]. No file is spared such an option.
func (l *Loader) owns(key string) bool {
	switch {
	case l.Own == nil:
		return false
	case key == pricesOption:
		return l.Own.namesPrices()
	case key == timeOption:
		return l.Own.Time != ""
	}
	return slices.Contains(l.Own.Where, key)
}

// checkOwn refuses a file that joins a market without its name, if the market's own options choose what is read.
func checkOwn(files []*File) error {
	chooses := func(f *File) bool { return f.own != nil && (f.own.namesPrices() || f.own.Where != nil) }
	named := slices.IndexFunc(files, chooses)
	unnamed := slices.IndexFunc(files, func(f *File) bool { return f.market == "" })
	if named < 0 || unnamed < 0 {
		return nil
	}
	return fault.Input("%s is of %s, which has columns or rows of its own to read; list it among that market's files",
		files[unnamed].name, files[named].market)
}
