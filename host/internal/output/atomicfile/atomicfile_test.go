package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	directory := t.TempDir()
	path, link := filepath.Join(directory, "result"), filepath.Join(directory, "link")
	if err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link)); err != nil {
		t.Fatal(err)
	}
	long := strings.Repeat("new", 100_000)
	for _, c := range []struct {
		failure error
		want    string
	}{{io.ErrUnexpectedEOF, "old"}, {nil, long}} {
		err := Write(link, func(w io.Writer) error {
			_, _ = io.WriteString(w, long)
			return c.failure
		})
		text, _ := os.ReadFile(path)
		info, _ := os.Stat(path)
		if entries, _ := os.ReadDir(directory); err != c.failure || string(text) != c.want || len(entries) != 2 || info.Mode() != 0o600 {
			t.Errorf("got %v, and %.10q with mode %v among %v", err, text, info.Mode(), entries)
		}
	}
	if input, _ := os.Stat(path); Check(link, input) == nil {
		t.Error("a link to an input may be written")
	}
}

func TestAProtectedFileIsRefused(t *testing.T) {
	for mode, refused := range map[os.FileMode]bool{0o444: true, 0o644: false} {
		path := filepath.Join(t.TempDir(), "result")
		if err := os.WriteFile(path, nil, mode); err != nil {
			t.Fatal(err)
		}
		if err := Check(path); (err != nil) != refused {
			t.Errorf("mode %v gives %v", mode, err)
		}
	}
}

func TestFilesThatBelongTogetherAreAllReplacedOrNone(t *testing.T) {
	fill := func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	}
	for _, failure := range []string{"none", "fill", "ready", "rename"} {
		directory := t.TempDir()
		old, fresh, last := filepath.Join(directory, "old"), filepath.Join(directory, "fresh"), filepath.Join(directory, "last")
		if err := os.WriteFile(old, []byte("old"), 0o666); err != nil {
			t.Fatal(err)
		}
		files := []File{{old, fill}, {fresh, fill}, {last, fill}}
		if failure == "fill" {
			files[2].Fill = func(io.Writer) error { return io.ErrUnexpectedEOF }
		}
		err := WriteAll(files, func() error {
			switch failure {
			case "ready":
				return io.ErrUnexpectedEOF
			case "rename":
				return os.Mkdir(last, 0o777)
			}
			return nil
		})
		text, _ := os.ReadFile(old)
		found := string(text) + ":"
		entries, _ := os.ReadDir(directory)
		for _, entry := range entries {
			found += " " + entry.Name()
		}
		want := map[string]string{"none": "new: fresh last old", "fill": "old: old", "ready": "old: old", "rename": "old: last old"}
		if found != want[failure] || (err == nil) != (failure == "none") {
			t.Errorf("%s: got %q and %v, want %q", failure, found, err, want[failure])
		}
	}
}
