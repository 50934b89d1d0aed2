package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestAToleranceAdmitsRoughAnswersAndNoWrongOnes(t *testing.T) {
	u := newPatientUser(t)
	u.write("lp.mps", tinyLP)
	u.rogue("solver", "rough")
	const study = "compare lp.mps --plugin-dir . --repeats 1 --solvers rough:error=-1e-4,rough:error=1e-8,rough:error=0.1"
	for flag, want := range map[string][3]bool{
		"": {false, true, false}, " --tolerance 1e-3": {true, true, false}, " --tolerance 1e-9": {false, false, false},
	} {
		runs := u.json(study+flag).count("runs", 3)
		for i, run := range runs {
			run.is("verified", want[i])
		}
		// y = 2(1 + e) misses the row by 4e of its terms 4(1 + e), and the objective by 2e of 2(1 + e).
		runs[0].near("residuals primal", 1e-4/0.9999, 1e-12)
		runs[0].near("residuals dual", 0, 1e-12)
		runs[2].near("residuals gap", 0.1/1.1, 1e-12)
	}
	for _, flags := range []string{" --tolerance 0", " --tolerance -1", " --tolerance 1", " --tolerance NaN", " --tolerance 0.1 --merge"} {
		_, stderr := u.run(2, study+flags)
		u.says(stderr, "--tolerance")
	}
	_, stderr := u.run(2, study+" --tolerance 0")
	if strings.Contains(stderr, "1e-60") {
		t.Errorf("%q names a least tolerance that is refused too", stderr)
	}
}

func TestAToleranceHoldsForDecisionsToo(t *testing.T) {
	u := newUser(t)
	u.rogue("solver", "rough")
	u.rogue("solver", "wrong")
	auction := harness.Root("testdata", "formats", "auction-v1.json")
	const study = "compare --plugin-dir . --repeats 1 --formulations full --solvers rough:error=-1e-4,wrong,gonum"
	strict := u.json(study, flat, auction).count("runs", 6)
	for i, run := range u.json(study+" --tolerance 1e-2", flat, auction).count("runs", 6) {
		strict[i].is("verified", i%3 == 2)
		run.is("verified", i%3 != 1)
		if i%3 == 0 {
			run.near("objective", strict[i+2].number("objective"), 1e-2)
			run.near("residuals primal", 5e-3, 5e-3-1e-6)
		}
	}
}

func TestTolerancesAreNeverMixed(t *testing.T) {
	u := newUser(t)
	u.write("lp.mps", tinyLP)
	u.rogue("solver", "rough")
	const study = "compare lp.mps --plugin-dir . --repeats 1 --solvers rough:error=1e-4 --out s.jsonl"
	u.json(study+" --tolerance 1e-3").count("runs", 1)[0].is("verified", true)
	stdout, stderr := u.run(0, study)
	u.says(stdout, "0 of 1")
	u.says(stderr, "s.jsonl also holds 1 of these runs at another --tolerance")
	_, stderr = u.run(0, study+" --tolerance 0.001")
	u.says(stderr, "1 of 1 runs were already in")
	stdout, stderr = u.run(0, "compare --merge .")
	u.says(stdout, "rough:error=1e-4 to 0.001 mps 1 1 of 1", "rough:error=1e-4 mps 1 0 of 1")
	u.says(stderr, "different tolerances")
}

func TestRetryRunsAgainOnlyWhatFailed(t *testing.T) {
	u := newUser(t)
	u.write("lp.mps", tinyLP)
	u.write("headroom-solver-moody", "#!/bin/sh\ntest -e "+u.dir+"/licence && exec "+u.rogue("solver", "rough")+"\n")
	u.must(os.Chmod(filepath.Join(u.dir, "headroom-solver-moody"), 0o777))
	const study = "compare lp.mps --plugin-dir . --repeats 1 --solvers moody,gonum,exact --out s.jsonl"
	first := u.json(study).count("runs", 3)
	u.json("compare --merge s.jsonl --out all.jsonl").count("runs", 3)[0].is("status", "failed")
	u.write("licence", "")
	_, stderr := u.run(0, study)
	u.says(stderr, "3 of 3 runs were already in", "1 of them had failed or timed out; --retry")
	again := u.json(study+" --retry").count("runs", 3)
	again[0].is("status", "optimal")
	again[1].is("seconds", first[1].number("seconds"))
	if lines := strings.Count(u.read("s.jsonl"), "\n"); lines != 4 {
		t.Errorf("the file has %d runs", lines)
	}
	u.json("compare --merge s.jsonl --out all.jsonl")
	u.json("compare --merge all.jsonl").count("runs", 3)[0].is("status", "optimal")
	_, stderr = u.run(2, "compare lp.mps --retry")
	u.says(stderr, "--retry needs --out")
}

