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

func TestOwnTimesAndTolerancesAreSummedUpApart(t *testing.T) {
	timed := func(solver string, wall, own, tolerance float64) Run {
		r := run("a", solver, "optimal", wall, 1)
		r.Work.Seconds, r.Tolerance = own, tolerance
		return r
	}
	summaries := Summarise([]Run{
		timed("wrapped", 4, 0.5, 0), timed("native", 2, 1.5, 0), timed("clockless", 1, 0, 0), timed("native", 0.1, 0.1, 1e-3),
	})
	for i, want := range [][3]float64{{4, 1, 0.5}, {2, 3, 1.5}, {1, 2, 1}, {1, 1, 0.1}} {
		harness.Near(t, "the ratio of wall times", summaries[i].Ratios[0], want[0], 1e-12)
		harness.Near(t, "the ratio of own times", summaries[i].SolverRatios[0], want[1], 1e-12)
		harness.Near(t, "the mean own time", *summaries[i].MeanSolverSeconds, want[2], 1e-12)
	}
}

func TestAnswersMayDifferByTwoPartsInAMillion(t *testing.T) {
	for _, size := range []float64{1, 1e6} {
		for difference, want := range map[float64]int{1.9e-6: 0, 2.1e-6: 1} {
			runs := []Run{run("a", "one", "optimal", 1, size), run("a", "other", "optimal", 1, size*(1+difference))}
			if got := Disputes(runs); len(got) != want {
				t.Errorf("%g apart at %g: got the disputes %q", difference, size, got)
			}
		}
	}
}

func TestVerifiedAnswersOfDifferentStatusAreADispute(t *testing.T) {
	infeasible := run("a", "other", "infeasible", 1, 0)
	infeasible.Verified = true
	infeasible.Objective = nil
	got := Disputes([]Run{run("a", "one", "optimal", 1, 5), infeasible})
	if len(got) != 1 || !strings.HasSuffix(got[0], "one finds 5, but other finds it infeasible") {
		t.Errorf("got the disputes %q", got)
	}
}

func TestAStudyResumesOnlyTheSameWork(t *testing.T) {
	done := run("a", "one", "optimal", 1, 5)
	if _, held := (Job{Run: done}).Earlier([]Run{done}); !held {
		t.Error("the same work is done again")
	}
	for name, change := range map[string]func(*Run){
		"instance's contents": func(r *Run) { r.Fingerprint = "other" },
		"solver's file":       func(r *Run) { r.SolverDigest = "other" },
		"repeats":             func(r *Run) { r.Repeats++ },
		"tolerance":           func(r *Run) { r.Tolerance = 1e-3 },
		"time-out":            func(r *Run) { r.Timeout++ },
	} {
		job := Job{Run: done}
		change(&job.Run)
		if _, held := job.Earlier([]Run{done}); held {
			t.Errorf("a run is kept after a change of the %s", name)
		}
	}
}
