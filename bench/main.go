// Command bench times whole processes side by side, and judges decisions out of sample. Run it with `make bench`.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
)

var (
	python = flag.String("python", "python3", "an interpreter with NumPy and pandas")
	parts  = flag.String("parts", "speed,decisions,conditional,auction,markets,gates,full,programs",
		"the parts to run, with commas between them")
	quick = flag.Bool("quick", false, "leave out the clp command, the eight million rows and the peers of ipm")
)

const rounds = 9

// sixFits gives a problem of the paper's size: six candidates of 5,000 values.
const sixFits = "lognormal,regimes,regimes:shape=weibull,regimes:states=0.5/1/2,vg,gh"

func main() {
	flag.Parse()
	log.SetFlags(0)
	directory, err := os.MkdirTemp("", "headroom-bench")
	if err == nil {
		b := &bench{directory: directory}
		err = errors.Join(b.parts(), b.err, os.RemoveAll(directory))
	}
	if err != nil {
		log.Fatal(err)
	}
}

type bench struct {
	directory string
	table     *tabwriter.Writer
	err       error
}

// parts runs those that were asked for.
func (b *bench) parts() error {
	all := map[string]func(io.Writer) error{
		"speed":       b.speed,
		"decisions":   b.decisions,
		"conditional": b.conditional,
		"auction":     b.auction,
		"markets":     b.markets,
		"gates":       b.gateSpeed,
		"full":        b.fullProgram,
		"programs":    b.largePrograms,
	}
	for name := range strings.SplitSeq(*parts, ",") {
		if all[name] == nil {
			return fmt.Errorf("there is no part called %q", name)
		}
		if err := all[name](os.Stdout); err != nil {
			return err
		}
	}
	return nil
}

func headroom(args ...string) []string {
	return append([]string{filepath.Join("bin", "headroom")}, args...)
}

// write runs a command that makes a file, and returns the file's path.
func (b *bench) write(name string, args ...string) string {
	path := filepath.Join(b.directory, name)
	b.time(headroom(append(args, "--out", path)...))
	return path
}

// save writes a file, and returns its path.
func (b *bench) save(name string, text []byte) string {
	path := filepath.Join(b.directory, name)
	b.err = cmp.Or(b.err, os.WriteFile(path, text, 0o666))
	return path
}

func newTable(out io.Writer, header string) *tabwriter.Writer {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, header)
	return table
}

// timesHeader names the columns of [bench.row].
const timesHeader = "work\ttime\tagainst\ttime\tratio\ttarget\t"

// row prints ours against theirs: as a speed-up if the target is a least one, and otherwise as a multiple.
func (b *bench) row(work, against string, ours, theirs, least, most float64) {
	ratio := fmt.Sprintf("%.2fx the time\tat most %g", ours/theirs, most)
	met := ours/theirs <= most
	if least > 0 {
		ratio = fmt.Sprintf("%.1fx faster\tat least %g", theirs/ours, least)
		met = theirs/ours >= least
	}
	fmt.Fprintf(b.table, "%s\t%.3f s\t%s\t%.3f s\t%s\t%s\n", work, ours, against, theirs, ratio, verdict(met))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func (b *bench) speed(out io.Writer) error {
	b.table = newTable(out, timesHeader)
	history := b.write("history.csv", "sample", "--days", "731")
	problem := b.write("problem.json", "fit", history, "--candidates", sixFits)
	solve := headroom("solve", problem)
	if !*quick {
		program := b.write("program.mps", "export", problem, "--scalarization", "weighted-sum")
		t := b.interleave(1, []string{"clp", program, "-solve"}, solve)
		b.row("solve, 6 x 5,000 values", "clp on the full program", t[1], t[0], 300, 0)
	}
	t := b.interleave(3, []string{*python, filepath.Join("bench", "grid_search.py"), problem}, solve)
	b.row("solve, 6 x 5,000 values", "NumPy over 5,001 capacities", t[1], t[0], 40, 0)

	pandas := func(file string) []string {
		return []string{*python, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", file}
	}
	t = b.interleave(rounds, pandas(history), headroom("solve", history))
	b.row("solve, 70,176 rows", "pandas reading the file", t[1], t[0], 0, 0.4)

	long := b.write("long.csv", "sample", "--days", "7310")
	t = b.interleave(rounds, pandas(long), headroom("solve", long))
	b.row("solve, 701,760 rows", "pandas reading the file", t[1], t[0], 0, 0.5)

	t = b.interleave(rounds, headroom("frontier", problem, "--divisions", "100"), solve)
	b.row("frontier, 5,151 weights", "one solve", t[0], t[1], 0, 30)

	t = b.interleave(3, headroom("solve", long), headroom("solve", history))
	b.row("solve, 701,760 rows", "70,176 rows", t[0], t[1], 0, 12)

	b.sets()
	if !*quick {
		peak := b.memory(headroom("solve", b.write("huge.csv", "sample", "--days", "371", "--every", "4s")))
		fmt.Fprintf(b.table, "solve, 8,013,600 rows\t\t\t\t%.0f MiB with plugins\tunder 1024\t%s\n",
			peak, verdict(peak < 1024))
	}
	return b.table.Flush()
}

func (b *bench) sets() {
	year := realFiles("de-netztransparenz-2024/*.csv")
	name := "German year"
	if year == nil {
		year = []string{b.write("year.csv", "sample")}
		name = "synthetic year"
	}
	solve := headroom(append([]string{"solve"}, year...)...)
	specs := []string{"support", "moments", "band:width=0.1", "dominance:low=0.9:high=1.2", "wasserstein:radius=3"}
	for _, spec := range specs {
		t := b.interleave(3, slices.Concat(solve, []string{"--candidates", spec}), solve)
		b.row(name+", "+spec, "default candidates", t[0], t[1], 0, 20)
	}
}
