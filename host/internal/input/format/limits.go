package format

import (
	"context"
	"fmt"
	"io"
	"io/fs"
)

// Limits on input. A year of four-second data has 7.9 million rows.
const (
	MaxBytes      = 4 << 30   // of a file, and of what a gzip file or a workbook unpacks to
	MaxWholeBytes = 256 << 20 // of a workbook, a zip archive or a Parquet file, which are held whole
	MaxRows       = 20_000_000
	MaxLineBytes  = 1 << 20
	MaxColumns    = 2000
	MaxDepth      = 32     // of JSON, XML and Parquet
	MaxParts      = 50_000 // lists of a JSON file, or tables of a report
)

// ErrWide follows the number of columns in a message.
var ErrWide = fmt.Errorf("columns are more than the limit of %d", MaxColumns)

// A gzip file, a zip archive or a workbook may unpack to maxRatio times its size, or to freeBytes if that is more.
// Real ones stay far below, and so a small file cannot take minutes.
const (
	maxRatio  = 200
	freeBytes = 64 << 20
)

// Allowance is how much a file may still unpack to. The files within an archive share the archive's.
type Allowance struct {
	used, limit int64
	Members     int // the files that have been listed so far
}

// Restrict applies the ratio to a file of the given size.
func (a *Allowance) Restrict(stored int) {
	a.limit = min(a.limit, max(freeBytes, maxRatio*int64(stored)))
}

// Take counts some unpacked bytes, and fails once they are too many.
func (a *Allowance) Take(size int64) error {
	a.used += min(size, MaxBytes+1)
	switch {
	case a.used <= a.limit:
		return nil
	case a.limit == MaxBytes:
		return LimitError("it unpacks to more than the limit of %d GiB", MaxBytes>>30)
	}
	return LimitError("it unpacks to more than the limit of %d MiB for a file of its size; "+
		"unpack it, or save it as CSV", a.limit>>20)
}

// metered takes what a gzip stream unpacks to from an allowance.
type metered struct {
	reader    io.Reader
	allowance *Allowance
	stored    *Limited // unless it lies in an archive: the file, whose size is not known ahead but shows as it is read
}

func (m metered) Read(p []byte) (int, error) {
	if m.stored != nil {
		m.allowance.limit = min(MaxBytes, max(freeBytes, maxRatio*(MaxBytes-m.stored.Left)))
	}
	if err := m.allowance.Take(0); err != nil {
		return 0, err
	}
	n, err := m.reader.Read(p)
	m.allowance.used += int64(n)
	return n, err
}

// OverLimit is the error for a file that is too much to read, though it may be intact.
type OverLimit struct{ error }

// LimitError makes an [OverLimit].
func LimitError(format string, arguments ...any) error {
	return OverLimit{fmt.Errorf(format, arguments...)}
}

// Limited fails once more than Left bytes are read.
type Limited struct {
	Reader io.Reader
	Left   int64
	Err    error
}

func (l *Limited) Read(p []byte) (int, error) {
	if l.Left < 0 {
		return 0, l.Err
	}
	n, err := l.Reader.Read(p)
	l.Left -= int64(n)
	return n, err
}

// Cancellable is a reader that fails once the context has ended. A file stays a file, so that [Open] sees its size.
func Cancellable(ctx context.Context, r io.Reader) io.Reader {
	if file, isFile := r.(fs.File); isFile {
		return cancellableFile{file, cancellable{ctx, r}}
	}
	return cancellable{ctx, r}
}

type cancellable struct {
	ctx    context.Context
	reader io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.reader.Read(p)
}

type cancellableFile struct {
	fs.File
	stream cancellable
}

func (c cancellableFile) Read(p []byte) (int, error) { return c.stream.Read(p) }
