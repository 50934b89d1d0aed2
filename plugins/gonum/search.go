package gonum

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

// side is a constraint's place in the working set.
type side int8

const (
	inactive side = iota
	atLower
	atUpper
	held // a variable fixed away from its bounds, so that the search can start at a vertex
)

// search is the state of one solve. Its slices are indexed by constraint.
type search struct {
	basis
	side         []side
	value        []float64 // x, then the rows' activities
	slack        []float64 // how far each bound may be crossed
	change       []float64 // of value, along the direction
	multiplier   []float64
	gradient     []float64
	size         []float64 // of the gradient's terms
	passes       []stop
	edges        edges
	perturbation perturbation

	restoring              bool // minimising the sum of violations, not the objective
	feasibility, threshold float64
	largestSize            float64 // of the gradient's terms so far
	iterations, stalls     int
	random                 rand.PCG
}

func newSearch(p *program) *search {
	size := len(p.lower)
	block := make([]float64, 6*size+2*p.n)
	take := func(count int) []float64 {
		part := block[:count:count]
		block = block[count:]
		return part
	}
	s := &search{
		basis:       basis{program: p},
		side:        make([]side, size),
		feasibility: feasibility,
		threshold:   optimality,
		value:       take(size),
		slack:       take(size),
		change:      take(size),
		multiplier:  take(size),
		gradient:    take(p.n),
		size:        take(p.n),
		edges:       edges{slices.Repeat([]float64{1}, size), take(size), take(size)},
	}
	for j := range p.n {
		switch {
		case p.lower[j] >= 0:
			s.side[j], s.value[j] = atLower, p.lower[j]
		case p.upper[j] <= 0:
			s.side[j], s.value[j] = atUpper, p.upper[j]
		default:
			s.side[j] = held
		}
	}
	return s
}

// run solves the program, and solves on from there if that took wider bounds. What is infeasible
// within those is infeasible.
func (s *search) run(ctx context.Context) (sdk.Status, string) {
	for {
		status, message := s.alternate(ctx)
		if status == sdk.Infeasible || status == sdk.Failed || !s.unperturb() {
			return status, message
		}
	}
}

// alternate goes between restoring feasibility and minimising. Once is the
// rule; it goes round again only if removing the drift uncovers a violation.
func (s *search) alternate(ctx context.Context) (sdk.Status, string) {
	limit := 1000 + 100*len(s.lower)
	for round := range 40 {
		s.restoring = s.measure()
		for s.restoring && len(s.z) > 0 {
			s.hold()
		}
		before, restoring := s.iterations, s.restoring
		status := s.descend(ctx, limit)
		if status == sdk.Failed {
			return status, fmt.Sprintf("stopped after %d iterations", s.iterations)
		}
		if status == sdk.Unbounded {
			return status, ""
		}
		s.settle()
		violated := s.measure()
		switch {
		case !violated && !restoring && (s.iterations == before || len(s.hessian) == 0 || round > 8):
			return sdk.Optimal, ""
		case violated && (restoring && s.iterations == before || round > 4):
			// Rounding in the largest variables spreads to the smallest.
			loosest := max(loosestFeasible, rounding*floats.Norm(s.value[:s.n], math.Inf(1)))
			if s.feasibility > loosest/2 && restoring && s.iterations == before {
				return sdk.Infeasible, ""
			}
			s.feasibility = min(10*s.feasibility, loosest)
		}
	}
	return sdk.Failed, "numerical trouble: feasibility is lost as fast as it is restored"
}

// descend is the active-set method: step to the minimiser on the working set,
// adding any constraint in the way; there, drop one whose multiplier has the wrong sign.
func (s *search) descend(ctx context.Context, limit int) sdk.Status {
	s.threshold = optimality
	stationary := len(s.z) == 0
	dropped := -1
	for {
		if s.iterations > limit || ctx.Err() != nil {
			return sdk.Failed
		}
		if s.stalls > stallsBeforePerturbing {
			s.perturb()
		}
		violated := s.measure()
		if s.restoring && !violated {
			return sdk.Optimal
		}
		noise := s.differentiate()
		var gain float64
		if stationary {
			dropped, gain = s.price(noise)
			if dropped < 0 {
				return sdk.Optimal
			}
			s.iterations++
			s.side[dropped] = inactive
			s.drop(dropped)
			if !s.restoring {
				s.extend()
			}
		}
		longest, slope := s.setDirection()
		stop := s.ratioTest(longest, slope)
		if math.IsInf(stop.step, 1) {
			if !s.restoring && s.falls(noise) {
				return sdk.Unbounded
			}
			// The slope was rounding error: stay, and take such multipliers for zero.
			s.hold()
			s.threshold = max(4*s.threshold, 2*gain)
			stationary = true
			continue
		}
		floats.AddScaled(s.value[:s.n], stop.step, s.change[:s.n])
		s.stalls++
		if stop.step > feasibility {
			s.stalls = 0
		}
		if stop.constraint >= 0 {
			if stop.constraint == dropped && stop.step <= feasibility && gain < loosestOptimal {
				s.threshold = max(s.threshold, 2*gain)
			}
			s.add(stop.constraint)
			s.side[stop.constraint] = stop.side
			if dropped >= 0 && len(s.z) == 0 {
				s.updateEdges(dropped, stop.constraint)
			}
		}
		stationary = stop.constraint < 0 || len(s.z) == 0
		dropped = -1
	}
}

