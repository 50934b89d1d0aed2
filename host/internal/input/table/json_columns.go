package table

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// column is a JSON list of plain values.
type column struct {
	path, name string
	values     []string
	typed      []bool
}

func parent(path string) string { return path[:max(0, strings.LastIndexByte(path, '.'))] }

// joinColumns turns tables that are written column by column into records:
// lists of plain values side by side in one object, and rows under a list named "columns".
func joinColumns(items iter.Seq[item]) iter.Seq[item] {
	return func(yield func(item) bool) {
		var columns []*column
		var names *column
		for it := range items {
			if !it.scalar {
				for i, key := range it.keys {
					place, err := strconv.Atoi(key)
					named := names != nil && parent(names.path) == parent(it.list)
					if named && err == nil && place >= 1 && place <= len(names.values) {
						it.keys[i] = names.values[place-1]
					}
				}
				if !yield(it) {
					return
				}
				continue
			}
			if len(columns) == 0 || columns[len(columns)-1].path != it.list {
				columns = append(columns, &column{path: it.list, name: it.keys[0]})
			}
			c := columns[len(columns)-1]
			if len(c.values) <= MaxRows { // one more is enough to be refused
				c.values = append(c.values, it.values[0])
				c.typed = append(c.typed, it.typed[0])
			}
			if c.name == "columns" || strings.HasSuffix(c.name, ".columns") {
				names = c
			}
		}
		for len(columns) > 0 {
			first := columns[0]
			beside := func(c *column) bool {
				return parent(c.path) == parent(first.path) && len(c.values) == len(first.values)
			}
			table := slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !beside(c) })
			columns = slices.DeleteFunc(columns, beside)
			for row := range first.values {
				it := item{list: first.path}
				for _, c := range table {
					it.keys = append(it.keys, c.name)
					it.values = append(it.values, c.values[row])
					it.typed = append(it.typed, c.typed[row])
				}
				if !yield(it) {
					return
				}
			}
		}
	}
}
