package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// study is the part of the JSON of `compare` that is judged.
type study struct {
	Runs    []run
	Summary []struct {
		Solver       string
		Runs, Solved int
		Seconds      float64 `json:"shifted_geometric_mean_seconds"`
	}
}

type run struct {
	Instance, Solver, Status, Message string
	Objective                         float64
	SolverSeconds                     float64 `json:"solver_seconds"`
	Verified                          bool
}

// compare runs each solver once on each file, with 30 s for each.
func (b *bench) compare(solvers string, files ...string) (s study) {
	command := headroom("compare", "--solvers", solvers, "--plugin-dir", filepath.Join("examples", "cvxopt"),
		"--plugin-dir", filepath.Join("sdk", "python", "bin"), "--timeout", "30s", "--repeats", "1", "--format", "json")
	b.decode(append(command, files...), &s)
	return s
}

// collection is a set of public programs, all of which ipm must solve.
type collection struct {
	name      string
	peer      string
	mostRatio float64 // of the shifted geometric mean times, or 0 for no target
	rivals    []rival
	files     []string
}

// largePrograms runs the Maros-Meszaros QPs and the Netlib LPs.
func (b *bench) largePrograms(out io.Writer) error {
	directory := filepath.Join(testData(), "reference", "large-programs")
	collections, optima, err := readCollections(directory)
	if errors.Is(err, fs.ErrNotExist) {
		_, err = fmt.Fprintf(out, "The public programs are left out, since they are not in %s.\n", directory)
		return err
	}
	if err != nil {
		return err
	}
	table := newTable(out, "programs\tsolver\tverified\tmean time\tmeasured\ttarget\t")
	var remarks []string
	for _, c := range collections {
		solvers := "ipm"
		if !*quick {
			solvers += "," + c.peer
		}
		s := b.compare(solvers, c.files...)
		c.print(table, s)
		remarks = append(remarks, s.remarks(optima)...)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err = fmt.Fprint(out, strings.Join(remarks, ""))
	if err != nil || *quick {
		return err
	}
	return b.ownTimes(out, collections)
}

// readCollections sorts the files by kind, and returns the published optima by file name.
func readCollections(directory string) ([]*collection, map[string]float64, error) {
	path := filepath.Join(directory, "optima.csv")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.FieldsPerRecord = 3
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	qps := &collection{name: "QPs", peer: "cvxopt", mostRatio: 1, rivals: qpRivals}
	lps := &collection{name: "LPs", peer: "clp", mostRatio: 2, rivals: lpRivals}
	infeasible := &collection{name: "infeasible LPs", peer: "clp"}
	optima := map[string]float64{}
	for _, row := range rows[min(1, len(rows)):] {
		file, status, objective := row[0], row[1], row[2]
		c := infeasible
		if status == "optimal" {
			c = lps
			if strings.Contains(file, ".QPS") {
				c = qps
			}
			optima[file], err = strconv.ParseFloat(objective, 64)
			if err != nil {
				return nil, nil, fmt.Errorf("%s: the optimum of %s: %w", path, file, err)
			}
		}
		c.files = append(c.files, filepath.Join(directory, file))
	}
	return []*collection{qps, lps, infeasible}, optima, nil
}

// print gives ipm's row with its verdict, and then its peer's with the ratio of their times.
func (c *collection) print(table io.Writer, s study) {
	for k, row := range s.Summary {
		fmt.Fprintf(table, "%s\t%s\t%d of %d\t%.3f s\t", c.name, row.Solver, row.Solved, row.Runs, row.Seconds)
		ratio := s.Summary[0].Seconds / row.Seconds
		switch {
		case k == 0:
			fmt.Fprintf(table, "\tall verified\t%s\n", verdict(row.Solved == row.Runs))
		case c.mostRatio > 0:
			fmt.Fprintf(table, "ipm takes %.2fx\tat most %g\t%s\n", ratio, c.mostRatio, verdict(ratio <= c.mostRatio))
		default:
			fmt.Fprintf(table, "ipm takes %.2fx\t\t\n", ratio)
		}
	}
}

// remarks are the lines on what ipm left unverified, and on where it differs from the published answer.
func (s study) remarks(optima map[string]float64) (lines []string) {
	for _, r := range s.Runs {
		file := filepath.Base(r.Instance)
		optimum, feasible := optima[file]
		switch {
		case r.Solver != "ipm":
		case !r.Verified:
			lines = append(lines, fmt.Sprintf("%s: %s: %s\n", file, r.Status, r.Message))
		case feasible != (r.Status == "optimal"):
			lines = append(lines, fmt.Sprintf("%s: verified as %s, against the published status\n", file, r.Status))
		case math.Abs(r.Objective-optimum) > 1e-6*max(1, math.Abs(optimum)):
			lines = append(lines, fmt.Sprintf("%s: verified at %.8g, but published as %.8g\n", file, r.Objective,
				optimum))
		}
	}
	return lines
}

// fullProgram times ipm on the paper's program as written, at the paper's size.
func (b *bench) fullProgram(out io.Writer) error {
	const defaultTimeout = 30.0 // seconds
	b.table = newTable(out, timesHeader)
	history := b.write("history.csv", "sample", "--days", "731")
	problem := b.write("problem.json", "fit", history, "--candidates", sixFits)

	// The command fails unless the QP and the three boundary LPs are all certified.
	seconds := b.time(headroom("solve", problem, "--solver", "ipm", "--formulation", "full"))
	b.row("ipm, the 6 x 5,000 QP and three LPs", "the time-out of one", seconds, defaultTimeout, 0, 1)
	if *quick {
		return b.table.Flush()
	}

	// Both sides are whole processes that read the file. Ours also verifies the answer.
	program := b.write("program.mps", "export", problem, "--scalarization", "weighted-sum")
	b.requireVerified(b.compare("ipm", program))
	ours := headroom("compare", program, "--solvers", "ipm", "--repeats", "1")
	t := b.interleave(1, []string{"clp", program, "-solve"}, ours)
	b.row("ipm, the exported 6 x 5,000 LP", "the clp command", t[1], t[0], 10, 0)
	return b.table.Flush()
}

func (b *bench) requireVerified(s study) {
	for _, r := range s.Runs {
		if b.err == nil && !r.Verified {
			b.err = fmt.Errorf("%s on %s: %s: %s", r.Solver, r.Instance, r.Status, r.Message)
		}
	}
}
