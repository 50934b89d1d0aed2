package main

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

const module = "github.com/headroom/headroom/"

// mayImport takes paths within the module, and the internal packages in the order of the manual.
func mayImport(from, to string, order []string) bool {
	under := func(path, folder string) bool { return strings.HasPrefix(path+"/", folder+"/") }
	inner := func(path string) string { return strings.TrimPrefix(path, "host/internal/") }
	switch {
	case under(to, "sdk"):
		return true
	case under(from, "sdk"):
		return false
	case under(from, "plugins"), under(to, "plugins"):
		return under(to, "plugins") && (under(from, "plugins") || from == "host")
	case inner(to) == "harness":
		return inner(from) == "input/inputtest"
	case inner(to) == "input/inputtest":
		return false
	case strings.HasPrefix(inner(from), "input/format/") && strings.HasPrefix(inner(to), "input/format/"):
		return false // no format knows another
	case inner(from) == "cli":
		return to == "host" || under(inner(to), "base") || inner(to) == "output/atomicfile" || inner(to) == "output/render"
	case from == "host":
		return inner(to) != "cli"
	case under(inner(to), "reserve"):
		if under(inner(from), "auction") || under(inner(from), "solvers") {
			return false
		}
	case under(inner(to), "auction") && under(inner(from), "solvers"):
		return false
	}
	return to != "host" && slices.Index(order, inner(to)) < slices.Index(order, inner(from))
}

func TestImportsRunOneWay(t *testing.T) {
	manual, err := os.ReadFile(harness.Root("docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	var order []string
	for _, row := range regexp.MustCompile("(?m)^\\| (`[\\w/]+`(?:, )?)+ \\|").FindAllString(string(manual), -1) {
		order = append(order, regexp.MustCompile(`[\w/]+`).FindAllString(row, -1)...)
	}
	listing, err := exec.Command("go", "list", "-tags", "clp", "-f", `{{.ImportPath}} {{join .Imports " "}}`,
		module+"sdk/...", module+"plugins/...", module+"host", module+"host/internal/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := strings.TrimPrefix(paths[0], module)
		if name, internal := strings.CutPrefix(from, "host/internal/"); internal && !slices.Contains(order, name) {
			t.Errorf("%s is not in the manual", from)
		}
		for _, path := range paths[1:] {
			// A standalone plugin stays small.
			allowed := strings.HasPrefix(from, "host") || !regexp.MustCompile("excelize|gonum.org/v1/plot|parquet").MatchString(path)
			if to, ours := strings.CutPrefix(path, module); ours {
				allowed = mayImport(from, to, order)
			}
			if !allowed {
				t.Errorf("%s imports %s", from, path)
			}
		}
	}
}

func TestNoModelDependsOnAReader(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`,
		module+"host/internal/auction/...", module+"host/internal/reserve/model").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		for _, path := range paths[1:] {
			if strings.HasPrefix(path, module+"host/internal/input/") {
				t.Errorf("%s depends on %s", paths[0], path)
			}
		}
	}
}
