package rte

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/journal"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
)

const (
	chunkDays   = 28
	journalKind = "download"
)

// chunk is a finished stretch of days, as the journal keeps it.
type chunk struct {
	journal.Header
	From time.Time  `json:"from"`
	To   time.Time  `json:"to"`
	Rows [][]string `json:"rows"`
}

// Midnight is the start in Paris of a local date's day.
func Midnight(wall int64) time.Time {
	year, month, day := time.UnixMilli(wall).UTC().Date()
	return time.Date(year, month, day, 0, 0, 0, 0, cell.ZoneNamed("Europe/Paris"))
}

// Days is the number of days between two midnights.
func Days(from, to time.Time) int { return int(math.Round(to.Sub(from).Hours() / 24)) }

// Download gets the rows from one midnight up to another, oldest first. It
// keeps each finished chunk in a journal, and asks only for what that lacks.
func (c *Client) Download(
	ctx context.Context, from, to time.Time, journalPath string, done func(days int),
) (rows [][]string, err error) {
	kept, chunks, err := journal.Open[chunk](journalPath, journalKind)
	if err != nil {
		return nil, err
	}
	defer kept.Close()
	at := from
	for _, earlier := range chunks {
		if !earlier.From.Equal(at) || earlier.To.After(to) {
			return nil, fault.Input("%s is an unfinished download of another period, from %s; finish it, "+
				"remove it, or choose another {Path}", journalPath, chunks[0].From.Format(time.DateOnly))
		}
		rows = append(rows, earlier.Rows...)
		at = earlier.To.In(from.Location())
	}
	done(Days(from, at))
	days := chunkDays
	for at.Before(to) {
		days = min(days, Days(at, to))
		next := chunk{
			Header: journal.Header{Version: journal.Version, Kind: journalKind},
			From:   at,
			To:     at.AddDate(0, 0, days),
		}
		body, err := c.get(ctx, next.From, next.To)
		if errors.Is(err, errBadRequest) && days > 1 {
			days /= 2
			continue
		}
		if err == nil && body != nil {
			next.Rows, err = parse(body, next.From, next.To)
			if err != nil {
				err = errors.New(c.redact(err.Error()))
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s to %s: %w", next.From.Format(time.DateOnly), next.To.Format(time.DateOnly), err)
		}
		// A day that is not over must be asked for again.
		if next.To.Before(time.Now()) {
			if err := kept.Append(next); err != nil {
				return nil, err
			}
		}
		rows = append(rows, next.Rows...)
		at = next.To
		done(days)
	}
	return rows, nil
}

// parse keeps the rows that start within the period. A null or absent figure stays empty.
func parse(body []byte, from, to time.Time) ([][]string, error) {
	var reply struct {
		Picasso *struct {
			Rows []map[string]json.RawMessage `json:"picasso_mesures"`
		}
	}
	if err := json.Unmarshal(body, &reply); err != nil || reply.Picasso == nil {
		return nil, errors.New("RTE's reply is not JSON with rows at picasso.picasso_mesures")
	}
	columns := series.RTEColumns()
	byStart := map[int64][]string{}
	hasFigures := false
	for i, fields := range reply.Picasso.Rows {
		row := make([]string, len(columns))
		for k, name := range columns {
			_, present := fields[name]
			hasFigures = hasFigures || present && k >= 2
			row[k] = strings.Trim(string(fields[name]), `"`)
			if row[k] == "null" {
				row[k] = ""
			}
			if !valid(row[k], k) {
				return nil, fmt.Errorf("row %d of RTE's reply has %.40q for %s", i+1, row[k], name)
			}
		}
		start, _ := time.Parse(time.RFC3339, row[0])
		if earlier, seen := byStart[start.Unix()]; seen && !slices.Equal(earlier[2:], row[2:]) {
			return nil, fmt.Errorf("RTE's reply has conflicting rows for %s", row[0])
		}
		if !start.Before(from) && start.Before(to) {
			byStart[start.Unix()] = row
		}
	}
	if len(byStart) > 0 && !hasFigures {
		return nil, fmt.Errorf("no row of RTE's reply has %s or its kin", columns[2])
	}
	var rows [][]string
	for _, start := range slices.Sorted(maps.Keys(byStart)) {
		rows = append(rows, byStart[start])
	}
	return rows, nil
}

// valid checks a cell: two times come first, and only the start is required.
func valid(cell string, column int) bool {
	if column < 2 {
		_, err := time.Parse(time.RFC3339, cell)
		return err == nil || cell == "" && column > 0
	}
	v, err := strconv.ParseFloat(cell, 64)
	return cell == "" || err == nil && math.Abs(v) <= math.MaxFloat64
}

// WriteCSV writes rows in the layout that the readers recognise as RTE's.
func WriteCSV(w io.Writer, rows [][]string) error {
	return csv.NewWriter(w).WriteAll(append([][]string{series.RTEColumns()}, rows...))
}
