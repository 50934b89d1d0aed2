package host

import (
	"cmp"
	"context"
	"io"
	"time"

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
