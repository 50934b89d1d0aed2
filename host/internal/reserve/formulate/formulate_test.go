package formulate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

// example is a goal on a random model, with its value and its minimum from the definitions.
type example struct {
	model   *model.Model
	goal    goal.Goal
	value   func(q float64) float64
	minimum float64
}

func forEachExample(t *testing.T, test func(t *testing.T, e example)) {
	for seed := range uint64(8) {
		o := harness.RandomOracle(rand.New(rand.NewPCG(seed, 1)))
		var candidates []model.Candidate
		for _, law := range o.Laws {
			d, err := discrete.New(law.Values, law.Weights)
			if err != nil {
				t.Fatal(err)
			}
			candidates = append(candidates, model.Candidate{Distribution: d})
		}
		economics := model.Economics{Revenue: o.Revenue, Cost: o.Cost, Salvage: o.Salvage, Penalty: o.Penalty}
		m := model.New(model.Problem{Economics: economics, Alpha: o.Alpha, MaxCapacity: o.MaxCapacity}, candidates...)
		for _, scalarization := range []goal.Scalarization{goal.Quadratic, goal.WeightedSum, goal.Chebyshev} {
			b := goal.Balance{Scalarization: scalarization, Weights: [3]float64{0.5, 0.3, 0.2}, Limits: goal.NoLimits()}
			if seed%2 == 1 {
				b.Ideal = &[3]float64{m.Ideal[0] - m.Spans[0]/2, m.Ideal[1] + m.Spans[1]/10, m.Ideal[2]}
			}
			g := b.Compromise(m.Ideal, m.NadirScales())
			value := func(q float64) float64 {
				rise := o.Objectives(q)
				for j := range rise {
					rise[j] -= m.Ideal[j]
				}
				return g.Value(rise)
			}
			t.Run(fmt.Sprint(scalarization, seed), func(t *testing.T) { test(t, example{m, g, value, o.Minimum(value)}) })
		}
	}
}

func solve(t *testing.T, p sdk.Program) []float64 {
	solutions, err := gonum.New().Solve(t.Context(), []sdk.Program{p})
	if err != nil || solutions[0].Status != sdk.Optimal {
		t.Fatal(solutions, err)
	}
	return solutions[0].X
}

func TestEveryFormulationReachesTheMinimum(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example) {
		optimum := e.model.At(e.model.Optimum(e.goal, e.model.Efficient))
		for _, formulation := range []Formulation{Cuts, Kelley, Full} {
			for _, quadratic := range []bool{true, false} {
				what := fmt.Sprintf("%s with squares %t", formulation, quadratic)
				task := NewBuilder(e.model, formulation, quadratic).Start(e.goal, optimum)
				for round := 0; !task.Take(solve(t, task.Program())); round++ {
					if round == 50 {
						t.Fatalf("%s does not settle", what)
					}
				}
				harness.Near(t, what, e.value(task.Point.Capacity), e.minimum, 1e-7)
			}
		}
	})
}

func TestKelleysCutsComeFromTheSolversAnswersAlone(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example) {
		optimum := e.model.At(e.model.Optimum(e.goal, e.model.Efficient))
		task := NewBuilder(e.model, Kelley, true).Start(e.goal, optimum)
		var answers []model.Point
		for done := false; !done; answers = append(answers, task.Point) {
			p := task.Program()
			if !slices.Equal(task.cuts, answers) {
				t.Fatalf("the cuts are at %v after the answers %v", task.cuts, answers)
			}
			done = task.Take(solve(t, p))
		}
	})
}

func TestAnExportHasTheGoalsValueAndTheUsersUnit(t *testing.T) {
	forEachExample(t, func(t *testing.T, e example) {
		p, names := Export(e.model, e.goal)
		if len(names.Columns) != len(p.Cost) || len(names.Rows) != len(p.Rows) {
			t.Errorf("the names %v do not fit %d columns and %d rows", names, len(p.Cost), len(p.Rows))
		}
		x := solve(t, p)
		harness.Near(t, "the optimal value", p.Objective(x), e.minimum, 1e-7)
		harness.Near(t, "the goal at the last column", e.value(x[len(x)-1]), e.minimum, 1e-7)
	})
}
