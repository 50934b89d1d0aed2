package inputtest

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/table"
)

// ChooseMW takes the last column whose name has "MW", or else guesses the last of all, and every column of times.
func ChooseMW(h table.Header) (table.Choice, error) {
	choice := table.Choice{Numbers: []int{len(h.Names) - 1}, Guessed: true}
	for i, name := range h.Names {
		if strings.Contains(name, "MW") {
			choice.Numbers, choice.Guessed = []int{i}, false
		}
		if h.Kinds[i] >= cell.Stamp {
			choice.Time = append(choice.Time, i)
		}
	}
	return choice, nil
}

func read(text string, options table.Options) (*table.Table, error) {
	in, err := table.Open("f", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	tables, err := table.Read(in, options, ChooseMW)
	if err != nil {
		return nil, err
	}
	return tables[0], nil
}

// MustRead is a file's first table, by [ChooseMW].
func MustRead(t *testing.T, text string, options table.Options) *table.Table {
	t.Helper()
	got, err := read(text, options)
	if err != nil {
		t.Fatalf("%.80q: %v", text, err)
	}
	return got
}

// WantValues checks the column that [ChooseMW] takes.
func WantValues(t *testing.T, text string, options table.Options, want ...float64) {
	t.Helper()
	got := MustRead(t, text, options).Columns[0].Values
	if fmt.Sprint(got) != fmt.Sprint(want) { // as text, NaN equals NaN
		t.Errorf("%.80q: got %v, want %v", text, got, want)
	}
}

// WantError checks that the file is refused in these words.
func WantError(t *testing.T, text string, options table.Options, want string) {
	t.Helper()
	if _, err := read(text, options); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.80q: got %v, want an error with %q", text, err, want)
	}
}

// WantFirstTime checks the first row's clock and offset.
func WantFirstTime(t *testing.T, got *table.Table, clock string, offset int16) {
	t.Helper()
	first := got.Times[0]
	wall := time.UnixMilli(first.Wall).UTC().Format(time.DateTime)
	if wall != clock || first.Offset != offset {
		t.Errorf("got %s at offset %d, want %s at %d", wall, first.Offset, clock, offset)
	}
}

// chooseAllMW takes every column whose name has "MW", and the first column of times.
func chooseAllMW(h table.Header) (choice table.Choice, err error) {
	for i, name := range h.Names {
		if strings.Contains(name, "MW") {
			choice.Numbers = append(choice.Numbers, i)
		}
	}
	if i := slices.Index(h.Kinds, cell.Stamp); i >= 0 {
		choice.Time = []int{i}
	}
	if choice.Numbers == nil {
		return choice, fmt.Errorf("no column in MW")
	}
	return choice, nil
}

// columnsOf lists every table's columns, as in "MW[1 2]".
func columnsOf(file string, options table.Options) (string, error) {
	in, err := table.Open("f", strings.NewReader(file))
	if err != nil {
		return "", err
	}
	tables, err := table.Read(in, options, chooseAllMW)
	var columns []string
	for _, t := range tables {
		for _, c := range t.Columns {
			columns = append(columns, fmt.Sprint(c.Name, c.Values))
		}
	}
	return strings.Join(columns, " "), err
}

// WantColumns checks all columns in MW, as in "MW[1 2]".
func WantColumns(t *testing.T, file string, options table.Options, want string) {
	t.Helper()
	if got, err := columnsOf(file, options); got != want || err != nil {
		t.Errorf("%.60q gives %s and %v, want %s", file, got, err, want)
	}
}

// WantRefusal checks that the file is refused as bad input, in these words.
func WantRefusal(t *testing.T, file, want string) {
	t.Helper()
	_, err := columnsOf(file, table.Options{})
	if err == nil || !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%.60q gives %.300v, want an error with %q", file, err, want)
	}
}

// Fuzz wants whole tables or else a refusal of the input.
func Fuzz(f *testing.F, wrap func(*testing.T, []byte) string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var tables []*table.Table
		in, err := table.Open("f", strings.NewReader(wrap(t, data)))
		if err == nil {
			tables, err = table.Read(in, table.Options{}, chooseAllMW)
		}
		if err != nil && !fault.IsInput(err) || err == nil && len(tables) == 0 {
			t.Fatal("neither a table nor a refusal:", err)
		}
		for _, got := range tables {
			for _, c := range got.Columns {
				if len(c.Values) != len(got.Lines) {
					t.Fatalf("%d values in %d rows", len(c.Values), len(got.Lines))
				}
			}
		}
	})
}

// AsItIs hands [Fuzz] its data as the file.
func AsItIs(_ *testing.T, data []byte) string { return string(data) }

// SkipIfShort is for tests of large inputs, which the race detector would make slow and no more telling.
func SkipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("the input is large")
	}
}

// WantRules checks that the numbered list under a heading of docs/data.md names each rule, in the same order.
// Rules is a list of structs whose first field is the name.
func WantRules(t *testing.T, heading string, rules any) {
	t.Helper()
	manual, err := os.ReadFile(harness.Root("docs", "data.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(manual), "# "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n#")
	var listed, names []string
	for _, row := range regexp.MustCompile(`(?m)^\d+\. \*\*(.+?)\.?\*\*`).FindAllStringSubmatch(section, -1) {
		listed = append(listed, row[1])
	}
	for _, rule := range reflect.ValueOf(rules).Seq2() {
		names = append(names, rule.Field(0).String())
	}
	if !slices.EqualFunc(listed, names, strings.EqualFold) {
		t.Errorf("under %q the manual lists %q, but the code has %q", heading, listed, names)
	}
}
