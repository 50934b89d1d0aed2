package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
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
	maxLists       = 50_000
)

var errLongValue = limitError("a value is longer than the limit of %d MiB", MaxLineBytes>>20)

// readJSON offers each list of records in the file as a part.
func readJSON(in *Input, use func(part) error) error {
	w := &walker{budget: limited{reader: in, err: errLongValue}}
	w.parents = parents{inherited: map[string]bool{}, missed: map[string]bool{}}
	w.decoder = jsontext.NewDecoder(&w.budget, jsontext.AllowInvalidUTF8(true))
	first, rest, _ := bytes.Cut(bytes.TrimSpace(in.Head), []byte("\n"))
	lines := len(rest) > 0 && first[0] == '{' && jsontext.Value(first).IsValid(jsontext.AllowInvalidUTF8(true))
	pull, stop := iter.Pull(joinColumns(func(yield func(item) bool) { w.run(yield, lines) }, w.fail))
	defer stop()
	current, more := pull()
	for lists := 0; more; lists++ {
		if lists == maxLists {
			return fault.Input("%s has more lists than the limit of %d", in.Name, maxLists)
		}
		list, count := current.list, 0
		var names, cells []string
		var typed []bool
		places := map[string]int{}
		next := func() (record, error) {
			if !more && w.err != nil {
				return record{}, w.explain(in.Name)
			}
			if !more || current.list != list {
				return record{}, io.EOF
			}
			count++
			clear(cells)
			for i, key := range current.keys {
				if _, known := places[key]; !known {
					if len(names) == MaxColumns {
						return record{}, fault.Input("%s record %d: more fields than the limit of %d",
							in.Name, count, MaxColumns)
					}
					places[key] = len(names)
					names = append(names, key)
					cells = append(cells, "")
					typed = append(typed, false)
				}
				cells[places[key]], typed[places[key]] = current.values[i], current.typed[i]
			}
			current, more = pull()
			return record{cells: cells, line: count, typed: typed}, nil
		}
		records := part{
			name:    list,
			form:    "JSON",
			rowWord: "record",
			next:    next,
			names:   func() []string { return names },
			point:   true,
		}
		if err := use(records); err != nil {
			return err
		}
		for more && current.list == list {
			current, more = pull()
		}
	}
	if w.err != nil {
		return w.explain(in.Name)
	}
	return nil
}

// walker finds the records of a JSON stream: the elements of its innermost lists of objects.
type walker struct {
	budget  limited
	decoder *jsontext.Decoder
	yield   func(item) bool
	emitted int
	err     error

	parents   parents
	lastList  string // of the last record
	nameBytes int    // in the open objects, whose names the decoder keeps to find one that repeats
}

// fail keeps the first error.
func (w *walker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

var errStopped = errors.New("stopped")

func (w *walker) run(yield func(item) bool, lines bool) {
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
		w.value(&top, "", "", lines, lines)
		switch {
		case w.emitted > before, len(top.keys) == 0:
		case !lines && hasTupleKeys(&top):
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

func (w *walker) explain(name string) error {
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(w.err, io.ErrUnexpectedEOF):
		return fault.Input("%s: the JSON ends too soon, after %d records; is it cut short?", name, w.emitted)
	case errors.As(w.err, &syntax):
		return fault.Input("%s is not valid JSON at byte %d, after %d records: %v",
			name, syntax.ByteOffset, w.emitted, syntax.Err)
	}
	cause := w.err
	if limit, is := errors.AsType[overLimit](cause); is {
		cause = limit // without the decoder's preface
	}
	return fault.Input("%s, after %d records: %w", name, w.emitted, cause)
}

func (w *walker) peek() jsontext.Kind {
	w.budget.left = 2 * MaxLineBytes
	return w.decoder.PeekKind()
}

func (w *walker) token() jsontext.Token {
	w.budget.left = 2 * MaxLineBytes
	token, err := w.decoder.ReadToken()
	if w.err == nil {
		w.err = err
	}
	if w.err == nil && w.decoder.StackDepth() > MaxDepth {
		w.err = fmt.Errorf("the JSON is nested deeper than the limit of %d", MaxDepth)
	}
	return token
}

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
	if len(text) > MaxLineBytes {
		w.fail(errLongValue)
	}
	return clean(text)
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// value adds the next value to a record under key. Path is its place in the
// whole file. Within a record a list of scalars is more fields, not more
// records; in JSON Lines (flat) every list is.
func (w *walker) value(into *item, path, key string, inRecord, flat bool) {
	switch token := w.token(); token.Kind() {
	case '{':
		w.object(into, path, key, inRecord, flat)
	case '[':
		if w.peek() == ']' && path == w.lastList && inRecord && key != "" {
			into.childless = true
		}
		for i := 1; w.err == nil && w.peek() != ']'; i++ {
			switch kind := w.peek(); {
			case flat || inRecord && kind != '{':
				w.value(into, path, join(key, strconv.Itoa(i)), true, flat)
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
func (w *walker) object(into *item, path, key string, inRecord, flat bool) {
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
			w.value(into, join(path, name), join(key, name), inRecord, flat)
		case w.peek() == '{':
			row := item{list: path}
			before := w.emitted
			w.value(&row, join(path, name), "", false, false)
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
	w.value(element, path, "", true, false)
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
	w.value(&element, path, cmp.Or(key, "value"), true, false)
	w.emit(element)
}

func (w *walker) add(into *item, key, value string, typed bool) {
	into.add(key, value, typed)
	switch {
	case len(into.keys) > MaxColumns && hasTupleKeys(into):
		w.fail(errIndexLevels)
	case len(into.keys) > MaxColumns:
		w.fail(fmt.Errorf("a record has more fields than the limit of %d; expected a list of records, "+
			"as pandas writes with orient=\"records\"", MaxColumns))
	case into.bytes > maxRecordBytes:
		w.fail(fmt.Errorf("a record is longer than the limit of %d MiB", maxRecordBytes>>20))
	default:
		w.fail(w.parents.noteLate(into))
	}
}
