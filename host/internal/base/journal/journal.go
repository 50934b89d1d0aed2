// Package journal keeps JSON Lines files that work resumes from after an interruption.
package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Version is the version of every record's format.
const Version = 1

// Header begins every record.
type Header struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
}

func start(kind string) []byte { return fmt.Appendf(nil, `{"version":%d,"kind":%q`, Version, kind) }

// Begins reports whether text begins as a record of a kind does.
func Begins(text []byte, kind string) bool { return bytes.HasPrefix(text, start(kind)) }

// Read returns a file's records of a kind, and how many of its bytes are whole
// records. It refuses a file that holds anything else, but for a torn last line.
func Read[T any](path, kind string) (records []T, whole int, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, fault.Input("%w", err)
	}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		var header Header
		var record T
		err := errors.Join(json.Unmarshal(line, &header), json.Unmarshal(line, &record))
		isLast := whole+len(line) == len(text)
		switch {
		case len(bytes.TrimSpace(line)) == 0:
		case err != nil && isLast && (Begins(line, kind) || bytes.HasPrefix(start(kind), bytes.TrimSpace(line))):
			return records, whole, nil
		case header.Kind == kind && header.Version != Version:
			return nil, 0, fault.Input("%s line %d: version %d is not one that this release reads",
				path, number, header.Version)
		case err != nil || header.Kind != kind:
			return nil, 0, fault.Input("%s line %d is no record of a Headroom %s; the file is left as it is",
				path, number, kind)
		default:
			records = append(records, record)
		}
		whole += len(line)
	}
	return records, whole, nil
}

// Journal is a file that is open for more records.
type Journal struct{ file *os.File }

// Open reads what is there, if anything, and drops a torn last line.
func Open[T any](path, kind string) (*Journal, []T, error) {
	records, whole, err := Read[T](path, kind)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	if info, err := os.Stat(path); err == nil && info.Size() > int64(whole) {
		if err := os.Truncate(path, int64(whole)); err != nil {
			return nil, nil, err
		}
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, nil, fault.Input("%w", err)
	}
	last := []byte{'\n'}
	_, _ = file.ReadAt(last, int64(whole)-1) // an empty file has no last byte
	if last[0] != '\n' {
		_, err = file.WriteString("\n")
	}
	return &Journal{file}, records, err
}

// Append writes a record that embeds a [Header], and waits for the disk.
func (j *Journal) Append(record any) error {
	line, err := json.Marshal(record)
	if err != nil {
		return err
	}
	if _, err := j.file.Write(append(line, '\n')); err != nil {
		return err
	}
	return j.file.Sync()
}

// Close closes the file.
func (j *Journal) Close() error { return j.file.Close() }
