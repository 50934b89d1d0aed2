package table

import (
	"context"
	"io"
	"io/fs"
)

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
