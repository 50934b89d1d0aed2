package ipm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

var inf = math.Inf(1)

// expectOptimum checks the objective, relative to its size or to the unit, and the multipliers.
func expectOptimum(t *testing.T, name string, p *sdk.Program, want, unit float64) sdk.Solution {
	t.Helper()
	s := solve(t.Context(), p)
	if s.Status != sdk.Optimal {
		t.Fatalf("%s: got %s (%s)", name, s.Status, s.Message)
	}
	got := p.Objective(s.X)
	if math.Abs(got-want) > 1e-6*max(unit, math.Abs(want)) {
		t.Errorf("%s: the objective is %.12g, want %.12g", name, got, want)
	}
	r, err := p.Residuals(s)
	if err != nil || r.Max() > 1e-6 {
		t.Errorf("%s: %v, %v", name, r, err)
	}
	return s
}

// randomProgram is an LP for an even seed and a QP for an odd one.
func randomProgram(seed uint64) (p sdk.Program, optimum float64, random *rand.Rand) {
	random = rand.New(rand.NewPCG(seed, 1))
	variables := 1 + random.IntN(60)
	rank := int(seed%2) * (1 + random.IntN(variables))
	p, optimum = plugintest.RandomProgram(random, variables, random.IntN(2*variables), rank)
	return p, optimum, random
}

// changeUnits multiplies the objective by one factor and x by another.
// Each row and each variable also gets a unit of its own, within so many powers of ten.
func changeUnits(p *sdk.Program, random *rand.Rand, objective, size, spread float64) {
	draw := func() float64 { return math.Pow(10, spread*(2*random.Float64()-1)) }
	units := make([]float64, len(p.Cost))
	for j := range units {
		units[j] = size * draw()
		p.Cost[j] *= objective / units[j]
		p.Lower[j] *= units[j]
		p.Upper[j] *= units[j]
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		unit := size * draw()
		row.Lower *= unit
		row.Upper *= unit
		for k, j := range row.Index {
			row.Value[k] *= unit / units[j]
		}
	}
	for k, e := range p.Hessian {
		p.Hessian[k].Value *= objective / (units[e.Row] * units[e.Column])
	}
}

var unitChanges = []struct{ objective, size, spread float64 }{
	{1, 1, 0}, {1, 1, 2}, {1e-8, 1, 0}, {1e-7, 1e-7, 1}, {1e6, 1, 0}, {1e6, 1e6, 0},
}

var solve = settings{targetError}.solve

// trials is how many seeds a property gets. The short tests run under the race detector, which is slow.
func trials() uint64 {
	if testing.Short() {
		return 15
	}
	return 150
}

func TestDegenerateProgramsInAnyUnits(t *testing.T) {
	for _, units := range unitChanges {
		for seed := range trials() {
			p, want, random := randomProgram(seed)
			changeUnits(&p, random, units.objective, units.size, units.spread)
			expectOptimum(t, fmt.Sprint(units, seed), &p, want*units.objective, units.objective)
		}
	}
}

func TestInfeasibleProgramsInAnyUnits(t *testing.T) {
	for _, units := range unitChanges {
		for seed := range trials() / 3 {
			// No feasible point of an LP costs less than its optimum.
			p, optimum, random := randomProgram(2 * seed)
			cheaper := sdk.Row{Lower: -inf, Upper: optimum - 0.1}
			for j, cost := range p.Cost {
				cheaper.Index = append(cheaper.Index, j)
				cheaper.Value = append(cheaper.Value, cost)
			}
			p.Rows = append(p.Rows, cheaper)
			changeUnits(&p, random, units.objective, units.size, units.spread)
			if s := solve(t.Context(), &p); s.Status != sdk.Infeasible {
				t.Errorf("%v, seed %d: got %s (%s)", units, seed, s.Status, s.Message)
			}
		}
	}
}

func TestUnboundedProgramsInAnyUnits(t *testing.T) {
	for _, units := range unitChanges {
		// About one run in a hundred ends far along the ray, with residuals that look small.
		for seed := range 2 * trials() {
			// Raising two new variables together changes no row, and gains 1 a unit.
			p, _, random := randomProgram(seed)
			up, down := p.AddVariable(1, 0, inf), p.AddVariable(-2, 0, inf)
			for i := range p.Rows {
				value := float64(random.IntN(3))
				p.Rows[i].Index = append(p.Rows[i].Index, up, down)
				p.Rows[i].Value = append(p.Rows[i].Value, value, -value)
			}
			changeUnits(&p, random, units.objective, units.size, units.spread)
			if s := solve(t.Context(), &p); s.Status != sdk.Unbounded {
				t.Errorf("%v, seed %d: got %s (%s)", units, seed, s.Status, s.Message)
			}
		}
	}
}

