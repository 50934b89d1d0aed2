package json_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func TestJSON(t *testing.T) {
	for _, text := range []string{
		`[{"MW":1.684},{"MW":2}]`,
		`{"data":{"rows":[{"up":{"MW":1.684}},{"up":{"MW":"2"}}]}}`,
		"{\"MW\":1.684}\n{\"MW\":2}\n",
		`{"id":["a","b"],"MW":[1.684,2]}`,
		`{"columns":["MW","id"],"data":[[1.684,"a"],[2,"b"]]}`,
	} {
		inputtest.WantValues(t, text, table.Options{}, 1.684, 2)
	}
	two := `{"a":[{"MW":1}],"b":[{"MW":2}]}`
	inputtest.WantValues(t, two, table.Options{Sheet: "b"}, 2)
	inputtest.WantError(t, two, table.Options{}, "several places")
	inputtest.WantError(t, `[{"MW":1},{"MW"`, table.Options{}, "ends too soon")
	inputtest.WantError(t, strings.Repeat("[", format.MaxDepth+1), table.Options{}, "nested deeper")
}

// endless repeats what a function writes for 0, 1, 2 and so on.
type endless struct {
	write func(i int) string
	count int
	rest  string
}

func (e *endless) Read(p []byte) (int, error) {
	if e.rest == "" {
		e.rest = e.write(e.count)
		e.count++
	}
	n := copy(p, e.rest)
	e.rest = e.rest[n:]
	return n, nil
}

func TestJSONWithoutEndMeetsALimit(t *testing.T) {
	inputtest.SkipIfShort(t)
	long := strings.Repeat("x", format.MaxLineBytes/2)
	for _, c := range []struct {
		start string
		write func(int) string
		want  string
	}{
		{"[", func(int) string { return `"` + long + `",` }, "plain values hold more than the limit of 256 MiB"},
		{"[{", func(i int) string { return fmt.Sprintf(`"a%d":"%s",`, i, long) }, "record is longer than the limit"},
		{"{", func(i int) string { return fmt.Sprintf(`"%s%d":{},`, long, i) }, "name, with its parents', is longer"},
		{"{", func(i int) string { return fmt.Sprintf(`"a%d":[1],`, i) }, "more lists of plain values"},
	} {
		in, err := table.Open("f", io.MultiReader(strings.NewReader(c.start), &endless{write: c.write}))
		if err == nil {
			_, err = table.Read(in, table.Options{}, inputtest.ChooseMW)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %.200v, want %q", err, c.want)
		}
	}
}

func TestAFenceMayCloseALongFile(t *testing.T) {
	inputtest.WantValues(t, "```json\n[{\"MW\":1}"+strings.Repeat(" ", 1<<17)+"]\n```\n", table.Options{}, 1)
}

func TestAJSONValueMayFillItsLimitAndNoMore(t *testing.T) {
	file := func(length int) string { return `[{"note":"` + strings.Repeat("x", length) + `","MW":1}]` }
	inputtest.WantValues(t, file(format.MaxLineBytes), table.Options{}, 1)
	inputtest.WantError(t, file(format.MaxLineBytes+1), table.Options{}, "a value is longer than the limit of 1 MiB")
}
