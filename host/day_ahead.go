package host

import (
	"context"
	"io"

	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// asDayAhead reads a history's files again if they hold day-ahead prices, and says what market those make.
// Such prices pass for a history as long as none is below zero. It is nil for any other files.
func (r *reader) asDayAhead(ctx context.Context, paths []string, read *Data) []results.MarketSummary {
	if read.history == nil || !read.HasTimes || read.history.Summary.Opportunity != series.AsGiven {
		return nil
	}
	for _, path := range paths {
		if !r.canReadAgain(path) {
			return nil
		}
	}
	// The history stands whatever becomes of this reading, so its errors are not the caller's.
	isDayAhead := false
	_ = r.withFile(paths[0], func(file string, stream io.Reader) error {
		in, err := table.Open(file, format.Cancellable(ctx, stream))
		isDayAhead = err == nil && results.IsDayAhead(in, r.reading())
		return err
	})
	if !isDayAhead {
		return nil
	}
	second := resultsReader(r.ReadOptions)
	second.standard = r.standard
	second.Accept = nil
	data, err := second.readFiles(ctx, paths)
	if err != nil {
		return nil
	}
	return data.results.Summary.Markets
}
