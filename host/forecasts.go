package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/headroom/headroom/host/internal/auction/forecast"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/results"
)

// WithForecasts returns the results with your own forecasts of one market's marginal prices, past and coming.
// Each must have been made before its gate. A bid follows them as far as their past has earned it.
// The forecasts are one market's data, as [ReadMarkets] or [NewAuctionResults] make them.
func (d *Data) WithForecasts(name string, forecasts *Data) (*Data, error) {
	own, err := d.market(name)
	if err != nil {
		return nil, err
	}
	if forecasts == nil || len(forecasts.markets) != 1 {
		return nil, fault.Input("the forecasts of %s must be prices of that one market", name)
	}
	theirs := forecasts.markets[0]
	place := cmp.Or(strings.Join(theirs.Summary.Files, ", "), "the forecasts")
	switch ours, given := directionsOf(own), directionsOf(theirs); {
	case ours != given:
		return nil, fault.Input("%s: the prices are for %s, and those of %s for %s", place, given, name, ours)
	case theirs.Currency != "" && own.Currency != "" && theirs.Currency != own.Currency:
		return nil, fault.Input("%s: the prices are in %s, and those of %s in %s", place, theirs.Currency, name,
			own.Currency)
	case own.Slots%theirs.Slots != 0 && theirs.Slots%own.Slots != 0 || theirs.Shift != own.Shift:
		return nil, fault.Input("%s: its %d blocks a day do not fit the %d of %s", place, theirs.Slots, own.Slots, name)
	case d.forecasts[own] != nil:
		return nil, fault.Input("%s has forecasts already", name)
	}
	with := *d
	with.digests = slices.Concat(d.digests, forecasts.digests)
	with.Warnings = slices.Concat(d.Warnings, levelWarnings(own, theirs, place))
	with.forecasts = map[*results.Results]*results.Results{own: theirs}
	maps.Copy(with.forecasts, d.forecasts)
	return &with, nil
}

// ReadForecasts is [Data.WithForecasts] for files. They are read like that market's results, in its zone.
// Options that name columns apply if the files have those columns. A table may instead have the columns date, product
// and forecast, with the products named as in a bid.
func (d *Data) ReadForecasts(ctx context.Context, o ReadOptions, name string, paths ...string) (*Data, error) {
	own, err := d.market(name)
	if err != nil {
		return nil, err
	}
	plain := ReadOptions{Zone: own.Zone, TimesIn: o.TimesIn, Digest: o.Digest}
	o.Zone, o.From, o.To = own.Zone, time.Time{}, time.Time{}
	read := func(o ReadOptions) (*Data, error) {
		r := resultsReader(o)
		r.market.ExpectForecasts(own)
		return r.readMarkets(ctx, []MarketFiles{{Name: own.Market, Paths: paths}})
	}
	forecasts, err := read(o)
	if err != nil {
		forecasts, _ = read(plain)
	}
	// A table that gives every day 24 hours has local times, which no zone can place.
	if plain.Zone = nil; forecasts == nil {
		if local, _ := read(plain); local != nil && local.markets != nil &&
			local.markets[0].Zone == nil {
			forecasts = local
		}
	}
	if forecasts == nil {
		return nil, fmt.Errorf("the forecasts of %s: %w. Forecasts need no options if they are laid out like the "+
			"results, have the columns date, product and forecast, or have a column of times beside up and down, or "+
			"beside price", name, err)
	}
	return d.WithForecasts(name, forecasts)
}

// levelWarnings point out forecasts that seem to be in another unit, as FCR's per hour are when read per block.
func levelWarnings(own, theirs *results.Results, place string) []string {
	const farOff = 3
	var ratios []float64
	for _, day := range theirs.Days {
		i, found := slices.BinarySearchFunc(own.Days, day.Date, func(d results.Day, date int64) int {
			return cmp.Compare(d.Date, date)
		})
		if found && stat.Mean(own.Days[i].Marginal, nil) > 0 {
			ratios = append(ratios, stat.Mean(day.Marginal, nil)/stat.Mean(own.Days[i].Marginal, nil))
		}
	}
	if ratios == nil {
		return nil
	}
	slices.Sort(ratios)
	ratio := ratios[len(ratios)/2]
	if ratio > 1.0/farOff && ratio < farOff {
		return nil
	}
	return []string{fmt.Sprintf("%s: on a typical day the forecasts are %.2f times the results; if they are in "+
		"another unit, put it in their column's name, as in \"forecast [EUR/MW/h]\"", place, ratio)}
}

// market finds results by name. Those of one market that has no name answer to any.
func (d *Data) market(name string) (*results.Results, error) {
	if d == nil || d.markets == nil {
		return nil, fault.Input("{Forecasts} are blended with those made from auction results, so they need results")
	}
	var names []string
	for _, read := range d.markets {
		if read.Market == results.MarketName(name) || read.Market == "" && len(d.markets) == 1 {
			return read, nil
		}
		names = append(names, read.Market)
	}
	return nil, fault.Input("{Forecasts} names the market %.40q, and the results are of %s", name,
		strings.Join(names, ", "))
}

func directionsOf(r *results.Results) string {
	var directions []string
	for _, s := range r.Services {
		directions = append(directions, s.Direction)
	}
	return strings.Join(directions, " and ")
}

// addForecasts lays the user's forecasts of some results out in their market's blocks.
func (d *Data) addForecasts(h *market.History, read *results.Results) {
	theirs := d.forecasts[read]
	if theirs == nil {
		return
	}
	layout := h.Market
	layout.Schedule = theirs.Schedule
	columns := len(read.Services) * read.Slots
	h.Forecasts = map[int64][]float64{}
	for _, day := range theirs.Days {
		given, prices := layout.Ordinary(day.Date, day.Marginal), make([]float64, columns)
		for column := range prices {
			from := column * len(given) / columns
			prices[column] = stat.Mean(given[from:max(from+1, (column+1)*len(given)/columns)], nil)
		}
		h.Forecasts[day.Date] = prices
	}
}

// forecastWarnings point out forecasts that cannot have been made beforehand.
func forecastWarnings(histories []*market.History) (warnings []string) {
	for _, h := range histories {
		if same, compared := forecast.Foreknown(h); same > 0 {
			warnings = append(warnings, fmt.Sprintf("your forecasts of %s equal the outcome on %d of %d days, so they "+
				"were probably not made before the gate; the offers, the promise and any backtest are then too good "+
				"to be true", cmp.Or(h.Market.Name, "the market"), same, compared))
		}
	}
	return warnings
}
