package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// rival is a solver from conda-forge. On each program it counts with the quickest of its settings that is verified.
type rival struct {
	name      string
	settings  []string
	mostRatio float64 // of ipm's time to its own, or 0 for no target
}

const (
	clarabel = "qpsolvers:backend=clarabel"
	highs    = "qpsolvers:backend=highs"
)

var (
	// The bridge asks Clarabel for 1e-10, at which more of its answers are verified. Its own 1e-8 is quicker.
	qpRivals = []rival{
		{"Clarabel", []string{clarabel, clarabel + ":tol_feas=1e-8:tol_gap_abs=1e-8:tol_gap_rel=1e-8"}, 0.45},
	}
	lpRivals = []rival{
		{"HiGHS", []string{highs}, 0.65},
		{"HiGHS, simplex or interior point", []string{highs, highs + ":solver=ipm"}, 0},
	}
)

// ownTimes compares the time inside each solver, over the programs on which both are verified.
func (b *bench) ownTimes(out io.Writer, collections []*collection) error {
	table := newTable(out, "\nprograms\trival\tit verified\tipm's own time\tthe rival's\tratio\ttarget\t")
	for _, c := range collections {
		if c.rivals == nil {
			continue
		}
		solvers := []string{"ipm"}
		for _, r := range c.rivals {
			solvers = append(solvers, r.settings...)
		}
		slices.Sort(solvers)
		s := b.compare(strings.Join(slices.Compact(solvers), ","), c.files...)
		for _, r := range c.rivals {
			r.print(table, c, s)
		}
	}
	return table.Flush()
}

func (r rival) print(table io.Writer, c *collection, s study) {
	ours, theirs := s.quickest([]string{"ipm"}), s.quickest(r.settings)
	var both []string
	for instance := range theirs {
		if _, solved := ours[instance]; solved {
			both = append(both, instance)
		}
	}
	ourMean, theirMean := shiftedMean(ours, both), shiftedMean(theirs, both)
	ratio := ourMean / theirMean
	fmt.Fprintf(table, "%s\t%s\t%d of %d\t%.1f ms\t%.1f ms\t%.2f\t",
		c.name, r.name, len(theirs), len(c.files), 1000*ourMean, 1000*theirMean, ratio)
	if r.mostRatio > 0 {
		fmt.Fprintf(table, "at most %g\t%s", r.mostRatio, verdict(ratio <= r.mostRatio))
	}
	fmt.Fprintln(table)
}

// quickest is the least own time of some solvers on each instance that one of them solved.
func (s study) quickest(solvers []string) map[string]float64 {
	seconds := map[string]float64{}
	for _, r := range s.Runs {
		best, found := seconds[r.Instance]
		if r.Verified && slices.Contains(solvers, r.Solver) && (!found || r.SolverSeconds < best) {
			seconds[r.Instance] = r.SolverSeconds
		}
	}
	return seconds
}

// shiftedMean is exp(mean of log(t + shift)) − shift, with the shift of `compare`.
func shiftedMean(seconds map[string]float64, instances []string) float64 {
	const shift = 0.01
	var sum float64
	for _, instance := range instances {
		sum += math.Log1p(seconds[instance] / shift)
	}
	return shift * math.Expm1(sum/float64(len(instances)))
}
