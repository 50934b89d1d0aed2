// Package parquet reads the rows of a Parquet file as text, within limits on time and memory.
//
// The metadata and the values are decoded by parquet-go's packages format, thrift and encoding. Its own page reader
// is not used, because it allocates whatever a page declares: under a cap of 3 GB, files of 100 bytes end it with
// "out of memory", which no program can recover from. So this package walks the pages itself, and checks each
// declared size and count before a decoder sees it. Importing the top package would also add 2 ms,
// or about a third, to every start of the program.
package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// Limits, beside those of every format.
const (
	maxCells         = 100_000_000
	maxHeldBytes     = 512 << 20 // of the pages and dictionaries that are open at one time
	maxLongTextBytes = 256 << 20 // of all texts longer than shortText, each time that they are used
	shortText        = 256
)

// file is an open file. Fields of nested records are named with dots; lists and maps are left out.
type file struct {
	names []string
	row   format.Record

	schema []meta.SchemaElement // the fields not yet met, depth first
	zones  map[string]string

	data      []byte
	allowance *format.Allowance // which each page is taken from before it is unpacked
	groups    []meta.RowGroup   // those not yet begun
	columns   []*column
	leaves    int   // columns in the file, with those left out
	rowsLeft  int64 // in the current group
	held      int64
	longText  int
}

func damaged(cause string) error { return errors.New("the Parquet file is damaged: " + cause) }

// recoverDamage is deferred wherever offsets from the file are followed, by this package or by the decoders.
func recoverDamage(err *error) {
	if recover() != nil {
		*err = damaged("a length or an offset is out of range")
	}
}

// Read offers a Parquet file as one part.
func Read(in *format.Input, _ format.Options, use format.Use) error {
	data, err := in.ReadWhole()
	if err != nil {
		return err
	}
	f := &file{data: data, allowance: in.Allowance}
	if err := f.readFooter(data); err != nil {
		return fault.Input("%s: %w", in.Name, err)
	}
	next := func() (format.Record, error) {
		err := f.readRow()
		if err != nil && err != io.EOF {
			err = fault.Input("%s row %d: %w", in.Name, f.row.Line, err)
		}
		return f.row, err
	}
	return use(format.Part{Form: "Parquet", RowWord: "row", Next: next, Names: func() []string { return f.names }})
}

// readFooter finds the columns and the row groups.
func (f *file) readFooter(data []byte) (err error) {
	defer recoverDamage(&err)
	if bytes.HasSuffix(data, []byte("PARE")) {
		return errors.New("the Parquet file is encrypted")
	}
	if len(data) < 12 || !bytes.HasSuffix(data, []byte("PAR1")) {
		return errors.New("the Parquet file has no footer; is it cut short?")
	}
	end := len(data) - 8
	start := end - int(binary.LittleEndian.Uint32(data[end:]))
	var footer meta.FileMetaData
	if _, err := decodeThrift(data[start:end], &footer); err != nil {
		return err
	}
	f.groups, f.schema, f.zones = footer.RowGroups, footer.Schema[1:], zonesOf(footer.KeyValueMetadata)
	if err := f.addFields(footer.Schema[0], nil, field{}); err != nil {
		return err
	}
	if len(f.columns) == 0 {
		return errors.New("the Parquet file has no column of single values; lists and maps are not read")
	}
	// pandas stores an index without a name under this one.
	if i := slices.Index(f.names, "__index_level_0__"); i >= 0 && !slices.Contains(f.names, "index") {
		f.names[i] = "index"
	}
	return f.checkSize()
}

// field is what a column inherits from the records around it.
type field struct {
	level    int // how many of them are optional
	repeated bool
}

// addFields takes a record's fields off the schema, which lists them depth first.
func (f *file) addFields(record meta.SchemaElement, path []string, outer field) error {
	if len(path) > format.MaxDepth {
		return fmt.Errorf("its columns are nested deeper than the limit of %d", format.MaxDepth)
	}
	for range record.NumChildren.V {
		element := f.schema[0]
		f.schema = f.schema[1:]
		inner := outer
		inner.repeated = outer.repeated || element.RepetitionType.V == meta.Repeated
		if element.RepetitionType.V == meta.Optional {
			inner.level++
		}
		path := append(slices.Clip(path), fmt.Sprintf("%.1000s", element.Name))
		add := f.addColumn
		if element.NumChildren.V > 0 || !element.Type.Valid {
			add = f.addFields
		}
		if err := add(element, path, inner); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) addColumn(element meta.SchemaElement, path []string, outer field) error {
	f.leaves++
	if f.leaves > format.MaxColumns {
		return fmt.Errorf("it has more columns than the limit of %d", format.MaxColumns)
	}
	if outer.repeated {
		return nil
	}
	name := strings.Join(path, ".")
	zone, isNoted := f.zones[name]
	text, isNumber, err := formatter(element, zone, isNoted)
	if err != nil {
		return fmt.Errorf("column %.120q: %w", name, err)
	}
	f.row.Set(len(f.names), "", isNumber)
	f.names = append(f.names, cell.Clean(name))
	f.columns = append(f.columns, &column{file: f, leaf: f.leaves - 1, element: element, level: outer.level,
		text: text})
	return nil
}

func (f *file) checkSize() error {
	var rows int64
	for _, group := range f.groups {
		if group.NumRows < 0 || len(group.Columns) != f.leaves {
			return damaged("a row group does not match the schema")
		}
		if group.NumRows > format.MaxRows-rows {
			return fmt.Errorf("it has more rows than the limit of %d", format.MaxRows)
		}
		rows += group.NumRows
	}
	if rows*int64(len(f.columns)) > maxCells {
		return fmt.Errorf("it has more cells than the limit of %d; save only the columns that are needed", maxCells)
	}
	return nil
}

// readRow fills the next row, or returns io.EOF. A missing value is "null".
func (f *file) readRow() (err error) {
	defer recoverDamage(&err)
	f.row.Line++
	for f.rowsLeft == 0 {
		if slices.ContainsFunc(f.columns, func(c *column) bool { return c.row < c.rows }) {
			return damaged("a page has more values than its row group has rows")
		}
		if len(f.groups) == 0 {
			return io.EOF
		}
		f.beginGroup(f.groups[0])
		f.groups = f.groups[1:]
	}
	f.rowsLeft--
	for i, c := range f.columns {
		text, err := c.next()
		if err := cmp.Or(err, f.checkText(len(text))); err != nil {
			return fmt.Errorf("column %.120q: %w", f.names[i], err)
		}
		f.row.Cells[i] = cell.Clean(text)
	}
	return nil
}

func (f *file) beginGroup(group meta.RowGroup) {
	f.rowsLeft = group.NumRows
	f.held = 0
	if group.NumRows == 0 {
		return
	}
	for _, c := range f.columns {
		chunkMeta := group.Columns[c.leaf].MetaData
		start := chunkMeta.DataPageOffset
		if dictionary := chunkMeta.DictionaryPageOffset; dictionary > 0 && (dictionary < start || start == 0) {
			start = dictionary
		}
		c.chunk = chunk{rest: f.data[start:], codec: chunkMeta.Codec}
	}
}

func (f *file) checkText(length int) error {
	if length <= shortText {
		return nil
	}
	f.longText += length
	switch {
	case length > format.MaxLineBytes:
		return fmt.Errorf("a value is longer than the limit of %d MiB", format.MaxLineBytes>>20)
	case f.longText > maxLongTextBytes:
		return fmt.Errorf("long texts add up to more than the limit of %d MiB", maxLongTextBytes>>20)
	}
	return nil
}
