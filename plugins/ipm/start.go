package ipm

import (
	"context"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
)

// start finds the first iterate in Mehrotra's way: two least-squares problems give a primal and a dual point,
// whose slacks and multipliers are then shifted to be positive and of like products.
func (m *method) start(ctx context.Context) error {
	n := len(m.x)
	m.system.factor = m.system.plain
	if m.sides.count == 0 {
		return nil // polishing solves such a program from anywhere
	}
	for k := range m.barrier {
		m.barrier[k] = 1
	}
	m.sides.clearEqualities(m.barrier)
	if err := m.system.factorise(ctx, m.barrier, 1); err != nil {
		return err
	}

	// x keeps v as near as the equalities allow to the point of its bounds that is nearest to zero.
	for j := range n {
		m.right[j] = nearestZero(m.Lower[j], m.Upper[j])
	}
	for i := range m.Rows {
		m.right[n+i] = nearestZero(m.Rows[i].Lower, m.Rows[i].Upper)
	}
	m.system.factor.Solve(m.unknown, m.right)
	copy(m.x, m.unknown)
	m.multiply(m.v, m.x, m.y)

	// y leaves the least for the sides' multipliers to balance.
	copy(m.right, m.v[:n])
	clear(m.right[n:])
	m.system.factor.Solve(m.unknown, m.right)
	copy(m.y, m.unknown[n:])
	copy(m.v, m.x)
	m.sides.distances(m.s, m.v)
	for k := range m.sides.runs {
		r := &m.sides.runs[k]
		kernel.Scale(r.of(m.z), r.sign, r.in(m.unknown))
	}
	m.shiftInside()
	return nil
}

// shiftInside makes s and z positive. A side that is far from the point takes no part in choosing the shifts.
func (m *method) shiftInside() {
	const (
		least       = 1e-2 // of a shift
		farMultiple = 1e4  // of the size of v
	)
	far := farMultiple * m.strategy.inflation * max(1, kernel.Largest(m.v))
	var slackShift, multiplierShift float64
	for k, s := range m.s {
		if s < far {
			slackShift = max(slackShift, -1.5*s)
			multiplierShift = max(multiplierShift, -1.5*m.z[k])
		}
	}
	slackShift = max(slackShift, least)
	multiplierShift = max(multiplierShift, least)
	var products, slacks, multipliers float64
	for k, s := range m.s {
		if s < far {
			products += (s + slackShift) * (m.z[k] + multiplierShift)
			slacks += s + slackShift
			multipliers += m.z[k] + multiplierShift
		}
	}
	if products > 0 {
		slackShift += products / multipliers / 2
		multiplierShift += products / slacks / 2
	}
	slackShift *= m.strategy.inflation
	multiplierShift *= m.strategy.inflation
	for k, s := range m.s {
		m.s[k] += slackShift
		m.z[k] += multiplierShift
		if s >= far {
			m.z[k] = multiplierShift * min(slackShift, s) / s
		}
	}
}
