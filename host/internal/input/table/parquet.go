package table

import (
	"io"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/parquet"
)

// readParquet offers a Parquet file as one part.
func readParquet(in *Input, use func(part) error) error {
	data, err := in.readWhole()
	if err != nil {
		return err
	}
	file, err := parquet.Open(data, parquet.Limits{
		Rows: MaxRows, Columns: MaxColumns, Depth: MaxDepth, TextBytes: MaxLineBytes,
		Unpack: in.allowance.take,
	})
	if err != nil {
		return fault.Input("%s: %w", in.Name, err)
	}
	for i, name := range file.Names {
		file.Names[i] = clean(name)
	}
	row := 0
	next := func() (record, error) {
		row++
		cells, err := file.Next()
		if err == io.EOF {
			return record{}, err
		}
		if err != nil {
			return record{}, fault.Input("%s row %d: %w", in.Name, row, err)
		}
		for i, text := range cells {
			cells[i] = clean(text)
		}
		return record{cells: cells, line: row, typed: file.IsNumber}, nil
	}
	return use(part{form: "Parquet", rowWord: "row", next: next, names: func() []string { return file.Names }})
}
