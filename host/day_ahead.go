package host

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// asDayAhead reads a history's files again if they hold day-ahead prices, which pass for a history as long as
// none is below zero. It adds their market to the history, or gives the results instead if the history has only a part
// of them. It refuses the prices of several zones, and leaves any other history as it is.
func (r *reader) asDayAhead(ctx context.Context, paths []string, read *Data) (*Data, error) {
	if read.history == nil || !read.HasTimes || read.history.Summary.Opportunity != series.AsGiven {
		return read, nil
	}
	for _, path := range paths {
		if !r.canReadAgain(path) {
			return read, nil
		}
	}
	// A file that cannot be read again stays a history.
	isDayAhead := false
	_ = r.withFile(paths[0], func(file string, stream io.Reader) error {
		in, err := table.Open(file, format.Cancellable(ctx, stream))
		isDayAhead = err == nil && results.IsDayAhead(in, r.reading())
		return err
	})
	if !isDayAhead {
		return read, nil
	}
	second := resultsReader(r.ReadOptions)
	second.standard = r.standard
	second.Accept = nil
	data, err := second.readFiles(ctx, paths)
	switch {
	case errors.Is(err, results.ErrMixed):
		return nil, err
	case err != nil: // a history need not have whole days
		return read, nil
	case len(data.markets) > 1, data.markets[0].Spliced:
		return data, nil
	}
	read.dayAhead = data.markets[0].Summary.Markets
	notes := read.history.Summary.Notes
	for i, note := range notes {
		notes[i] = strings.Replace(note, option.Text(series.KeepToOneStep),
			" in the statistics; the market's mean price weighs each by its length", 1)
	}
	return read, nil
}
