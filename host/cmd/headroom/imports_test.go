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

// The order is that of the table in the manual.
func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/headroom/headroom/"
	manual, err := os.ReadFile(harness.Root("docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	var order []string
	for _, row := range regexp.MustCompile("(?m)^\\| (`\\w+`(?:, )?)+ \\|").FindAllString(string(manual), -1) {
		order = append(order, regexp.MustCompile(`\w+`).FindAllString(row, -1)...)
	}
	listing, err := exec.Command("go", "list", "-tags", "clp", "-f", "{{.ImportPath}} {{join .Deps \" \"}}", module+"sdk/...", module+"plugins/...", module+"host/internal/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := strings.Split(strings.TrimPrefix(paths[0], module), "/")
		if from[0] == "host" && !slices.Contains(order, from[2]) {
			t.Errorf("%s is not in the manual", paths[0])
		}
		for _, path := range paths[1:] {
			allowed := from[0] == "host" || !strings.Contains(path, "excelize") && !strings.Contains(path, "gonum.org/v1/plot")
			if ours, found := strings.CutPrefix(path, module); found {
				to := strings.Split(ours, "/")
				allowed = to[0] == "sdk" || to[0] == from[0] && (to[0] == "plugins" || to[2] != "harness" && slices.Index(order, to[2]) < slices.Index(order, from[2]))
			}
			if !allowed {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}
