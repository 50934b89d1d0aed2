package json

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// texts is a list of strings that takes little more room than their bytes.
type texts struct {
	all  strings.Builder
	ends []uint32
}

func (t *texts) add(text string) {
	t.all.WriteString(text)
	t.ends = append(t.ends, uint32(t.all.Len()))
}

func (t *texts) at(i int) string {
	if i == 0 {
		return t.all.String()[:t.ends[0]]
	}
	return t.all.String()[t.ends[i-1]:t.ends[i]]
}

// column is a JSON list of plain values, or an object that maps a table's index to them.
type column struct {
	path, name    string
	values, index texts
	typed         []bool
}

func parent(path string) string { return path[:max(0, strings.LastIndexByte(path, '.'))] }

// isIndex reports whether a field's name is a row's number or its time, as pandas writes them.
func isIndex(key string) bool {
	return key != "" && key[0] <= '9' && (cell.Digits(key) || cell.KindOf(key).IsDated())
}

// indexName calls an index by what it holds. Unix time has at least nine digits.
func indexName(key string, taken []string) string {
	if len(key) >= 9 && !slices.Contains(taken, "timestamp") {
		return "timestamp"
	}
	if slices.Contains(taken, "index") {
		return ""
	}
	return "index"
}

var errIndexLevels = errors.New("its index has several levels; call reset_index() before to_json()")

// isIndexTuple reports whether an item is an entry of a pandas MultiIndex, which is a list within the list "index".
func isIndexTuple(it item) bool {
	return !it.scalar && it.list == "index" && len(it.keys) > 1 && it.keys[0] == "1"
}

// hasTupleKeys reports whether a record's fields are named by a pandas MultiIndex, as in "mw.(1, 'N')".
func hasTupleKeys(it *item) bool {
	isOther := func(key string) bool {
		opens := strings.HasPrefix(key, "(") || strings.Contains(key, ".(")
		closes := strings.HasSuffix(key, ")") || strings.Contains(key, ").")
		return !opens || !closes || !strings.Contains(key, ", ")
	}
	return len(it.keys) > 1 && !slices.ContainsFunc(it.keys, isOther)
}

// columnSet holds the columns of a file until its end shows which stand side by side.
type columnSet struct {
	columns []*column
	names   *column // the list named "columns"
	held    int     // bytes

	index   *column // the list named "index"
	indexed int     // how many rows have taken their entry of it
}

func (s *columnSet) add(it item) error {
	if len(s.columns) == 0 || s.columns[len(s.columns)-1].path != it.list {
		s.columns = append(s.columns, &column{path: it.list, name: it.keys[0]})
	}
	c := s.columns[len(s.columns)-1]
	c.values.add(it.values[0])
	c.typed = append(c.typed, it.typed[0])
	if it.index != "" {
		c.index.add(it.index)
	}
	if c.name == "columns" || strings.HasSuffix(c.name, ".columns") {
		s.names = c
	}
	if c.name == "index" {
		s.index = c
	}
	s.held += len(it.values[0]) + len(it.index) + 5
	switch {
	case s.held > maxHeldBytes:
		return fmt.Errorf("its lists of plain values hold more than the limit of %d MiB; "+
			"save the table as CSV or as a list of records", maxHeldBytes>>20)
	case len(c.typed) > format.MaxRows:
		return fmt.Errorf("a list has more values than the limit of %d", format.MaxRows)
	case len(s.columns) > format.MaxColumns:
		return fmt.Errorf("it has more lists of plain values than the limit of %d", format.MaxColumns)
	}
	return nil
}

// nameFields gives the fields of a row that is a plain list their names from the list named "columns",
// and the row its entry of the list named "index".
func (s *columnSet) nameFields(it *item) {
	if s.names == nil || parent(s.names.path) != parent(it.list) {
		return
	}
	for i, key := range it.keys {
		place, err := strconv.Atoi(key)
		if err == nil && place >= 1 && place <= len(s.names.typed) {
			it.keys[i] = s.names.values.at(place - 1)
		}
	}
	if s.index != nil && parent(s.index.path) == parent(it.list) && s.indexed < len(s.index.typed) {
		it.add(indexName(s.index.values.at(0), it.keys), s.index.values.at(s.indexed), false)
		s.indexed++
	}
}

// takeTable removes the first column and those beside it.
func (s *columnSet) takeTable() []*column {
	first := s.columns[0]
	beside := func(c *column) bool {
		return parent(c.path) == parent(first.path) && len(c.typed) == len(first.typed) &&
			c.index.all.String() == first.index.all.String()
	}
	table := slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return !beside(c) })
	s.columns = slices.DeleteFunc(s.columns, beside)
	return table
}

// joinColumns turns tables that are written column by column into records: lists of plain values side by side
// in one object, pandas' objects of index and value, and rows under a list named "columns".
func joinColumns(items iter.Seq[item], fail func(error)) iter.Seq[item] {
	return func(yield func(item) bool) {
		var set columnSet
		for it := range items {
			if isIndexTuple(it) {
				fail(errIndexLevels)
				return
			}
			if !it.scalar {
				set.nameFields(&it)
				if !yield(it) {
					return
				}
			} else if err := set.add(it); err != nil {
				fail(err)
				return
			}
		}
		if set.indexed > 0 {
			set.columns = slices.DeleteFunc(set.columns, func(c *column) bool { return c == set.index })
		}
		for len(set.columns) > 0 {
			table := set.takeTable()
			first := table[0]
			for row := range first.typed {
				it := item{list: first.path}
				for _, c := range table {
					it.add(c.name, c.values.at(row), c.typed[row])
				}
				if len(first.index.ends) == len(first.typed) {
					it.add(indexName(first.index.at(0), it.keys), first.index.at(row), false)
				}
				if !yield(it) {
					return
				}
			}
		}
	}
}
