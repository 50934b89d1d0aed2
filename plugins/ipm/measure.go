package ipm

import (
	"math"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// measure computes the objective and the residuals at the iterate.
func (m *method) measure() {
	n := len(m.x)
	multiplier := m.gradient
	m.sides.sum(multiplier, m.z)
	for k := range m.sides.runs {
		if r := &m.sides.runs[k]; r.isRow {
			copy(m.y[r.first-n:], r.in(multiplier))
		}
	}
	m.objective = m.multiply(m.v, m.x, m.y)
	kernel.AddScaled(m.dualResidual, m.v, -1, multiplier)
	m.dualError = kernel.Largest(m.dualResidual)
	copy(m.v, m.x)
	m.measurePrimal()
	m.mu = kernel.Dot(m.s, m.z) / float64(max(1, m.sides.count))
}

// multiply sets product to c + Q·x − Aᵀy, followed by A·x. It returns the objective at x.
func (m *method) multiply(product, x, y []float64) (objective float64) {
	n := len(x)
	point := m.scratch
	copy(point, x)
	kernel.Scale(point[n:], -1, y)
	kernel.Multiply(product[:n], m.system.hessianDiagonal, x)
	clear(product[n:])
	m.system.matrix.AddSymmetric(product, point, 0, n)
	objective = kernel.Dot(x, m.Cost) + kernel.Dot(x, product)/2
	kernel.AddScaled(product[:n], product, 1, m.Cost)
	m.system.matrix.AddSymmetric(product, point, n, len(point))
	return objective
}

func (m *method) measurePrimal() {
	const negligible = 1e-9 // the share by which a slack may simply be moved to close its residual
	residual, closed := m.sideResidual, m.perSide[0]
	m.sides.distances(closed, m.v)
	kernel.AddScaled(closed, closed, -1, m.s)
	copy(residual, closed)
	kernel.ZeroSmall(residual, negligible, m.s)
	kernel.AddScaled(closed, closed, -1, residual)
	kernel.AddScaled(m.s, m.s, 1, closed)
	for k := range m.sides.runs {
		// Beside a tiny slack, the rounding of a bound would swamp the direction.
		r := &m.sides.runs[k]
		kernel.ZeroSmall(r.of(residual), roundoff, r.bound)
	}
	m.primalError = kernel.Largest(residual)
	for k := range m.sides.equalities {
		r := &m.sides.equalities[k]
		kernel.AddScaled(r.in(m.scratch), r.in(m.v), -1, r.bound)
		m.primalError = max(m.primalError, kernel.Largest(r.in(m.scratch)))
	}
}

// gapAsGiven is the relative gap, or that of the program as given if it is greater.
func (m *method) gapAsGiven() float64 {
	unit := m.scaling.objective
	size := max(unit, math.Abs(m.objective+unit*m.offset))
	return max(m.relativeGap(), m.gap()/size)
}

func (m *method) relativeGap() float64 { return m.gap() / max(1, math.Abs(m.objective)) }

// gap is Σ s·z.
func (m *method) gap() float64 { return m.mu * float64(m.sides.count) }