// 0.1 + 0.2 + z = 0.3 leaves z = −5.6e-17 in floating point, which must not contradict z ≥ 0.
func TestRoundingInAReductionProvesNothing(t *testing.T) {
	p := sdk.Program{Cost: []float64{0, 0, 1}, Lower: []float64{0.1, 0.2, -inf}, Upper: []float64{0.1, 0.2, inf}}
	p.Rows = []sdk.Row{
		{Index: []int{0, 1, 2}, Value: []float64{1, 1, 1}, Lower: 0.3, Upper: 0.3},
		{Index: []int{2}, Value: []float64{1}, Lower: 0, Upper: inf},
	}
	expectOptimum(t, "z = 0", &p, 0, 1)
}

func TestBoundsThatAreRoundingDoNotSetTheScale(t *testing.T) {
	scaleWith := func(nearZero float64) []float64 {
		p := sdk.Program{Cost: []float64{1, 1, 1}, Lower: []float64{1024, nearZero, -nearZero}}
		p.Upper = []float64{inf, inf, inf}
		return scale(&p).column
	}
	if got, want := scaleWith(1.6e-12), scaleWith(0); got[0] != want[0] {
		t.Errorf("the variables' units are %v, and %v without the rounding", got, want)
	}
}

func TestBoundsThatStandForInfinity(t *testing.T) {
	for seed := range trials() {
		p, want, _ := randomProgram(seed)
		for j := range p.Cost {
			p.Lower[j], p.Upper[j] = max(p.Lower[j], -1e9), min(p.Upper[j], 1e9)
		}
		expectOptimum(t, fmt.Sprint("seed ", seed), &p, want, 1)
	}
}

// The nearest convex sequence to a concave one is its least-squares line. The rows' condition number
// grows as n², and that of the Newton system as n⁴, which is beyond what 16 digits can hold.
func TestNearestConvexSequence(t *testing.T) {
	const n = 20001
	var p sdk.Program
	var mean, want float64
	target := func(j int) float64 { return -math.Pow(2*float64(j)/(n-1)-1, 2) }
	for j := range n {
		p.AddVariable(-target(j), -inf, inf)
		p.Hessian = append(p.Hessian, sdk.Entry{Row: j, Column: j, Value: 1})
		mean += target(j) / n
		if j >= 2 {
			p.Rows = append(p.Rows, sdk.Row{Index: []int{j - 2, j - 1, j}, Value: []float64{1, -2, 1}, Upper: inf})
		}
	}
	// By symmetry the line is level.
	for j := range n {
		want += mean*mean/2 - target(j)*mean
	}
	expectOptimum(t, "a parabola", &p, want, 1)
}

// At the minimum of x² + (y − 1)² with x ≥ 0 the bound binds without a multiplier,
// so the iterates come only as near as the root of the gap.
func TestPolishingFindsAWeaklyBindingBound(t *testing.T) {
	p := sdk.Program{
		Cost: []float64{0, -2}, Offset: 1, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
		Rows:    []sdk.Row{{Index: []int{0, 1}, Value: []float64{1, 1}, Lower: -inf, Upper: 5}},
		Hessian: []sdk.Entry{{Row: 0, Column: 0, Value: 2}, {Row: 1, Column: 1, Value: 2}},
	}
	s := expectOptimum(t, "two squares", &p, 0, 1)
	if math.Abs(s.X[0]) > 1e-12 || math.Abs(s.X[1]-1) > 1e-12 {
		t.Errorf("got %v, want 0 and 1", s.X)
	}
}

