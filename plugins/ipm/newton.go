package ipm

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// direction is a Newton direction, with the longest steps along it, up to 1, that keep s and z from being negative.
type direction struct {
	point
	primal, dual float64
}

// factorise forms the Newton system at the iterate. With Θ = Σ z/s over the sides of each entry of v,
// H is Θ for a variable, and G is 1/Θ for an inequality and 0 for an equality.
func (m *method) factorise(ctx context.Context) error {
	clear(m.barrier)
	for k, side := range m.sides {
		m.barrier[side.index] += m.z[k] / m.s[k]
	}
	for i := len(m.x); i < len(m.barrier); i++ {
		if m.barrier[i] != 0 {
			m.barrier[i] = 1 / m.barrier[i]
		}
	}
	// An error in a solve lands in the residuals. It is harmless while it is a small share of them,
	// or moves the objective by a small share of the gap.
	const share, gapShare = 0.01, 0.03
	primalSize, dualSize := m.sizes()
	gap := m.mu * max(1, gapShare*float64(len(m.sides)))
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
	return max(1, largest(m.x)), max(1, largest(m.y))
}

// newton finds the direction that removes the residuals and changes each s·z by its target, to first order:
//
//	Δs = sign·Δv + side residual,   z·Δs + s·Δz = target.
func (m *method) newton(d *direction, target []float64) {
	const farWithin = 0.1 // of its tolerance, a residual that spares the iteration's other solves their refinement
	n := len(m.x)
	// Σ sign·Δz = gradient − Θ·Δv.
	gradient := m.gradient
	clear(gradient)
	for k, side := range m.sides {
		gradient[side.index] += side.sign * (target[k] - m.z[k]*m.sideResidual[k]) / m.s[k]
	}
	floats.SubTo(m.right[:n], gradient[:n], m.dualResidual)
	floats.MulTo(m.right[n:], gradient[n:], m.barrier[n:])
	for _, i := range m.equalities {
		m.right[n+i] = m.Rows[i].Lower - m.v[n+i]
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
	floats.ScaleTo(d.y, -1, m.unknown[n:])
	m.completeSides(d, target)
}

// completeSides finds Δs and Δz from Δx and Δy, and with them the longest steps.
func (m *method) completeSides(d *direction, target []float64) {
	n := len(m.x)
	primal, dual := 1.0, 1.0
	for k, side := range m.sides {
		s, z := m.s[k], m.z[k]
		var ds, dz float64
		if side.index < n {
			ds = side.sign*d.x[side.index] + m.sideResidual[k]
			dz = (target[k] - z*ds) / s
		} else {
			// An inequality goes by its Δy, since Θ would magnify the error in a·Δx.
			dy := d.y[side.index-n]
			ds = side.sign*(m.gradient[side.index]-dy)*m.barrier[side.index] + m.sideResidual[k]
			dz = side.sign * dy
			if side.paired {
				dz = m.pairedMultiplierStep(k, target, dy)
			}
		}
		d.s[k], d.z[k] = ds, dz
		if s+primal*ds < 0 {
			primal = -s / ds
		}
		if z+dual*dz < 0 {
			dual = -z / dz
		}
	}
	d.primal, d.dual = m.tie(primal, dual)
}

// pairedMultiplierStep is Δz for one side of a range. With θ = z/s and g = (target − z·residual)/s for it,
// and θ′ and g′ for the other side, Δz = (θ′·g + θ·g′ + θ·sign·Δy)/(θ + θ′). No large terms cancel in that.
func (m *method) pairedMultiplierStep(k int, target []float64, dy float64) float64 {
	terms := func(k int) (theta, g float64) {
		return m.z[k] / m.s[k], (target[k] - m.z[k]*m.sideResidual[k]) / m.s[k]
	}
	sign := m.sides[k].sign
	theta, g := terms(k)
	otherTheta, otherG := terms(k + int(sign))
	return (otherTheta*g + theta*(otherG+sign*dy)) / (theta + otherTheta)
}
