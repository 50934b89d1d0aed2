package main

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/host/internal/harness"
)

// exponentialDays has a tail that is far lighter than that of the lognormal fitted to it.
func exponentialDays(count int) string {
	random := rand.New(rand.NewPCG(1, 5))
	return days(count, func(int) (float64, float64) { return 100 * random.ExpFloat64(), 1 })
}

func TestTheDefaultLeavesOutARefutedFitAndANamedOneStays(t *testing.T) {
	u := newPatientUser(t)
	u.write("h.csv", exponentialDays(600))
	const line = " h.csv --up up"
	r := u.json("solve" + line)
	u.says(fmt.Sprint(r.at("left_out lognormal reason").value), "too heavy")
	r.at("candidates windows:2024-01-01+200d")
	r.at("policies best-fit")
	r.count("warnings", 0)

	named := u.json("solve --candidates default,lognormal" + line)
	named.at("candidates lognormal")
	u.says(fmt.Sprint(named.at("warnings").value), "lognormal: kept as asked", "too heavy")
	if named.number("policies compromise worst_cvar") < 2*r.number("policies compromise worst_cvar") {
		t.Error("the named fit does not reach the decision")
	}

	paper := u.json("solve --candidates paper" + line)
	paper.count("candidates", 6)
	spelled := u.json("solve --candidates empirical,lognormal,regimes:shape=gamma,regimes:shape=weibull,vg,gh" + line)
	paper.near("policies compromise capacity", spelled.number("policies compromise capacity"), 0)

	fits := u.json("fit --out p.json" + line)
	fits.is("candidates lognormal plausible", false)
	fits.number("candidates lognormal critical_capacity")
	saved := u.json("solve p.json")
	saved.at("left_out lognormal")
	saved.near("policies best-fit capacity", r.number("policies best-fit capacity"), 1e-9)
	saved.near("policies compromise capacity", r.number("policies compromise capacity"), 1e-6)
}

func TestOnTheGermanYearThePapersCandidatesKeepTheirAnswer(t *testing.T) {
	u, year := newPatientUser(t), harness.Outside(t, "data/de-netztransparenz-2024/*.csv")
	u.json("solve --candidates paper", year...).near("policies compromise capacity", 494.3085, 1e-4)
	stdout, _ := u.run(0, "solve --max-capacity 10", year...)
	u.says(stdout, "per interval of 15 min", "added together", "whole country's demand")
	stdout, _ = u.run(0, "solve --opportunity up", year...)
	if strings.Contains(stdout, "added together") || strings.Contains(stdout, "whole country") {
		t.Error("it warns without cause:", stdout)
	}
}

func TestADefaultFamilyThatCrashesOrHangsIsLeftOut(t *testing.T) {
	for mode, cause := range map[string]string{"crashes": "exited during a call", "hangs": "time-out"} {
		t.Run(mode, func(t *testing.T) {
			u := newPatientUser(t)
			u.rogue("fitter", "vg-"+mode)
			u.write("h.csv", exponentialDays(20))
			r := u.json("solve h.csv --up up --plugin-dir . --timeout 5s")
			u.says(fmt.Sprint(r.at("left_out vg reason").value), cause)
			u.says(fmt.Sprint(r.at("warnings").value), "vg: left out")
			r.at("candidates lognormal")
			u.run(1, "solve h.csv --up up --plugin-dir . --timeout 2s --candidates vg")
		})
	}
}