// falls reports whether the objective's slope along the direction is more than rounding. It goes by the
// terms of the variables that move, so that a large cost elsewhere does not hide a small one here.
func (s *search) falls(noise float64) bool {
	var slope, terms float64
	for j, change := range s.change[:s.n] {
		if math.Abs(change) > loosestOptimal {
			slope += change * s.gradient[j]
			terms += math.Abs(change) * s.size[j]
		}
	}
	whole := floats.Dot(s.change[:s.n], s.gradient)
	return -whole > loosestOptimal*noise || -max(slope, whole) > leastSlope*terms+optimality*noise
}

// measure refreshes the activities and reports whether any bound is crossed.
func (s *search) measure() (violated bool) {
	for k := range s.value {
		terms := math.Abs(s.value[k])
		if k >= s.n {
			var sum float64
			row := &s.rows[k-s.n]
			terms = 0
			for i, j := range row.Index {
				term := row.Value[i] * s.value[j]
				sum += term
				terms += math.Abs(term)
			}
			s.value[k] = sum
		}
		s.slack[k] = s.feasibility + terms*rounding
		violated = violated || s.violation(k) != 0
	}
	return violated
}

// violation is −1 below the lower bound, 1 above the upper one, and otherwise 0.
func (s *search) violation(k int) float64 {
	switch {
	case s.side[k] != inactive:
	case s.value[k] < s.lower[k]-s.slack[k]:
		return -1
	case s.value[k] > s.upper[k]+s.slack[k]:
		return 1
	}
	return 0
}

// differentiate sets the gradient and returns the size of its terms.
func (s *search) differentiate() float64 {
	if !s.restoring {
		for j, c := range s.cost {
			s.gradient[j] = c
			s.size[j] = math.Abs(c)
		}
		s.addCurvature(s.gradient, s.size, s.value)
		// At a minimum of zero the terms vanish too, and the search would chase their rounding for ever.
		size := floats.Norm(s.size, math.Inf(1))
		s.largestSize = max(s.largestSize, size)
		return max(size, rounding*s.largestSize)
	}
	for j := range s.gradient {
		s.gradient[j] = s.violation(j)
	}
	for i, row := range s.rows {
		if sign := s.violation(s.n + i); sign != 0 {
			for k, j := range row.Index {
				s.gradient[j] += sign * row.Value[k]
			}
		}
	}
	return 1
}

// setDirection sets a unit direction of descent. It returns the slope there, and the
// step to the minimum, which is infinite along a flat direction.
func (s *search) setDirection() (longest, slope float64) {
	p, flat := s.change[:s.n], s.flat()
	if flat {
		s.conjugate(p)
	} else {
		s.newton(p, s.gradient)
	}
	longest = floats.Norm(p, math.Inf(1))
	if longest > 1e-200 {
		floats.Scale(1/longest, p)
	}
	slope = floats.Dot(p, s.gradient)
	if flat {
		longest = math.Inf(1)
		if slope > 0 {
			floats.Scale(-1, p)
		}
	}
	for i := range s.rows {
		s.change[s.n+i] = s.rows[i].Dot(p)
	}
	return longest, -math.Abs(slope)
}

// hold takes Z's last direction away by fixing the variable that it moves most.
func (s *search) hold() {
	p := s.change[:s.n]
	copy(p, s.z[len(s.z)-1])
	if s.flat() {
		s.conjugate(p)
	}
	j := floats.MaxIdx(p)
	if i := floats.MinIdx(p); -p[i] > p[j] {
		j = i
	}
	s.add(j)
	s.side[j] = held
}

// settle puts the active constraints exactly on their bounds.
func (s *search) settle() {
	bound := func(k int) float64 {
		if s.side[k] == atUpper {
			return s.upper[k]
		}
		return s.lower[k]
	}
	x := s.value[:s.n]
	for j, side := range s.side[:s.n] {
		if side == atLower || side == atUpper {
			x[j] = bound(j)
		}
	}
	for range 2 {
		s.correct(x, func(row int) float64 { return compensatedResidual(bound(s.n+row), &s.rows[row], x) })
	}
}

// compensatedResidual is side − row·x in twice the precision, so that large rows do not blur small variables.
// It is Dot2 of Ogita, Rump and Oishi (2005): lost gathers the rounding error of every product and sum.
func compensatedResidual(side float64, row *sdk.Row, x []float64) float64 {
	var lost float64
	for k, j := range row.Index {
		term := float64(-row.Value[k] * x[j])
		sum := side + term
		back := sum - side
		lost = lost + math.FMA(-row.Value[k], x[j], -term) + (side - (sum - back)) + (term - back)
		side = sum
	}
	return side + lost
}