// x₀ + x₁ ≤ 0 forces both to zero, after which x₀ + 2·x₂ ≥ 4 is a bound on x₂.
func TestRemovedRowsGetTheirMultipliers(t *testing.T) {
	p := sdk.Program{
		Cost: []float64{1, -1, 6}, Lower: []float64{0, 0, 0}, Upper: []float64{inf, inf, inf},
		Rows: []sdk.Row{
			{Index: []int{0, 2}, Value: []float64{1, 2}, Lower: 4, Upper: inf},
			{Index: []int{0, 1}, Value: []float64{1, 1}, Lower: -inf, Upper: 0},
		},
	}
	s := expectOptimum(t, "a forcing row", &p, 12, 1)
	if s.RowDuals[0] != 3 || s.RowDuals[1] != -2 {
		t.Errorf("got %v, want 3 and -2", s.RowDuals)
	}
}

func TestASaddleIsUnsupported(t *testing.T) {
	p := sdk.Program{
		Cost: []float64{0, 0}, Lower: []float64{-1, -1}, Upper: []float64{1, 1},
		Hessian: []sdk.Entry{{Row: 0, Column: 0, Value: 1}, {Row: 1, Column: 0, Value: 2}, {Row: 1, Column: 1, Value: 1}},
	}
	if s := solve(t.Context(), &p); s.Status != sdk.Unsupported {
		t.Errorf("got %s", s.Status)
	}
}

func TestAProgramBeyondTheStatedSizeIsUnsupported(t *testing.T) {
	zeros := make([]float64, MaxVariables+1)
	wide := sdk.Program{Cost: zeros, Lower: zeros, Upper: zeros}
	solutions, err := New().Solve(t.Context(), []sdk.Program{wide})
	if err != nil {
		t.Fatal(err)
	}
	if s := solutions[0]; s.Status != sdk.Unsupported || !strings.Contains(s.Message, "2000000") {
		t.Errorf("got %s (%s)", s.Status, s.Message)
	}
}

func TestExtremeNumbersGiveAStatusAndNoFalseOptimum(t *testing.T) {
	extremes := []float64{math.MaxFloat64, 1e300, 1e150, 1e-150, 1e-300, math.SmallestNonzeroFloat64}
	for seed := range trials() {
		random := rand.New(rand.NewPCG(seed, 2))
		p, _ := plugintest.RandomProgram(random, 6, 5, int(seed%2))
		row := &p.Rows[0]
		places := []*float64{&p.Cost[0], &p.Upper[1], &row.Upper}
		for k := range row.Value {
			places = append(places, &row.Value[k])
		}
		for range 2 {
			*places[random.IntN(len(places))] = extremes[random.IntN(len(extremes))]
		}
		s := solve(t.Context(), &p)
		r, err := p.Residuals(s)
		switch {
		case s.Status == sdk.Optimal && (err != nil || r.Max() > 1e-6):
			t.Errorf("seed %d: optimal with %v, %v", seed, r, err)
		case s.Status == 0, s.Status == sdk.Failed && s.Message == "":
			t.Errorf("seed %d: got %s without a reason", seed, s.Status)
		}
	}
}

// countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationStopsTheIterations(t *testing.T) {
	p, _ := plugintest.RandomProgram(rand.New(rand.NewPCG(1, 3)), 50, 100, 0)
	whole := solve(t.Context(), &p)
	for checks := range whole.Iterations {
		s := solve(&countdown{t.Context(), checks}, &p)
		if s.Status != sdk.Failed || s.Iterations > checks {
			t.Errorf("cancelled at check %d: got %s after %d iterations", checks, s.Status, s.Iterations)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New().Solve(ctx, []sdk.Program{p}); !errors.Is(err, context.Canceled) {
		t.Errorf("the call ended with %v", err)
	}
}

func TestALooserToleranceIsMetInFewerIterations(t *testing.T) {
	loose := New().(sdk.ConfigurableSolver).With(sdk.SolverOptions{"tolerance": "1e-2"})
	var saved int
	for seed := range trials() {
		p, _, _ := randomProgram(seed)
		rough, _ := loose.Solve(t.Context(), []sdk.Program{p})
		exact, _ := New().Solve(t.Context(), []sdk.Program{p})
		residuals, err := p.Residuals(rough[0])
		if err != nil || rough[0].Status != sdk.Optimal || residuals.Max() > 1e-2 {
			t.Errorf("seed %d: %v, %v, %v", seed, rough[0].Status, residuals, err)
		}
		saved += exact[0].Iterations - rough[0].Iterations
	}
	if saved < int(trials())/2 {
		t.Errorf("%d programs saved %d iterations", trials(), saved)
	}
}
