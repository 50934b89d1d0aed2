// Package render writes results as text, JSON, CSV, charts and HTML. Names
// that come from files or plugins stay text in every one of them.
package render

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/headroom/headroom/host/internal/reserve/problem"
)

// Version is the version of the JSON output's format.
const Version = 1

// Result is the outcome of a command, in each format.
type Result struct {
	Fields func() Object
	Grid   func() Grid // for CSV
	Text   func(*Page)
	Terms  *problem.Instance // whose economics apply, if any
}

// Object is a JSON object that keeps its keys in order.
type Object []Field

// Field is a key and its value.
type Field struct {
	Key   string
	Value any
}

// MarshalJSON implements json.Marshaler.
func (o Object) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, f := range o {
		value, err := json.Marshal(f.Value)
		if err != nil {
			return nil, fmt.Errorf("cannot write %s: %w", f.Key, err)
		}
		if i > 0 {
			text = append(text, ',')
		}
		key, _ := json.Marshal(f.Key) // a string cannot fail
		text = append(text, key...)
		text = append(text, ':')
		text = append(text, value...)
	}
	return append(text, '}'), nil
}

// JSON writes the fields below the format's version.
func (r Result) JSON() ([]byte, error) {
	compact, err := slices.Concat(Object{{"version", Version}}, r.Fields()).MarshalJSON()
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = json.Indent(&text, append(compact, '\n'), "", "  ")
	return escapeControls(text.Bytes()), err
}

// escapeControls escapes what JSON allows in a string but would steer a terminal or hide text:
// DEL, the C1 controls, and format characters such as those that reverse the direction of writing.
func escapeControls(text []byte) []byte {
	escaped := make([]byte, 0, len(text))
	for _, r := range string(text) {
		if r < 0x7f || !unicode.In(r, unicode.Cc, unicode.Cf, unicode.Noncharacter_Code_Point) {
			escaped = utf8.AppendRune(escaped, r)
			continue
		}
		for _, code := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, code)
		}
	}
	return escaped
}

// Grid is a table. A cell is a string, a number, a bool, a *float64 or nil.
type Grid struct {
	Header []string
	Rows   [][]any
}

// Add appends a row.
func (g *Grid) Add(cells ...any) { g.Rows = append(g.Rows, cells) }

// CSV writes numbers in full, and text so that no spreadsheet takes it for a formula.
func (r Result) CSV() ([]byte, error) {
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	grid := r.Grid()
	_ = w.Write(grid.Header) // Error reports for all writes
	for _, row := range grid.Rows {
		cells := make([]string, len(grid.Header))
		for i, cell := range row {
			cells[i] = format(cell, exact)
			if _, isText := cell.(string); isText && looksLikeFormula(cells[i]) {
				cells[i] = "'" + cells[i]
			}
		}
		_ = w.Write(cells)
	}
	w.Flush()
	return text.Bytes(), w.Error()
}

// looksLikeFormula reports whether a spreadsheet might evaluate the text.
func looksLikeFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, ` "`), "=+-@") == 0
}

// exact has the fewest digits that read back as v. It is empty unless v is finite.
func exact(v float64) string {
	if text, err := json.Marshal(v + 0); err == nil {
		return string(text)
	}
	return ""
}

func format(cell any, number func(float64) string) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case string:
		return Line(v)
	case float64:
		return number(v)
	case *float64:
		if v == nil {
			return ""
		}
		return number(*v)
	}
	return fmt.Sprint(cell)
}

// Group is the result for one part of the day, the week or the year.
type Group struct {
	Name string
	Result
}

// Groups joins the groups' results. Text may be nil, for one section a group.
func Groups(groups []Group, text func(*Page)) Result {
	if text == nil {
		text = func(p *Page) {
			for _, g := range groups {
				p.Heading("== " + g.Name + " ==")
				g.Text(p)
				p.end()
			}
		}
	}
	return Result{
		Text: text, Terms: groups[0].Terms,
		Fields: func() Object {
			var all []Object
			for _, g := range groups {
				all = append(all, slices.Concat(Object{{"group", g.Name}}, g.Fields()))
			}
			solver := slices.DeleteFunc(slices.Clone(all[0]), func(f Field) bool { return f.Key != "solver" })
			return append(solver, Field{"groups", all})
		},
		Grid: func() Grid { return joinGrids(groups) },
	}
}

// joinGrids stacks the groups' tables. A column that some group lacks is empty there.
func joinGrids(groups []Group) Grid {
	all := Grid{Header: []string{"group"}}
	for _, g := range groups {
		grid := g.Grid()
		for _, name := range grid.Header {
			if !slices.Contains(all.Header, name) {
				all.Header = append(all.Header, name)
			}
		}
		for _, row := range grid.Rows {
			cells := make([]any, len(all.Header))
			cells[0] = g.Name
			for i, cell := range row {
				cells[slices.Index(all.Header, grid.Header[i])] = cell
			}
			all.Add(cells...)
		}
	}
	return all
}
