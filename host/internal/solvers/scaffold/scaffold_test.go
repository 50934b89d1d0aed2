package scaffold

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestAGoModuleRequiresWhatItImportsAndNoMore(t *testing.T) {
	for _, kind := range []string{"solver", "fitter"} {
		directory := t.TempDir()
		if err := Write(directory, Plugin{kind, "mine", Go}, harness.Root()); err != nil {
			t.Fatal(err)
		}
		// Go refuses to list anything if a requirement or a sum is missing.
		list := exec.Command("go", "list", "-mod=readonly", "-deps", "-test", "-f", "{{with .Module}}{{.Path}}{{end}}")
		list.Dir = directory
		output, err := list.CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		imported := strings.Fields(string(output))
		for _, name := range []string{"go.mod", "go.sum"} {
			text, err := os.ReadFile(filepath.Join(directory, name))
			if err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(string(text)) {
				words := strings.Fields(line)
				if len(words) > 1 && strings.Contains(words[0], "/") && !slices.Contains(imported, words[0]) {
					t.Errorf("the %s's %s names %s, of which it imports nothing", kind, name, words[0])
				}
			}
		}
	}
}

func TestAPathSurvivesTheShell(t *testing.T) {
	const path = `/the vendor's "$HOME"/python3`
	output, err := exec.Command("sh", "-c", "printf %s "+shellWord(path)).Output()
	if err != nil || string(output) != path {
		t.Errorf("got %q, %v", output, err)
	}
}
