package table

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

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
	skipIfShort(t)
	long := strings.Repeat("x", MaxLineBytes/2)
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
		in, err := Open("f", io.MultiReader(strings.NewReader(c.start), &endless{write: c.write}))
		if err == nil {
			_, err = Read(in, Options{}, chooseMW)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %.200v, want %q", err, c.want)
		}
	}
}

func TestAFenceMayCloseALongFile(t *testing.T) {
	wantValues(t, "```json\n[{\"MW\":1}"+strings.Repeat(" ", 2*peekBytes)+"]\n```\n", Options{}, 1)
}

func TestAJSONValueMayFillItsLimitAndNoMore(t *testing.T) {
	file := func(length int) string { return `[{"note":"` + strings.Repeat("x", length) + `","MW":1}]` }
	wantValues(t, file(MaxLineBytes), Options{}, 1)
	wantError(t, file(MaxLineBytes+1), Options{}, "a value is longer than the limit of 1 MiB")
}

// skipIfShort is for tests of large inputs, which the race detector would make slow and no more telling.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("the input is large")
	}
}
