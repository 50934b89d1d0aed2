package checked

import (
	"context"
	"slices"
	"testing"

	"github.com/headroom/headroom/sdk"
)

// Each case is an answer that is off by e, with an e just within its tolerance and one just beyond.
func TestAProofOfAnOptimumHasItsStatedTolerances(t *testing.T) {
	type v = []float64
	atLeastOne := positive(v{1}, row(1, inf, 1))
	for name, c := range map[string]struct {
		within, beyond float64
		answer         func(e float64) (*sdk.Program, sdk.Solution)
	}{
		"objective too high": {0.9e-6, 1.1e-6, func(e float64) (*sdk.Program, sdk.Solution) {
			return atLeastOne, optimum(v{1 + e}, 1)
		}},
		// The row is measured against 1, so only the change of the objective on mending it can show.
		"objective too low": {0.9e-6, 1.1e-6, func(e float64) (*sdk.Program, sdk.Solution) {
			return positive(v{1e3}, row(1e-3, inf, 1)), optimum(v{1e-3 * (1 - e)}, 1e3)
		}},
		"outside a row, at no cost": {0.9e-6, 1.1e-6, func(e float64) (*sdk.Program, sdk.Solution) {
			return positive(v{0}, row(1, inf, 1)), optimum(v{1 - e}, 0)
		}},
		// A row's term and side sum to 2, and it may miss by 1e-8 of that.
		"rows that contradict": {1.8e-8, 2.2e-8, func(e float64) (*sdk.Program, sdk.Solution) {
			return positive(v{0}, row(1+e, inf, 1), row(-inf, 1, 1)), optimum(v{1}, 0, 0)
		}},
		// However large its terms, a row may miss by no more than a hundredth of its side.
		"rows that contradict far from zero": {0.009, 0.011, func(e float64) (*sdk.Program, sdk.Solution) {
			return positive(v{0, 0}, row(1+e, inf, 1, -1), row(-inf, 1, 1, -1)), optimum(v{1e9 + 1, 1e9}, 0, 0)
		}},
	} {
		for _, e := range []float64{c.within, c.beyond} {
			p, s := c.answer(e)
			if _, err := ProveOptimal(t.Context(), p, s); (err == nil) != (e == c.within) {
				t.Errorf("%s by %g: got %v", name, e, err)
			}
		}
	}
}

func TestNoAllowanceForRoundingHidesARealGap(t *testing.T) {
	type v = []float64
	farBound := positive(v{-1 - 1e-6, 1}, row(0, inf, -1, 1))
	farBound.Upper[0] = 1e3
	// (x − y)²/2 − (x + y)/10⁴ falls all along x = y.
	valley := &sdk.Program{Cost: v{-1e-4, -1e-4}, Lower: v{0, 0}, Upper: v{1e3, 1e3}}
	valley.Hessian = []sdk.Entry{{Value: 1}, {Row: 1, Value: -1}, {Row: 1, Column: 1, Value: 1}}
	for name, c := range map[string]struct {
		p *sdk.Program
		s sdk.Solution
	}{
		"a small reduced cost and a far bound": {farBound, optimum(v{0, 0}, 1)},
		"a valley between coupled squares":     {valley, optimum(v{1, 1})},
		"large costs that cancel": {
			positive(v{1, -1}, row(1, inf, 1, -1)), optimum(v{1e6 + 1.001, 1e6}, 1)},
	} {
		if r, err := ProveOptimal(t.Context(), c.p, c.s); err == nil {
			t.Errorf("%s: it passes with %s", name, r)
		}
	}
}

func TestTermsThatOverflowSatisfyNoRow(t *testing.T) {
	p := positive([]float64{0, 0}, row(2, inf, 1, -1), row(-inf, 1, 1, -1))
	if x, _ := feasiblePoint(t.Context(), p, []float64{1e308, 1e308}); x != nil {
		t.Errorf("%v passes for a point of an infeasible program", x)
	}
}

func TestNoPointIsOptimalBetweenBoundsThatCross(t *testing.T) {
	p := &sdk.Program{}
	p.AddVariable(0, 1+1e-9, 1)
	if _, err := ProveOptimal(t.Context(), p, optimum([]float64{1})); err == nil {
		t.Error("it passes")
	}
}

// x ≥ y and x ≤ (1 − e)y − 1 hold together only where y ≤ −1/e. The multipliers (1, −1) leave a margin of 1,
// and an error of e in y's reduced cost.
func TestAnErrorInTheMultipliersIsNoContradiction(t *testing.T) {
	const e = 1e-9
	p := &sdk.Program{Rows: []sdk.Row{row(0, inf, 1, -1), row(-inf, -1, 1, e-1)}}
	p.AddVariable(0, -inf, inf)
	p.AddVariable(0, -inf, inf)
	if contradicts(t.Context(), p, []float64{-0.5 / e, -0.5 / e}, []float64{1, -1}) {
		t.Error("a program with a solution is proved infeasible")
	}
}

// min y − (1 + e)x with x ≤ y ≤ (1 − 2e)x + 1 is bounded, though (1, 1) is nearly a ray, and nearly flat.
func TestAnErrorInARayIsNoDescent(t *testing.T) {
	const e = 1e-9
	p := positive([]float64{-1 - e, 1}, row(-inf, 0, 1, -1), row(-inf, 1, 2*e-1, 1))
	if err := ProveUnbounded(t.Context(), claimsRay{}, sdk.SolverInfo{}, p); err == nil {
		t.Error("a bounded program is proved unbounded")
	}
}

// The multipliers show no contradiction, and (1, 1) is a true ray, but there is no point for it to start from.
func TestARayWithoutAFeasiblePointProvesNothing(t *testing.T) {
	p := positive([]float64{-1, 0}, row(2, inf, 1, -1), row(-inf, 1, 1, -1))
	if err := ProveUnbounded(t.Context(), claimsRay{}, sdk.SolverInfo{}, p); err == nil {
		t.Error("an infeasible program is proved unbounded")
	}
}

// claimsRay answers every program with ones, and with multipliers of zero.
type claimsRay struct{ honest }

func (claimsRay) Solve(_ context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	p := programs[0]
	ones := slices.Repeat([]float64{1}, len(p.Cost))
	return []sdk.Solution{optimum(ones, make([]float64, len(p.Rows))...)}, nil
}
