package parquet_test

import (
	"testing"

	library "github.com/parquet-go/parquet-go"

	"github.com/headroom/headroom/host/internal/input/inputtest"
)

func FuzzParquet(f *testing.F) {
	inputtest.Fuzz(f, inputtest.AsItIs, inputtest.Parquet(f, 1), inputtest.Parquet(f, 2, library.DataPageVersion(1)),
		inputtest.Parquet(f, 3, library.Compression(&library.Snappy)), inputtest.Parquet(f, 4, library.Compression(&library.Zstd)))
}
