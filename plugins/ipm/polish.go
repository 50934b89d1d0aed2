package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// held, on the diagonal of the Newton system, keeps an unknown from moving.
const held = 1e30

// polish guesses which sides bind, and solves the optimality conditions with those as equalities and the
// others left out. A right guess gives an answer exact to rounding. It is kept only if it is the best.
func (m *method) polish(ctx context.Context) error {
	const (
		rounds     = 2
		polishable = 1e-8 // an error beyond this comes from a wrong guess, and not from rounding
	)
	m.polishedGap = m.gapAsGiven()
	binding, bound := m.guessBinding()
	x, y := m.hold(binding, bound)
	primalSize, dualSize := m.sizes()
	if err := m.system.factorise(ctx, m.barrier, dualSize/primalSize); err != nil {
		return err
	}
	m.system.dualTolerance = roundoff * dualSize
	m.system.primalTolerance = roundoff * primalSize
	for range rounds {
		m.polishStep(x, y, bound)
		improved := m.improve(&m.bestPolished, x, y)
		if !improved || m.bestPolished.error <= exactError || m.bestPolished.error > polishable {
			break
		}
	}
	return nil
}

// hold sets the system's diagonal for a guess. It returns a copy of the iterate, with the binding
// variables held at their bounds and the other rows' multipliers held at zero.
func (m *method) hold(binding []bool, bound []float64) (x, y []float64) {
	n := len(m.x)
	x, y = slices.Clone(m.x), slices.Clone(m.y)
	for k, binds := range binding {
		m.barrier[k] = 0
		switch {
		case k < n && binds:
			m.barrier[k] = held
			x[k] = bound[k]
		case k >= n && !binds:
			m.barrier[k] = held
			y[k-n] = 0
		}
	}
	return x, y
}

// polishStep is a Newton step on c + Q·x − Aᵀy = 0 and A·x = bound, in the unknowns that are not held.
func (m *method) polishStep(x, y, bound []float64) {
	n := len(x)
	right := m.right
	m.multiply(right, x, y)
	kernel.AddScaled(right[n:], right[n:], -1, bound[n:])
	for k, barrier := range m.barrier {
		if barrier == held {
			right[k] = 0
		}
	}
	m.system.solve(m.unknown, right)
	for k, change := range m.unknown {
		switch {
		case m.barrier[k] == held:
		case k < n:
			x[k] -= change
		default:
			y[k-n] += change
		}
	}
}

// guessBinding says which entries of v are at a bound, and at which. A side binds if the last
// step shrank its slack by a greater share than its multiplier (Tapia's indicator).
func (m *method) guessBinding() (binding []bool, bound []float64) {
	binding = make([]bool, len(m.v))
	bound = make([]float64, len(m.v))
	for _, r := range m.sides.equalities {
		for k, level := range r.bound {
			binding[r.first+k], bound[r.first+k] = true, level
		}
	}
	for _, r := range m.sides.runs {
		for k, level := range r.bound {
			side := r.side + k
			if m.step.s[side]*m.z[side] < m.step.z[side]*m.s[side] {
				binding[r.first+k], bound[r.first+k] = true, level
			}
		}
	}
	return binding, bound
}

// undecided counts the sides whose slack and multiplier the last step shrank by much the same share.
func (m *method) undecided() (count int) {
	const apart = 0.2
	for k, ds := range m.step.s {
		if math.Abs(ds*m.overS[k]-m.step.z[k]*m.overZ[k]) < apart {
			count++
		}
	}
	return count
}