func TestBacktestPromisesWasteAndDecisions(t *testing.T) {
	u := newUser(t)
	u.write("h.csv", exponentialDays(40))
	const flags = " h.csv --up up --candidates empirical,stress"
	r := u.json("backtest --train 20d --test 15d --decisions-out d.csv" + flags)

	// The folds test 15 days and 5.
	first := u.json("solve --to 2024-01-20T23:00" + flags)
	second := u.json("solve --from 2024-01-16 --to 2024-02-04T23:00" + flags)
	for promise, figure := range map[string]string{"promised_profit": "worst_expected_profit", "promised_cvar": "worst_cvar"} {
		want := 0.75*first.number("policies compromise "+figure) + 0.25*second.number("policies compromise "+figure)
		r.near("policies compromise "+promise, want, 1e-6)
	}

	rows, err := csv.NewReader(strings.NewReader(u.read("d.csv"))).ReadAll()
	u.must(err)
	if len(rows) != 81 || rows[0][0] != "time" || rows[1][0] != "2024-01-21 00:00" {
		t.Fatal(len(rows), rows[:2])
	}
	column := func(name string) (values []float64) {
		for _, row := range rows[1:] {
			v, err := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
			u.must(err)
			values = append(values, v)
		}
		return values
	}
	calls := column("opportunity")
	score := func(capacities []float64) (mismatch, cvar float64) {
		var losses []float64
		for i, q := range capacities {
			mismatch += (16*max(calls[i]-q, 0) + 4*max(q-calls[i], 0)) / 80
			losses = append(losses, -harness.Oracle{Revenue: 8, Cost: 4, Penalty: 12}.Profit(q, calls[i]))
		}
		slices.Sort(losses)
		for _, loss := range losses[72:] {
			cvar += loss / 8
		}
		return mismatch, cvar
	}
	mismatch, cvar := score(column("compromise"))
	r.near("policies compromise mismatch_cost", mismatch, 1e-9)
	least, rival := math.Inf(1), math.Inf(1)
	for q := 0.0; q < 500; q += 0.01 {
		cost, risk := score(slices.Repeat([]float64{q}, 80))
		least = min(least, cost)
		if risk <= cvar {
			rival = min(rival, cost)
		}
	}
	// Profit and mismatch cost add up to the same for every policy.
	r.near("policies compromise waste", (mismatch-rival)/least, 1e-3)
}

func TestTheReportSaysFirstThatASimplerPolicyWon(t *testing.T) {
	u := newPatientUser(t)
	u.write("h.csv", exponentialDays(300))
	const line = "report h.csv --up up --out - --candidates empirical"
	page, _ := u.run(0, line+",stress:above=0.5:factor=10")
	caution, advice := strings.Index(page, "lost to the simpler policy"), strings.Index(page, "Reserve ")
	if caution < 0 || caution > advice {
		t.Errorf("the caution is at %d and the recommendation at %d", caution, advice)
	}
	if page, _ = u.run(0, line); strings.Contains(page, "lost to the simpler policy") {
		t.Error("there is a caution without cause")
	}
}

var sweep = flag.Int("sweep", 15, "how many awkward samples to solve with the default candidates")

func TestAwkwardSamplesAreSolved(t *testing.T) {
	u := newPatientUser(t)
	for seed := range *sweep {
		random := rand.New(rand.NewPCG(uint64(seed), 6))
		sigma, count := 0.2+1.3*random.Float64(), []int{30, 100, 1000}[random.IntN(3)]
		skewed := func() float64 { return 20 * math.Exp(sigma*random.NormFloat64()) }
		next := []func() float64{
			distuv.Poisson{Lambda: 5 * sigma, Src: random}.Rand,
			func() float64 { return 5 * math.Round(skewed()/5) },
			func() float64 { return min(skewed(), 30) },
			func() float64 { return math.Round(skewed()) * math.Floor(1.1*random.Float64()) },
			skewed,
		}[seed%5]
		if seed%5 == 4 {
			count = 30
		}
		u.stdin = "x\n"
		for range count {
			u.stdin += fmt.Sprintln(next())
		}
		if warnings := fmt.Sprint(u.json("solve -").at("warnings").value); strings.Contains(warnings, "time-out") {
			t.Errorf("sample %d: %s", seed, warnings)
		}
	}
}

func TestABrokenPromiseAndMissingWindowsAreSaid(t *testing.T) {
	u := newUser(t)
	u.write("h.csv", days(15, func(day int) (float64, float64) { return float64(10 + day%3 + 100*(day/10)), 1 }))
	stdout, _ := u.run(0, "backtest h.csv --up up")
	u.says(stdout, "that it promised", "windows in 1 of 1")
}
