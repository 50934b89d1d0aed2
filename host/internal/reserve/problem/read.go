package problem

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/laws/sets"
)

// IsFile tells a problem file from a history in JSON.
func IsFile(in *table.Input) bool {
	if !bytes.HasPrefix(bytes.TrimSpace(in.Head), []byte("{")) {
		return false
	}
	return slices.ContainsFunc([]string{`"economics"`, `"max_capacity"`, `"candidates"`}, func(key string) bool {
		_, rest, _ := bytes.Cut(in.Head, []byte(key))
		return bytes.HasPrefix(bytes.TrimSpace(rest), []byte(":"))
	})
}

// lineCounter counts the line ends that have been read through it.
type lineCounter struct {
	io.Reader
	lines int
}

func (c *lineCounter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.lines += bytes.Count(p[:n], []byte("\n"))
	return n, err
}

// Read reads a problem file. It refuses what it does not know, since a
// misspelt key would otherwise leave a default standing.
func Read(in *table.Input) (*File, error) {
	d := &decoder{source: lineCounter{Reader: in}}
	d.Decoder = jsontext.NewDecoder(&d.source, jsontext.AllowInvalidUTF8(true))
	f := d.file()
	if d.err == nil {
		_, err := d.ReadToken()
		if err != io.EOF {
			d.fail("something follows the problem's closing brace")
		}
	}
	if d.err == nil {
		return f, nil
	}
	if syntax, is := errors.AsType[*jsontext.SyntacticError](d.err); is {
		d.line = d.lineAt(syntax.ByteOffset)
		d.err = fmt.Errorf("not valid JSON: %v", syntax.Err)
		if errors.Is(syntax.Err, io.ErrUnexpectedEOF) {
			d.err = errors.New("the JSON ends too soon; is it cut short?")
		} else if syntax.JSONPointer != "" {
			d.err = fmt.Errorf("%w, at %s", d.err, syntax.JSONPointer)
		}
	}
	return nil, fault.Input("%s line %d: %w", in.Name, cmp.Or(d.line, d.source.lines+1), d.err)
}

// decoder keeps the first error; after it every read gives a zero.
type decoder struct {
	*jsontext.Decoder
	source          lineCounter
	err             error
	line            int
	values, weights []float64 // reused from one candidate to the next
}

// lineAt takes off the line ends that the decoder has read ahead.
func (d *decoder) lineAt(offset int64) int {
	ahead := d.UnreadBuffer()
	from := min(max(0, offset-d.InputOffset()), int64(len(ahead)))
	return 1 + d.source.lines - bytes.Count(ahead[from:], []byte("\n"))
}

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
		d.line = d.lineAt(d.InputOffset())
	}
}

func (d *decoder) token(want jsontext.Kind, what string) (token jsontext.Token) {
	if d.err != nil {
		return token
	}
	token, d.err = d.ReadToken()
	matches := token.Kind() == want || want == 't' && token.Kind() == 'f'
	if d.err == nil && !matches {
		text := token.String()
		if token.Kind() == '"' {
			text = strconv.Quote(text)
		}
		d.fail("%s must be %s, not %.40s", d.StackPointer(), what, text)
	}
	return token
}

func (d *decoder) number() float64 {
	if d.err != nil {
		return 0
	}
	var raw jsontext.Value
	raw, d.err = d.ReadValue()
	v, err := strconv.ParseFloat(string(bytes.Trim(raw, `"`)), 64)
	if err != nil || math.IsInf(v, 0) || math.IsNaN(v) {
		d.fail("%s must be a finite number, not %.40s", d.StackPointer(), raw)
	}
	return v
}

func (d *decoder) text() string {
	token := d.token('"', "text")
	if d.err == nil {
		return token.String()
	}
	return ""
}

func (d *decoder) flag() bool { return d.token('t', "true or false").Kind() == 't' }

func (d *decoder) list(element func()) {
	d.token('[', "a list")
	for d.err == nil && d.PeekKind() != ']' {
		element()
	}
	d.token(']', "the list's end")
}

// numbers reads a list into a buffer, and never returns nil.
func (d *decoder) numbers(buffer *[]float64) []float64 {
	*buffer = slices.Grow((*buffer)[:0], 1)
	d.list(func() {
		*buffer = append(*buffer, d.number())
		if len(*buffer) > format.MaxRows {
			d.fail("a list is longer than the limit of %d numbers", format.MaxRows)
		}
	})
	return *buffer
}

