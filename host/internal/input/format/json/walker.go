package json

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// walker finds the records of a JSON stream: the elements of its innermost lists of objects.
type walker struct {
	name    string // of the file
	lines   bool   // it is JSON Lines, so each line is one record
	budget  format.Limited
	decoder *jsontext.Decoder
	yield   func(item) bool
	emitted int
	err     error

	parents   parents
	lastList  string // of the last record
	nameBytes int    // in the open objects, whose names the decoder keeps to find one that repeats
}

// fail keeps the first error.
func (w *walker) fail(err error) { w.err = cmp.Or(w.err, err) }

var errStopped = errors.New("stopped")

// run yields the items of all the values at the top of the file.
func (w *walker) run(yield func(item) bool) {
	w.yield = yield
	for w.err == nil {
		if kind := w.peek(); kind == 0 || kind == '`' {
			if _, err := w.decoder.ReadToken(); err != io.EOF && !w.endsInFence() {
				w.err = err
			}
			return
		}
		var top item
		before := w.emitted
		w.value(&top, "", "", w.lines)
		switch {
		case w.emitted > before, len(top.keys) == 0:
		case !w.lines && hasTupleKeys(&top):
			w.fail(errIndexLevels)
		default:
			w.emit(top)
		}
	}
}

// endsInFence reports whether only a Markdown fence, as pasting leaves it, is still unread.
func (w *walker) endsInFence() bool {
	rest, err := io.ReadAll(io.MultiReader(bytes.NewReader(w.decoder.UnreadBuffer()), &w.budget))
	return err == nil && string(bytes.TrimSpace(rest)) == "```"
}

// explain is the first error, with the place that the reading had reached, or nil.
func (w *walker) explain() error {
	var syntax *jsontext.SyntacticError
	switch {
	case w.err == nil:
		return nil
	case errors.Is(w.err, io.ErrUnexpectedEOF):
		return fault.Input("%s: the JSON ends too soon, after %d records; is it cut short?", w.name, w.emitted)
	case errors.As(w.err, &syntax):
		return fault.Input("%s is not valid JSON at byte %d, after %d records: %v",
			w.name, syntax.ByteOffset, w.emitted, syntax.Err)
	}
	cause := w.err
	if limit, is := errors.AsType[format.OverLimit](cause); is {
		cause = limit // without the decoder's preface
	}
	return fault.Input("%s, after %d records: %w", w.name, w.emitted, cause)
}

func (w *walker) peek() jsontext.Kind {
	w.budget.Left = 2 * format.MaxLineBytes
	return w.decoder.PeekKind()
}

func (w *walker) token() jsontext.Token {
	w.budget.Left = 2 * format.MaxLineBytes
	token, err := w.decoder.ReadToken()
	w.fail(err)
	if w.decoder.StackDepth() > format.MaxDepth {
		w.fail(fmt.Errorf("the JSON is nested deeper than the limit of %d", format.MaxDepth))
	}
	return token
}

// emit passes a record on, or lets it wait for the fields of its parents.
func (w *walker) emit(it item) {
	if w.err != nil {
		return
	}
	w.emitted++
	w.lastList = it.list
	p := &w.parents
	if len(p.open) == 0 || it.scalar {
		if !w.yield(it) {
			w.fail(errStopped)
		}
		return
	}
	p.waiting = append(p.waiting, waitingItem{it, slices.Clone(p.open)})
	p.held += it.bytes + 64*len(it.keys) + 256 // with the slices that hold them
	for _, parent := range p.open {
		p.held += parent.bytes - parent.counted
		parent.counted = parent.bytes
	}
	if p.held > maxHeldBytes {
		w.fail(p.release(w.yield))
	}
}

// text is a token as a cell.
func (w *walker) text(token jsontext.Token) string {
	text := token.String()
	if len(text) > format.MaxLineBytes {
		w.fail(errLongValue)
	}
	return cell.Clean(text)
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// value adds the next value to a record under key. Path is its place in the
// whole file. Within a record a list of scalars is more fields, not more
// records; in JSON Lines every list is.
func (w *walker) value(into *item, path, key string, inRecord bool) {
	switch token := w.token(); token.Kind() {
	case '{':
		w.object(into, path, key, inRecord)
	case '[':
		if w.peek() == ']' && path == w.lastList && inRecord && key != "" {
			into.childless = true
		}
		for i := 1; w.err == nil && w.peek() != ']'; i++ {
			switch kind := w.peek(); {
			case w.lines || inRecord && kind != '{':
				w.value(into, path, join(key, strconv.Itoa(i)), true)
			case kind == '{' || kind == '[':
				w.element(path)
			default:
				w.scalar(path, key, "")
			}
		}
		w.token()
	case 'n':
		w.add(into, key, "null", false)
	case '"', '0', 't', 'f':
		w.add(into, key, w.text(token), token.Kind() == '0')
	}
}

// object reads the fields of an object that has been opened. Outside a record, those named by an index are rows.
func (w *walker) object(into *item, path, key string, inRecord bool) {
	outer := w.nameBytes
	for w.err == nil && w.peek() != '}' {
		token := w.token()
		if w.err != nil {
			break
		}
		name := w.text(token)
		w.nameBytes += len(name) + 64
		switch isRow := !inRecord && isIndex(name); {
		case len(path)+len(name) > maxPathBytes:
			w.fail(fmt.Errorf("a field's name, with its parents', is longer than the limit of %d bytes", maxPathBytes))
		case w.nameBytes > maxHeldBytes:
			w.fail(fmt.Errorf("an object's names take more than the limit of %d MiB; "+
				"save the table as CSV or as a list of records", maxHeldBytes>>20))
		case !isRow || w.peek() == '[':
			w.value(into, join(path, name), join(key, name), inRecord)
		case w.peek() == '{':
			row := item{list: path}
			before := w.emitted
			w.value(&row, join(path, name), "", false)
			if w.emitted == before {
				row.add(indexName(name, row.keys), name, false)
				w.emit(row)
			}
		default:
			w.scalar(path, key, name)
		}
	}
	w.nameBytes = outer
	w.token()
}

// element reads a list's next object or list. It is a record unless it has records within it.
func (w *walker) element(path string) {
	p := &w.parents
	element := &item{list: path}
	before := w.emitted
	p.open = append(p.open, element)
	w.value(element, path, "", true)
	p.open = p.open[:len(p.open)-1]
	switch {
	case w.emitted == before && !element.childless:
		w.emit(*element)
	case len(p.open) == 0 && w.err == nil:
		w.fail(p.release(w.yield))
	default:
		p.held += element.bytes - element.counted
	}
}

// scalar reads the next plain value of a column.
func (w *walker) scalar(path, key, index string) {
	element := item{list: path, scalar: true, index: index}
	w.value(&element, path, cmp.Or(key, "value"), true)
	w.emit(element)
}

// add gives a record one more field, within the limits.
func (w *walker) add(into *item, key, value string, typed bool) {
	into.add(key, value, typed)
	switch {
	case len(into.keys) > format.MaxColumns && hasTupleKeys(into):
		w.fail(errIndexLevels)
	case len(into.keys) > format.MaxColumns:
		w.fail(fmt.Errorf("a record has more fields than the limit of %d; expected a list of records, "+
			"as pandas writes with orient=\"records\"", format.MaxColumns))
	case into.bytes > maxRecordBytes:
		w.fail(fmt.Errorf("a record is longer than the limit of %d MiB", maxRecordBytes>>20))
	default:
		w.fail(w.parents.noteLate(into))
	}
}
