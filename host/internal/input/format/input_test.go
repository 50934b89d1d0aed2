package format_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestGzipUnpacksWithinItsRatio(t *testing.T) {
	inputtest.SkipIfShort(t)
	inputtest.WantRefusal(t, inputtest.Gzip("MW\n1\n"+strings.Repeat(strings.Repeat(" ", 9999)+"\n", 7000)), "limit of 64 MiB")
}

func TestOpenedInputOpensAgain(t *testing.T) {
	wide := "\xff\xfe"
	for _, b := range []byte(strings.Replace(inputtest.MarketDocument(inputtest.MarketSeries("A01", "A01", 1, 5)), "?>", ` encoding="UTF-16"?>`, 1)) {
		wide += string([]byte{b, 0})
	}
	for file, want := range map[string]string{
		inputtest.Gzip(inputtest.Parquet(t, 4)): "MW[4 NaN]",
		inputtest.Zip(t, "a", "MW\n1\n"):        "MW[1]",
		wide:                                    "Up Activated [MW][5]",
		"PAR1,MW\n7,1\n":                        "MW[1]",
	} {
		in, err := table.Open("f", strings.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		opened, err := io.ReadAll(in)
		if err != nil {
			t.Fatal(err)
		}
		inputtest.WantColumns(t, string(opened), table.Options{}, want)
	}
}

func TestCancellable(t *testing.T) {
	file, err := fstest.MapFS{"f": {Data: []byte("abc")}}.Open("f")
	if err != nil {
		t.Fatal(err)
	}
	for _, source := range []io.Reader{strings.NewReader("abc"), file} {
		ctx, cancel := context.WithCancel(t.Context())
		reader := format.Cancellable(ctx, source)
		if _, isFile := reader.(fs.File); isFile != (source == file) {
			t.Errorf("%T: being a file became %v", source, isFile)
		}
		first := make([]byte, 1)
		if _, err := reader.Read(first); err != nil || first[0] != 'a' {
			t.Errorf("%T: read %q, %v", source, first, err)
		}
		cancel()
		if _, err := table.Open("f", reader); !errors.Is(err, context.Canceled) {
			t.Errorf("%T: got %v after cancelling", source, err)
		}
	}
}
