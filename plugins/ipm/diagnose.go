package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
	"github.com/headroom/headroom/sdk"
)

// provesInfeasible reports whether the multipliers, or their last step, have become a Farkas ray.
func (m *method) provesInfeasible() bool {
	const large = 1e3 // multipliers grow without bound on an infeasible program
	return kernel.Largest(m.y) > large && (m.isFarkasRay(m.y) || m.isFarkasRay(m.step.y))
}

// isFarkasRay reports whether y combines the rows into one, (Aᵀy)·x ≥ Σ y·bound, that no x within its bounds
// meets. Coefficients of unbounded variables must vanish, or be so small that x would have to be huge.
func (m *method) isFarkasRay(y []float64) bool {
	combined := m.scratch[:len(m.x)]
	clear(combined)
	var gain, terms, violation float64
	for i, multiplier := range y {
		row := &m.Rows[i]
		term := multiplier * pointedAt(multiplier, row.Lower, row.Upper)
		if finite(term) {
			gain += term
			terms += math.Abs(term)
			addRow(combined, multiplier, row)
		}
	}
	for j, coefficient := range combined {
		term := coefficient * pointedAt(-coefficient, m.Lower[j], m.Upper[j])
		if finite(term) {
			gain -= term
			terms += math.Abs(term)
		} else {
			violation += math.Abs(coefficient) * max(1, math.Abs(m.x[j]))
		}
	}
	return gain > farkasMargin*terms && violation <= farkasLeak*gain
}

// pointedAt is the lower bound for a positive multiplier, and else the upper.
func pointedAt(multiplier, lower, upper float64) float64 {
	if multiplier > 0 {
		return lower
	}
	return upper
}

// diagnose decides whether a program is infeasible or unbounded, by two programs that always have an optimum.
// It returns no status if the program seems to be neither.
func (s *solver) diagnose(ctx context.Context, p *problem) (sdk.Status, error) {
	const (
		leastViolation = 1e-8
		leastSlope     = 1e-7
	)
	violation, doubt, err := s.optimalValue(ctx, elastic(&p.Program))
	switch {
	case err != nil || !finite(doubt):
		return 0, err
	case violation > leastViolation+10*doubt:
		return sdk.Infeasible, nil
	case violation > leastViolation:
		return 0, nil
	}
	slope, doubt, err := s.optimalValue(ctx, recession(&p.Program))
	if err == nil && slope < -leastSlope-100*doubt {
		return sdk.Unbounded, nil
	}
	return 0, err
}

// optimalValue solves a feasible, bounded program. The doubt is how far off the value may be, or infinite.
func (s *solver) optimalValue(ctx context.Context, p *sdk.Program) (value, doubt float64, err error) {
	scaled, feasible := newProblem(p)
	if !feasible {
		return 0, math.Inf(1), nil
	}
	found, err := s.minimise(ctx, scaled, false)
	if err != nil || found.Status != sdk.Optimal {
		return 0, math.Inf(1), err
	}
	value = p.Objective(found.X)
	return value, found.error * max(1, math.Abs(value)), nil
}

// elastic minimises the sum of the amounts by which the rows miss their bounds.
func elastic(p *sdk.Program) *sdk.Program {
	e := &sdk.Program{Cost: make([]float64, len(p.Cost)), Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper)}
	for _, row := range p.Rows {
		row.Index, row.Value = slices.Clone(row.Index), slices.Clone(row.Value)
		if finite(row.Lower) {
			row.Index = append(row.Index, e.AddVariable(1, 0, math.Inf(1)))
			row.Value = append(row.Value, 1)
		}
		if finite(row.Upper) {
			row.Index = append(row.Index, e.AddVariable(1, 0, math.Inf(1)))
			row.Value = append(row.Value, -1)
		}
		e.Rows = append(e.Rows, row)
	}
	return e
}

// recession minimises c·d over the directions d in the unit box that no bound stops, and for which Q·d = 0.
func recession(p *sdk.Program) *sdk.Program {
	cone := func(bound float64) float64 {
		if finite(bound) {
			return 0
		}
		return bound
	}
	r := &sdk.Program{}
	for j, cost := range p.Cost {
		r.AddVariable(cost, max(-1, cone(p.Lower[j])), min(1, cone(p.Upper[j])))
	}
	for _, row := range p.Rows {
		row.Lower, row.Upper = cone(row.Lower), cone(row.Upper)
		r.Rows = append(r.Rows, row)
	}
	hessian := make([]sdk.Row, len(p.Cost))
	add := func(i, j int, value float64) {
		hessian[i].Index = append(hessian[i].Index, j)
		hessian[i].Value = append(hessian[i].Value, value)
	}
	for _, e := range p.Hessian {
		add(e.Row, e.Column, e.Value)
		if e.Row != e.Column {
			add(e.Column, e.Row, e.Value)
		}
	}
	r.Rows = append(r.Rows, hessian...)
	return r
}
