package optimise

import (
	"context"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/certify"
	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// sloppy changes an honest solver's answers.
type sloppy struct {
	checked.Solver
	change func(s *sdk.Solution)
}

func (s sloppy) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	solutions, err := s.Solver.Solve(ctx, programs)
	for i := range solutions {
		s.change(&solutions[i])
	}
	return solutions, err
}

func TestPointsJustBeyondTheLimitsAreCutBack(t *testing.T) {
	beyond := sloppy{start(t, "gonum"), func(s *sdk.Solution) { floats.Scale(1+1e-8, s.X) }}
	random := rand.New(rand.NewPCG(5, 1))
	for trial := range 20 {
		p := randomProblem(random, 2, 10)
		for _, policy := range solve(t, beyond, p, Options{Balance: goal.Even()}).Policies {
			if !deliverable(p, policy.Offers) {
				t.Errorf("trial %d: %+v cannot deliver %+v", trial, p.Battery, policy.Offers)
			}
		}
	}
}

func TestPointsWellBeyondTheLimitsAreBlamed(t *testing.T) {
	beyond := sloppy{start(t, "gonum"), func(s *sdk.Solution) { floats.Scale(1.001, s.X) }}
	_, err := Solve(t.Context(), beyond, modelOf(t, twoDays()), Options{Balance: goal.Even()})
	harness.Says(t, err, "gonum")
}

// Whatever the duals are, the bound made of them must not pass a value that real offers reach.
func TestNoDualsProveTooMuch(t *testing.T) {
	plugin, random := start(t, "gonum"), rand.New(rand.NewPCG(6, 1))
	for trial := range 30 {
		s, err := newSolver(t.Context(), plugin, modelOf(t, randomProblem(random, 1, 8)), true)
		if err != nil {
			t.Fatal(err)
		}
		task := s.newTask(goal.Only(trial%3), [3]float64{-s.frame.Unit, -s.frame.Unit, 0}, s.start)
		p := s.frame.Program(task.aim, task.pool, false)
		solutions, err := s.call(t.Context(), []*formulate.Program{p})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.take(task, p, solutions[0]); err != nil {
			t.Fatal(err)
		}
		reached := task.aim.Value(task.aim.Rises(task.answer.Score))
		for range 300 {
			duals := append([]float64{}, solutions[0].RowDuals...)
			for row := range duals {
				switch random.IntN(8) {
				case 0:
					duals[row] = 0
				case 1:
					duals[row] += random.ExpFloat64()
				}
			}
			answer, err := certify.Read(s.frame, p, sdk.Solution{X: solutions[0].X, RowDuals: duals}, task.aim.Size, task.rest)
			must(t, err)
			if bound := answer.Prices.LowerBound(task.aim); bound > reached+1e-9*s.frame.Unit {
				t.Fatalf("trial %d: the bound %g lies above %g", trial, bound, reached)
			}
		}
	}
}
