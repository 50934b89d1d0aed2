package settings

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func read(t *testing.T, directory, text string) Value {
	t.Helper()
	path := filepath.Join(directory, "site.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	top, err := Read(path, 1)
	if err != nil {
		t.Fatal(err)
	}
	return top
}

// Each key n holds the number of its own line.
func TestEveryKeyKnowsItsLine(t *testing.T) {
	text := `version = 1
# n = 0
n = 3
text = """
n = 0
"""
dotted."a.b".n = 7
inline = [
  { n = 9 },
  { deeper = { n = 10 } },
]
[[market]]
n = 13
[market.needs]
n = 15
[[market]]
needs = { n = 17 }
[[market.part]]
[[market.part]]
n = 20
`
	var found int
	var visit func(v Value)
	visit = func(v Value) {
		if line, err := v.Number(); err == nil && v.Name == "n" {
			found++
			if v.Line != int(line) {
				t.Errorf("%s of line %g is placed in line %d", v.Key, line, v.Line)
			}
		}
		entries, _ := v.Entries()
		tables, _ := v.Tables()
		for _, inner := range slices.Concat(entries, tables) {
			visit(inner)
		}
	}
	visit(read(t, t.TempDir(), text))
	visit(read(t, t.TempDir(), "\ufeff"+strings.ReplaceAll(text, "\n", "\r\n")))
	if found != 2*8 {
		t.Errorf("%d keys were found", found)
	}
}

func TestPatternsStartFromTheFileWhateverItsDirectoryIsCalled(t *testing.T) {
	directory := filepath.Join(t.TempDir(), "site[1]")
	if err := os.Mkdir(directory, 0o777); err != nil {
		t.Fatal(err)
	}
	entry, _ := read(t, directory, "version = 1\nfiles = ['*.toml']").Get("files")
	files, err := entry.Files()
	if err != nil || !slices.Equal(files, []string{filepath.Join(directory, "site.toml")}) {
		t.Error(files, err)
	}
}
