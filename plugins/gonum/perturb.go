package gonum

import (
	"math"
	"math/rand/v2"
	"slices"
)

// perturbations are the shares by which bounds are widened, at the first stall and at each later one.
var perturbations = []float64{1e-5, 1e-6, 1e-7, 1e-8}

// perturbation remembers the true bounds while wider ones are in use.
type perturbation struct {
	trueLower, trueUpper []float64
	count                int
}

// perturb ends a stall at a degenerate vertex, where far more constraints hold than can be active.
// It widens every inactive inequality by a small random amount, so that steps have room again.
func (s *search) perturb() {
	p := &s.perturbation
	if p.trueLower != nil || p.count == len(perturbations) {
		return
	}
	p.trueLower, p.trueUpper = slices.Clone(s.lower), slices.Clone(s.upper)
	random := rand.New(&s.random)
	for k, side := range s.side {
		if side == inactive && s.lower[k] < s.upper[k] {
			room := perturbations[p.count] * (1 + random.Float64()) * (1 + math.Abs(s.value[k]))
			s.lower[k] -= room
			s.upper[k] += room
		}
	}
	p.count++
	s.stalls = 0
}

// unperturb goes back to the true bounds with the same working set, and reports whether they had been widened.
func (s *search) unperturb() bool {
	p := &s.perturbation
	if p.trueLower == nil {
		return false
	}
	s.lower, s.upper = p.trueLower, p.trueUpper
	p.trueLower, p.trueUpper = nil, nil
	s.stalls = 0
	s.settle()
	return true
}
