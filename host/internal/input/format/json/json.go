// Package json finds the tables in JSON and JSON Lines.
//
// A walker goes through the file once and gives an item for each record. Items inherit the fields of the records
// around them (parents.go), tables that are written column by column become records (columns.go), and each run of
// items from one list is a part.
package json

import (
	"bytes"
	"io"
	"iter"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/format"
)

// item is one record of a JSON file, with nested names joined by dots.
type item struct {
	list         string // the path of the list that holds it
	keys, values []string
	typed        []bool
	scalar       bool   // the list holds plain values, not records
	index        string // the name of a plain value, where pandas wrote an object in place of a list
	bytes        int    // in keys and values

	counted   int      // of those bytes, how many count as held
	heritage  []string // the names under which the records within it have its fields
	released  bool     // some of those records have been passed on
	childless bool     // it has an empty list where others have records
}

func (it *item) add(key, value string, typed bool) {
	it.keys = append(it.keys, key)
	it.values = append(it.values, value)
	it.typed = append(it.typed, typed)
	it.bytes += len(key) + len(value)
}

// Limits on what a JSON file can make its reader keep.
const (
	maxHeldBytes   = 256 << 20 // of columns, of records that wait for their parents, and of an object's names
	maxRecordBytes = 16 << 20
	maxPathBytes   = 4096
)

var errLongValue = format.LimitError("a value is longer than the limit of %d MiB", format.MaxLineBytes>>20)

// Read offers each list of records in the file as a part.
func Read(in *format.Input, _ format.Options, use format.Use) error {
	w := &walker{name: in.Name, budget: format.Limited{Reader: in, Err: errLongValue}}
	w.parents = parents{inherited: map[string]bool{}, missed: map[string]bool{}}
	w.decoder = jsontext.NewDecoder(&w.budget, jsontext.AllowInvalidUTF8(true))
	first, rest, _ := bytes.Cut(bytes.TrimSpace(in.Head), []byte("\n"))
	w.lines = len(rest) > 0 && first[0] == '{' && jsontext.Value(first).IsValid(jsontext.AllowInvalidUTF8(true))
	pull, stop := iter.Pull(joinColumns(w.run, w.fail))
	defer stop()
	current, more := pull()
	for count := 0; more; count++ {
		if count == format.MaxParts {
			return fault.Input("%s has more lists than the limit of %d", in.Name, format.MaxParts)
		}
		l := &list{path: current.list, places: map[string]int{}}
		next := func() (format.Record, error) {
			if !more && w.err != nil {
				return format.Record{}, w.explain()
			}
			if !more || current.list != l.path {
				return format.Record{}, io.EOF
			}
			err := l.fill(current, in.Name)
			current, more = pull()
			return l.row, err
		}
		names := func() []string { return l.names }
		err := use(format.Part{Name: l.path, Form: "JSON", RowWord: "record", Next: next, Names: names, Point: true})
		if err != nil {
			return err
		}
		for more && current.list == l.path {
			current, more = pull()
		}
	}
	return w.explain()
}

// list lays out the items of one list as rows. A field gets its column when it first appears.
type list struct {
	path   string
	names  []string
	places map[string]int // of the names
	row    format.Record
}

// fill makes an item the next row.
func (l *list) fill(it item, file string) error {
	l.row.Line++
	clear(l.row.Cells)
	for i, key := range it.keys {
		if _, known := l.places[key]; !known {
			if len(l.names) == format.MaxColumns {
				return fault.Input("%s record %d: more fields than the limit of %d",
					file, l.row.Line, format.MaxColumns)
			}
			l.places[key] = len(l.names)
			l.names = append(l.names, key)
		}
		l.row.Set(l.places[key], it.values[i], it.typed[i])
	}
	return nil
}
