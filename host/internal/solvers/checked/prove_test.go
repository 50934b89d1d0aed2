package checked

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

var inf = math.Inf(1)

type honest struct{ sdk.Solver }

func (honest) Blame(cause error) error { return cause }

func row(lower, upper float64, dense ...float64) sdk.Row {
	r := sdk.Row{Lower: lower, Upper: upper}
	for j, v := range dense {
		if v != 0 {
			addTerm(&r, j, v)
		}
	}
	return r
}

// positive is a program over x ≥ 0.
func positive(cost []float64, rows ...sdk.Row) *sdk.Program {
	p := &sdk.Program{Rows: rows}
	for _, c := range cost {
		p.AddVariable(c, 0, inf)
	}
	return p
}

func optimum(x []float64, y ...float64) sdk.Solution {
	return sdk.Solution{Status: sdk.Optimal, X: x, RowDuals: y}
}

// inOtherUnits rescales the objective, every row and every variable by up to 10^±9, and the answer with them.
func inOtherUnits(random *rand.Rand, given *sdk.Program, answer sdk.Solution) (*sdk.Program, sdk.Solution) {
	factor := func() float64 { return math.Pow10(random.IntN(19) - 9) }
	money := factor()
	p := &sdk.Program{Offset: money * given.Offset}
	s := optimum(nil)
	var units []float64
	for j, cost := range given.Cost {
		unit := factor()
		units = append(units, unit)
		p.AddVariable(money*cost*unit, given.Lower[j]/unit, given.Upper[j]/unit)
		s.X = append(s.X, answer.X[j]/unit)
	}
	for _, e := range given.Hessian {
		e.Value *= money * units[e.Row] * units[e.Column]
		p.Hessian = append(p.Hessian, e)
	}
	for i, r := range given.Rows {
		divisor := factor()
		r = divided(r, divisor)
		for k, j := range r.Index {
			r.Value[k] *= units[j]
		}
		p.Rows = append(p.Rows, r)
		s.RowDuals = append(s.RowDuals, money*answer.RowDuals[i]*divisor)
	}
	return p, s
}

func TestAWrongOptimumFailsInAnyUnits(t *testing.T) {
	type v = []float64
	constant := positive(v{1}, row(1, inf, 1))
	constant.Offset = 1e9
	square := positive(v{-2})
	square.Hessian = []sdk.Entry{{Value: 2}}
	for name, c := range map[string]struct {
		p *sdk.Program
		s sdk.Solution
	}{
		"unbounded by a small cost":   {positive(v{-1e-7, 1}, row(0, inf, 1, 1)), optimum(v{0, 0}, 0)},
		"and through a free variable": {positive(v{-1e-7, 1, 0}, row(0, 0, 1, 0, -1)), optimum(v{0, 0, 0}, -1e-7)},
		"unbounded by a difference":   {positive(v{-1 - 1e-7, 1}, row(-inf, 0, 1, -1)), optimum(v{0, 0}, -1)},
		"infeasible by small sides":   {positive(v{1}, row(2e-7, inf, 1), row(-inf, 1e-7, 1)), optimum(v{1e-7}, 0, 0)},
		"infeasible by a difference":  {positive(v{1}, row(1+1e-7, inf, 1), row(-inf, 1, 1)), optimum(v{1}, 1, 0)},
		"infeasible, far from zero": {
			positive(v{0, 0}, row(2, inf, 1, -1), row(-inf, 1, 1, -1)), optimum(v{1e10, 1e10}, 0, 0)},
		"huge multipliers that cancel": {
			positive(v{-1, -1}, row(0, 0, 1, -1), row(0, 0, 1, -1)), optimum(v{0, 0}, 1e10, -1e10)},
		"feasible, but too high": {positive(v{1}, row(1, inf, 1)), optimum(v{1.001}, 1)},
		"too high, far below its bound": {
			&sdk.Program{Cost: v{1, 0}, Lower: v{0, 1}, Upper: v{1, 5}, Rows: []sdk.Row{row(0, inf, 1, -1e-9)}},
			optimum(v{2e-9, 2}, 1)},
		"too low":                  {positive(v{1}, row(1, inf, 1)), optimum(v{0.999}, 1)},
		"behind a large constant":  {constant, optimum(v{2}, 1)},
		"beside a square's bottom": {square, optimum(v{1.01})},
	} {
		random := rand.New(rand.NewPCG(1, 1))
		p, s := c.p, c.s
		for range 50 {
			if r, err := ProveOptimal(t.Context(), p, s); err == nil {
				t.Errorf("%s: %v passes with %s as the optimum of %+v", name, s.X, r, p)
				break
			}
			p, s = inOtherUnits(random, c.p, c.s)
		}
	}
}

