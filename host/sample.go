package host

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/output/atomicfile"
)

// SampleOptions describe a synthetic history.
type SampleOptions struct {
	Days  int           // from the start of 2024; 365
	Every time.Duration // the length of an interval, which must divide an hour; 15 minutes
	// Auctions writes the results of daily auctions instead, for which Every does not count.
	Auctions bool
	Seed     *uint64 // 1
}

// Validate reports the first thing wrong with the options.
func (o SampleOptions) Validate() error {
	var c checks
	days, step := o.size()
	c.count("{Days}", days, 1, 36_500)
	c.require(step >= time.Second && step%time.Second == 0 && time.Hour%step == 0,
		"{Every} %s must be whole seconds that divide an hour", shortDuration(step))
	rows := days * int(24*time.Hour/step)
	c.require(rows <= format.MaxRows, "%d rows are more than the limit of %d; lower {Days}", rows, format.MaxRows)
	return c.err
}

func (o SampleOptions) size() (days int, step time.Duration) {
	return cmp.Or(o.Days, 365), cmp.Or(o.Every, 15*time.Minute)
}

// WriteSample writes made-up activations as CSV. They have heavy tails and a daily pattern,
// and every result from them is called synthetic.
func WriteSample(ctx context.Context, w io.Writer, o SampleOptions) error {
	if err := o.Validate(); err != nil {
		return err
	}
	days, step := o.size()
	w = atomicfile.Cancellable(ctx, w)
	seed := *cmp.Or(o.Seed, new(uint64(1)))
	if o.Auctions {
		return results.WriteSample(w, days, seed)
	}
	return series.WriteSample(w, days, step, seed)
}

// SaveMarketSamples writes made-up results of Germany's markets for the same days, as de-fcr.csv, de-afrr.csv,
// de-mfrr.csv and day-ahead.csv in a directory, which it makes if need be. Each is written whole or not at all.
// Of the options, Days and Seed count. It returns the paths, which [ReadAuctions] reads as those four markets.
func SaveMarketSamples(ctx context.Context, directory string, o SampleOptions) (paths []string, err error) {
	if err := cmp.Or(o.Validate(), ctx.Err()); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return nil, fault.Input("cannot make the directory for the samples: %w", err)
	}
	for _, market := range results.SampleMarkets {
		path := filepath.Join(directory, market+".csv")
		if err := atomicfile.Check(path); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	days, _ := o.size()
	seed := *cmp.Or(o.Seed, new(uint64(1)))
	for i, market := range results.SampleMarkets {
		err := atomicfile.Write(paths[i], func(w io.Writer) error {
			return results.WriteMarketSample(atomicfile.Cancellable(ctx, w), market, days, seed)
		})
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}
