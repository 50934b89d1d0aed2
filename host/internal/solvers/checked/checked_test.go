package checked

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/sdk"
)

// canned gives the same reply to every call.
type canned struct {
	honest
	reply []sdk.Solution
}

func (c canned) Solve(context.Context, []sdk.Program) ([]sdk.Solution, error) { return c.reply, nil }

// The manual promises one part in a million. The figures here are its own, so that a change of the constant shows.
func TestAnAnswerMayMissABoundByOnePartInAMillion(t *testing.T) {
	for _, size := range []float64{1, 1e3, 1e9} {
		box := &sdk.Program{}
		box.AddVariable(0, size, 2*size)
		band := positive([]float64{0}, row(size, 2*size, 1))
		for _, p := range []*sdk.Program{box, band} {
			for miss, passes := range map[float64]bool{0: true, 0.9e-6: true, 1.1e-6: false, 1e-3: false} {
				for _, x := range []float64{size * (1 - miss), 2 * size * (1 + miss)} {
					err := Optimal(p, optimum([]float64{x}, make([]float64, len(p.Rows))...))
					if !passes {
						harness.Says(t, err, "breaks a constraint")
					} else if err != nil {
						t.Errorf("%.9g in %+v: %v", x, p, err)
					}
				}
			}
		}
	}
}

func TestAnAnswerOfTheWrongStatusOrShapeIsRefused(t *testing.T) {
	type v = []float64
	p := positive(v{1}, row(1, inf, 1))
	for cause, s := range map[string]sdk.Solution{
		`"infeasible" (so I think)`:        {Status: sdk.Infeasible, Message: "so I think", X: v{1}, RowDuals: v{1}},
		`"unbounded"`:                      {Status: sdk.Unbounded, X: v{1}, RowDuals: v{1}},
		"wrong length of x":                optimum(v{1, 1}, 1),
		"wrong length of the row duals":    optimum(v{1}),
		"of x is not a finite number":      optimum(v{math.NaN()}, 1),
		"row duals is not a finite number": optimum(v{1}, inf),
	} {
		harness.Says(t, Optimal(p, s), cause)
	}
}

func TestAReplyOfTheWrongLengthOrWithImpossibleWorkIsRefused(t *testing.T) {
	const work = "its time or its count of iterations"
	for _, c := range []struct {
		reply []sdk.Solution
		cause string
	}{
		{nil, "0 solutions for 1 programs"},
		{make([]sdk.Solution, 2), "2 solutions for 1 programs"},
		{[]sdk.Solution{{Seconds: -1e-9}}, work},
		{[]sdk.Solution{{Seconds: math.NaN()}}, work},
		{[]sdk.Solution{{Seconds: math.MaxFloat64}}, work}, // two of these would sum to infinity
		{[]sdk.Solution{{Iterations: -1}}, work},
	} {
		_, err := Call(t.Context(), canned{reply: c.reply}, sdk.SolverInfo{}, make([]sdk.Program, 1), &Work{})
		harness.Says(t, err, c.cause)
	}
}

func TestOnlyAdmittedCallsAreMadeAndCounted(t *testing.T) {
	solver := canned{reply: []sdk.Solution{{Iterations: 3, Seconds: 0.5}, {Iterations: 4, Seconds: 0.25}}}
	programs := []sdk.Program{*positive([]float64{1}), *positive([]float64{1, 1})}
	var work Work
	for _, limit := range []int{2, 1, 2} {
		_, err := Call(t.Context(), solver, sdk.SolverInfo{MaxVariables: limit}, programs, &work)
		if errors.Is(err, ErrUnsupported) != (limit < 2) {
			t.Errorf("with a limit of %d variables: %v", limit, err)
		}
	}
	if want := (Work{Rounds: 2, Programs: 4, Iterations: 14, Seconds: 1.5}); work != want {
		t.Errorf("got %+v, want %+v", work, want)
	}
}
