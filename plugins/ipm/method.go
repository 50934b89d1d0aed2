package ipm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

const maxIterations = 300

// side is a finite bound on a variable or on an inequality's activity: sign·(v[index] − bound) ≥ 0,
// where v is x followed by A·x.
type side struct {
	index  int
	sign   float64
	bound  float64
	paired bool // both bounds are finite; the lower one's side is just before the upper one's
}

// point is an iterate, or a direction from one.
type point struct {
	x, y []float64 // the variables, and the rows' multipliers
	s, z []float64 // the slack and the multiplier of each side
}

// method is one run of the interior-point method. It drives to zero
//
//	dual residual   c + Q·x − Aᵀy − Σ sign·z   for each variable
//	row residual    a·x − b                    for each equality
//	side residual   sign·(v − bound) − s       for each side
//
// and the products s·z, with s, z > 0. An inequality's y is the Σ sign·z of its sides.
type method struct {
	*problem
	system     *system
	strategy   strategy
	sides      []side
	equalities []int
	iterations int
	progress

	point
	v                          []float64 // x, and then A·x
	dualResidual, sideResidual []float64
	primalError, dualError     float64 // the residuals' largest entries
	mu                         float64 // the mean of s·z
	centre                     float64 // σ·μ, the product that the step aims at
	objective                  float64

	step, trial    direction // the best direction so far, and a corrector's attempt to better it
	barrier        []float64 // H and G of the Newton system
	target         []float64 // the change that a direction is to make in each s·z
	nextTarget     []float64 // the trial's
	right, unknown []float64 // of the Newton system
	gradient       []float64 // the part of Σ sign·Δz that does not depend on Δv
	scratch        []float64 // as long as v
	miss           float64   // the largest residual that refinement left in this iteration, over its tolerance
	accurate       bool      // the factor needs no refinement in this iteration
}

func newMethod(p *problem, system *system, strategy strategy) *method {
	n, rows := len(p.Cost), len(p.Rows)
	m := &method{problem: p, system: system, strategy: strategy}
	m.best = noAnswer()
	m.sides = make([]side, 0, n+rows)
	for j := range n {
		m.addSides(j, p.Lower[j], p.Upper[j])
	}
	for i := range p.Rows {
		if isEquality(&p.Rows[i]) {
			m.equalities = append(m.equalities, i)
		} else {
			m.addSides(n+i, p.Rows[i].Lower, p.Rows[i].Upper)
		}
	}
	m.point, m.step.point, m.trial.point = m.newPoint(), m.newPoint(), m.newPoint()
	m.dualResidual = make([]float64, n)
	for _, vector := range []*[]float64{&m.sideResidual, &m.target, &m.nextTarget} {
		*vector = make([]float64, len(m.sides))
	}
	for _, vector := range []*[]float64{&m.v, &m.barrier, &m.right, &m.unknown, &m.gradient, &m.scratch} {
		*vector = make([]float64, n+rows)
	}
	return m
}

func (m *method) addSides(index int, lower, upper float64) {
	if finite(lower) {
		m.sides = append(m.sides, side{index, 1, lower, finite(upper)})
	}
	if finite(upper) {
		m.sides = append(m.sides, side{index, -1, upper, finite(lower)})
	}
}

func (m *method) newPoint() point {
	return point{
		x: make([]float64, len(m.Cost)),
		y: make([]float64, len(m.Rows)),
		s: make([]float64, len(m.sides)),
		z: make([]float64, len(m.sides)),
	}
}

// run returns the best answer that it met, which has no status if the run failed.
func (m *method) run(ctx context.Context) (answer, error) {
	if err := m.start(ctx); err != nil {
		return answer{}, err
	}
	for ; m.iterations < maxIterations; m.iterations++ {
		// Is the iterate optimal, or a proof of infeasibility, or stuck?
		m.measure()
		if err := m.review(ctx); err != nil {
			return answer{}, err
		}
		if m.best.error <= targetError {
			break
		}
		if m.best.Status == 0 && m.provesInfeasible() {
			return answer{Solution: sdk.Solution{Status: sdk.Infeasible}}, nil
		}
		if m.stalled() {
			break
		}

		// One factorisation of the Newton system serves all the directions.
		if err := m.factorise(ctx); err != nil {
			return answer{}, err
		}
		m.predict()  // straight at the optimum
		m.correct()  // bent towards the central path
		m.recentre() // and lengthened
		if m.needsPrecision() {
			m.system.raisePrecision()
			continue // from the same iterate
		}
		m.advance()
	}
	err := m.polish(ctx)
	return m.best, err
}

// measure computes the objective and the residuals at the iterate.
func (m *method) measure() {
	m.measureRows()
	m.measureDual()
	m.measurePrimal()
	m.mu = floats.Dot(m.s, m.z) / float64(max(1, len(m.sides)))
}

// measureRows sets v to x, followed by A·x.
func (m *method) measureRows() {
	copy(m.v, m.x)
	for i := range m.Rows {
		m.v[len(m.x)+i] = m.Rows[i].Dot(m.x)
	}
}

func (m *method) measureDual() {
	n := len(m.x)
	multiplier := m.scratch
	clear(multiplier)
	for k, side := range m.sides {
		multiplier[side.index] += side.sign * m.z[k]
	}
	clear(m.dualResidual)
	addHessianTimes(&m.Program, m.dualResidual, m.x)
	m.objective = floats.Dot(m.Cost, m.x) + floats.Dot(m.dualResidual, m.x)/2
	floats.Add(m.dualResidual, m.Cost)
	floats.Sub(m.dualResidual, multiplier[:n])
	for i := range m.Rows {
		row := &m.Rows[i]
		if !isEquality(row) {
			m.y[i] = multiplier[n+i]
		}
		addRow(m.dualResidual, -m.y[i], row)
	}
	m.dualError = largest(m.dualResidual)
}

func (m *method) measurePrimal() {
	const negligible = 1e-9 // the share by which a slack may simply be moved to close its residual
	for k, side := range m.sides {
		residual := side.sign*(m.v[side.index]-side.bound) - m.s[k]
		size := math.Abs(residual)
		switch {
		case size <= negligible*m.s[k]:
			m.s[k] += residual
			residual = 0
		case size <= roundoff*math.Abs(side.bound):
			// Beside a tiny slack, such rounding would swamp the direction.
			residual = 0
		}
		m.sideResidual[k] = residual
	}
	m.primalError = largest(m.sideResidual)
	for _, i := range m.equalities {
		m.primalError = max(m.primalError, math.Abs(m.v[len(m.x)+i]-m.Rows[i].Lower))
	}
}

func (m *method) relativeGap() float64 {
	return m.mu * float64(len(m.sides)) / max(1, math.Abs(m.objective))
}
