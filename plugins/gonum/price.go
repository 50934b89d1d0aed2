package gonum

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// price picks the constraint to drop, or −1 at an optimum, and gives its
// multiplier relative to noise. The steepest edge wins, except during a stall: a
// random choice then breaks every cycle.
func (s *search) price(noise float64) (chosen int, gain float64) {
	clear(s.multiplier)
	copy(s.multiplier, s.gradient)
	s.addMultipliers(s.multiplier, s.multiplier[:s.n])
	chosen = -1
	var best float64
	for k, side := range s.side {
		wrong := s.multiplier[k] / noise
		switch {
		case side == inactive || s.lower[k] == s.upper[k]:
			continue
		case side == atLower:
			wrong = -wrong
		case side == held:
			wrong = math.Abs(wrong)
		}
		if !(wrong > s.threshold) {
			continue
		}
		score := wrong / math.Sqrt(s.edges.squared[k])
		if s.stalls > stallsBeforeRandomPivot {
			score = math.Pow(score, 0.25) * float64(s.random.Uint64()>>11+1)
		}
		if score > best {
			chosen = k
			gain = wrong
			best = score
		}
	}
	return chosen, gain
}

// edges holds, for each active constraint, the squared length of the step that
// leaves it by one unit and keeps the others. Pricing by multiplier over length
// (steepest edge) takes several times fewer iterations than by multiplier alone.
type edges struct{ squared, normal, direction []float64 }

// updateEdges updates the lengths after a move from one vertex to the next, by the
// recurrence of Goldfarb and Reid (1977). Other moves leave them as estimates.
func (s *search) updateEdges(left, entered int) {
	e := &s.edges
	p := s.change[:s.n]
	clear(e.normal)
	clear(e.direction)
	if left < s.n {
		e.normal[left] = 1
	} else {
		for k, j := range s.rows[left-s.n].Index {
			e.normal[j] = s.rows[left-s.n].Value[k]
		}
	}
	floats.ScaleTo(e.direction[:s.n], 1/s.change[left], p)
	length := floats.Dot(e.direction[:s.n], e.direction[:s.n])
	s.addMultipliers(e.normal, e.normal[:s.n])
	s.addMultipliers(e.direction, e.direction[:s.n])
	for k, share := range e.normal {
		added := share * share * length
		next := max(e.squared[k]+2*share*e.direction[k]-added, 1e-4*added, 1e-4)
		if k == entered {
			next = added
		}
		if s.side[k] != inactive && next > 0 && next < 1e100 {
			e.squared[k] = next
		}
	}
}
