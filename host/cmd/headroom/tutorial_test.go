package main

import (
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

var updateTutorial = flag.Bool("update", false, "rewrite the numbers in the output that docs/tutorial.md shows")

var (
	// A step is a command, whose lines may be continued by a backslash, and the output shown for it.
	tutorialStep   = regexp.MustCompile("(?s)```console\n\\$ (.*?[^\\\\])\n(.*?)```")
	tutorialNumber = regexp.MustCompile(`[-+]?\d[\d.]*`)
)

func TestTheTutorialShowsWhatIsPrinted(t *testing.T) {
	u := newPatientUser(t)
	path := harness.Root("docs", "tutorial.md")
	text, err := os.ReadFile(path)
	u.must(err)
	page := string(text)

	steps := tutorialStep.FindAllStringSubmatch(page, -1)
	commands := strings.Count(page, "$ headroom")
	if len(steps) == 0 || len(steps) != commands {
		t.Fatalf("%d of the tutorial's %d commands open a console block", len(steps), commands)
	}
	for _, step := range steps {
		block, command, shown := step[0], step[1], step[2]
		current := currentExcerpt(t, shown, u.shell(command))
		if current != shown && !*updateTutorial {
			t.Errorf("%s\nis shown with\n%s\nbut prints\n%s\nif that is right, run with -update", command, shown, current)
		}
		page = strings.Replace(page, block, "```console\n$ "+command+"\n"+current+"```", 1)
	}
	if *updateTutorial && !t.Failed() {
		u.must(os.WriteFile(path, []byte(page), 0o666))
	}
}

// currentExcerpt returns the lines of output that the shown lines stand for, in order. A line that is no longer
// printed is matched by its words, so that its numbers can be updated. The line "..." stands for any lines.
func currentExcerpt(t *testing.T, shown, output string) string {
	t.Helper()
	rest := strings.Split(output, "\n")
	var current strings.Builder
	for line := range strings.Lines(shown) {
		line = strings.TrimSuffix(line, "\n")
		if line == "..." {
			current.WriteString("...\n")
			continue
		}
		at := slices.Index(rest, line)
		if at < 0 {
			at = slices.IndexFunc(rest, func(printed string) bool { return withoutFigures(printed) == withoutFigures(line) })
		}
		if at < 0 {
			t.Fatalf("edit the tutorial: nothing like %q is printed at its place in\n%s", line, output)
		}
		current.WriteString(rest[at] + "\n")
		rest = rest[at+1:]
	}
	return current.String()
}

// withoutFigures masks a line's numbers and spacing. It keeps the first word, which names a table's row.
func withoutFigures(line string) string {
	words := strings.Fields(line)
	for i := 1; i < len(words); i++ {
		words[i] = tutorialNumber.ReplaceAllString(words[i], "#")
	}
	return strings.Join(words, " ")
}
