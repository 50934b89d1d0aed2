package sdk

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
)

// example is min x² + xy + y² with x + y ≥ 2, whose optimum is 3 at (1, 1) with a dual of 3.
func example() *Program {
	inf := math.Inf(1)
	return &Program{
		Cost: []float64{0, 0}, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
		Rows:    []Row{{Index: []int{0, 1}, Value: []float64{1, 1}, Lower: 2, Upper: inf}},
		Hessian: []Entry{{0, 0, 2}, {1, 0, 1}, {1, 1, 2}},
	}
}

func TestResidualsVanishOnlyAtTheOptimum(t *testing.T) {
	for name, c := range map[string]struct {
		x, y, dual float64
		optimal    bool
	}{
		"the optimum": {1, 1, 3, true}, "an infeasible point": {0.5, 0.5, 1.5, false}, "a worse point": {2, 0, 2, false},
		"a slack row with a dual": {2, 2, 6, false}, "a dual of the wrong sign": {1, 1, -3, false}, "a dual that is too large": {1, 1, 4, false},
	} {
		r, err := example().Residuals(Solution{X: []float64{c.x, c.y}, RowDuals: []float64{c.dual}})
		if err != nil || c.optimal && r.Max() != 0 || !c.optimal && r.Max() < 0.1 {
			t.Errorf("%s has %s (%v)", name, r, err)
		}
	}
}

func TestValidateNamesTheFlaw(t *testing.T) {
	for want, spoil := range map[string]func(*Program){
		"2 costs but 1 lower":        func(p *Program) { p.Lower = p.Lower[:1] },
		"variable 1 has cost NaN":    func(p *Program) { p.Cost[1] = math.NaN() },
		"variable 0 has bounds":      func(p *Program) { p.Upper[0] = math.NaN() },
		"names variable 0 twice":     func(p *Program) { p.Rows[0].Index[1] = 0 },
		"names variable 2 of 2":      func(p *Program) { p.Rows[0].Index[1] = 2 },
		"outside the lower triangle": func(p *Program) { p.Hessian[1] = Entry{0, 1, 1} },
		"is given twice":             func(p *Program) { p.Hessian[2] = p.Hessian[0] },
	} {
		p := example()
		if spoil(p); p.Validate() == nil || !strings.Contains(p.Validate().Error(), want) {
			t.Errorf("got %v, want %q", p.Validate(), want)
		}
	}
}

func TestProgramsSurviveTheWire(t *testing.T) {
	var got Program
	if err := decodeProgram(encodeProgram(example()), &got); err != nil || !cmp.Equal(&got, example()) {
		t.Error(err, cmp.Diff(example(), &got))
	}
	torn := encodeProgram(example())
	if torn.RowStart[1] = 5; decodeProgram(torn, &got) == nil {
		t.Error("a row that reaches past the entries was accepted")
	}
}

// The Lomax law with index 1.5 has the mean 2, and beyond x the mean 3x + 2.
func TestGridsKeepAHeavyTailsMean(t *testing.T) {
	r := FitRequest{Values: []float64{1}, Weights: []float64{1}, Grid: 1000}
	quantile := func(p float64) float64 { return math.Pow(1-p, -1/1.5) - 1 }
	for name, grid := range map[string]func() ([]float64, []float64, error){
		"a quantile function": func() ([]float64, []float64, error) { return r.GridFromQuantile(quantile) },
		"a density": func() ([]float64, []float64, error) {
			return r.GridFromDensity(func(x float64) float64 { return 1.5 * math.Pow(1+x, -2.5) }, 1)
		},
	} {
		values, weights, err := grid()
		if err != nil {
			t.Fatal(name, err)
		}
		if mean, last := floats.Dot(values, weights), values[999]; math.Abs(mean-2) > 1e-5 || math.Abs(last-(3*99+2)) > 1e-2 {
			t.Errorf("%s gives the mean %g and the last cell %g", name, mean, last)
		}
	}
	if _, _, err := r.GridFromQuantile(func(p float64) float64 { return math.Pow(1-p, -1.2) }); err == nil {
		t.Error("a law without a mean got a grid")
	}
	if _, _, err := r.GridFromDensity(func(x float64) float64 { return 2 * math.Exp(-x) }, 1); err == nil {
		t.Error("a density of mass 2 got a grid")
	}
}

func TestAFaintRayCountsOnceItHasBeenFollowedFar(t *testing.T) {
	p := Program{Cost: []float64{-1e-8}, Lower: []float64{0}, Upper: []float64{math.Inf(1)}}
	if r, _ := p.Residuals(Solution{X: []float64{1e20}}); r.Max() < 0.1 {
		t.Error("got", r)
	}
}
