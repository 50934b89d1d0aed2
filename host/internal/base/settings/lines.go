package settings

import (
	"bytes"
	"fmt"

	"github.com/pelletier/go-toml/v2/unstable"
)

// address is the way to a value from the top of its file, as in ."market"[1]."needs".
type address string

func (a address) key(name string) address { return address(fmt.Sprintf("%s.%q", a, name)) }

func (a address) item(i int) address { return address(fmt.Sprintf("%s[%d]", a, i)) }

// locator notes the line of each key, which decoding does not keep.
type locator struct {
	text   []byte
	lines  map[address]int
	tables map[address]int // how many each array of tables has so far

	offset, line int // of the last key
}

// linesOf takes valid TOML.
func linesOf(text []byte) map[address]int {
	l := locator{text: text, lines: map[address]int{}, tables: map[address]int{}, line: 1}
	var parser unstable.Parser
	parser.Reset(text)
	var table address
	for parser.NextExpression() {
		switch node := parser.Expression(); node.Kind {
		case unstable.Table:
			table = l.follow("", node)
		case unstable.ArrayTable:
			array := l.follow("", node)
			table = array.item(l.tables[array])
			l.tables[array]++
			l.lines[table] = l.line
		case unstable.KeyValue:
			l.descend(l.follow(table, node), node.Value())
		}
	}
	return l.lines
}

// follow goes along a node's dotted key. On the way, an array of tables stands for its last.
func (l *locator) follow(at address, node *unstable.Node) address {
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		l.line += bytes.Count(l.text[l.offset:part.Raw.Offset], []byte("\n"))
		l.offset = int(part.Raw.Offset)
		at = at.key(string(part.Data))
		if l.lines[at] == 0 {
			l.lines[at] = l.line
		}
		if count := l.tables[at]; count > 0 && !parts.IsLast() {
			at = at.item(count - 1)
		}
	}
	return at
}

// descend finds the keys of the inline tables within a value.
func (l *locator) descend(at address, value *unstable.Node) {
	children := value.Children()
	for i := 0; children.Next(); i++ {
		if child := children.Node(); child.Kind == unstable.KeyValue {
			l.descend(l.follow(at, child), child.Value())
		} else {
			l.descend(at.item(i), child)
		}
	}
}
