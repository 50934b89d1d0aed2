package host

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/table"
)

// Held is the awards that a battery has already won, for the day that is bid or for the day before.
type Held struct {
	rows     []results.Held
	repeated int // rows that stood in an earlier file too
	digests  [][2]string
}

// ReadHeld reads awards from files in the form that [Bid.SaveOffers] writes. Every row counts as won.
// An award that stands in several files counts once, since [Settlement.SaveAwards] carries earlier awards on.
// The rows of files without the column market always add up.
func ReadHeld(ctx context.Context, paths ...string) (*Held, error) {
	files, digests, err := readRows(ctx, results.ReadHeld, paths)
	if err != nil {
		return nil, err
	}
	h := Held{digests: digests}
	for _, rows := range files {
		added := notAmong(rows, h.rows)
		h.rows = append(h.rows, added...)
		h.repeated += len(rows) - len(added)
	}
	return &h, nil
}

// readRows gives those of each file of awards or offers, and the files' SHA-256 sums.
func readRows(ctx context.Context, read func(*table.Input) ([]results.Held, error), paths []string) (
	files [][]results.Held, digests [][2]string, err error,
) {
	decode := func(in *table.Input) error {
		rows, err := read(in)
		files = append(files, rows)
		return err
	}
	r, named := reader{ReadOptions: ReadOptions{Digest: true}}, map[string]bool{}
	for _, path := range paths {
		if named[filepath.Clean(path)] {
			return nil, nil, fault.Input("%s is named twice, which would double its awards", path)
		}
		named[filepath.Clean(path)] = true
		err := withFile(path, func(name string, stream io.Reader) error {
			digest, err := r.scan(ctx, name, stream, decode)
			digests = append(digests, [2]string{path, digest})
			return err
		})
		if err != nil {
			return nil, nil, err
		}
	}
	return files, digests, nil
}

// notAmong leaves out the rows that repeat one of some others. Each of the others matches one row at most.
func notAmong(rows, others []results.Held) (kept []results.Held) {
	key := func(r results.Held) string {
		return fmt.Sprintf("%d %q %q %s %g %g", r.Date, r.Market, strings.ToUpper(r.Product), r.Direction, r.Price,
			r.Capacity)
	}
	unmatched := map[string][]results.Held{}
	for _, other := range others {
		unmatched[key(other)] = append(unmatched[key(other)], other)
	}
	for _, row := range rows {
		alike := unmatched[key(row)]
		i := slices.IndexFunc(alike, func(other results.Held) bool {
			sameTime := row.Start.IsZero() || other.Start.IsZero() || row.Start.Equal(other.Start) &&
				row.End.Equal(other.End)
			return sameTime && (row.HasMarket || other.HasMarket)
		})
		if i < 0 {
			kept = append(kept, row)
		} else {
			unmatched[key(row)] = slices.Delete(alike, i, i+1)
		}
	}
	return kept
}

// assumptions say what was made of the files.
func (h *Held) assumptions() []string {
	if h == nil || h.repeated == 0 {
		return nil
	}
	return []string{option.Sprintf("an award that stands in several files of {Held} counts once; rows left out: %d",
		h.repeated)}
}

// bearingOn lists the rows of a date and of the day before. Others are an error only if there are none of those.
func (h *Held) bearingOn(date int64) (rows []results.Held, warnings []string, err error) {
	if h == nil {
		return nil, nil, nil
	}
	var others []results.Held
	for _, row := range h.rows {
		if row.Date == date || row.Date == date-calendar.Day {
			rows = append(rows, row)
		} else {
			others = append(others, row)
		}
	}
	if len(rows) > 0 {
		// Yesterday's settlement carried these on, for yesterday's later gates.
		others = slices.DeleteFunc(others, func(row results.Held) bool { return row.Date == date-2*calendar.Day })
	}
	if len(others) == 0 {
		return rows, nil, nil
	}
	message := fmt.Sprintf("%s: the award is for %s, but only those for %s or the day before bear on the bid",
		others[0].Place, calendar.FormatDate(others[0].Date), calendar.FormatDate(date))
	if len(rows) == 0 {
		return nil, nil, fault.Input("%s", message)
	}
	return rows, []string{fmt.Sprintf("%s; rows left out: %d", message, len(others))}, nil
}

