package gonum

import (
	"cmp"
	"math"
	"slices"
)

// stop is where a step ends: at a side of a constraint, or at none (−1).
type stop struct {
	step       float64
	constraint int
	side       side
}

// ahead returns the bound of k that the direction approaches from within, and the distance to it.
func (s *search) ahead(k int) (side, float64) {
	if s.change[k] > 0 {
		return atUpper, s.upper[k] - s.value[k]
	}
	return atLower, s.value[k] - s.lower[k]
}

// blocks reports whether k can end the step. A bound that is already crossed
// cannot while restoring, since its violation is then part of the objective.
func (s *search) blocks(k int) bool {
	return s.side[k] == inactive && math.Abs(s.change[k]) > smallestPivot &&
		!(s.restoring && s.violation(k)*s.change[k] > 0)
}

// ratioTest follows Harris: find the longest step that crosses no bound by more
// than its slack, then stop at the constraint within it that makes the best pivot.
func (s *search) ratioTest(longest, slope float64) stop {
	reach := longest
	for k, change := range s.change {
		if s.blocks(k) {
			_, distance := s.ahead(k)
			reach = min(reach, max(0, distance+s.slack[k]/2)/math.Abs(change))
		}
	}
	best := stop{step: longest, constraint: -1}
	pivot := 0.0
	if reach < longest {
		for k, change := range s.change {
			side, distance := s.ahead(k)
			if s.blocks(k) && math.Abs(change) > pivot && distance/math.Abs(change) <= reach {
				best = stop{max(0, distance/math.Abs(change)), k, side}
				pivot = math.Abs(change)
			}
		}
	}
	if s.restoring {
		return s.passViolations(best, slope)
	}
	return best
}

// passViolations goes through the points where violated constraints come right
// for as long as the sum of violations still falls, and at most to blocked.
func (s *search) passViolations(blocked stop, slope float64) stop {
	s.passes = s.passes[:0]
	for k, change := range s.change {
		if sign := s.violation(k); sign*change < -smallestPivot {
			pass := stop{(s.lower[k] - s.value[k]) / change, k, atLower}
			if sign > 0 {
				pass = stop{(s.upper[k] - s.value[k]) / change, k, atUpper}
			}
			s.passes = append(s.passes, pass)
		}
	}
	slices.SortFunc(s.passes, func(a, b stop) int { return cmp.Compare(a.step, b.step) })
	level := 1e-9 * slope
	for i, pass := range s.passes {
		if pass.step > blocked.step {
			break
		}
		slope += math.Abs(s.change[pass.constraint])
		if slope >= level || i == len(s.passes)-1 {
			return pass
		}
	}
	return blocked
}
