package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// chooseMW takes the last column whose name has "MW", or else guesses the last of all, and every column of times.
func chooseMW(h Header) (Choice, error) {
	choice := Choice{Numbers: []int{len(h.Names) - 1}, Guessed: true}
	for i, name := range h.Names {
		if strings.Contains(name, "MW") {
			choice.Numbers, choice.Guessed = []int{i}, false
		}
		if h.Kinds[i] >= Stamp {
			choice.Time = append(choice.Time, i)
		}
	}
	return choice, nil
}

func read(text string, options Options) (*Table, error) {
	in, err := Open("f", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	tables, err := Read(in, options, chooseMW)
	if err != nil {
		return nil, err
	}
	return tables[0], nil
}

func mustRead(t *testing.T, text string, options Options) *Table {
	t.Helper()
	table, err := read(text, options)
	if err != nil {
		t.Fatalf("%.80q: %v", text, err)
	}
	return table
}

func wantValues(t *testing.T, text string, options Options, want ...float64) {
	t.Helper()
	got := mustRead(t, text, options).Columns[0].Values
	if fmt.Sprint(got) != fmt.Sprint(want) { // as text, NaN equals NaN
		t.Errorf("%.80q: got %v, want %v", text, got, want)
	}
}

func wantError(t *testing.T, text string, options Options, want string) {
	t.Helper()
	if _, err := read(text, options); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.80q: got %v, want an error with %q", text, err, want)
	}
}

func TestHeaderIsFound(t *testing.T) {
	for _, c := range []struct {
		name, text string
		header     []string
		firstLine  int32
		unit       string
	}{
		{"by name", "id;up [MW]\na;1\nb;2\n", []string{"id", "up [MW]"}, 2, "MW"},
		{"below titles", "Report\nyear;2024\nid;x;up MW\na;0;1\nb;0;2\n", []string{"id", "x", "up MW"}, 4, "MW"},
		{"by place", "Report\nid;up\na;1\nb;2\n", []string{"id", "up"}, 3, ""},
		{"above units", "id;up\n;kW\na;1\nb;2\n", []string{"id", "up"}, 3, "kW"},
		{"in groups", ";up MW;\nid;x;y\na;0;1\nb;0;2\n", []string{"id", "up MW\nx", "up MW\ny"}, 3, ""},
		{"numbered by pandas", "0;1\n5.0;1\n6.0;2\n", []string{"0", "1"}, 2, ""},
		{"absent", "7;1\n8;2\n", []string{"column 1", "column 2"}, 1, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := mustRead(t, c.text, Options{})
			if !slices.Equal(got.Header, c.header) || got.Lines[0] != c.firstLine || got.Columns[0].Unit != c.unit {
				t.Errorf("got %q, data from line %d, unit %q", got.Header, got.Lines[0], got.Columns[0].Unit)
			}
			wantValues(t, c.text, Options{}, 1, 2)
		})
	}
	wantError(t, "id;MW\n", Options{}, "a header but no data")
	wantError(t, " \n", Options{}, "is empty")
}

func TestCSV(t *testing.T) {
	for _, separator := range []string{",", ";", "\t", "|", " "} {
		wantValues(t, strings.ReplaceAll("id_MW\na_1.5\nb_2\n", "_", separator), Options{}, 1.5, 2)
	}
	wantValues(t, "\uFEFFid,MW\r\n\"a,b\",1\r\nid,MW\r\nc,2\r\n", Options{}, 1, 2)
	wantValues(t, "id;MW\ra;1\rb;2\r", Options{}, 1, 2)
	wantValues(t, "\xff\xfeM\x00W\x00\n\x007\x00\n\x00", Options{}, 7)
	wantValues(t, "id;MW\na;1\nb;2\nTotal;3\n", Options{}, 1, 2)
	wantError(t, "id;MW\na;1\nb;2;3\nc;4\n", Options{}, "line 3 has 3 cells but the header has 2")
	wantError(t, "id;MW\n1;1\n2;x\n", Options{}, `line 3, column "MW": "x" is not a number`)
	wantError(t, "<html>", Options{}, "HTML or XML")
}

func TestJSON(t *testing.T) {
	for _, text := range []string{
		`[{"MW":1.684},{"MW":2}]`,
		`{"data":{"rows":[{"up":{"MW":1.684}},{"up":{"MW":"2"}}]}}`,
		"{\"MW\":1.684}\n{\"MW\":2}\n",
		`{"id":["a","b"],"MW":[1.684,2]}`,
		`{"columns":["MW","id"],"data":[[1.684,"a"],[2,"b"]]}`,
	} {
		wantValues(t, text, Options{}, 1.684, 2)
	}
	two := `{"a":[{"MW":1}],"b":[{"MW":2}]}`
	wantValues(t, two, Options{Sheet: "b"}, 2)
	wantError(t, two, Options{}, "several places")
	wantError(t, `[{"MW":1},{"MW"`, Options{}, "ends too soon")
	wantError(t, strings.Repeat("[", MaxDepth+1), Options{}, "nested deeper")
}

func TestCancellable(t *testing.T) {
	file, err := fstest.MapFS{"f": {Data: []byte("abc")}}.Open("f")
	if err != nil {
		t.Fatal(err)
	}
	for _, source := range []io.Reader{strings.NewReader("abc"), file} {
		ctx, cancel := context.WithCancel(t.Context())
		reader := Cancellable(ctx, source)
		if _, isFile := reader.(fs.File); isFile != (source == file) {
			t.Errorf("%T: being a file became %v", source, isFile)
		}
		first := make([]byte, 1)
		if _, err := reader.Read(first); err != nil || first[0] != 'a' {
			t.Errorf("%T: read %q, %v", source, first, err)
		}
		cancel()
		if _, err := Open("f", reader); !errors.Is(err, context.Canceled) {
			t.Errorf("%T: got %v after cancelling", source, err)
		}
	}
}
