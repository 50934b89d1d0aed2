package ipm

import (
	"math"
	"testing"

	"github.com/headroom/headroom/sdk"
)

func TestCentralityCorrectorsLengthenSteps(t *testing.T) {
	var lengthened uint64
	for seed := range trials() {
		given, _, _ := randomProgram(seed)
		p, _ := newProblem(&given)
		system, err := newSystem(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		m := newMethod(p, system, strategies[0])
		if err := m.start(t.Context()); err != nil {
			t.Fatal(err)
		}
		m.measure()
		if err := m.factorise(t.Context()); err != nil {
			t.Fatal(err)
		}
		m.predict()
		m.correct()
		before := m.step.primal + m.step.dual
		m.recentre()
		after := m.step.primal + m.step.dual
		if after < before {
			t.Errorf("seed %d: the steps shrank from %g to %g", seed, before, after)
		}
		if after > before {
			lengthened++
		}
	}
	if lengthened < trials()/4 {
		t.Errorf("only %d of %d first steps were lengthened", lengthened, trials())
	}
}

// In K = [1 a; a 0] the second pivot is −a². With a² as small as δ, the factor alone finds half of y.
func TestRefinementRemovesTheRegularisation(t *testing.T) {
	a := math.Sqrt(plainRegularisation)
	p := &problem{}
	p.AddVariable(0, 0, inf)
	p.Rows = []sdk.Row{{Index: []int{0}, Value: []float64{a}}}
	s, err := newSystem(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.factorise(t.Context(), []float64{1, 0}, 1); err != nil {
		t.Fatal(err)
	}
	s.dualTolerance, s.primalTolerance = 1e-14, 1e-14
	got := make([]float64, 2)
	s.solve(got, []float64{a, 0})
	if math.Abs(got[0]) > 1e-9 || math.Abs(got[1]-1) > 1e-5 {
		t.Errorf("got %v, want 0 and 1", got)
	}
}
