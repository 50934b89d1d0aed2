package parquet_test

import (
	"math"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/headroom/headroom/host/internal/input/inputtest"
)

func FuzzParquet(f *testing.F) {
	type row struct {
		Time deprecated.Int96 `parquet:"time"`
		MW   int32            `parquet:"MW,delta"`
	}
	var older strings.Builder
	rows := []row{{deprecated.Int96{0, 0, 2451545}, math.MaxInt32}, {deprecated.Int96{0, 0, 2451546}, math.MinInt32}}
	note := `{"columns": [{"field_name": "time", "metadata": {"timezone": "Europe/Oslo"}}]}`
	if err := library.Write(&older, rows, library.KeyValueMetadata("pandas", note)); err != nil {
		f.Fatal(err)
	}
	inputtest.Fuzz(f, inputtest.AsItIs,
		inputtest.Parquet(f, 1),
		inputtest.Parquet(f, 2, library.DataPageVersion(1)),
		inputtest.Parquet(f, 3, library.Compression(&library.Snappy)),
		inputtest.Parquet(f, 4, library.Compression(&library.Zstd)),
		older.String(),
	)
}
