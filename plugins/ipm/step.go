package ipm

import (
	"math"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// predict finds the affine direction, which aims at s·z = 0.
func (m *method) predict() {
	kernel.Multiply(m.target, m.s, m.z)
	kernel.Scale(m.target, -1, m.target)
	m.newton(&m.step, m.target)
}

// correct aims at s·z = σ·μ instead, and allows for the affine direction's second-order term.
// The further that direction would lower μ, the smaller σ is.
func (m *method) correct() {
	const leastSigma = 1e-6
	if m.sides.count == 0 {
		return
	}
	d := &m.step
	ratio := m.muAfter(d) / m.mu
	m.centre = m.mu * min(1, max(ratio*ratio*ratio, leastSigma))
	change := m.perSide[0]
	kernel.Multiply(change, d.s, d.z)
	kernel.Affine(change, -1, change, m.centre)
	kernel.AddScaled(m.target, m.target, 1, change)
	m.newton(d, m.target)
}

// muAfter is μ at the end of a direction's longest steps.
func (m *method) muAfter(d *direction) float64 {
	s, z := m.sidesAfter(d, d.primal, d.dual)
	return max(0, kernel.Dot(s, z)) / float64(len(s))
}

// sidesAfter is s and z after steps along a direction, in the scratch vectors.
func (m *method) sidesAfter(d *direction, primal, dual float64) (s, z []float64) {
	s, z = m.perSide[0], m.perSide[1]
	kernel.AddScaled(s, m.s, primal, d.s)
	kernel.AddScaled(z, m.z, dual, d.z)
	return s, z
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
		product, change := m.sidesAfter(d, primal, dual)
		kernel.Multiply(product, product, change)
		kernel.Clamp(change, product, floor, ceiling)
		kernel.AddScaled(change, change, -1, product)
		kernel.Clamp(change, change, -ceiling, math.Inf(1))
		kernel.AddScaled(m.nextTarget, m.target, 1, change)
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
	return min(6, 1+int(math.Log2(1+factorise/(8*solve+1))))
}

// advance takes the step, but stops short of the boundary.
func (m *method) advance() {
	d := &m.step
	primal, dual := m.stepLengths(d)
	kernel.AddScaled(m.x, m.x, primal, d.x)
	kernel.AddScaled(m.s, m.s, primal, d.s)
	kernel.AddScaled(m.y, m.y, dual, d.y)
	kernel.AddScaled(m.z, m.z, dual, d.z)
}

// stepLengths follows Mehrotra's rule: the pair that blocks a step keeps a share of the mean product.
func (m *method) stepLengths(d *direction) (primal, dual float64) {
	if m.sides.count == 0 {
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

// tie makes the primal and the dual step equal, if the strategy asks for that.
func (m *method) tie(primal, dual float64) (float64, float64) {
	if m.strategy.equalSteps && len(m.Hessian) > 0 {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}
