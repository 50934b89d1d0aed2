package main

import (
	"math"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

// tinyLP is min x + y with x + 2y ≥ 4, whose optimum is 2.
const tinyLP = "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1\n y c 1 r 2\nRHS\n r 4\nENDATA\n"

func TestCompareVerifiesEveryStatus(t *testing.T) {
	u := newUser(t)
	harness.NeedCLP(t)
	u.write("optimal.mps", tinyLP)
	u.write("infeasible.mps", strings.Replace(tinyLP, "ENDATA", "BOUNDS\n UP b x 1\n UP b y 1\nENDATA", 1))
	u.write("unbounded.mps", "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1000\n z c -1\nRHS\n r 1\nENDATA\n")
	for i, run := range u.json("compare optimal.mps infeasible.mps unbounded.mps --solvers gonum,clp").count("runs", 6) {
		run.is("instance", run.at("status").value.(string)+".mps")
		if run.is("verified", true); i < 2 {
			run.near("objective", 2, 1e-9)
		}
	}
}

func TestAwkwardProgramsGetTheirListedAnswers(t *testing.T) {
	u := newPatientUser(t)
	text, err := os.ReadFile(harness.Root("testdata", "programs", "optima.csv"))
	u.must(err)
	for _, line := range strings.Fields(string(text))[1:] {
		row := strings.Split(line, ",")
		run := u.json("compare --solvers gonum", harness.Root("testdata", "programs", row[0])).count("runs", 1)[0]
		run.is("status", row[1])
		if want, err := strconv.ParseFloat(row[2], 64); err == nil {
			run.near("objective", want, 1e-9)
		}
	}
	_, stderr := u.run(0, "compare --solvers gonum", harness.Root("testdata", "programs", "two-bound-sets.mps"))
	u.says(stderr, `line 11: BOUNDS holds a second set, "b2"`)
}

func TestHardPublishedProgramsAreVerified(t *testing.T) {
	u := newPatientUser(t)
	for name, status := range map[string]string{
		"klein2.mps": "infeasible", "klein3.mps": "infeasible", "cplex2.mps": "infeasible", "VALUES.QPS": "optimal",
	} {
		files := harness.Outside(t, "reference/large-programs/"+name+".gz")
		run := u.json("compare --solvers gonum --repeats 1", files...).count("runs", 1)[0]
		run.is("status", status)
		if status == "optimal" {
			run.near("objective", -1.3966211, 1e-6)
		}
	}
}

func TestAnUnreadableFileIsARowAndIsRunOnceMended(t *testing.T) {
	u := newUser(t)
	u.write("cut.mps", tinyLP[:30])
	u.write("words.csv", "need\n1\nlots\n")
	u.write("lp.mps", tinyLP)
	const study = "compare cut.mps absent.mps words.csv lp.mps --solvers gonum --out study.jsonl"
	r := u.json(study)
	runs := r.count("runs", 4)
	for i, cause := range []string{"cut.mps line", "cannot open absent.mps", `"lots" is not a number`} {
		runs[i].is("status", "failed")
		u.says(runs[i].at("message").value.(string), cause)
	}
	runs[3].is("status", "optimal")
	r.count("summary", 1)[0].near("success_rate", 1, 0)
	u.write("cut.mps", tinyLP)
	u.json(study).count("runs", 4)[0].is("status", "optimal")
	u.run(0, "compare absent.mps --solvers gonum --profile empty.svg")
	// Options that suit no instance are still a mistake.
	u.write("good.csv", "need\n1\n2\n3\n")
	u.run(2, "compare good.csv --solvers gonum --candidates nonesuch")
}

func TestKelleyTakesTheSolverMoreRoundsToTheSameOptimum(t *testing.T) {
	r := newUser(t).json("compare --generate 4x500 --solvers gonum --formulations cuts,kelley --repeats 1")
	runs := r.count("runs", 2)
	runs[1].near("objective", runs[0].number("objective"), 1e-8)
	if cuts, kelley := runs[0].number("rounds"), runs[1].number("rounds"); kelley < 2*cuts {
		t.Errorf("kelley takes %g rounds, and cuts %g", kelley, cuts)
	}
}

func TestASolverGivenByPathIsShownByName(t *testing.T) {
	u := newUser(t)
	u.write("lp.mps", tinyLP)
	u.rogue("solver", "wrong")
	u.json("compare lp.mps --solvers ./headroom-solver-wrong").count("runs", 1)[0].is("solver", "wrong")
}

func TestALiarACrashOrAHangIsARowAndTheStudyGoesOn(t *testing.T) {
	u := newUser(t)
	u.write("lp.mps", strings.Replace(tinyLP, "x c 1", "x c 0.25", 1))
	solvers := []string{"wrong", "infeasible", "unbounded", "crashes", "exits", "hangs"}
	for _, name := range solvers {
		u.rogue("solver", name)
	}
	r := u.json("compare lp.mps --plugin-dir . --timeout 4s --repeats 1 --solvers "+strings.Join(solvers, ",")+",gonum", flat)
	for _, run := range r.count("runs", 14) {
		solver := run.at("solver").value
		run.is("verified", solver == "gonum")
		run.is("status", map[bool]string{true: map[any]string{"gonum": "optimal", "hangs": "timeout"}[solver], false: "failed"}[solver == "gonum" || solver == "hangs"])
	}
	for i, summary := range r.count("summary", 14) {
		if summary.near("success_rate", float64(i%7/6), 0); i%7 < 6 {
			summary.near("shifted_geometric_mean_seconds", 4, 1e-9)
		}
	}
}

func TestAStudyResumesShardsAndMerges(t *testing.T) {
	u := newUser(t)
	const study = "compare --generate 2x10 --instances 3 --solvers gonum,exact --formulations cuts,full --repeats 1 --out "
	whole := u.json(study+"all.jsonl").count("runs", 12)
	// A time that no run takes marks those that are kept.
	marked := regexp.MustCompile(`"seconds":[^,}]+`).ReplaceAllString(u.read("all.jsonl"), `"seconds":777`)
	lines := strings.SplitAfter(marked, "\n")
	u.write("all.jsonl", strings.Join(lines[:5], "")+lines[5][:60])
	for i, run := range u.json(study+"all.jsonl").count("runs", 12) {
		if run.near("objective", whole[i].number("objective"), 0); (run.number("seconds") == 777) != (i < 5) {
			t.Errorf("run %d is not kept or redone as it should be", i+1)
		}
	}
	u.json(study+"a.jsonl --shard 1/2").count("runs", 8)
	u.json(study+"b.jsonl --shard 2/2").count("runs", 4)
	u.json("compare --merge a.jsonl b.jsonl").count("runs", 12)
	for name, signature := range map[string]string{"p.svg": "<svg", "p.png": "PNG", "p.pdf": "%PDF"} {
		u.json("compare --merge a.jsonl b.jsonl all.jsonl --profile "+name).count("runs", 12)
		u.says(u.read(name)[:200], signature)
	}
	// Other settings are other work.
	_, stderr := u.run(0, study+"all.jsonl --cost 5")
	if got := strings.Count(u.read("all.jsonl"), "\n"); got != 24 {
		t.Errorf("the file has %d runs: %s", got, stderr)
	}
	u.write("notes.txt", "keep me\n")
	if u.run(2, study+"notes.txt"); u.read("notes.txt") != "keep me\n" {
		t.Error("a file of another kind was changed")
	}
}

func TestTheCLPCommandFindsOurOptimumInAnExport(t *testing.T) {
	u := newPatientUser(t)
	if _, err := exec.LookPath("clp"); err != nil {
		harness.Lack(t, "the clp command")
	}
	for _, name := range []string{"flat-profit", "watts", "tiny-units", "huge-prices", "salvage-above-revenue", "rare-giant-spike", "one-point", "random-03"} {
		path := harness.Root("testdata", "cases", name+".problem.json")
		for _, flags := range []string{"", "--scalarization weighted-sum", "--scalarization chebyshev --weights 1,3,2"} {
			u.run(0, "export --out m.mps "+flags, path)
			output := u.shell("clp m.mps -solve")
			found := regexp.MustCompile(`Optimal objective (\S+)`).FindStringSubmatch(output)
			if found == nil {
				t.Fatal(name, flags, output)
			}
			got, _ := strconv.ParseFloat(found[1], 64)
			want := u.json("solve --solver exact "+flags, path).number("policies compromise objective")
			harness.Near(t, name+" "+flags, got, want, 1e-6*math.Max(1, want))
		}
	}
}
