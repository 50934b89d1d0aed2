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
	places := map[[4]string]int{}
	for _, r := range runs {
		if _, known := places[r.key()]; !known {
			places[r.key()] = len(merged)
			merged = append(merged, r)
		}
		merged[places[r.key()]] = r
	}
	return merged
}

// Summary is one solver in one formulation over all instances.
type Summary struct {
	Solver      string  `json:"solver"`
	Formulation string  `json:"formulation"`
	Version     string  `json:"solver_version"`
	Runs        int     `json:"runs"`
	Solved      int     `json:"solved"`
	Unsupported int     `json:"unsupported"`
	SuccessRate float64 `json:"success_rate"`
	// MeanSeconds is the shifted geometric mean of the supported runs' wall times t, which is
	// exp(mean of log(t + Shift)) − Shift. An unsolved run counts as its time-out.
	MeanSeconds *float64 `json:"shifted_geometric_mean_seconds"`
	// Ratios are the solved runs' times over the best on their instance, ascending: the performance profile.
	Ratios []float64 `json:"performance_ratios"`
}

// Summarise keeps the order in which solvers first appear. It leaves out instances that could not be read.
func Summarise(runs []Run) (summaries []Summary) {
	const tick = 1e-7 // below the clock's resolution
	runs = slices.DeleteFunc(slices.Clone(runs), func(r Run) bool { return r.Unreadable })
	best := map[[2]string]float64{}
	for _, r := range runs {
		instance := [2]string{r.Instance, r.Fingerprint}
		if fastest, known := best[instance]; r.Verified && (!known || r.Seconds < fastest) {
			best[instance] = r.Seconds
		}
	}
	for _, r := range runs {
		i := slices.IndexFunc(summaries, func(s Summary) bool {
			return s.Solver == r.Solver && s.Formulation == r.Formulation
		})
		if i < 0 {
			i = len(summaries)
			summaries = append(summaries, Summary{
				Solver:      r.Solver,
				Formulation: r.Formulation,
				Ratios:      []float64{},
				MeanSeconds: new(0.0),
			})
		}
		s := &summaries[i]
		seconds := r.Timeout
		s.Runs++
		s.Version = cmp.Or(r.SolverVersion, s.Version)
		if r.Verified {
			s.Solved++
			seconds = r.Seconds
			s.Ratios = append(s.Ratios, max(seconds, tick)/max(best[[2]string{r.Instance, r.Fingerprint}], tick))
		}
		if r.Status == sdk.Unsupported.String() {
			s.Unsupported++
		} else {
			*s.MeanSeconds += math.Log1p(max(0, seconds) / Shift)
		}
	}
	for i := range summaries {
		s := &summaries[i]
		s.SuccessRate = float64(s.Solved) / float64(s.Runs)
		s.MeanSeconds = new(Shift * math.Expm1(*s.MeanSeconds/float64(s.Runs-s.Unsupported)))
		if s.Unsupported == s.Runs {
			s.MeanSeconds = nil
		}
		slices.Sort(s.Ratios)
	}
	return summaries
}

// disagree reports whether two runs differ in status, or in objective by more than both residuals allow.
func disagree(a, b Run) bool {
	if a.Status != b.Status {
		return true
	}
	if a.Objective == nil || b.Objective == nil {
		return false
	}
	return math.Abs(*a.Objective-*b.Objective) > 2*checked.ResidualTolerance*max(1, math.Abs(*a.Objective))
}

// Disputes names the programs on which verified answers differ. Small residuals
// prove an answer for a nearby program, which is not enough if this one is ill-conditioned.
func Disputes(runs []Run) (disputes []string) {
	first := map[[2]string]Run{}
	claim := func(r Run) string {
		if r.Objective == nil {
			return r.Solver + " finds it " + r.Status
		}
		return fmt.Sprintf("%s finds %.10g", r.Solver, *r.Objective)
	}
	for _, r := range runs {
		instance := [2]string{r.Instance, r.Fingerprint}
		switch other, known := first[instance]; {
		case !r.Verified || r.Formulation != AsWritten:
		case !known:
			first[instance] = r
		case disagree(r, other):
			disputes = append(disputes, fmt.Sprintf("%s is too ill-conditioned for its residuals to decide: %s, "+
				"but %s", r.Instance, claim(other), claim(r)))
		}
	}
	return disputes
}
