package compare

import (
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func run(instance, solver, status string, seconds, objective float64) Run {
	return Run{Instance: instance, Solver: solver, Formulation: AsWritten, Status: status, Verified: status == "optimal", Seconds: seconds, Timeout: 8.99, Objective: &objective}
}

func TestSummaryAndDisputes(t *testing.T) {
	runs := []Run{
		run("a", "quick", "optimal", 0.03, 5), run("b", "quick", "optimal", 0.08, 100), run("c", "quick", "unsupported", 0, 0),
		run("a", "slow", "timeout", 9, 0), run("b", "slow", "optimal", 0.24, 100.1), run("c", "slow", "optimal", 1.49, 1),
	}
	summaries := Summarise(runs)
	harness.Near(t, "the mean without the unsupported run", *summaries[0].MeanSeconds, 0.06-Shift, 1e-12)
	harness.Near(t, "the mean with a time-out", *summaries[1].MeanSeconds, 1.5-Shift, 1e-12)
	if s := summaries[1]; s.SuccessRate != 2.0/3 || !slices.Equal(s.Ratios, []float64{1, 3}) {
		t.Errorf("got %+v", s)
	}
	if disputes := Disputes(runs); len(disputes) != 1 || !strings.HasSuffix(disputes[0], "quick finds 100, but slow finds 100.1") {
		t.Errorf("got the disputes %q", disputes)
	}
}
