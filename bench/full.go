package main

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// fullProgram times ipm on the paper's program as written, at the paper's size.
func (b *bench) fullProgram(out io.Writer) error {
	const defaultTimeout = 30.0 // seconds
	b.table = tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(b.table, "work\ttime\tagainst\ttime\tratio\ttarget\t")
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
