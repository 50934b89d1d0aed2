package compare

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"

	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// Shift, in seconds, keeps the quickest runs from ruling the geometric mean.
const Shift = 0.01

// Machine is where a run was made.
type Machine struct {
	CPU      string `json:"cpu"`
	Cores    int    `json:"cores"`
	System   string `json:"system"`
	Go       string `json:"go"`
	Headroom string `json:"headroom"`
}

func thisMachine() Machine {
	m := Machine{
		CPU:      runtime.GOARCH,
		Cores:    runtime.NumCPU(),
		System:   runtime.GOOS + "/" + runtime.GOARCH,
		Go:       runtime.Version(),
		Headroom: sdk.BuildVersion(),
	}
	text, _ := os.ReadFile("/proc/cpuinfo") // elsewhere the architecture must do
	if name := regexp.MustCompile(`(?m)^model name\s*: (.+)$`).FindSubmatch(text); name != nil {
		m.CPU = string(name[1])
	}
	return m
}

// Merge counts each run once; a later result replaces an earlier one.
func Merge(runs []Run) (merged []Run) {
	places := map[runKey]int{}
	for _, r := range runs {
		if _, known := places[r.key()]; !known {
			places[r.key()] = len(merged)
			merged = append(merged, r)
		}
		merged[places[r.key()]] = r
	}
	return merged
}

// Summary is one solver in one formulation over all instances, at one tolerance.
type Summary struct {
	Solver      string  `json:"solver"`
	Formulation string  `json:"formulation"`
	Tolerance   float64 `json:"tolerance,omitempty"`
	Version     string  `json:"solver_version"`
	Runs        int     `json:"runs"`
	Solved      int     `json:"solved"`
	Unsupported int     `json:"unsupported"`
	SuccessRate float64 `json:"success_rate"`
	// MeanSeconds is the shifted geometric mean of the supported runs' wall times t, which is
	// exp(mean of log(t + Shift)) − Shift. An unsolved run counts as its time-out.
	MeanSeconds *float64 `json:"shifted_geometric_mean_seconds"`
	// Ratios are the solved runs' wall times over the best on their instance, ascending: the performance profile.
	Ratios []float64 `json:"performance_ratios"`
	// The same two by the solvers' own clocks.
	MeanSolverSeconds *float64  `json:"shifted_geometric_mean_solver_seconds"`
	SolverRatios      []float64 `json:"solver_performance_ratios"`
}

// Summarise keeps the order in which solvers first appear. It leaves out instances that could not be read.
func Summarise(runs []Run) (summaries []Summary) {
	runs = slices.DeleteFunc(slices.Clone(runs), func(r Run) bool { return r.Unreadable })
	wall, own := newClock(runs, wallTime), newClock(runs, ownTime)
	for _, group := range bySolver(runs) {
		first := group[0]
		s := Summary{Solver: first.Solver, Formulation: first.Formulation, Tolerance: first.Tolerance, Runs: len(group)}
		for _, r := range group {
			s.Version = cmp.Or(r.SolverVersion, s.Version)
			if r.Verified {
				s.Solved++
			} else if r.Status == sdk.Unsupported.String() {
				s.Unsupported++
			}
		}
		s.SuccessRate = float64(s.Solved) / float64(s.Runs)
		s.MeanSeconds, s.Ratios = wall.mean(group), wall.ratios(group)
		s.MeanSolverSeconds, s.SolverRatios = own.mean(group), own.ratios(group)
		summaries = append(summaries, s)
	}
	return summaries
}

// bySolver groups the runs of each summary.
func bySolver(runs []Run) (groups [][]Run) {
	for _, r := range runs {
		i := slices.IndexFunc(groups, func(g []Run) bool {
			return g[0].Solver == r.Solver && g[0].Formulation == r.Formulation && g[0].Tolerance == r.Tolerance
		})
		if i < 0 {
			i = len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

func wallTime(r Run) float64 { return r.Seconds }

// ownTime is the wall time for a solver that reports none of its own, which must not pass for the fastest.
func ownTime(r Run) float64 { return cmp.Or(r.Work.Seconds, r.Seconds) }

// clock is one way to time runs.
type clock struct {
	seconds func(Run) float64
	best    map[contest]float64 // among the solved runs
}

func newClock(runs []Run, seconds func(Run) float64) clock {
	c := clock{seconds, map[contest]float64{}}
	for _, r := range runs {
		if fastest, known := c.best[r.contest()]; r.Verified && (!known || seconds(r) < fastest) {
			c.best[r.contest()] = seconds(r)
		}
	}
	return c
}

// mean is nil if every run is unsupported.
func (c clock) mean(runs []Run) *float64 {
	var sum, count float64
	for _, r := range runs {
		if r.Status == sdk.Unsupported.String() {
			continue
		}
		seconds := r.Timeout
		if r.Verified {
			seconds = c.seconds(r)
		}
		sum += math.Log1p(max(0, seconds) / Shift)
		count++
	}
	if count == 0 {
		return nil
	}
	return new(Shift * math.Expm1(sum/count))
}

func (c clock) ratios(runs []Run) []float64 {
	const tick = 1e-7 // below the clock's resolution
	ratios := []float64{}
	for _, r := range runs {
		if r.Verified {
			ratios = append(ratios, max(c.seconds(r), tick)/max(c.best[r.contest()], tick))
		}
	}
	slices.Sort(ratios)
	return ratios
}

// Tolerances are those of some runs, in the order in which they first appear. Zero stands for the default checks.
func Tolerances(runs []Run) (tolerances []float64) {
	for _, r := range runs {
		if !slices.Contains(tolerances, r.Tolerance) {
			tolerances = append(tolerances, r.Tolerance)
		}
	}
	return tolerances
}

// disagree reports whether two runs differ in status, or in objective by more than both residuals allow.
func disagree(a, b Run) bool {
	if a.Status != b.Status {
		return true
	}
	if a.Objective == nil || b.Objective == nil {
		return false
	}
	tolerance := max(checked.ResidualTolerance, a.Tolerance)
	return math.Abs(*a.Objective-*b.Objective) > 2*tolerance*max(1, math.Abs(*a.Objective))
}

// Disputes names the programs on which verified answers differ. Small residuals
// prove an answer for a nearby program, which is not enough if this one is ill-conditioned.
func Disputes(runs []Run) (disputes []string) {
	first := map[contest]Run{}
	claim := func(r Run) string {
		if r.Objective == nil {
			return r.Solver + " finds it " + r.Status
		}
		return fmt.Sprintf("%s finds %.10g", r.Solver, *r.Objective)
	}
	for _, r := range runs {
		switch other, known := first[r.contest()]; {
		case !r.Verified || r.Formulation != AsWritten:
		case !known:
			first[r.contest()] = r
		case disagree(r, other):
			disputes = append(disputes, fmt.Sprintf("%s is too ill-conditioned for its residuals to decide: %s, "+
				"but %s", r.Instance, claim(other), claim(r)))
		}
	}
	return disputes
}
