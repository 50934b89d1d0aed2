package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestSolveInEveryFormat(t *testing.T) {
	u := newUser(t)
	r := u.json("solve --at 5", flat)
	r.is("solver", "gonum")
	r.is("candidates c1 name", "c1")
	harness.Near(t, "the ideal CVaR", r.count("ideal", 3)[1].number(""), 17.6, 1e-12)
	harness.Near(t, "the CVaR's scale", r.count("scales", 3)[1].number(""), 6.4, 1e-12)
	harness.Near(t, "the interval's start", r.count("efficient_interval", 2)[0].number(""), 6.4, 1e-12)
	for name, capacity := range map[string]float64{
		"normal": 5.5 + math.Sqrt(8.25)*0.8416212335729143, "empirical": 8, "support-regret": 8, "profit": 8, "cvar": 6.4, "regret": 8, "compromise": flatCompromise,
	} {
		r.near("policies "+name+" capacity", capacity, 1e-9)
	}
	for key, want := range map[string]float64{"capacity": 5, "worst_expected_profit": -6, "worst_cvar": 40, "max_regret": 12, "unmet": 1.5, "idle": 1} {
		r.near("policies given "+key, want, 1e-12)
	}
	r.near("policies compromise objective", flatObjective, 1e-12)
	r.near("policies compromise gap", 0, 1e-12)

	stdout, _ := u.run(0, "solve", flat)
	if u.says(stdout, "profit: c1; CVaR: c1; regret: c1", "gonum", "answers agree"); !strings.HasPrefix(stdout, "Reserve 7.22.") {
		t.Error("the answer does not lead:", stdout)
	}
	stdout, _ = u.run(0, "solve --format csv", flat)
	rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
	u.must(err)
	if capacity, _ := strconv.ParseFloat(rows[7][1], 64); rows[0][1] != "capacity" || capacity != r.number("policies compromise capacity") {
		t.Error("the CSV differs:", stdout)
	}
}

// Between 6.4 and 8 the CVaR is 4q − 8; the profit is 4q − 24 up to 7, and 2q − 10 from there.
func TestDecisionFlags(t *testing.T) {
	u := newPatientUser(t)
	harness.NeedCLP(t)
	for flags, want := range map[string]float64{
		"--weights 1,0,0 --max-cvar 22": 7.5, "--weights 0,1,0 --min-profit 3": 6.75, "--weights 0,5,0 --max-regret 1": 7.5, "--step 0.5": 7, "--scale range": 7.204517554628,
		"--scalarization chebyshev --weights 1,1,0 --scale 1,1,1 --ideal -6,20,0": 22.0 / 3, "--scalarization weighted-sum --weights 3,5,2": 7, "--max-capacity 3": 3,
		"--weights 1,0,0 --cost 11": 5, "--formulation full": flatCompromise,
	} {
		for solver, tolerance := range map[string]float64{"gonum": 8e-6, "clp": 8e-3} {
			harness.Near(t, solver+" "+flags, u.json("solve "+flags+" --solver "+solver, flat).number("policies compromise capacity"), want, tolerance)
		}
	}
}

func TestOneDecisionForEachAuction(t *testing.T) {
	u := newUser(t)
	u.stdin = "time,need\n"
	for i := range 240 {
		u.stdin += fmt.Sprintf("2024-05-%02d %02d:00,%d\n", 1+i/24, i%24, (1+i/24)*(1+i%24/4))
	}
	for k, group := range u.json("solve - --by block --candidates empirical").count("groups", 6) {
		group.is("group", fmt.Sprintf("%02d-%02d", 4*k, 4*k+4))
		group.near("policies compromise capacity", float64(k+1)*flatCompromise, 1e-5)
	}
}

func TestASavedProblemGivesTheSameRobustPolicies(t *testing.T) {
	u := newUser(t)
	u.run(0, "sample --days 40 --out s.csv")
	for _, flags := range []string{"", "--candidates gh:lambda=free,windows:by=month,bootstrap:count=3,stress,wasserstein:radius=4 --penalty 5"} {
		u.run(0, "fit s.csv --out p.json "+flags)
		direct, saved := u.json("solve s.csv "+flags), u.json("solve p.json")
		saved.is("synthetic", true)
		for _, name := range []string{"profit", "cvar", "regret", "compromise"} {
			saved.near("policies "+name+" capacity", direct.number("policies "+name+" capacity"), 1e-6)
		}
	}
}