func TestADirectoryStandsForItsInstances(t *testing.T) {
	u := newUser(t)
	u.shell("mkdir -p set/deep set/.hidden tables empty; ln -s set link; mkfifo set/pipe.mps; cp " + flat + " set/c.json")
	for _, name := range []string{"b.MPS", "deep/bare", ".hidden/d.mps"} {
		u.write("set/"+name, tinyLP)
	}
	for _, name := range []string{"set/optima.csv", "set/README.md", "tables/calls.csv", "tables/README.md"} {
		u.write(name, "need\n1\n2\n3\n")
	}
	const study = "compare --solvers gonum --repeats 1 "
	for _, directory := range []string{"set", "link"} {
		for i, run := range u.json(study+directory).count("runs", 3) {
			run.is("instance", directory+"/"+[]string{"b.MPS", "c.json", "deep/bare"}[i])
			run.is("verified", true)
		}
	}
	_, stderr := u.run(0, study+"set")
	u.says(stderr, "set/optima.csv is left out")
	u.json(study+"tables --candidates empirical").count("runs", 1)[0].is("instance", "tables/calls.csv")
	_, stderr = u.run(2, study+"empty")
	u.says(stderr, "the directory empty holds no program")
}

func TestEachDayOfResultsIsTheProblemOfItsBid(t *testing.T) {
	u := newOperator(t)
	const battery = " m/de-afrr.csv --power 10 --energy 20 "
	const study = "compare" + battery + "--solvers ipm --repeats 1 --out s.jsonl "
	runs := u.json(study+"--from 2024-02-02 --to 2024-02-04").count("runs", 2)
	for i, day := range []string{"2024-02-02", "2024-02-03"} {
		runs[i].is("instance", "de-afrr-"+day)
		u.run(0, "bid"+battery+"--problem-out day.json --for "+day)
		saved := u.json("compare day.json --solvers gonum --repeats 1").count("runs", 1)[0]
		runs[i].near("objective", saved.number("objective"), 1e-6)
	}
	// A longer period keeps those days, and another battery does not.
	_, stderr := u.run(0, study+"--from 2024-02-02 --to 2024-02-09")
	u.says(stderr, "2 of 3 runs were already in", "leaves out 4 of the period's days")
	if _, stderr := u.run(0, study+"--from 2024-02-04 --efficiency 0.8"); strings.Contains(stderr, "already") {
		t.Error(stderr)
	}
	u.json(study+"--shard 2/4").count("runs", 2)[0].is("instance", "de-afrr-2024-01-30")

	const site = "compare --site m/site.toml --gate de-afrr --from 2024-02-04 --solvers ipm --repeats 1"
	u.json(site).count("runs", 1)[0].is("verified", true)
	_, stderr = u.run(2, study+"--from 2025-01-01")
	u.says(stderr, "leave no day", "to 2024-02-04")
	_, stderr = u.run(0, "compare m/de-afrr.csv --solvers ipm")
	u.says(stderr, "give the battery's --power and --energy")
}

func TestAStudysPageReadsOnAPhone(t *testing.T) {
	u := newPatientUser(t)
	u.write("<b>lp.mps", tinyLP)
	u.rogue("solver", "rough")
	long := "rough:error=0." + strings.Repeat("0", 18) + "1,rough:error=0." + strings.Repeat("5", 40)
	u.run(0, "compare <b>lp.mps absent.mps --generate 2x10 --plugin-dir . --out s.jsonl --tolerance 1e-3 --solvers gonum,"+long)
	u.run(0, "compare --merge s.jsonl --report study.html", harness.Root("testdata", "formats", "study-v1.jsonl"))
	tab := u.browse("study.html")
	u.must(chromedp.Do(tab, chromedp.EmulateViewport(360, 740)))
	if faults := u.evaluate(tab, phoneFaults); faults != "" {
		t.Error(faults)
	}
	u.says(u.evaluate(tab, "document.body.innerText"), "<b>lp.mps", "Wall time, verified to 0.001",
		"The solvers' own times, by the default checks", "misses the tolerance of 0.001", "cores", "absent.mps is left out")
}
