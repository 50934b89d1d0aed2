package settings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Value is a table, a list or a single value of a file.
type Value struct {
	Name string // its own key, as in "power"
	Key  string // with those of its tables, as in "battery.power"
	Line int

	file    *file
	address address
	data    any
}

// Place names the file and the line.
func (v Value) Place() string { return fmt.Sprintf("%s line %d", v.file.path, v.Line) }

// Digest is the SHA-256 of the file, as it was read.
func (v Value) Digest() string { return fmt.Sprintf("%x", v.file.sum) }

// Errorf is bad input in the value. The message goes on from the value's place and key.
func (v Value) Errorf(format string, args ...any) error {
	return fault.Input("%s: %.80s %w", v.Place(), v.Key, fmt.Errorf(format, args...))
}

// mustBe is the error for a value of the wrong type.
func (v Value) mustBe(wanted string) error {
	var found string
	switch data := v.data.(type) {
	case string:
		found = fmt.Sprintf("the text %.40q", data)
	case []any:
		found = "a list"
	case map[string]any:
		found = "a table"
	default:
		found = fmt.Sprint(data)
	}
	return v.Errorf("must be %s, and is %s", wanted, found)
}

// Get finds a key of a table.
func (v Value) Get(name string) (entry Value, found bool) {
	table, _ := v.data.(map[string]any)
	entry = Value{Name: name, Key: strings.TrimPrefix(v.Key+"."+name, "."), file: v.file, address: v.address.key(name)}
	entry.Line = cmp.Or(v.file.lines[entry.address], v.Line)
	entry.data, found = table[name]
	return entry, found
}

// Entries are those of a table, in the order of their lines.
func (v Value) Entries() (entries []Value, err error) {
	table, isTable := v.data.(map[string]any)
	if !isTable {
		return nil, v.mustBe("a table")
	}
	for name := range table {
		entry, _ := v.Get(name)
		entries = append(entries, entry)
	}
	slices.SortFunc(entries, func(a, b Value) int { return cmp.Or(a.Line-b.Line, cmp.Compare(a.Name, b.Name)) })
	return entries, nil
}

// Items are those of a list. Any other value is its own one item.
func (v Value) Items() (items []Value) {
	list, isList := v.data.([]any)
	if !isList {
		return []Value{v}
	}
	for i, data := range list {
		item := v
		item.address, item.data = v.address.item(i), data
		item.Line = cmp.Or(v.file.lines[item.address], v.Line)
		items = append(items, item)
	}
	return items
}

// Tables are those of an array of tables.
func (v Value) Tables() ([]Value, error) {
	if _, isList := v.data.([]any); !isList {
		return nil, v.mustBe("written [[" + v.Key + "]], with two brackets")
	}
	return v.Items(), nil
}

// Text is a string that is not empty.
func (v Value) Text() (string, error) {
	text, _ := v.data.(string)
	if text == "" {
		return "", v.mustBe("some text in quotes")
	}
	return text, nil
}

// Bool is true or false.
func (v Value) Bool() (bool, error) {
	on, isBool := v.data.(bool)
	if !isBool {
		return false, v.mustBe("true or false")
	}
	return on, nil
}

// Number is finite.
func (v Value) Number() (float64, error) {
	switch number := v.data.(type) {
	case int64:
		return float64(number), nil
	case float64:
		if !math.IsNaN(number) && !math.IsInf(number, 0) {
			return number, nil
		}
	}
	return 0, v.mustBe("a number")
}

// Word is a text, a number or a local date, as it would be typed on a command line.
func (v Value) Word() (string, error) {
	switch data := v.data.(type) {
	case int64, toml.LocalDate, toml.LocalDateTime:
		return fmt.Sprint(data), nil
	case float64:
		return strconv.FormatFloat(data, 'f', -1, 64), nil
	}
	return v.Text()
}

// Clock is a time of day, as the time since midnight. It may be in quotes.
func (v Value) Clock() (time.Duration, error) {
	for _, layout := range []string{"15:04", time.TimeOnly} {
		if t, err := time.Parse(layout, fmt.Sprint(v.data)); err == nil {
			return t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)), nil
		}
	}
	return 0, v.mustBe(`a time of day such as "08:30"`)
}

// Time is a date with a time. One that has no offset is given in the location local.
func (v Value) Time(local *time.Location) (time.Time, error) {
	switch t := v.data.(type) {
	case time.Time:
		return t, nil
	case toml.LocalDateTime:
		return t.AsTime(local), nil
	}
	return time.Time{}, v.mustBe("a date and a time without quotes, such as 2026-05-04T08:00:00")
}
