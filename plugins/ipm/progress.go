package ipm

import "context"

// progress is what a run has achieved.
type progress struct {
	best     answer
	polished bool
	records  [4]float64 // the lowest values of the measures that a run must lower
	idle     int        // iterations since the last record
}

// review judges an iterate that is near the optimum, and polishes the first that is near enough.
func (m *method) review(ctx context.Context) error {
	if m.relativeGap() <= nearOptimal {
		m.consider(m.x, m.y)
	}
	if !m.polished && (m.best.error <= polishError || m.relativeGap() <= polishGap) {
		m.polished = true
		return m.polish(ctx)
	}
	return nil
}

// consider keeps a point if it is the best so far.
func (m *method) consider(x, y []float64) (improved bool) {
	found := m.judge(x, y)
	improved = found.error < m.best.error
	if improved {
		m.best = found
	}
	return improved
}

// stalled reports whether none of the measures has fallen well below its record for some time.
func (m *method) stalled() bool {
	const (
		fall             = 0.8   // of the record
		lastPatience     = 3     // iterations, once an acceptable answer is at hand
		shortStep        = 0.02  // of a full one
		shortStepPenalty = 2     // iterations that such a step costs besides
		closedGap        = 1e-12 // lowering it further is no progress
	)
	if !finite(m.mu + m.objective + m.dualError) {
		return true
	}
	measures := [...]float64{m.best.error, m.primalError, m.dualError, max(m.relativeGap(), closedGap)}
	watched, patience := len(measures), m.strategy.patience
	if m.best.Status != 0 { // only a better answer is progress now
		watched, patience = 1, lastPatience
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
