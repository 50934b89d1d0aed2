package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// item is one record of a JSON file, with nested names joined by dots.
type item struct {
	list         string // the path of the list that holds it
	keys, values []string
	typed        []bool
	scalar       bool // the list holds plain values, not records
}

// readJSON offers each list of records in the file as a part.
func readJSON(in *Input, use func(part) error) error {
	tooLong := fmt.Errorf("a value is longer than the limit of %d MiB", MaxLineBytes>>20)
	w := &walker{budget: limited{reader: in, err: tooLong}}
	w.decoder = jsontext.NewDecoder(&w.budget, jsontext.AllowInvalidUTF8(true))
	first, rest, _ := bytes.Cut(bytes.TrimSpace(in.Head), []byte("\n"))
	lines := len(rest) > 0 && first[0] == '{' && jsontext.Value(first).IsValid(jsontext.AllowInvalidUTF8(true))
	pull, stop := iter.Pull(joinColumns(func(yield func(item) bool) { w.run(yield, lines) }))
	defer stop()
	current, more := pull()
	for more {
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
			return record{cells, count, typed}, nil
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
}

var errStopped = errors.New("stopped")

func (w *walker) run(yield func(item) bool, lines bool) {
	w.yield = yield
	for w.err == nil {
		if w.peek() == 0 {
			if _, err := w.decoder.ReadToken(); err != io.EOF {
				w.err = err
			}
			return
		}
		var top item
		before := w.emitted
		w.value(&top, "", "", lines, lines)
		if w.emitted == before && len(top.keys) > 0 {
			w.emit(top)
		}
	}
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
	return fault.Input("%s, after %d records: %w", name, w.emitted, w.err)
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
	if !w.yield(it) {
		w.err = errStopped
	}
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
		for w.err == nil && w.peek() != '}' {
			if name := w.token(); w.err == nil {
				text := clean(name.String())
				w.value(into, join(path, text), join(key, text), inRecord, flat)
			}
		}
		w.token()
	case '[':
		for i := 1; w.err == nil && w.peek() != ']'; i++ {
			if flat || inRecord && w.peek() != '{' {
				w.value(into, path, join(key, strconv.Itoa(i)), true, flat)
				continue
			}
			element := item{list: path}
			before := w.emitted
			if w.peek() == '{' || w.peek() == '[' {
				w.value(&element, path, "", true, false)
			} else {
				element.scalar = true
				w.value(&element, path, cmp.Or(key, "value"), true, false)
			}
			if w.emitted == before {
				w.emit(element)
			}
		}
		w.token()
	case 'n':
		w.add(into, key, "null", false)
	case '"', '0', 't', 'f':
		w.add(into, key, clean(token.String()), token.Kind() == '0')
	}
}

func (w *walker) add(into *item, key, value string, typed bool) {
	into.typed = append(into.typed, typed)
	into.keys = append(into.keys, key)
	into.values = append(into.values, value)
	if len(into.keys) > MaxColumns && w.err == nil {
		w.err = fmt.Errorf("a record has more fields than the limit of %d; expected a list of records, "+
			"as pandas writes with orient=\"records\"", MaxColumns)
	}
}
