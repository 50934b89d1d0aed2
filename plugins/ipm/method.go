package ipm

import (
	"context"

	"github.com/headroom/headroom/sdk"
)

const maxIterations = 300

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
	sides      sides
	iterations int
	progress

	point
	v                          []float64 // x, and then A·x
	dualResidual, sideResidual []float64
	primalError, dualError     float64 // the residuals' largest entries
	mu                         float64 // the mean of s·z
	centre                     float64 // σ·μ, the product that the step aims at
	objective                  float64

	step, trial    direction    // the best direction so far, and a corrector's attempt to better it
	barrier        []float64    // H and G of the Newton system
	target         []float64    // the change that a direction is to make in each s·z
	nextTarget     []float64    // the trial's
	right, unknown []float64    // of the Newton system
	gradient       []float64    // the part of Σ sign·Δz that does not depend on Δv
	overS, overZ   []float64    // 1/s and 1/z
	scratch        []float64    // as long as v
	perSide        [2][]float64 // scratch
	miss           float64      // the largest residual that refinement left in this iteration, over its tolerance
	accurate       bool         // the factor needs no refinement in this iteration
}

func newMethod(p *problem, system *system, strategy strategy) *method {
	n, rows := len(p.Cost), len(p.Rows)
	m := &method{problem: p, system: system, strategy: strategy, sides: newSides(&p.Program)}
	m.progress = newProgress()
	m.point, m.step.point, m.trial.point = m.newPoint(), m.newPoint(), m.newPoint()
	for _, vector := range []*[]float64{
		&m.sideResidual, &m.target, &m.nextTarget, &m.overS, &m.overZ, &m.perSide[0], &m.perSide[1],
	} {
		*vector = make([]float64, m.sides.count)
	}
	for _, vector := range []*[]float64{&m.v, &m.barrier, &m.right, &m.unknown, &m.gradient, &m.scratch} {
		*vector = make([]float64, n+rows)
	}
	m.dualResidual = make([]float64, n)
	return m
}

func (m *method) newPoint() point {
	return point{
		x: make([]float64, len(m.Cost)),
		y: make([]float64, len(m.Rows)),
		s: make([]float64, m.sides.count),
		z: make([]float64, m.sides.count),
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
		if m.answer().error <= m.tolerance {
			break
		}
		if m.answer().Status == 0 && m.provesInfeasible() {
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
			m.idle = 0
			continue // from the same iterate
		}
		m.advance()
	}
	if err := m.finish(ctx); err != nil {
		return answer{}, err
	}
	return m.answer(), nil
}