func solved(t *testing.T, random *rand.Rand) (*sdk.Program, sdk.Solution) {
	p, _ := plugintest.RandomProgram(random, 12, 15, random.IntN(2)*random.IntN(13))
	solutions, err := gonum.New().Solve(t.Context(), []sdk.Program{p})
	if err != nil {
		t.Fatal(err)
	}
	return &p, solutions[0]
}

func TestAnOptimumPassesInOtherUnitsAndWithNoise(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		p, s := solved(t, random)
		q, rescaled := inOtherUnits(random, p, s)
		if _, err := ProveOptimal(t.Context(), q, rescaled); err != nil {
			t.Errorf("seed %d, in other units: %v", seed, err)
		}
		for _, v := range [][]float64{s.X, s.RowDuals} {
			for j := range v {
				v[j] += 1e-10 * random.NormFloat64()
			}
		}
		if _, err := ProveOptimal(t.Context(), p, s); err != nil {
			t.Errorf("seed %d, with noise: %v", seed, err)
		}
	}
}

func TestAnInteriorAnswerToAnOptimumOfZeroPasses(t *testing.T) {
	p := positive([]float64{1, 2, 0}, row(0, 0, 1, -1), row(3, inf, 1, 0, 1))
	if _, err := ProveOptimal(t.Context(), p, optimum([]float64{1e-9, 2e-9, 7}, 0.3, 1e-10)); err != nil {
		t.Error(err)
	}
}

func TestAStationaryPointOfASaddleIsUnsupported(t *testing.T) {
	p := positive([]float64{0, 0})
	p.Hessian = []sdk.Entry{{Value: 1e-12}, {Row: 1, Value: -2e-6}, {Row: 1, Column: 1, Value: 1}}
	if _, err := ProveOptimal(t.Context(), p, optimum([]float64{0, 0})); !errors.Is(err, ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheTrueStatusIsProvedAtAnyScale(t *testing.T) {
	type v = []float64
	solver := honest{gonum.New()}
	for _, size := range []float64{1e-11, 1e-7, 1, 1e9} {
		curved := positive(v{-size, 0}, row(0, inf, 1, 1))
		curved.Hessian = []sdk.Entry{{Value: size}}
		for k, c := range []struct {
			p    *sdk.Program
			want sdk.Status
		}{
			{positive(v{1}, row(2*size, inf, 1), row(-inf, size, 1)), sdk.Infeasible},
			{positive(v{0, -1}, row(2*size, inf, size), row(-inf, size, size)), sdk.Infeasible},
			{positive(v{1}, row(2*size, size, 1)), sdk.Infeasible},
			{positive(v{-size, 1}, row(0, inf, 1, 1)), sdk.Unbounded},
			{positive(v{-1, 0}, row(size, size, size, -size)), sdk.Unbounded},
			{positive(v{1}, row(size, inf, 1), row(-inf, size, 1)), sdk.Optimal},
			{positive(v{-1}, row(-inf, 1, size)), sdk.Optimal},
			{positive(v{1}, row(1, inf, size)), sdk.Optimal},
			{curved, sdk.Optimal},
		} {
			infeasible := ProveInfeasible(t.Context(), solver, sdk.SolverInfo{}, c.p)
			unbounded := ProveUnbounded(t.Context(), solver, sdk.SolverInfo{}, c.p)
			if (infeasible == nil) != (c.want == sdk.Infeasible) || (unbounded == nil) != (c.want == sdk.Unbounded) {
				t.Errorf("program %d of size %g is %s, but got %v and %v", k, size, c.want, infeasible, unbounded)
			}
		}
	}
}

func TestNoMultipliersContradictAFeasibleProgram(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 3))
		p, s := solved(t, random)
		guess := slices.Clone(s.RowDuals)
		for i := range guess {
			guess[i] = random.NormFloat64()
		}
		if contradicts(t.Context(), p, make([]float64, len(p.Cost)), guess) {
			t.Errorf("seed %d: a program with a solution is proved infeasible", seed)
		}
	}
}

func TestANearlyFeasiblePointIsNotCalledFeasible(t *testing.T) {
	p := positive([]float64{1}, row(1+1e-15, inf, 1), row(-inf, 1, 1))
	err := ProveInfeasible(t.Context(), honest{gonum.New()}, sdk.SolverInfo{}, p)
	harness.Says(t, err, "no contradiction", "misses no row by more than 1e-14")
}
