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

var updateTutorial = flag.Bool("update", false, "rewrite the numbers that the tutorials and the README show")

var (
	// A step is a command, whose lines may be continued by a backslash, and the output shown for it.
	// That ends at the next command, or with the block.
	tutorialStep   = regexp.MustCompile(`(?m)^\$ ((?:.*\\\n)*.*)\n((?:[^$\x60\n].*\n|\n)*)`)
	tutorialNumber = regexp.MustCompile(`[-+]?\d[\d.]*`)
)

func TestTheTutorialsShowWhatIsPrinted(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"docs/tutorial.md", "docs/bid-tutorial.md", "README.md"} {
		t.Run(page, func(t *testing.T) { followTutorial(newPatientUser(t), harness.Root(page)) })
	}
}

// followTutorial runs a page's commands in order, and compares what they print with what the page shows.
func followTutorial(u *user, path string) {
	text, err := os.ReadFile(path)
	u.must(err)
	page := string(text)

	steps := tutorialStep.FindAllStringSubmatch(page, -1)
	commands := strings.Count(page, "$ headroom")
	if len(steps) == 0 || len(steps) != commands {
		u.Fatalf("%d of the page's %d commands begin a line", len(steps), commands)
	}
	for _, step := range steps {
		whole, command, shown := step[0], step[1], step[2]
		output := u.shell(command)
		if shown == "" && output != "" {
			u.Errorf("%s\nis shown without output, but prints\n%s", command, output)
		}
		current := currentExcerpt(u.T, shown, output)
		if current != shown && !*updateTutorial {
			u.Errorf("%s\nis shown with\n%s\nbut prints\n%s\nif that is right, run with -update", command, shown, current)
		}
		page = strings.Replace(page, whole, "$ "+command+"\n"+current, 1)
	}
	if *updateTutorial && !u.Failed() {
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
			t.Fatalf("edit the page: nothing like %q is printed at its place in\n%s", line, output)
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
