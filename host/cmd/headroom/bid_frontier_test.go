package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestAFrontierOfABidHasThePoliciesOfThatBid(t *testing.T) {
	u := newPatientUser(t)
	for name, solver := range map[string]string{
		"auctions/auction-03": "gonum", "gates/gate-02": "ipm", "gates/gate-12": "ipm",
	} {
		u.stdin = u.shell("cat " + harness.Root("testdata", name+".problem.json"))
		flags := map[string]string{"gonum": " - --alpha 0.7 --power 4", "ipm": " - --alpha 0.7 --wear 5"}[solver]
		bid, r := u.json("bid --step 0"+flags), u.json("frontier --divisions 3"+flags)
		r.is("solver", solver)
		points := r.count("points", 10)
		points[0].near("worst_expected_profit", bid.number("policies profit worst_expected_profit"), 1e-2)
		points[6].near("worst_cvar", bid.number("policies cvar worst_cvar"), 1e-2)
		points[9].near("max_regret", bid.number("policies regret max_regret"), 1e-2)
		points[4].near("objective", bid.number("policies compromise objective"), 1e-5)
		points[4].near("gap", 0, 1e-5)

		table, _ := u.run(0, "frontier --divisions 3 --step 0 --format csv"+flags)
		u.says(table, "weight_profit,weight_cvar,weight_regret,offers,worst_expected_profit,worst_cvar,max_regret",
			fmt.Sprintf("1,0,0,%d,%v,", len(points[0].list("offers")), points[0].number("worst_expected_profit")))
		curve, _ := u.run(0, "frontier --divisions 3 --curve --format csv"+flags)
		r.count("curve", strings.Count(curve, "\n")-1)[0].near("worst_cvar", points[0].number("worst_cvar"), 1e-2)
		text, _ := u.run(0, "frontier --divisions 1 --step 1"+flags)
		u.fitsTheScreen(strings.Split(text, "\nRead")[0])
		u.says(text, "mean day bad day regret", "Sizes in steps of")
	}
}

func TestAFrontierSaysWhatDoesNotApplyAndWhatToDoWithResults(t *testing.T) {
	u := newTrader(t)
	const advice = "--problem-out day.json`, and run `headroom frontier day.json`"
	day := harness.Root("testdata", "auctions", "auction-03.problem.json")
	for line, want := range map[string]string{
		"m/de-afrr.csv":                        advice,
		"m/de-afrr.csv --power 10 --energy 20": advice,
		"m/de-fcr.csv --power 10":              advice,
		day + " --revenue 3":                   "--revenue does not apply",
		day + " --by hour":                     "--by applies to histories",
		day + " --solver exact":                "one capacity only",
		day + " --step -1":                     "--step -1",
		day + " --min-profit 1e6":              "asks for 1,000,000.00 on a mean day",
	} {
		_, stderr := u.run(2, "frontier "+line)
		u.says(stderr, want)
	}
	_, stderr := u.run(0, "frontier m/de-fcr.csv --divisions 1 --candidates empirical")
	u.says(stderr, "warning: the values are prices in EUR/MW", advice)
}
