package ipm

import (
	"context"
	"math"
)

// progress is what a run has achieved.
type progress struct {
	best         answer     // among the iterates
	bestPolished answer     // which says nothing of how the iterations fare
	polishedGap  float64    // the relative gap at the last polish
	records      [4]float64 // the lowest values of the measures that a run must lower
	idle         int        // iterations since the last record
}

func newProgress() progress {
	return progress{best: noAnswer(), bestPolished: noAnswer(), polishedGap: math.Inf(1)}
}

// answer is the best of all.
func (p *progress) answer() answer {
	if p.bestPolished.error < p.best.error {
		return p.bestPolished
	}
	return p.best
}

// review polishes the iterate if that is likely to end the run, and else judges it if it is near the optimum.
func (m *method) review(ctx context.Context) error {
	if m.worthPolishing() {
		if err := m.polish(ctx); err != nil {
			return err
		}
	}
	if m.gapAsGiven() <= max(nearOptimal, m.tolerance) && m.bestPolished.error > m.tolerance {
		m.improve(&m.best, m.x, m.y)
	}
	return nil
}

// finish makes the most of the last iterate, unless the answer is exact or as rough as was asked for.
func (m *method) finish(ctx context.Context) error {
	enough := exactError
	if m.tolerance > targetError {
		enough = m.tolerance
	}
	if m.answer().error <= enough || !(m.relativeGap() <= nearOptimal) {
		return nil
	}
	if m.best.Status == 0 {
		m.improve(&m.best, m.x, m.y)
	}
	if m.gapAsGiven() == m.polishedGap {
		return nil
	}
	return m.polish(ctx)
}

// worthPolishing reports whether the binding sides can be guessed. The more are undecided, the smaller the gap
// must be. A guess that failed is followed by another only when the gap is much smaller.
func (m *method) worthPolishing() bool {
	const (
		widestGap = 1e-4
		fall      = 0.03 // of the gap at the last polish
		sure      = 3e-8 // the gap times the share of sides that are undecided
	)
	gap := m.gapAsGiven()
	if !(gap <= min(widestGap, fall*m.polishedGap)) || m.polishedGap <= closedGap {
		return false
	}
	return gap*float64(m.undecided()) <= sure*float64(m.sides.count)
}

// stalled reports whether none of the measures has fallen well below its record for some time.
func (m *method) stalled() bool {
	const (
		fall             = 0.8  // of the record
		lastPatience     = 3    // iterations, once an acceptable answer is at hand
		shortStep        = 0.02 // of a full one
		shortStepPenalty = 2    // iterations that such a step costs besides
	)
	if !finite(m.mu + m.objective + m.dualError) {
		return true
	}
	measures := [...]float64{m.best.error, max(m.relativeGap(), closedGap), m.primalError, m.dualError}
	watched, patience := len(measures), m.strategy.patience
	if m.best.Status != 0 { // only a better answer or a smaller gap is progress now
		watched, patience = 2, lastPatience
	}
	m.idle++
	if min(m.step.primal, m.step.dual) < shortStep {
		m.idle += shortStepPenalty
	}
	for k, measure := range measures[:watched] {
		if m.iterations == 0 || measure < fall*m.records[k] {
			m.records[k] = measure
			m.idle = 0
		}
	}
	return m.idle >= patience
}
