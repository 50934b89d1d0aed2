// Package settings reads a TOML file into values that know their key and their line.
// It knows no key but "version": its caller says which there are, and what each must hold.
package settings

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// maxBytes is far more than anyone writes by hand.
const maxBytes = 1 << 20

// file is what the values of one file share.
type file struct {
	path  string
	lines map[address]int
	sum   [sha256.Size]byte
}

// Read gives a file's top table. The file must state a version, from 1 up to the latest that the caller knows.
func Read(path string, latest int64) (Value, error) {
	text, err := readAll(path)
	if err != nil {
		return Value{}, err
	}
	sum := sha256.Sum256(text)
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	top := map[string]any{}
	if err := toml.Unmarshal(text, &top); err != nil {
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		if broken, is := errors.AsType[*toml.DecodeError](err); is {
			line, _ := broken.Position()
			return Value{}, fault.Input("%s line %d: it is not valid TOML: %s", path, line, cause)
		}
		return Value{}, fault.Input("%s is not valid TOML: %s", path, cause)
	}
	v := Value{file: &file{path, linesOf(text), sum}, data: top}
	return v, v.checkVersion(latest)
}

func readAll(path string) (text []byte, err error) {
	in, err := os.Open(path)
	if err == nil {
		defer in.Close()
		text, err = io.ReadAll(io.LimitReader(in, maxBytes+1))
	}
	if cause, failed := errors.AsType[*fs.PathError](err); failed {
		return nil, fault.Input("cannot read %s: %w", path, cause.Err)
	}
	if len(text) > maxBytes {
		return nil, fault.Input("%s is larger than the limit of %d MiB for settings", path, maxBytes>>20)
	}
	return text, err
}

func (v Value) checkVersion(latest int64) error {
	stated, found := v.Get("version")
	if !found {
		return fault.Input("%s has no version; write `version = %d` on its first line", v.file.path, latest)
	}
	switch version, isWhole := stated.data.(int64); {
	case !isWhole || version < 1:
		return stated.Errorf("must be a whole number, as in `version = %d`", latest)
	case version > latest:
		return stated.Errorf("is %d, and the latest that this release reads is %d", version, latest)
	}
	return nil
}
