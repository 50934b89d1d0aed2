package parquet

import (
	"io"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// Read offers a Parquet file as one part.
func Read(in *format.Input, _ format.Options, use format.Use) error {
	data, err := in.ReadWhole()
	if err != nil {
		return err
	}
	file, err := Open(data, in.Allowance)
	if err != nil {
		return fault.Input("%s: %w", in.Name, err)
	}
	for i, name := range file.Names {
		file.Names[i] = cell.Clean(name)
	}
	row := 0
	next := func() (format.Record, error) {
		row++
		cells, err := file.Next()
		if err == io.EOF {
			return format.Record{}, err
		}
		if err != nil {
			return format.Record{}, fault.Input("%s row %d: %w", in.Name, row, err)
		}
		for i, text := range cells {
			cells[i] = cell.Clean(text)
		}
		return format.Record{Cells: cells, Line: row, Typed: file.IsNumber}, nil
	}
	return use(format.Part{Form: "Parquet", RowWord: "row", Next: next, Names: func() []string { return file.Names }})
}
