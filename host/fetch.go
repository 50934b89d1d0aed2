package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/rte"
	"github.com/headroom/headroom/host/internal/output/atomicfile"
)

// FetchOptions describe a download of French aFRR activations.
type FetchOptions struct {
	From, To   time.Time     // dates in Paris; To is the day after the last
	Path       string        // of the CSV file to write
	ID, Secret string        // of an application that subscribes to RTE's Balancing Energy API
	URL        string        // by default RTE's own
	Timeout    time.Duration // of each request; 2 minutes
	Retries    int           // of a failed request
	Retrying   func(message string)
	Progress   Progress
}

// Download is what [FetchRTE] saved. RTE must be named wherever the data are reused.
type Download struct {
	Intervals   int
	First, Last string        // their times, as the file has them
	Gaps        []DownloadGap // the parts of the period that RTE's replies left out
}

// DownloadGap is a stretch of time without rows, in Paris time. To is exclusive.
type DownloadGap struct{ From, To time.Time }

// UnfinishedError says that a download stopped, and that the same call will resume it.
type UnfinishedError struct {
	Journal string // the file that holds what has come so far
	Err     error
}

func (e *UnfinishedError) Error() string { return e.Err.Error() }

func (e *UnfinishedError) Unwrap() error { return e.Err }

// FetchRTE downloads a history. It keeps each finished part in Path + ".part" until the whole is saved.
func FetchRTE(ctx context.Context, o FetchOptions) (*Download, error) {
	var c checks
	from, to := calendar.Wall(o.From), calendar.Wall(o.To)
	c.require(!o.From.IsZero() && !o.To.IsZero() && o.Path != "", "give {From}, {To} and a file for {Path}")
	c.require(from == calendar.DayOf(from) && to == calendar.DayOf(to) && from < to,
		"{From} and {To} must be dates without a time, and {To}, which is exclusive, must be the later")
	c.require(o.ID != "" && o.Secret != "", "set {ID} and {Secret} to the credentials of your application on RTE's "+
		"data portal")
	c.require(o.Retries >= 0 && o.Timeout >= 0, "{Retries} and {Timeout} must not be negative")
	if c.err != nil {
		return nil, c.err
	}
	if o.Retrying == nil {
		o.Retrying = func(string) {}
	}
	client, err := rte.NewClient(rte.Config{
		URL: cmp.Or(o.URL, rte.Service), ID: o.ID, Secret: o.Secret,
		Timeout: cmp.Or(o.Timeout, 2*time.Minute), Retries: o.Retries, Retrying: o.Retrying,
	})
	if err != nil {
		return nil, err
	}
	start, end, part := rte.Midnight(from), rte.Midnight(to), o.Path+".part"
	rows, err := client.Download(ctx, start, end, part, o.Progress.orSilent()("days", rte.Days(start, end)))
	if err != nil {
		return nil, stoppedDownload(err, part)
	}
	if len(rows) == 0 {
		return nil, errors.Join(errors.New("RTE has no data for that period"), os.Remove(part))
	}
	err = atomicfile.Write(o.Path,
		func(w io.Writer) error { return rte.WriteCSV(atomicfile.Cancellable(ctx, w), rows) })
	if err != nil {
		return nil, &UnfinishedError{part, err}
	}
	download := &Download{Intervals: len(rows), First: rows[0][0], Last: rows[len(rows)-1][0]}
	for _, gap := range rte.Gaps(rows, start, end) {
		download.Gaps = append(download.Gaps, DownloadGap(gap))
	}
	return download, os.Remove(part)
}

// stoppedDownload keeps the journal if there is something in it.
func stoppedDownload(err error, journal string) error {
	info, absent := os.Stat(journal)
	switch {
	case fault.IsInput(err) || absent != nil:
		return err
	case info.Size() > 0:
		return &UnfinishedError{journal, err}
	}
	return errors.Join(err, os.Remove(journal))
}
