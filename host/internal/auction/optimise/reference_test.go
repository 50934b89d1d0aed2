package optimise

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

type reference struct {
	Best                  []float64 `json:"best_expected_profits"`
	Ideal, Scale, Weights [3]float64
	Objectives            map[goal.Scalarization]float64
	WholeProfit           float64 `json:"whole_mw_worst_profit"`
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readProblem(t *testing.T, path string) *offer.File {
	text, err := os.ReadFile(path)
	must(t, err)
	p, err := offer.Read(path, bytes.NewReader(text), offer.File{Payment: "pay-as-bid"})
	must(t, err)
	return p
}

func readReference(t *testing.T, path string) (p *offer.File, want reference) {
	text, err := os.ReadFile(strings.Replace(path, ".problem.", ".answer.", 1))
	must(t, err)
	must(t, json.Unmarshal(text, &want))
	return readProblem(t, path), want
}

func TestReferenceAnswers(t *testing.T) { checkReferences(t, "auctions", 0.01) }

func TestReferenceGates(t *testing.T) { checkReferences(t, "gates", 0.02) }

// checkReferences lets whole MW earn a share less than the best.
func checkReferences(t *testing.T, directory string, share float64) {
	paths, _ := filepath.Glob(harness.Root("testdata", directory, "*.problem.json"))
	if len(paths) != 12 {
		t.Fatalf("found %d auctions", len(paths))
	}
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		for _, path := range paths {
			p, want := readReference(t, path)
			near := func(what string, got, want float64) {
				t.Helper()
				harness.Near(t, filepath.Base(path)+" "+what, got, want, 1e-6*max(1, math.Abs(want)))
			}
			for scalarization, objective := range want.Objectives {
				o := Options{Balance: goal.Even(), Full: scalarization == goal.WeightedSum}
				o.Scalarization, o.Weights, o.Scales = scalarization, want.Weights, &want.Scale
				r := solve(t, plugin, p, o)
				near(string(scalarization), r.Policies[Compromise].Objective, objective)
				near("gap", r.Policies[Compromise].Gap, 0)
				for j, least := range want.Ideal {
					near("ideal", r.Least[j], least)
					near(Names[j], r.Policies[j].Objectives[j], least)
				}
				for k, best := range want.Best {
					near("best profit", r.Best[k], best)
				}
			}
			whole := -solve(t, plugin, p, Options{Balance: goal.Even(), Step: 1}).Policies[goal.Loss].Objective
			// The gates' listed figures are those of whole offers, but not always the best.
			most := map[string]float64{"auctions": want.WholeProfit, "gates": -want.Ideal[goal.Loss]}[directory]
			if whole < (1-share)*want.WholeProfit || whole > most+1e-4 {
				t.Errorf("%s: whole MW earn %g, and the best is %g", path, whole, want.WholeProfit)
			}
		}
	})
}
