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

func TestTheManualsProgramRunsInAnotherModule(t *testing.T) {
	u := newPatientUser(t)
	read := func(path ...string) string {
		text, err := os.ReadFile(harness.Root(path...))
		u.must(err)
		return string(text)
	}
	ours := strings.TrimSuffix(module, "/")
	u.write("main.go", regexp.MustCompile("(?s)```go\n(package main.*?)```").FindStringSubmatch(read("docs", "library.md"))[1])
	u.write("go.sum", read("go.sum"))
	u.write("go.mod", strings.Replace(read("go.mod"), ours, "example.com/desk", 1)+
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %s => %q\n", ours, ours, harness.Root()))
	u.run(0, "sample --days 30 --out sample.csv")
	printed := regexp.MustCompile(`\d[\d.]*\d`).FindString(u.shell("go run -ldflags=-s ."))
	capacity, err := strconv.ParseFloat(printed, 64)
	u.must(err)
	u.json("solve sample.csv").near("policies compromise capacity", capacity, 0.5)
}
