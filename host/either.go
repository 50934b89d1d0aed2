package host

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// ReadAny is [Read] for files that may be auction results instead, as [Describe] takes both. Whatever can be read as a
// history is one, so a column of results that the options name is a history of that column.
func ReadAny(ctx context.Context, o ReadOptions, paths ...string) (*Data, error) {
	if o.BothPrice+o.Price+o.Direction+o.PriceUnit+o.Payment != "" {
		return ReadAuctions(ctx, o, paths...)
	}
	first := &reader{ReadOptions: o}
	data, err := first.readFiles(ctx, paths)
	if err == nil {
		return first.asDayAhead(ctx, paths, data)
	}
	if name, _ := first.findResults(ctx, paths, err); name == "" {
		return data, first.pointToDirection(ctx, paths, err)
	}
	second := resultsReader(o)
	second.standard = first.standard
	data, resultsErr := second.readFiles(ctx, paths)
	if resultsErr != nil && o.Column != "" {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return data, resultsErr
}

// pointToDirection adds to the error of reading a history how to read results, if the directions are stacked in rows.
func (r *reader) pointToDirection(ctx context.Context, paths []string, failure error) error {
	if !errors.Is(failure, ErrInput) || r.Up+r.Down != "" || r.Validate() != nil || len(paths) == 0 ||
		!r.canReadAgain(paths[0]) {
		return failure
	}
	advice := ""
	// A file that cannot be opened gets no advice.
	_ = r.withFile(paths[0], func(file string, stream io.Reader) error {
		in, err := table.Open(file, format.Cancellable(ctx, stream))
		if err == nil {
			advice = results.AdviseStacked(in, r.reading())
		}
		return err
	})
	if advice == "" {
		return failure
	}
	return fault.Input("%w. If the file holds the results of a reserve auction, %s", failure, advice)
}

// pointToBid replaces the error of reading a history, if that is because a file holds auction results.
func (r *reader) pointToBid(ctx context.Context, paths []string, err error) error {
	name, publisher := r.findResults(ctx, paths, err)
	switch {
	case name == "" || r.Column != "":
		return err
	case publisher == "":
		err = fault.Input("%w. If these are the results of a reserve auction, `bid` decides on them", err)
		return resultsError{err}
	}
	return resultsError{fault.Input("%s holds auction results of %s, and no history of calls; `describe` shows them, "+
		"and `bid` decides on those of a reserve auction", name, publisher)}
}

// resultsError marks an error as [ErrAuctionResults], and keeps its words.
type resultsError struct{ error }

func (e resultsError) Unwrap() []error { return []error{e.error, ErrAuctionResults} }

// findResults names a file whose being auction results may explain why no history could be read, and its publisher
// if that is known. The name is empty if there is no such file.
func (r *reader) findResults(ctx context.Context, paths []string, failure error) (name, publisher string) {
	if !errors.Is(failure, ErrInput) || r.Up+r.Down != "" || r.Validate() != nil {
		return "", ""
	}
	for _, path := range paths {
		if !r.canReadAgain(path) {
			return "", ""
		}
		// A file that cannot be opened is no results either.
		_ = r.withFile(path, func(file string, stream io.Reader) error {
			in, err := table.Open(file, format.Cancellable(ctx, stream))
			if err == nil {
				name, publisher = file, results.Publisher(in, r.reading())
			}
			return err
		})
		if publisher != "" {
			return name, publisher
		}
	}
	if errors.Is(failure, series.ErrNoVolumes) {
		return name, ""
	}
	return "", ""
}

// canReadAgain is false for a named pipe, which would wait for another writer.
func (r *reader) canReadAgain(path string) bool {
	if path == "-" {
		return r.standard != nil
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// isStream reports whether a path is standard input, a pipe or a device.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// rewindBytes is how much of standard input is kept for another reading.
const rewindBytes = 16 << 20

// rewind lets a stream be read again from its start, as long as no more than [rewindBytes] have been taken from it.
type rewind struct {
	kept     bytes.Buffer
	overflow bool
}

// Write keeps what a reading takes from the stream.
func (r *rewind) Write(p []byte) (int, error) {
	r.overflow = r.overflow || r.kept.Len()+len(p) > rewindBytes
	if !r.overflow {
		r.kept.Write(p)
	}
	return len(p), nil
}

// withFile is the function of that name, but gives standard input from its start each time.
func (r *reader) withFile(path string, use func(name string, stream io.Reader) error) error {
	if path != "-" {
		return withFile(path, use)
	}
	if r.standard == nil {
		r.standard = new(rewind)
	}
	return withFile(path, func(name string, stream io.Reader) error {
		if r.standard.overflow {
			return fault.Input("%s is too long to be read twice; save it as a file", name)
		}
		return use(name, io.MultiReader(bytes.NewReader(r.standard.kept.Bytes()), io.TeeReader(stream, r.standard)))
	})
}
