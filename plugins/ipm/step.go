package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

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

// tie makes the primal and the dual step equal, if the strategy asks for that.
func (m *method) tie(primal, dual float64) (float64, float64) {
	if m.strategy.equalSteps && len(m.Hessian) > 0 {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}
