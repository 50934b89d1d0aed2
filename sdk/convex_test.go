package sdk

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

// grid is the Hessian with the given diagonal, and 1 between each point of a square grid and its eight neighbours,
// in random units. Its least eigenvalue is diagonal − 4cos²(π/(side+1)), in units of 1.
func grid(side int, diagonal float64) *Program {
	random := rand.New(rand.NewPCG(1, 1))
	p := &Program{Cost: make([]float64, side*side)}
	var units []float64
	for i := range side * side {
		units = append(units, math.Exp(10*random.NormFloat64()))
		p.Hessian = append(p.Hessian, Entry{Row: i, Column: i, Value: diagonal * units[i] * units[i]})
		for _, j := range []int{i - 1, i - side - 1, i - side, i - side + 1} {
			if j >= 0 && math.Abs(float64(j%side-i%side)) <= 1 {
				p.Hessian = append(p.Hessian, Entry{Row: i, Column: j, Value: units[i] * units[j]})
			}
		}
	}
	return p
}

func TestConvexityChangesAtTheLeastEigenvalue(t *testing.T) {
	for _, side := range []int{3, 10, 80} {
		threshold := 4 * math.Pow(math.Cos(math.Pi/float64(side+1)), 2)
		if err := grid(side, threshold).CheckConvex(t.Context()); err != nil {
			t.Errorf("side %d, singular: %v", side, err)
		}
		if err := grid(side, threshold-1e-7).CheckConvex(t.Context()); !errors.Is(err, ErrNotConvex) {
			t.Errorf("side %d, indefinite: %v", side, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := grid(10, 4).CheckConvex(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled check ended with %v", err)
	}
}

func TestRoundingLeavesAHessianOfRankOneConvex(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := &Program{Cost: make([]float64, 2+seed%20)}
		var v []float64
		for i := range p.Cost {
			v = append(v, random.NormFloat64())
			for j := range v {
				rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v[i]*v[j], 'g', 6+int(seed%7), 64), 64)
				p.Hessian = append(p.Hessian, Entry{Row: i, Column: j, Value: rounded})
			}
		}
		if err := p.CheckConvex(t.Context()); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestSmallEntriesAreNotRounding(t *testing.T) {
	for _, hessian := range [][]Entry{
		{{Value: 1}, {Row: 1, Column: 1, Value: -1e-20}},
		{{Value: 1}, {Row: 1, Value: 1e-20}},
		{{Value: 1}, {Row: 1, Value: 1.0001}, {Row: 1, Column: 1, Value: 1}},
	} {
		p := Program{Cost: []float64{0, 0}, Hessian: hessian}
		if err := p.CheckConvex(t.Context()); !errors.Is(err, ErrNotConvex) {
			t.Errorf("%v: got %v", hessian, err)
		}
	}
}
