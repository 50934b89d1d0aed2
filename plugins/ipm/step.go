package ipm

import (
	"context"
	"math"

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
		m.accurate = before < 0.1 // the iteration's other solves are much like this one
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

// tie makes the primal and the dual step equal, if the strategy asks for that.
func (m *method) tie(primal, dual float64) (float64, float64) {
	if m.strategy.equalSteps && len(m.Hessian) > 0 {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

// predict finds the affine direction, which aims at s·z = 0.
func (m *method) predict() {
	for k, s := range m.s {
		m.target[k] = -s * m.z[k]
	}
	m.newton(&m.step, m.target)
}

// correct aims at s·z = σ·μ instead, and allows for the affine direction's second-order term.
// The further that direction would lower μ, the smaller σ is.
func (m *method) correct() {
	const leastSigma = 1e-6
	if len(m.sides) == 0 {
		return
	}
	d := &m.step
	ratio := m.muAfter(d) / m.mu
	m.centre = m.mu * min(1, max(ratio*ratio*ratio, leastSigma))
	for k := range m.target {
		m.target[k] += m.centre - d.s[k]*d.z[k]
	}
	m.newton(d, m.target)
}

// muAfter is μ at the end of a direction's longest steps.
func (m *method) muAfter(d *direction) float64 {
	var sum float64
	for k, s := range m.s {
		sum += (s + d.primal*d.s[k]) * (m.z[k] + d.dual*d.z[k])
	}
	return sum / float64(len(m.s))
}

// recentre lengthens the step by Gondzio's correctors. Each looks further along the direction,
// and pulls the products that would be outliers there back towards the centre.
func (m *method) recentre() {
	const (
		low, high      = 0.1, 10.0 // the products, over σ·μ, that are not outliers
		stretch, reach = 1.5, 0.2  // a corrector aims at stretch·step + reach
		longEnough     = 0.9
		leastGain      = 0.04 // in the two steps together, that earns another corrector
	)
	for range m.correctors() {
		d := &m.step
		if min(d.primal, d.dual) >= longEnough {
			return
		}
		primal, dual := min(1, stretch*d.primal+reach), min(1, stretch*d.dual+reach)
		floor, ceiling := low*m.centre, high*m.centre
		for k, target := range m.target {
			product := (m.s[k] + primal*d.s[k]) * (m.z[k] + dual*d.z[k])
			if product < floor {
				target += floor - product
			} else if product > ceiling {
				target -= min(product-ceiling, ceiling)
			}
			m.nextTarget[k] = target
		}
		m.newton(&m.trial, m.nextTarget)
		gain := m.trial.primal + m.trial.dual - d.primal - d.dual
		if !(gain > 0) {
			return
		}
		m.step, m.trial = m.trial, m.step
		m.target, m.nextTarget = m.nextTarget, m.target
		if gain < leastGain {
			return
		}
	}
}

// correctors is how many an iteration may try: the more, the dearer a factorisation is against a solve.
func (m *method) correctors() int {
	factorise, solve := m.system.plain.Cost()
	return min(6, 1+int(math.Log2(1+factorise/(4*solve+1))))
}

// advance takes the step, but stops short of the boundary.
func (m *method) advance() {
	d := &m.step
	primal, dual := m.stepLengths(d)
	floats.AddScaled(m.x, primal, d.x)
	floats.AddScaled(m.s, primal, d.s)
	floats.AddScaled(m.y, dual, d.y)
	floats.AddScaled(m.z, dual, d.z)
}

// stepLengths follows Mehrotra's rule: the pair that blocks a step keeps a share of the mean product.
func (m *method) stepLengths(d *direction) (primal, dual float64) {
	if len(m.sides) == 0 {
		return 1, 1
	}
	const share = 0.05
	product := share * m.muAfter(d)
	primal = shortOfBoundary(m.s, d.s, d.primal, m.z, d.z, d.dual, product)
	dual = shortOfBoundary(m.z, d.z, d.dual, m.s, d.s, d.primal, product)
	return m.tie(primal, dual)
}

// shortOfBoundary is the step along dv. Its partners w take otherStep along dw.
func shortOfBoundary(v, dv []float64, step float64, w, dw []float64, otherStep, product float64) float64 {
	const least, most = 0.9, 0.9999 // of the way to the boundary
	blocking, boundary := -1, 1/least
	for k, value := range v {
		if value+boundary*dv[k] < 0 {
			blocking, boundary = k, -value/dv[k]
		}
	}
	if blocking < 0 {
		return 1
	}
	share := least
	if partner := w[blocking] + otherStep*dw[blocking]; partner > 0 {
		share = min(max(1-product/(partner*v[blocking]), least), most)
	}
	return min(1, share*boundary)
}
