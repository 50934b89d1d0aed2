package policy

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

// pinned answers with its first variable held at one value: feasibly, but not optimally.
type pinned struct{ value float64 }

func (pinned) Info(context.Context) (sdk.SolverInfo, error) { return sdk.SolverInfo{}, nil }

func (pinned) Blame(cause error) error { return fmt.Errorf("pinned: %w", cause) }

func (s pinned) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	programs = slices.Clone(programs)
	for i := range programs {
		p := &programs[i]
		p.Lower = slices.Concat([]float64{s.value}, p.Lower[1:])
		p.Upper = slices.Concat([]float64{s.value}, p.Upper[1:])
	}
	return gonum.New().Solve(ctx, programs)
}

// sevenCalls has the efficient interval [46, 60]. Above 60 the expected loss rises by 20·6/7 − 16 = 8/7 a unit.
func sevenCalls() *model.Model {
	in := instance(paper(100, 10, 20, 30, 40, 50, 60, 70))
	return model.New(in.Problem, in.Finite()...)
}

// claim has a solver answer a goal on [sevenCalls] with the capacity q.
func claim(t *testing.T, g goal.Goal, q float64) ([]Choice, error) {
	e := NewEngine("pinned", pinned{(q - 46) / 14 * 1024}, formulate.Cuts)
	choices, _, err := e.Choose(t.Context(), sevenCalls(), balanced(), []goal.Goal{g})
	return choices, err
}

func TestACapacityJustBeyondTheToleranceIsRefused(t *testing.T) {
	_, err := claim(t, goal.Only(goal.Loss), 60*(1+2e-6))
	harness.Says(t, err, "pinned", "its claimed optimum is wrong", "the exact optimum is 60 ")
}

func TestACompromiseByTangentsIsHeldToItsTolerance(t *testing.T) {
	m := sevenCalls()
	g := balanced().Goal(m)
	optimum := m.Optimum(g, m.Efficient)
	if _, err := claim(t, g, optimum); err != nil {
		t.Error(err)
	}
	_, err := claim(t, g, optimum+0.02)
	harness.Says(t, err, "its claimed optimum is wrong")
}

func TestTheGapIsWhatAnAcceptedAnswerLoses(t *testing.T) {
	const miss = 3e-5
	choices, err := claim(t, goal.Only(goal.Loss), 60+miss)
	if err != nil {
		t.Fatal(err)
	}
	harness.Near(t, "the capacity", choices[0].Capacity, 60+miss, 1e-10)
	harness.Near(t, "the gap", choices[0].Gap, miss*8/7, 1e-10)
}

func TestALinearProgramOfASetMustProveItsOptimum(t *testing.T) {
	var p sdk.Program // minimise x on [0, 1]
	p.AddVariable(1, 0, 1)
	solve := func(x float64) error {
		_, err := NewEngine("pinned", pinned{x}, formulate.Cuts).LP(t.Context(), []sdk.Program{p})
		return err
	}
	if err := solve(0); err != nil {
		t.Error(err)
	}
	harness.Says(t, solve(1e-5), "pinned", "its claimed optimum is wrong", "gap 1e-05")
	harness.Says(t, solve(-1e-5), "pinned", "it breaks a constraint")
}

// inexactSet has one member, and says that its searches may have missed so much.
type inexactSet struct {
	member *discrete.Distribution
	slack  float64
}

func (s inexactSet) WorstTail(context.Context, sets.LP, sets.Loss, float64) (sets.Worst, error) {
	return sets.Worst{Members: []*discrete.Distribution{s.member}, Slack: s.slack}, nil
}

func (s inexactSet) WorstRegret(ctx context.Context, lp sets.LP, _ sets.Choice) (sets.Worst, error) {
	return s.WorstTail(ctx, lp, sets.Loss{}, 1)
}

func TestTheAccuracyOfATableIsThatOfItsLeastExactSet(t *testing.T) {
	in := instance(paper(100, 10, 20, 30, 40, 50, 60, 70))
	for _, slack := range []float64{0.25, 0.125} {
		in.Candidates = append(in.Candidates, ambiguity.Candidate{Set: inexactSet{in.History.Distribution, slack}})
	}
	harness.Near(t, "the slack", decide(t, Engine{}, in, balanced()).Slack, 0.25, 1e-9)
}
