package ipm

import (
	"context"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// direction is a Newton direction, with the longest steps along it, up to 1, that keep s and z from being negative.
type direction struct {
	point
	primal, dual float64
}

// factorise forms the Newton system at the iterate. With Θ = Σ z/s over the sides of each entry of v,
// H is Θ for a variable, and G is 1/Θ for an inequality and 0 for an equality.
func (m *method) factorise(ctx context.Context) error {
	kernel.Invert(m.overS, m.s)
	kernel.Invert(m.overZ, m.z)
	theta := m.perSide[0]
	kernel.Multiply(theta, m.z, m.overS)
	clear(m.barrier)
	for k := range m.sides.runs {
		r := &m.sides.runs[k]
		kernel.AddScaled(r.in(m.barrier), r.in(m.barrier), 1, r.of(theta))
	}
	rows := m.barrier[len(m.x):]
	kernel.Invert(rows, rows)
	m.sides.clearEqualities(m.barrier)
	// An error in a solve lands in the residuals. It is harmless while it is a small share of them,
	// or moves the objective by a small share of the gap.
	const share, gapShare = 0.01, 0.03
	primalSize, dualSize := m.sizes()
	gap := m.mu * max(1, gapShare*float64(m.sides.count))
	m.system.dualTolerance = max(share*max(m.dualError, gap/primalSize), roundoff*dualSize)
	m.system.primalTolerance = max(share*max(m.primalError, gap/dualSize), roundoff*primalSize)
	m.accurate = false
	m.miss = 0
	return m.system.factorise(ctx, m.barrier, dualSize/primalSize)
}

// needsPrecision reports whether refinement has failed, and the strategy can afford the precise factor.
func (m *method) needsPrecision() bool {
	const harmlessMiss = 10
	cost, _ := m.system.plain.Cost()
	return m.miss > harmlessMiss && !m.system.isPrecise() && cost <= m.strategy.preciseUpTo
}

// sizes are those of the variables and of the multipliers.
func (m *method) sizes() (primal, dual float64) {
	return max(1, kernel.Largest(m.x)), max(1, kernel.Largest(m.y))
}

// newton finds the direction that removes the residuals and changes each s·z by its target, to first order:
//
//	Δs = sign·Δv + side residual,   z·Δs + s·Δz = target.
func (m *method) newton(d *direction, target []float64) {
	const farWithin = 0.1 // of its tolerance, a residual that spares the iteration's other solves their refinement
	n := len(m.x)
	// Σ sign·Δz = gradient − Θ·Δv.
	kernel.ScaledRest(m.perSide[0], target, m.z, m.sideResidual, m.overS)
	m.sides.sum(m.gradient, m.perSide[0])
	kernel.AddScaled(m.right[:n], m.gradient, -1, m.dualResidual)
	kernel.Multiply(m.right[n:], m.gradient[n:], m.barrier[n:])
	for k := range m.sides.equalities {
		r := &m.sides.equalities[k]
		kernel.AddScaled(r.in(m.right), r.bound, -1, r.in(m.v))
	}
	if m.accurate {
		m.system.factor.Solve(m.unknown, m.right)
	} else {
		before, after := m.system.solve(m.unknown, m.right)
		m.accurate = before < farWithin
		m.miss = max(m.miss, after)
	}
	// The unknowns are Δx and −Δy.
	copy(d.x, m.unknown)
	kernel.Scale(d.y, -1, m.unknown[n:])
	m.completeSides(d, target)
}

// completeSides finds Δs and Δz from Δx and Δy, and with them the longest steps.
func (m *method) completeSides(d *direction, target []float64) {
	for k := range m.sides.runs {
		r := &m.sides.runs[k]
		ds, dz, residual := r.of(d.s), r.of(d.z), r.of(m.sideResidual)
		if !r.isRow {
			kernel.AddScaled(ds, residual, r.sign, r.in(m.unknown))
			kernel.ScaledRest(dz, r.of(target), r.of(m.z), ds, r.of(m.overS))
			continue
		}
		// An inequality goes by its Δy, since Θ would magnify the error in a·Δx: Δv = (gradient − Δy)/Θ.
		kernel.AddScaled(ds, r.in(m.gradient), 1, r.in(m.unknown))
		kernel.Multiply(ds, ds, r.in(m.barrier))
		kernel.AddScaled(ds, residual, r.sign, ds)
		kernel.Scale(dz, -r.sign, r.in(m.unknown))
	}
	m.completeRanges(d, target)
	primal := 1 / max(1, -kernel.LeastProduct(d.s, m.overS))
	dual := 1 / max(1, -kernel.LeastProduct(d.z, m.overZ))
	d.primal, d.dual = m.tie(primal, dual)
}

// completeRanges shares the Δy of each range between its sides. With θ = z/s and g = (target − z·residual)/s for
// one side, and θ′ and g′ for the other, Δz = (θ′·g + θ·g′ + θ·sign·Δy)/(θ + θ′). No large terms cancel in that.
func (m *method) completeRanges(d *direction, target []float64) {
	for _, p := range m.sides.ranges {
		lowerTheta, lowerG := m.terms(p.lower, target)
		upperTheta, upperG := m.terms(p.upper, target)
		dy, overSum := d.y[p.row], m.barrier[len(m.x)+p.row]
		d.z[p.lower] = (upperTheta*lowerG + lowerTheta*(upperG+dy)) * overSum
		d.z[p.upper] = (lowerTheta*upperG + upperTheta*(lowerG-dy)) * overSum
	}
}

func (m *method) terms(side int, target []float64) (theta, g float64) {
	return m.z[side] * m.overS[side], (target[side] - m.z[side]*m.sideResidual[side]) * m.overS[side]
}
