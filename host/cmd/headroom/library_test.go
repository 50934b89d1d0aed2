package main

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

// runManualsProgram runs the program under a heading of docs/library.md in another module, and returns what it prints.
func (u *user) runManualsProgram(heading string) string {
	read := func(path ...string) string {
		text, err := os.ReadFile(harness.Root(path...))
		u.must(err)
		return string(text)
	}
	block := regexp.MustCompile("(?s)## " + heading + "\n.*?```go\n(.*?)```")
	program := block.FindStringSubmatch(read("docs", "library.md"))
	if program == nil {
		u.Fatalf("the page has no program under %q", heading)
	}
	ours := strings.TrimSuffix(module, "/")
	u.write("main.go", program[1])
	u.write("go.sum", read("go.sum"))
	u.write("go.mod", strings.Replace(read("go.mod"), ours, "example.com/desk", 1)+
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %s => %q\n", ours, ours, harness.Root()))
	return u.shell("go run -ldflags=-s .")
}

func TestTheManualsProgramReservesAsTheCommandDoes(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --days 30 --out sample.csv")
	printed := regexp.MustCompile(`\d[\d.]*\d`).FindString(u.runManualsProgram("A capacity to reserve"))
	capacity, err := strconv.ParseFloat(printed, 64)
	u.must(err)
	u.json("solve sample.csv").near("policies compromise capacity", capacity, 0.5)
}

func TestTheManualsProgramBidsAsTheCommandDoes(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --markets --days 35 --out results")
	bid := u.json("bid results/de-fcr.csv results/de-afrr.csv results/day-ahead.csv --power 10 --energy 20 --charge 8")
	offers := bid.at("policies compromise offers").value.([]any)
	if len(offers) == 0 {
		t.Fatal("the command offers nothing")
	}
	want := fmt.Sprintf("2024-02-05 should earn %.0f\n", bid.at("policies compromise promised profit").value)
	for _, entry := range offers {
		offer := entry.(map[string]any)
		want += fmt.Sprintf("de-fcr %s: %g MW at %.2f\n", offer["product"], offer["capacity"], offer["price"])
	}
	if printed := u.runManualsProgram("A bid on several markets"); !strings.HasSuffix(printed, want) {
		t.Errorf("the program prints\n%s\nand the command gives\n%s", printed, want)
	}
}
