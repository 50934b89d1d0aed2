package gonum

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

// The suite holds the known hard cases: cycling, nearly parallel rows and a singular Hessian.
func TestConformance(t *testing.T) { plugintest.TestSolver(t, New()) }

func checkOptimum(t *testing.T, seed uint64, p sdk.Program, want float64) {
	t.Helper()
	s := solve(t.Context(), &p)
	if s.Status != sdk.Optimal {
		t.Fatalf("seed %d: %s %s", seed, s.Status, s.Message)
	}
	r, err := p.Residuals(s)
	if got := p.Objective(s.X); err != nil || r.Max() > 1e-7 || math.Abs(got-want) > 1e-7*max(1, math.Abs(want)) {
		t.Errorf("seed %d: got %.12g, want %.12g; %s %v", seed, got, want, r, err)
	}
}

func TestProgramsBuiltFromAChosenSolution(t *testing.T) {
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(30)
		p, want := plugintest.RandomProgram(random, n, random.IntN(3*n), random.IntN(3)*random.IntN(n+1))
		checkOptimum(t, seed, p, want)
	}
}

func TestScalingRowsAndVariablesChangesNoOptimum(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 1))
		p, want := plugintest.RandomProgram(random, 12, 15, random.IntN(13))
		units := make([]float64, len(p.Cost))
		for j := range units {
			units[j] = math.Pow10(random.IntN(7) - 3)
			p.Cost[j], p.Lower[j], p.Upper[j] = p.Cost[j]*units[j], p.Lower[j]/units[j], p.Upper[j]/units[j]
		}
		for k, e := range p.Hessian {
			p.Hessian[k].Value *= units[e.Row] * units[e.Column]
		}
		for i := range p.Rows {
			row, factor := &p.Rows[i], math.Pow10(random.IntN(7)-3)
			row.Lower, row.Upper = factor*row.Lower, factor*row.Upper
			for k, j := range row.Index {
				row.Value[k] *= factor * units[j]
			}
		}
		checkOptimum(t, seed, p, want)
	}
}

func TestAProgramOfHundredsOfVariables(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds under the race detector")
	}
	p, want := plugintest.RandomProgram(rand.New(rand.NewPCG(1, 2)), 300, 1500, 150)
	checkOptimum(t, 1, p, want)
}

func TestAConcaveObjectiveIsUnsupported(t *testing.T) {
	saddle := sdk.Program{Cost: []float64{0, 0}, Lower: []float64{-1, -1}, Upper: []float64{1, 1},
		Hessian: []sdk.Entry{{Row: 0, Column: 0, Value: 1}, {Row: 1, Column: 0, Value: 2}, {Row: 1, Column: 1, Value: 1}}}
	if s := solve(t.Context(), &saddle); s.Status != sdk.Unsupported {
		t.Errorf("got %s", s.Status)
	}
}

func TestCancellationStopsTheSearch(t *testing.T) {
	p, _ := plugintest.RandomProgram(rand.New(rand.NewPCG(1, 3)), 50, 100, 10)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if s := solve(ctx, &p); s.Status != sdk.Failed || s.Iterations > 0 {
		t.Errorf("got %s after %d iterations", s.Status, s.Iterations)
	}
	if _, err := New().Solve(ctx, []sdk.Program{p}); !errors.Is(err, context.Canceled) {
		t.Errorf("the call ended with %v", err)
	}
}

func BenchmarkStatedSize(b *testing.B) {
	p, want := plugintest.RandomProgram(rand.New(rand.NewPCG(1, 2)), 1000, 5000, 500)
	for b.Loop() {
		if s := solve(b.Context(), &p); s.Status != sdk.Optimal || math.Abs(p.Objective(s.X)-want) > 1e-6*math.Abs(want) {
			b.Fatal(s.Status, s.Message)
		}
	}
}

func TestSidesOfABillion(t *testing.T) {
	for seed := range uint64(200) {
		p, want := plugintest.RandomProgram(rand.New(rand.NewPCG(seed, 4)), 80, 120, 0)
		const factor = 1 << 24
		for j := range p.Cost {
			p.Lower[j], p.Upper[j] = factor*p.Lower[j], factor*p.Upper[j]
		}
		for i := range p.Rows {
			p.Rows[i].Lower, p.Rows[i].Upper = factor*p.Rows[i].Lower, factor*p.Rows[i].Upper
		}
		if s := solve(t.Context(), &p); s.Status != sdk.Optimal || math.Abs(p.Objective(s.X)/factor-want) > 1e-7*max(1, math.Abs(want)) {
			t.Errorf("seed %d: %s %s", seed, s.Status, s.Message)
		}
	}
	inf, difference := math.Inf(1), []float64{1, -1}
	p := sdk.Program{Cost: []float64{1, 0}, Lower: []float64{1e10, 0}, Upper: []float64{inf, inf},
		Rows: []sdk.Row{{Index: []int{0, 1}, Value: difference, Lower: 1, Upper: inf}, {Index: []int{0, 1}, Value: difference, Lower: -inf}}}
	if s := solve(t.Context(), &p); s.Status != sdk.Infeasible {
		t.Errorf("rows that contradict each other far from zero are %s", s.Status)
	}
}

func TestSmallNumbersKeepTheirStatus(t *testing.T) {
	inf := math.Inf(1)
	for _, size := range []float64{1e-5, 1e-7, 1e-11} {
		p := sdk.Program{Cost: []float64{-size, 1}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}}
		p.Rows = []sdk.Row{{Index: []int{0, 1}, Value: []float64{1, 1}, Upper: inf}}
		if s := solve(t.Context(), &p); s.Status != sdk.Unbounded {
			t.Errorf("a ray of slope %g is %s", -size, s.Status)
		}
		p.Rows = append(p.Rows, p.Rows[0])
		p.Rows[0].Lower = 2 * size
		p.Rows[1].Upper = size
		if s := solve(t.Context(), &p); s.Status != sdk.Infeasible {
			t.Errorf("rows that are %g apart are %s", size, s.Status)
		}
	}
}

// Hundreds of rows meet at the start. They all hold at x = 1, which is also the best that the bounds allow.
func TestAVeryDegenerateVertexIsLeft(t *testing.T) {
	const variables, rows = 60, 600
	random := rand.New(rand.NewPCG(1, 5))
	var p sdk.Program
	for range variables {
		p.AddVariable(-1, 0, 1)
	}
	for range rows {
		row := sdk.Row{Index: random.Perm(variables)[:8], Upper: math.Inf(1)}
		row.Value = []float64{1, 2, 3, 4, -1, -2, -3, -3.9}
		p.Rows = append(p.Rows, row)
	}
	checkOptimum(t, 1, p, -variables)
	if s := solve(t.Context(), &p); s.Iterations > rows {
		t.Errorf("it took %d iterations", s.Iterations)
	}
}