var errOrderHeld = fault.Sentinel("the gates are out of order: this is a day-ahead order for the day that is bid, " +
	"and no gate comes after that market's")

// awards places the rows in the blocks of a day. It refuses awards that the battery cannot hold.
func (h *Held) awards(b battery.Battery, date int64, productsOn func(date int64) []market.Product) (
	awards []market.Award, warnings []string, err error,
) {
	bearing, warnings, err := h.bearingOn(date)
	if err != nil || h == nil {
		return nil, nil, err
	}
	var rows []results.Held
	for _, row := range bearing {
		switch {
		case row.IsOrder() && row.Date == date:
			return nil, nil, fault.Input("%s: %w", row.Place, errOrderHeld)
		case row.IsOrder():
			continue
		}
		if row, err = placed(row, productsOn(row.Date)); err != nil {
			return nil, nil, err
		}
		rows = append(rows, row)
	}
	products := productsOn(date)
	midnight := slices.MinFunc(products, func(a, b market.Product) int { return a.Start.Compare(b.Start) }).Start
	for _, direction := range market.Directions {
		add := func(block int, start, end time.Time) {
			a := market.Award{Direction: direction, Interval: block, Needs: b.HeldNeeds(direction, products)}
			a.Capacity = mostHeld(rows, direction, start, end)
			if a.Capacity > 0 && !slices.Contains(awards, a) {
				awards = append(awards, a)
			}
		}
		add(-1, midnight.Add(-time.Second), midnight)
		for _, p := range products {
			add(p.From, p.Start, p.End)
		}
	}
	return awards, warnings, b.CheckAwards(products, awards)
}

// placed gives a row without times those of its product.
func placed(row results.Held, products []market.Product) (results.Held, error) {
	j := slices.IndexFunc(products, func(p market.Product) bool { return strings.EqualFold(p.Name, row.Product) })
	switch {
	case j >= 0 && products[j].Direction != row.Direction:
		return row, fault.Input("%s: the product %s is %s, not %s", row.Place, row.Product, products[j].Direction,
			row.Direction)
	case !row.Start.IsZero():
	case j >= 0:
		row.Start, row.End = products[j].Start, products[j].End
	default:
		return row, fault.Input("%s: %s has no product %.60q; name one like %s, or give a start and an end with "+
			"their offset, "+
			"like 2025-01-31T20:00:00+01:00", row.Place, calendar.FormatDate(row.Date), row.Product, products[0].Name)
	}
	return row, nil
}

// mostHeld is the most MW held at once in a direction, between two times. The sum rises only where a row starts.
func mostHeld(rows []results.Held, direction string, start, end time.Time) (most float64) {
	for _, first := range rows {
		at := first.Start
		if at.Before(start) {
			at = start
		}
		var sum float64
		for _, row := range rows {
			if row.Direction == direction && at.Before(end) && !row.Start.After(at) && row.End.After(at) {
				sum += row.Capacity
			}
		}
		most = max(most, sum)
	}
	return most
}

// fileAwards places the rows in a problem file's blocks. Those have no times, so each row must name a product.
func (h *Held) fileAwards(p *offer.Problem) ([]market.Award, []string, error) {
	date, err := time.Parse(time.DateOnly, p.Date)
	if err != nil {
		return nil, nil, fault.Input(`{Held} needs to know the day, and the problem has no "date" like 2025-01-31`)
	}
	named := Held{rows: slices.Clone(h.rows)}
	for i := range named.rows {
		named.rows[i].Start = time.Time{}
	}
	// The blocks share the day equally, which is enough to tell them apart.
	blocks := int64(slices.MaxFunc(p.Products, func(a, b market.Product) int { return a.To - b.To }).To)
	return named.awards(p.Battery, calendar.Wall(date), func(date int64) []market.Product {
		products := slices.Clone(p.Products)
		for j, product := range products {
			products[j].Start = time.UnixMilli(date + calendar.Day*int64(product.From)/blocks)
			products[j].End = time.UnixMilli(date + calendar.Day*int64(product.To)/blocks)
		}
		return products
	})
}
