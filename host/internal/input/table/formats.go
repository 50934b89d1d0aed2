package table

import (
	"io"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/format/archive"
	"github.com/headroom/headroom/host/internal/input/format/csv"
	"github.com/headroom/headroom/host/internal/input/format/entsoe"
	"github.com/headroom/headroom/host/internal/input/format/json"
	"github.com/headroom/headroom/host/internal/input/format/parquet"
	"github.com/headroom/headroom/host/internal/input/format/workbook"
)

// fileFormat is how to recognise a format by a file's first bytes, and how to read it.
type fileFormat struct {
	knows    func(*Input) bool
	read     func(*Input, Options, format.Use) error
	hasParts bool // its parts have names, among which the option Sheet chooses
}

// formats are tried in order, and the first that knows a file reads it. Zip files come before them all.
var formats = []fileFormat{
	{(*Input).IsJSON, json.Read, true},
	{csv.IsReport, csv.ReadReport, true},
	{(*Input).IsParquet, parquet.Read, false},
	{(*Input).IsXML, entsoe.Read, false},
	{func(*Input) bool { return true }, csv.Read, false},
}

func formatOf(in *Input) fileFormat {
	return formats[slices.IndexFunc(formats, func(f fileFormat) bool { return f.knows(in) })]
}

// Open unpacks and decodes a file, and refuses one that no format reads.
func Open(name string, raw io.Reader) (*Input, error) { return known(format.Open(name, raw)) }

// known refuses markup that is no market document, such as the login page that a failed download leaves.
func known(in *Input, err error) (*Input, error) {
	if err != nil {
		return nil, err
	}
	if in.IsXML() && !entsoe.IsDocument(in.Head) {
		return nil, fault.Input("%s is HTML or XML of an unknown kind; expected %s", in.Name, format.Known)
	}
	return in, nil
}

// Read returns one table, or one for each file of an archive, or with Sheet "all" one for each sheet that fits.
func Read(in *Input, options Options, choose Chooser) ([]*Table, error) {
	c := &collector{input: in, options: options, choose: choose}
	return c.read()
}

func (c *collector) read() ([]*Table, error) {
	if c.input.IsZip() {
		return c.readZip()
	}
	f := formatOf(c.input)
	if c.options.NamesSheet() && !f.hasParts {
		return nil, fault.Input("%s is no workbook, so it has no sheet %q", c.input.Name, c.options.Sheet)
	}
	return c.result(f.read(c.input, c.options, c.add))
}

// readZip reads a workbook, or else an archive.
func (c *collector) readZip() ([]*Table, error) {
	files, err := archive.List(c.input)
	switch {
	case err != nil:
		return nil, err
	case workbook.Is(files):
		return c.result(workbook.Read(c.input, files, c.options, c.add))
	case archive.IsOfficeDocument(files):
		return nil, fault.Input("%s is an office document but no xlsx workbook; save it as .xlsx or CSV", c.input.Name)
	}
	a := &archiveReader{input: c.input, options: c.options, choose: c.choose}
	return a.read(files)
}
