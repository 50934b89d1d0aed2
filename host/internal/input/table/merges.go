package table

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"sync"
)

const maxMerges = 1 << 21

var mergedSpan = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)`)
})

// merges gives every row of a merged cell the value that the sheet shows there. The file holds it
// in the first row only.
type merges struct {
	waiting []merge // in order of their first rows
	open    map[int]merge
}

type merge struct {
	column, top, bottom int
	text                string
	typed               bool
}

// find skims a sheet for its merged cells, which are listed after all of its rows. Damage is left
// for the reading to place.
func (m *merges) find(sheet io.Reader) error {
	tags := bufio.NewReader(sheet)
	for {
		tag, err := tags.ReadSlice('<')
		if err != nil && err != bufio.ErrBufferFull {
			break
		}
		if !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		if match := mergedSpan().FindSubmatch(tag); match != nil {
			top, _ := strconv.Atoi(string(match[2]))
			bottom, _ := strconv.Atoi(string(match[3]))
			if column := columnOf(string(match[1])); bottom > top && column <= MaxColumns {
				m.waiting = append(m.waiting, merge{column: column - 1, top: top, bottom: bottom})
			}
		}
		if len(m.waiting) > maxMerges {
			return fmt.Errorf("it has more merged cells than the limit of %d; save it as CSV", maxMerges)
		}
	}
	slices.SortFunc(m.waiting, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
	m.open = map[int]merge{}
	return nil
}

func (m *merges) fill(row *record) {
	blank := filled(row.cells) == 0 // as below a tall title
	for column, open := range m.open {
		if row.line > open.bottom {
			delete(m.open, column)
		} else if !blank {
			row.set(column, open.text, open.typed)
		}
	}
	for ; len(m.waiting) > 0 && m.waiting[0].top <= row.line; m.waiting = m.waiting[1:] {
		if next := m.waiting[0]; next.top == row.line {
			next.text = cell(row.cells, next.column)
			next.typed = row.isTyped(next.column)
			m.open[next.column] = next
		}
	}
}
