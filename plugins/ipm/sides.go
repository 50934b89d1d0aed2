package ipm

import (
	"math"

	"github.com/headroom/headroom/plugins/ipm/internal/kernel"
	"github.com/headroom/headroom/sdk"
)

// sides are the finite bounds on the variables and on the inequalities' activities: sign·(v − bound) ≥ 0,
// where v is x followed by A·x.
//
// They are held in runs over neighbouring entries of v, so that the method works on whole vectors.
// The reduction orders a program so that it has few runs.
type sides struct {
	runs       []run // the variables' lower and upper sides, and then the rows'
	equalities []run // which are no sides
	ranges     []pair
	count      int
}

// run is a bound of one sign on each of some neighbouring variables, or rows.
type run struct {
	first int // in v
	side  int // the place of its first side among all
	sign  float64
	isRow bool
	bound []float64
}

// in is the run's part of a vector that is laid out as v.
func (r *run) in(v []float64) []float64 { return v[r.first:][:len(r.bound)] }

// of is its part of a vector with an entry for each side.
func (r *run) of(s []float64) []float64 { return s[r.side:][:len(r.bound)] }

// pair is the two sides of a row that has both.
type pair struct{ row, lower, upper int }

func newSides(p *sdk.Program) (s sides) {
	n := len(p.Cost)
	lower, upper, level := make([]float64, len(p.Rows)), make([]float64, len(p.Rows)), make([]float64, len(p.Rows))
	for i := range p.Rows {
		lower[i], upper[i], level[i] = p.Rows[i].Lower, p.Rows[i].Upper, math.Inf(1)
		if isEquality(&p.Rows[i]) {
			lower[i], upper[i], level[i] = math.Inf(-1), math.Inf(1), lower[i]
		}
	}
	s.equalities = finiteRuns(nil, run{first: n, isRow: true, bound: level})
	s.runs = finiteRuns(s.runs, run{sign: 1, bound: p.Lower})
	s.runs = finiteRuns(s.runs, run{sign: -1, bound: p.Upper})
	s.runs = finiteRuns(s.runs, run{first: n, sign: 1, isRow: true, bound: lower})
	s.runs = finiteRuns(s.runs, run{first: n, sign: -1, isRow: true, bound: upper})
	for k := range s.runs {
		s.runs[k].side = s.count
		s.count += len(s.runs[k].bound)
	}
	s.findRanges(lower, upper)
	return s
}

// findRanges takes the rows' bounds. The list of sides ends with the finite lower ones, and then the upper ones.
func (s *sides) findRanges(lower, upper []float64) {
	nextUpper := s.count - countFinite(upper)
	nextLower := nextUpper - countFinite(lower)
	for i := range lower {
		if finite(lower[i]) && finite(upper[i]) {
			s.ranges = append(s.ranges, pair{i, nextLower, nextUpper})
		}
		if finite(lower[i]) {
			nextLower++
		}
		if finite(upper[i]) {
			nextUpper++
		}
	}
}

func countFinite(bounds []float64) (count int) {
	for _, bound := range bounds {
		if finite(bound) {
			count++
		}
	}
	return count
}

// finiteRuns appends the parts of a run whose bounds are finite.
func finiteRuns(runs []run, all run) []run {
	for from := 0; from < len(all.bound); from++ {
		to := from
		for to < len(all.bound) && finite(all.bound[to]) {
			to++
		}
		if to > from {
			part := all
			part.first += from
			part.bound = all.bound[from:to]
			runs = append(runs, part)
		}
		from = to
	}
	return runs
}

// sum sets each entry of v to the sum of sign·value over its sides.
func (s *sides) sum(v, values []float64) {
	clear(v)
	for k := range s.runs {
		r := &s.runs[k]
		kernel.AddScaled(r.in(v), r.in(v), r.sign, r.of(values))
	}
}

// clearEqualities sets their entries of v to zero.
func (s *sides) clearEqualities(v []float64) {
	for k := range s.equalities {
		clear(s.equalities[k].in(v))
	}
}

// distances sets each side's entry to sign·(v − bound).
func (s *sides) distances(distance, v []float64) {
	for k := range s.runs {
		r := &s.runs[k]
		if r.sign > 0 {
			kernel.AddScaled(r.of(distance), r.in(v), -1, r.bound)
		} else {
			kernel.AddScaled(r.of(distance), r.bound, -1, r.in(v))
		}
	}
}
