//go:build clp

package clp

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

var defaults = settings{method: "auto", primalTolerance: tolerance, dualTolerance: tolerance}

// The suite holds the unbounded LP that CLP's scaling calls infeasible, and the NaNs that it ignores or aborts on.
func TestConformance(t *testing.T) { plugintest.TestSolver(t, New()) }

func TestProgramsBuiltFromAChosenSolution(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(40)
		if seed == 0 {
			n = presolveFrom
		}
		p, want := plugintest.RandomProgram(random, n, n+random.IntN(n), 0)
		if s := defaults.solve(t.Context(), &p); s.Status != sdk.Optimal || math.Abs(p.Objective(s.X)-want) > 1e-7*max(1, math.Abs(want)) {
			t.Errorf("seed %d: %s %s", seed, s.Status, s.Message)
		}
	}
}

func TestEachMethodTakesItsOwnPathToTheOptimum(t *testing.T) {
	p, want := plugintest.RandomProgram(rand.New(rand.NewPCG(2, 2)), 100, 200, 0)
	for j := range p.Cost { // with free variables, CLP's dual method hands over to the primal one
		p.Lower[j], p.Upper[j] = max(p.Lower[j], -1e3), min(p.Upper[j], 1e3)
	}
	iterations := map[string]int{}
	for _, method := range []string{"auto", "dual", "primal", "presolve"} {
		solver := New().(sdk.ConfigurableSolver).With(sdk.SolverOptions{"method": method})
		s, err := solver.Solve(t.Context(), []sdk.Program{p})
		if err != nil || s[0].Status != sdk.Optimal || math.Abs(p.Objective(s[0].X)-want) > 1e-7*math.Abs(want) {
			t.Fatalf("%s: %v %v", method, s, err)
		}
		iterations[method] = s[0].Iterations
	}
	if iterations["primal"] == iterations["dual"] || iterations["auto"] != iterations["dual"] {
		t.Errorf("the iterations are %v", iterations)
	}
}

func TestNumbersThatWouldAbortNeverReachC(t *testing.T) {
	for name, spoil := range map[string]func(*sdk.Program){
		"a cost":        func(p *sdk.Program) { p.Cost[0] = 1e26 },
		"a coefficient": func(p *sdk.Program) { p.Rows[0].Value[0] = 1e25 },
		"a bound":       func(p *sdk.Program) { p.Rows[0].Lower = 1e30 },
	} {
		p := sdk.Program{Cost: []float64{1}, Lower: []float64{0}, Upper: []float64{1}, Rows: []sdk.Row{{Index: []int{0}, Value: []float64{1}, Upper: math.Inf(1)}}}
		if spoil(&p); defaults.solve(t.Context(), &p).Status != sdk.Unsupported {
			t.Errorf("%s that is huge is not unsupported", name)
		}
	}
}

func TestCancellationStopsTheSimplex(t *testing.T) {
	p, _ := plugintest.RandomProgram(rand.New(rand.NewPCG(1, 1)), 1500, 3000, 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	withModel(ctx, &p, defaults, func(m *model) {
		const stoppedByEvent = 5
		if status := m.dual(); status != stoppedByEvent {
			t.Errorf("got the status %d after %d iterations", status, m.iterations)
		}
	})
}
