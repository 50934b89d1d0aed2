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
	"slices"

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

// File is a path, and what is to be written there.
type File struct {
	Path string
	Fill func(io.Writer) error
}

// Write fills a temporary file beside path and renames it. A link is followed,
// and a device or a pipe is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	return WriteAll([]File{{path, fill}}, func() error { return nil })
}

// WriteAll is [Write] for files that belong together: it replaces all of them, or none.
// Once all are filled it calls ready, whose error also leaves them as they were.
// Devices and pipes cannot be taken back, so they are written after the other files are filled.
func WriteAll(files []File, ready func() error) error {
	var drafts, devices []*draft
	for _, f := range files {
		if d := newDraft(f); d.isDevice() {
			devices = append(devices, d)
		} else {
			drafts = append(drafts, d)
			defer os.Remove(d.temporary)
		}
	}
	for _, d := range slices.Concat(drafts, devices) {
		if err := d.fill(); err != nil {
			return err
		}
	}
	if err := ready(); err != nil {
		return err
	}
	return replace(drafts)
}

// draft is a file on its way to its place.
type draft struct {
	File
	target, temporary string      // the target is the path with its links followed
	existing          os.FileInfo // nil if there is no such file yet
}

func newDraft(f File) *draft {
	d := &draft{File: f, target: f.Path}
	if target, err := filepath.EvalSymlinks(f.Path); err == nil {
		d.target = target
	}
	d.temporary = temporaryBeside(d.target)
	d.existing, _ = os.Stat(d.target)
	return d
}

func temporaryBeside(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".headroom-%x.tmp", rand.Uint64()))
}

func (d *draft) isDevice() bool { return d.existing != nil && !d.existing.Mode().IsRegular() }

func (d *draft) fill() error {
	path, flags := d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL
	if d.isDevice() {
		path, flags = d.target, os.O_WRONLY
	}
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return fault.Input("cannot write %s: %w", d.Path, cause(err))
	}
	defer file.Close()
	buffered := bufio.NewWriterSize(file, 1<<16)
	err = d.Fill(buffered)
	if err == nil {
		err = buffered.Flush()
	} else if _, fromFile := errors.AsType[*fs.PathError](err); !fromFile {
		return err
	}
	if err == nil && !d.isDevice() {
		if d.existing != nil {
			_ = file.Chmod(d.existing.Mode().Perm()) // some file systems have no modes
		}
		err = errors.Join(file.Sync(), file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", d.Path, cause(err))
	}
	return nil
}

// replace renames the first draft and then the others. If one of those fails, it puts the old file back.
func replace(drafts []*draft) error {
	if len(drafts) == 0 {
		return nil
	}
	d, others := drafts[0], drafts[1:]
	old := temporaryBeside(d.target)
	if d.existing != nil && len(others) > 0 {
		_ = os.Link(d.target, old) // where there are no links, a failure says that the file has changed
		defer os.Remove(old)
	}
	if err := os.Rename(d.temporary, d.target); err != nil {
		return fmt.Errorf("cannot write %s: %w", d.Path, cause(err))
	}
	err := replace(others)
	if err == nil {
		return nil
	}
	if d.existing == nil && os.Remove(d.target) == nil || os.Rename(old, d.target) == nil {
		return err
	}
	return fmt.Errorf("%w; %s is already written", err, d.Path)
}

// cause leaves the temporary file's name out.
func cause(err error) error {
	if path, is := errors.AsType[*fs.PathError](err); is {
		return path.Err
	}
	if link, is := errors.AsType[*os.LinkError](err); is {
		return link.Err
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
