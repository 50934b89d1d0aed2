package policy

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/problem"
)

type referenceRow struct {
	Figures
	Unmet, Idle, Objective float64
	Scalarization          goal.Scalarization
	Weights                [3]float64
	Scale                  string
}

type reference struct {
	Ideal       [3]float64
	Efficient   [2]float64 `json:"efficient_interval"`
	Scales      map[string][3]float64
	Policies    map[string]referenceRow
	Compromises []referenceRow
}

func everyCase(t *testing.T, test func(t *testing.T, in *problem.Instance, want reference)) {
	paths, _ := filepath.Glob(harness.Root("testdata", "cases", "*.problem.json"))
	if len(paths) < 30 {
		t.Fatalf("found %d cases", len(paths))
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".problem.json"), func(t *testing.T) {
			must := func(err error) {
				if err != nil {
					t.Fatal(err)
				}
			}
			text, err := os.ReadFile(path)
			must(err)
			input, err := table.Open(path, strings.NewReader(string(text)))
			must(err)
			file, err := problem.Read(input)
			must(err)
			in, err := problem.Recipe{Candidates: ambiguity.Builder{}}.FromFile(t.Context(), file)
			must(err)
			var want reference
			text, err = os.ReadFile(strings.Replace(path, ".problem.", ".answer.", 1))
			must(err)
			must(json.Unmarshal(text, &want))
			test(t, in, want)
		})
	}
}

// matchRow lets a figure miss by what the capacity's own tolerance can move it.
func matchRow(t *testing.T, in *problem.Instance, name string, got Policy, want referenceRow, tolerance float64) {
	t.Helper()
	harness.Near(t, name+" capacity", got.Capacity, want.Capacity, tolerance)
	for figure, f := range map[string][3]float64{
		"profit": {got.Profit, want.Profit, in.Mismatch()}, "CVaR": {got.CVaR, want.CVaR, in.Mismatch()}, "regret": {got.Regret, want.Regret, in.Mismatch()},
		"unmet": {got.Unmet, want.Unmet, 1}, "idle": {got.Idle, want.Idle, 1},
	} {
		harness.Near(t, name+" "+figure, f[0], f[1], f[2]*tolerance+1e-12*math.Abs(f[1]))
	}
}

func TestReferenceCases(t *testing.T) {
	everyEngine(t, func(t *testing.T, e Engine) {
		everyCase(t, func(t *testing.T, in *problem.Instance, want reference) {
			top := want.Efficient[1]
			for _, c := range want.Compromises {
				p, name := balanced(), fmt.Sprint(c.Scalarization, c.Weights, c.Scale)
				p.Scalarization, p.RangeScale = c.Scalarization, c.Scale == "range"
				for j, w := range c.Weights {
					p.Weights[j] = w / (c.Weights[0] + c.Weights[1] + c.Weights[2])
				}
				got := decide(t, e, in, p)
				matchRow(t, in, name, got.Policy(Compromise), c, capacityShare(e, c.Scalarization)*top)
				harness.Near(t, name+" objective", got.Policy(Compromise).Objective, c.Objective, 1e-6)
				for j, boundary := range ObjectiveNames {
					matchRow(t, in, boundary, got.Policy(boundary), want.Policies[boundary], 1e-6*top)
					harness.Near(t, "the ideal", got.Ideal[j], want.Ideal[j], 1e-11*(math.Abs(want.Ideal[j])+in.Mismatch()*top))
					harness.Near(t, "the scale", got.Goal.Scales[j], want.Scales[c.Scale][j], 1e-8*want.Scales[c.Scale][j])
				}
				harness.Near(t, "the interval's start", got.Efficient.Low, want.Efficient[0], 1e-11*top)
				harness.Near(t, "the interval's end", got.Efficient.High, top, 1e-11*top)
			}
		})
	})
}

func TestFrontiersAgreeWithExactAtEveryWeight(t *testing.T) {
	for _, solver := range []string{"gonum", "ipm", "clp"} {
		t.Run(solver, func(t *testing.T) {
			t.Parallel()
			e := start(t, solver, "cuts")
			everyCase(t, func(t *testing.T, in *problem.Instance, want reference) {
				m := model.New(in.Problem, in.Finite()...)
				var goals []goal.Goal
				for _, scalarization := range []goal.Scalarization{goal.Quadratic, goal.WeightedSum, goal.Chebyshev} {
					for a := 0.0; a <= 10; a++ {
						for b := 0.0; a+b <= 10; b++ {
							for _, scales := range [][3]float64{m.NadirScales(), m.RangeScales()} {
								goals = append(goals, goal.Goal{Scalarization: scalarization, Weights: [3]float64{a / 10, b / 10, (10 - a - b) / 10}, Scales: scales, Limits: goal.NoLimits()})
							}
						}
					}
				}
				exact, _, _ := Engine{}.Solve(t.Context(), m, goals)
				got, work, err := e.Solve(t.Context(), m, goals)
				if err != nil {
					t.Fatal(err)
				}
				for i, g := range goals {
					harness.Near(t, fmt.Sprint(g), got[i].Capacity, exact[i].Capacity, capacityShare(e, g.Scalarization)*want.Efficient[1])
				}
				if work.Programs < len(goals) || 4*work.Rounds > len(goals) {
					t.Errorf("%d goals took %d programs in %d calls; want all of them solved, in batches", len(goals), work.Programs, work.Rounds)
				}
			})
		})
	}
}