// isComment reports whether a key is one that people use for notes.
func isComment(key string) bool {
	return slices.Contains([]string{"name", "description", "comment", "note"}, key) ||
		strings.HasPrefix(key, "_") || strings.HasPrefix(key, "$")
}

// object reads the given keys, and skips comments.
func (d *decoder) object(fields map[string]func()) {
	d.token('{', "an object")
	for d.err == nil && d.PeekKind() != '}' {
		key := d.text()
		read := fields[key]
		switch {
		case d.err != nil:
		case read == nil && !isComment(key):
			d.fail("unknown key %.60q; the keys here are %s", key, strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		case read == nil, key == "weights" && d.PeekKind() == 'n':
			d.err = d.SkipValue()
		default:
			read()
		}
	}
	d.token('}', "the object's end")
}

func (d *decoder) file() *File {
	f := &File{}
	term := func(into **float64) func() { return func() { *into = new(d.number()) } }
	d.object(map[string]func(){
		"version": func() {
			version := d.number()
			if version != Version {
				d.fail("version %g is not one that this release reads; it reads version %d", version, Version)
			}
		},
		"economics": func() {
			d.object(map[string]func(){
				"revenue": term(&f.Revenue),
				"cost":    term(&f.Cost),
				"salvage": term(&f.Salvage),
				"penalty": term(&f.Penalty),
			})
		},
		"alpha":        term(&f.Alpha),
		"max_capacity": term(&f.MaxCapacity),
		"unit":         func() { f.unit = d.text() },
		"synthetic":    func() { f.synthetic = d.flag() },
		"support": func() {
			ends := d.numbers(new([]float64))
			if len(ends) == 2 && ends[0] >= 0 && ends[0] <= ends[1] && ends[1] <= numeric.MaxValue {
				f.support = &sets.Support{Low: ends[0], High: ends[1]}
			} else {
				d.fail("support must be two numbers, 0 ≤ low ≤ high")
			}
		},
		"sets":    func() { d.list(func() { f.sets = append(f.sets, d.text()) }) },
		"history": func() { _, f.history = d.candidate("history") },
		"left_out": func() {
			d.list(func() {
				c, _ := d.candidate(fmt.Sprintf("left-out fit %d", len(f.leftOut)+1))
				c.Refuted = c.Distribution
				c.Distribution = nil
				c.Reason = cmp.Or(c.Reason, "the problem file leaves it out")
				c.Objection = c.Reason
				f.leftOut = append(f.leftOut, c)
				if len(f.leftOut) > ambiguity.MaxCandidates {
					d.fail("there are more left-out fits than the limit of %d", ambiguity.MaxCandidates)
				}
			})
		},
		"candidates": func() {
			d.list(func() {
				c, h := d.candidate(fmt.Sprintf("candidate %d", len(f.candidates)+1))
				f.candidates = append(f.candidates, c)
				if len(f.candidates) == 1 {
					f.first = h
				} else if len(f.candidates) > ambiguity.MaxCandidates {
					d.fail("there are more candidates than the limit of %d", ambiguity.MaxCandidates)
				}
			})
		},
	})
	if len(f.candidates) == 0 && (len(f.sets) == 0 || f.history.Distribution == nil) {
		d.fail("there are no candidates")
	}
	return f
}

func (d *decoder) candidate(place string) (c ambiguity.Candidate, h ambiguity.History) {
	var values, weights []float64
	c.Name = place
	d.object(map[string]func(){
		"name":    func() { c.Name = d.text() },
		"values":  func() { values = d.numbers(&d.values) },
		"weights": func() { weights = d.numbers(&d.weights) },
		"reason":  func() { c.Reason = d.text() },
		"fitted":  func() { c.Fitted = d.flag() },
		"observations": func() {
			h.Observations = d.number()
			if h.Observations < 1 {
				d.fail("observations must be at least 1")
			}
		},
	})
	if d.err != nil {
		return c, h
	}
	var err error
	c.Distribution, err = discrete.New(values, weights)
	if err != nil {
		if c.Name != place {
			place += fmt.Sprintf(" (%.60q)", c.Name)
		}
		d.fail("%s: %w", place, err)
	}
	h.Distribution = c.Distribution
	h.Observations = cmp.Or(h.Observations, float64(len(values)))
	return c, h
}
