package sdk

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// A density is tabulated as Chebyshev series on adaptive panels. After that a
// quantile or a partial mean costs a few polynomial evaluations, so a grid of
// any size needs only about a thousand calls of the density.
const (
	nodeCount      = 16
	panelTolerance = 1e-11
	maxPanels      = 20000
)

// series holds Chebyshev coefficients on [−1, 1].
type series [nodeCount + 1]float64

// cosines[k][j] is T_k at node j.
var cosines = sync.OnceValue(func() *[nodeCount][nodeCount]float64 {
	var c [nodeCount][nodeCount]float64
	for k := range c {
		for j := range c[k] {
			c[k][j] = math.Cos(math.Pi * float64(k) * (float64(j) + 0.5) / nodeCount)
		}
	}
	return &c
})

// interpolate is the discrete cosine transform s[k] = (2/N)·Σ samples[j]·T_k(node j), with s[0] halved.
func interpolate(samples *[nodeCount]float64) (s series) {
	for k, row := range cosines() {
		for j, c := range row {
			s[k] += c * samples[j] * 2 / nodeCount
		}
	}
	s[0] /= 2
	return s
}

// at is Σ s[k]·T_k(t), by Clenshaw's recurrence.
func (s *series) at(t float64) float64 {
	var b1, b2 float64
	for k := nodeCount; k > 0; k-- {
		b1, b2 = 2*t*b1-b2+s[k], b1
	}
	return t*b1 - b2 + s[0]
}

// integral is the antiderivative that vanishes at −1: a[k] = (s[k−1] − s[k+1])/2k, with s[0] counted twice.
func (s *series) integral() (a series) {
	for k := 1; k <= nodeCount; k++ {
		a[k] = s[k-1]
		if k == 1 {
			a[k] *= 2
		}
		if k < nodeCount {
			a[k] -= s[k+1]
		}
		a[k] /= 2 * float64(k)
	}
	a[0] = -a.at(-1)
	return a
}

// roughness estimates the series' error by its last two coefficients.
func (s *series) roughness() float64 { return math.Abs(s[nodeCount-1]) + math.Abs(s[nodeCount-2]) }

type panel struct {
	middle, half          float64
	density, mass, moment series // the last two are running integrals
}

type densityTable struct {
	law          Latent
	logUnit      float64 // moments are in units of the value at the centre
	panels       []panel
	mass, moment float64

	// The cursor of advance: a panel, the mass before it, and a place within it.
	index  int
	before float64
	t      float64
}

// tabulate covers the line outward from the centre, on ever wider panels, until they add neither mass nor mean.
func tabulate(law Latent) (*densityTable, error) {
	d := &densityTable{law: law, logUnit: law.LogValue(law.Centre), t: -1}
	for _, side := range []float64{-1, 1} {
		from, width := law.Centre, law.Spread
		for step := 0; ; step++ {
			mass, moment := d.mass, d.moment
			if err := d.cover(from+side*width/2, width/2, 0); err != nil {
				return nil, err
			}
			if step >= 10 && d.mass-mass < 1e-15 && d.moment-moment <= 1e-13*d.moment {
				break
			}
			if step == 60 {
				return nil, errors.New("the law's tail does not end; its mean seems infinite")
			}
			from += side * width
			width *= 1.5
		}
	}
	if math.Abs(d.mass-1) > 1e-6 {
		return nil, fmt.Errorf("the density integrates to %.7g instead of 1", d.mass)
	}
	slices.SortFunc(d.panels, func(a, b panel) int { return int(math.Copysign(1, a.middle-b.middle)) })
	return d, nil
}

// cover adds panels for middle ± half, splitting until both series have converged.
func (d *densityTable) cover(middle, half float64, depth int) error {
	var f, g [nodeCount]float64
	for j, t := range cosines()[1] {
		y := middle + half*t
		logDensity := d.law.LogDensity(y)
		f[j] = half * math.Exp(logDensity)
		g[j] = half * math.Exp(logDensity+d.law.LogValue(y)-d.logUnit)
		if !finite(f[j] + g[j]) {
			return fmt.Errorf("the density or the mean is not finite near log value %.6g", d.law.LogValue(y))
		}
	}
	density, weighted := interpolate(&f), interpolate(&g)
	rough := density.roughness() > panelTolerance || weighted.roughness() > panelTolerance*max(1, d.moment, weighted[0])
	if rough && depth < 45 {
		if len(d.panels) > maxPanels {
			return errors.New("the density is too irregular to tabulate")
		}
		if err := d.cover(middle-half/2, half/2, depth+1); err != nil {
			return err
		}
		return d.cover(middle+half/2, half/2, depth+1)
	}
	p := panel{middle: middle, half: half, density: density, mass: density.integral(), moment: weighted.integral()}
	d.mass += p.mass.at(1)
	d.moment += p.moment.at(1)
	d.panels = append(d.panels, p)
	return nil
}

// advance moves the cursor up to probability p. It returns the quantile there
// and E[g(Y)] over the stretch that it passed.
func (d *densityTable) advance(p float64) (y, moment float64) {
	target := p * d.mass
	if p >= 1 {
		target = math.Inf(1)
	}
	for {
		at := &d.panels[d.index]
		mass := at.mass.at(1)
		if d.before+mass >= target || d.index == len(d.panels)-1 {
			t := at.invert(min(target-d.before, mass), d.t)
			moment += at.moment.at(t) - at.moment.at(d.t)
			d.t = t
			return at.middle + at.half*t, moment * math.Exp(d.logUnit) / d.mass
		}
		moment += at.moment.at(1) - at.moment.at(d.t)
		d.index++
		d.before += mass
		d.t = -1
	}
}

// invert finds where, above from, the panel's running mass reaches target.
// It is Newton's method, with a bisection wherever a step would leave the bracket.
func (p *panel) invert(target, from float64) float64 {
	low := from
	high := 1.0
	t := from
	for range 80 {
		excess := p.mass.at(t) - target
		if excess > 0 {
			high = t
		} else {
			low = t
		}
		next := t - excess/p.density.at(t)
		if !(next >= low && next <= high) {
			next = (low + high) / 2
		}
		if math.Abs(next-t) < 1e-13 {
			return next
		}
		t = next
	}
	return t
}
