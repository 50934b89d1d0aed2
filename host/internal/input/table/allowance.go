package table

import (
	"fmt"
	"io"
)

// A gzip file, a zip archive or a workbook may unpack to maxRatio times its size, or to freeBytes if that is more.
// Real ones stay far below, and so a small file cannot take minutes.
const (
	maxRatio  = 200
	freeBytes = 64 << 20
)

// allowance is how much a file may still unpack to. The files within an archive share the archive's.
type allowance struct {
	used, limit int64
	members     int
}

// restrict applies the ratio to a file of the given size.
func (a *allowance) restrict(stored int) {
	a.limit = min(a.limit, max(freeBytes, maxRatio*int64(stored)))
}

func (a *allowance) take(size int64) error {
	a.used += min(size, MaxBytes+1)
	switch {
	case a.used <= a.limit:
		return nil
	case a.limit == MaxBytes:
		return limitError("it unpacks to more than the limit of %d GiB", MaxBytes>>30)
	}
	return limitError(
		"it unpacks to more than the limit of %d MiB for a file of its size; unpack it, or save it as CSV",
		a.limit>>20,
	)
}

// earning raises an allowance by the ratio as a gzip stream, whose size is not known ahead, is read.
type earning struct {
	reader    io.Reader
	allowance *allowance
	stored    int64
}

func (e *earning) Read(p []byte) (int, error) {
	n, err := e.reader.Read(p)
	e.stored += int64(n)
	e.allowance.limit = min(MaxBytes, max(freeBytes, maxRatio*e.stored))
	return n, err
}

// metered takes what it reads from an allowance.
type metered struct {
	reader    io.Reader
	allowance *allowance
}

func (m metered) Read(p []byte) (int, error) {
	if err := m.allowance.take(0); err != nil {
		return 0, err
	}
	n, err := m.reader.Read(p)
	m.allowance.used += int64(n)
	return n, err
}

// overLimit is the error for a file that is too much to read, though it may be intact.
type overLimit struct{ error }

func limitError(format string, arguments ...any) error {
	return overLimit{fmt.Errorf(format, arguments...)}
}
