package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

// expectPublishedAnswers runs a solver on the files of a table of optima, up to a size in bytes.
func expectPublishedAnswers(u *user, solver, table string, largestFile int64) {
	optima := harness.Outside(u, table)[0]
	text, err := os.ReadFile(optima)
	u.must(err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	u.must(err)
	var files []string
	var answers [][]string
	for _, row := range rows[1:] {
		path := filepath.Join(filepath.Dir(optima), row[0])
		info, err := os.Stat(path)
		u.must(err)
		if info.Size() <= largestFile {
			files = append(files, path)
			answers = append(answers, row)
		}
	}
	if 2*len(files) < len(rows) {
		u.Fatalf("only %d of %d files are small enough", len(files), len(rows)-1)
	}
	for i, run := range u.json("compare --repeats 1 --solvers "+solver, files...).count("runs", len(files)) {
		status, objective := answers[i][1], answers[i][2]
		run.is("verified", true)
		run.is("status", status)
		if status == "optimal" {
			want, err := strconv.ParseFloat(objective, 64)
			u.must(err)
			run.near("objective", want, 1e-6*max(1, math.Abs(want)))
		}
	}
}

// The benchmark runs the whole collection. This is every file up to a size, which is most of them.
func TestIPMSolvesThePublicProgramsOfModestSize(t *testing.T) {
	expectPublishedAnswers(newPatientUser(t), "ipm", "reference/large-programs/optima.csv", 40_000)
}

func TestBundledSolversSolveFilesInEveryDialect(t *testing.T) {
	u := newUser(t)
	for _, solver := range []string{"gonum", "ipm"} {
		expectPublishedAnswers(u, solver, "inputs/optima.csv", math.MaxInt64)
	}
}

func TestIPMSolvesThePapersProgramAsWritten(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --days 60 --out history.csv")
	u.run(0, "fit history.csv --candidates lognormal,vg --out problem.json")
	want := u.json("solve problem.json --solver exact").at("policies compromise").number("capacity")
	got := u.json("solve problem.json --solver ipm --formulation full")
	got.is("solver", "ipm")
	got.near("policies compromise capacity", want, 1e-6*want)
}
