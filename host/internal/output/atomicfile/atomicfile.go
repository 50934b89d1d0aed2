// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Check refuses, before any work is done, a path that is an input, is protected or cannot be a file.
func Check(path string, inputs ...os.FileInfo) error {
	if directory, err := os.Stat(filepath.Dir(path)); err != nil || !directory.IsDir() {
		return fault.Input("cannot write %s: there is no directory %s", path, filepath.Dir(path))
	}
	existing, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if existing.IsDir() {
		return fault.Input("cannot write %s: it is a directory", path)
	}
	if !existing.Mode().IsRegular() {
		return nil
	}
	for _, input := range inputs {
		if os.SameFile(existing, input) {
			return fault.Input("will not write over %s, which is an input; choose another name", path)
		}
	}
	// A rename would replace a file that its owner has protected.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		file.Close()
	}
	if errors.Is(err, fs.ErrPermission) || existing.Mode()&0o222 == 0 {
		return fault.Input("will not write over %s, which is write-protected", path)
	}
	return nil
}

// Write fills a temporary file beside path and renames it. A link is followed,
// and a device or a pipe is written to directly.
func Write(path string, fill func(io.Writer) error) (err error) {
	name := path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".headroom-%x.tmp", rand.Uint64()))
	flags := os.O_WRONLY | os.O_CREATE | os.O_EXCL
	existing, statErr := os.Stat(path)
	direct := statErr == nil && !existing.Mode().IsRegular()
	if direct {
		temporary = path
		flags = os.O_WRONLY
	}
	file, err := os.OpenFile(temporary, flags, 0o666)
	if err != nil {
		return fault.Input("cannot write %s: %w", name, cause(err))
	}
	defer file.Close()
	if !direct {
		defer os.Remove(temporary)
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	err = fill(buffered)
	if err == nil {
		err = buffered.Flush()
	} else if _, fromFile := errors.AsType[*fs.PathError](err); !fromFile {
		return err
	}
	if err == nil && !direct {
		if statErr == nil {
			_ = file.Chmod(existing.Mode().Perm()) // some file systems have no modes
		}
		err = errors.Join(file.Sync(), file.Close())
		if err == nil {
			err = os.Rename(temporary, path)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", name, cause(err))
	}
	return nil
}

// cause leaves the temporary file's name out.
func cause(err error) error {
	if path, is := errors.AsType[*fs.PathError](err); is {
		return path.Err
	}
	return err
}

// Cancellable is a writer that fails once the context has ended, in time for a temporary file to be removed.
func Cancellable(ctx context.Context, w io.Writer) io.Writer { return cancellable{w, ctx} }

type cancellable struct {
	io.Writer
	ctx context.Context
}

func (w cancellable) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}