// The logarithms are 0, 2 and 4, with the mean 2 and the variance 8/3.
func TestFitFigures(t *testing.T) {
	u := newUser(t)
	u.write("h.csv", fmt.Sprintf("need\n0\n1\n%.17g\n%.17g\n", math.Exp(2), math.Exp(4)))
	r, likelihood := u.json("fit h.csv --grid 100000"), -math.Log(2*math.Pi*8/3)/2-0.5
	fit := r.at("candidates lognormal")
	fit.is("included", true)
	fit.is("tail_index", nil)
	fit.near("parameters mu", 2, 1e-12)
	fit.near("mean_log_likelihood", likelihood, 1e-12)
	fit.near("aic", 4-6*likelihood, 1e-12)
	fit.near("critical_capacity", math.Exp(2+math.Sqrt(16.0/3)*math.Erfinv(2*0.55/0.75-1)), 1e-2)
	fit.near("ks_distance", 0.75*(1.0/3-math.Erfc(2/math.Sqrt(16.0/3))/2), 1e-4)

	// A default family that cannot be fitted is lost with a word, and a named one is an error.
	r.is("candidates vg included", false)
	stdout, stderr := u.run(0, "solve h.csv")
	u.says(stderr, "vg: left out: too few")
	u.says(stdout, "Left out vg", "example values")
	_, stderr = u.run(2, "solve h.csv --candidates empirical,vg")
	u.says(stderr, "candidate vg: too few")
}

func TestMomentConditions(t *testing.T) {
	u := newUser(t)
	const vg = "vg:mu=0:gamma=0:shape=1:scale=2:sigma="
	r := u.json("solve --candidates "+vg+"2,"+vg+"0.625", flat)
	r.count("candidates", 1)[0].is("name", vg+"0.625")
	u.says(fmt.Sprint(r.at("warnings").value), "tail index is 0.5, so its mean is infinite", "tail index is 1.6, so its variance is infinite")
	_, stderr := u.run(2, "solve --candidates "+vg+"2", flat)
	u.says(stderr, "no candidate is left")
}

func TestWorstCasesCanBeSeenAndSaved(t *testing.T) {
	u := newPatientUser(t)
	r := u.json("solve --candidates moments --support 0:40 --worst-cases --worst-cases-out worst.json", flat)
	law := harness.Law{}
	for i, v := range r.list("worst_cases profit values") {
		law.Values, law.Weights = append(law.Values, v.number("")), append(law.Weights, r.list("worst_cases profit weights")[i].number(""))
	}
	harness.Near(t, "the member's mean", law.Mean(func(x float64) float64 { return x }), 5.5, 1e-7)
	harness.Near(t, "its second moment", law.Mean(func(x float64) float64 { return x * x }), 38.5, 1e-6)
	compromise := r.at("policies compromise")
	saved := u.json(fmt.Sprint("solve worst.json --at ", compromise.number("capacity")))
	for _, key := range []string{"worst_expected_profit", "worst_cvar", "max_regret"} {
		saved.near("policies given "+key, compromise.number(key), 1e-9)
	}
	_, stderr := u.run(0, "export --candidates moments --out m.mps", flat)
	u.says(stderr+u.read("m.mps"), "only the generated members")
}

func TestFilesOfEveryReleasedFormatStillOpen(t *testing.T) {
	u := newUser(t)
	r := u.json("solve", harness.Root("testdata", "formats", "problem-v1.json"))
	r.is("unit", "MW")
	r.count("candidates", 3)
	r.near("policies empirical capacity", 8, 0)
	r.near("policies best-fit capacity", math.Exp(1.5+0.5*0.6744897501960817), 1e-9)
	runs := u.json("compare --merge", harness.Root("testdata", "formats", "study-v1.jsonl")).count("runs", 2)
	runs[1].near("objective", flatObjective, 1e-9)
	// Ten MW for four hours at 30 are awarded on one day of two.
	r = u.json("bid", harness.Root("testdata", "formats", "auction-v1.json"))
	r.near("policies profit worst_expected_profit", 600, 1e-9)
}

func TestACapacityIsExplainedInPlainWordsWithTheMethodLast(t *testing.T) {
	u := newPatientUser(t)
	text, _ := u.run(0, "solve", flat)
	frontier, _ := u.run(0, "frontier --divisions 2", flat)
	u.run(0, "report --out page.html", flat)
	page := regexp.MustCompile(`(?s)<(svg|script|style).*?</(svg|script|style)>`).ReplaceAllString(u.read("page.html"), "")
	for _, output := range []string{text, frontier, page} {
		if jargon := regexp.MustCompile(`nadir|\bgap\b|\de-\d+\b`).FindString(output); jargon != "" {
			t.Errorf("%q is in\n%s", jargon, output)
		}
		if strings.Index(output, "Balance") < strings.Index(output, "(problem file)") {
			t.Errorf("the method comes before what was read:\n%s", output)
		}
		u.says(output, "how far it worsens when another measure is at its best", "answers agree")
	}
}
