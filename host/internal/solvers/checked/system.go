package checked

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

const (
	rounding  = 1e-14 // the share of a sum's terms that may be rounding error
	sideShare = 1e-2  // of its own side, which a row may not miss however large its terms
	maxSweeps = 1000
	maxVisits = 20_000_000 // of entries, in all sweeps over a large system
)

// noiseLevels are the shares of a vector's largest entry below which its entries are tried as zeros.
var noiseLevels = []float64{0, 1e-14, 1e-12, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-4, math.Inf(1)}

// system is a set of linear inequalities over a box. Every proof is a solution of one: a feasible
// point, multipliers, or a ray.
//
// A row's error is its violation over the size of its own terms. That is the least relative change of the
// row's coefficients that makes it hold (Oettli and Prager, 1964). It has no unit and no floor, so no scaling
// of rows, variables or the objective hides a violation.
type system struct {
	rows         []sdk.Row
	lower, upper []float64
}

// activity is a row's value at v, and the sum of its terms' magnitudes.
func activity(row *sdk.Row, v []float64) (value, terms float64) {
	for k, j := range row.Index {
		term := row.Value[k] * v[j]
		value += term
		terms += math.Abs(term)
	}
	return value, terms
}

// miss is what a row's value lacks to lie within its bounds, and the row's error.
func miss(row *sdk.Row, v []float64, tolerance float64) (lack, relative float64) {
	value, terms := activity(row, v)
	if !(terms <= math.MaxFloat64) {
		return 0, math.Inf(1)
	}
	side := min(max(value, row.Lower), row.Upper)
	if side == value {
		return 0, 0
	}
	size := terms + math.Abs(side)
	if math.Abs(side) > rounding*terms {
		// Large terms that cancel must not drown the side.
		size = min(size, (sideShare*math.Abs(side)+rounding*terms)/tolerance)
	}
	return side - value, math.Abs(side-value) / size
}

// solutionsNear yields points of the box, close to a guess, whose errors are within tolerance, each with its
// largest error. An honest solver leaves noise where the answer is zero, and a row of nothing but noise has
// an error near 1. So the guess is cleaned first. That cannot make a proof false, since the cleaned point is
// what gets checked. Each part of the guess has a unit of its own.
func (s system) solutionsNear(
	ctx context.Context, tolerance float64, parts ...[]float64,
) iter.Seq2[[]float64, float64] {
	return func(yield func([]float64, float64) bool) {
		var previous []float64
		for _, level := range noiseLevels {
			guess := s.withoutNoise(level, parts)
			if previous != nil && slices.Equal(guess, previous) {
				continue
			}
			previous = guess
			v, worst := s.project(ctx, guess, tolerance)
			if worst <= tolerance && !yield(v, worst) {
				return
			}
		}
	}
}

func (s system) withoutNoise(level float64, parts [][]float64) []float64 {
	v := []float64{}
	for _, part := range parts {
		noise := level * floats.Norm(part, math.Inf(1))
		for _, value := range part {
			if math.Abs(value) < noise {
				value = 0
			}
			v = append(v, s.clamp(len(v), value))
		}
	}
	return v
}

func (s system) clamp(j int, value float64) float64 { return min(max(value, s.lower[j]), s.upper[j]) }

// project mends one violated row after another (Kaczmarz's method), and returns the largest error left.
func (s system) project(ctx context.Context, guess []float64, tolerance float64) (v []float64, worst float64) {
	v = slices.Clone(guess)
	uses := make([]int, len(v))
	entries := 1
	for _, row := range s.rows {
		entries += len(row.Index)
		for _, j := range row.Index {
			uses[j]++
		}
	}
	sweeps := min(maxSweeps, 20+maxVisits/entries)
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		worst = 0
		for i := range s.rows {
			row := &s.rows[i]
			lack, relative := miss(row, v, tolerance)
			worst = max(worst, relative)
			if relative > tolerance && !s.absorb(row, lack, v, uses) {
				s.mend(row, lack, v, guess)
			}
		}
		if worst <= tolerance { // so this sweep changed nothing
			return v, worst
		}
	}
	return nil, math.Inf(1)
}

// absorb adds lack to a row's value through a variable that no other row uses, if one has the room.
func (s system) absorb(row *sdk.Row, lack float64, v []float64, uses []int) bool {
	for k, j := range row.Index {
		moved := v[j] + lack/row.Value[k]
		if uses[j] == 1 && moved != v[j] && !math.IsInf(moved, 0) && s.clamp(j, moved) == moved {
			v[j] = moved
			return true
		}
	}
	return false
}

// mend adds lack to a row's value by changing each variable that is free to help by the same share of itself.
func (s system) mend(row *sdk.Row, lack float64, v, guess []float64) {
	const vanished = 1e-6 // of the guess: such a variable is on its way to zero
	direction := func(k int) float64 { return math.Copysign(1, lack) * math.Copysign(1, row.Value[k]) }
	var movable float64
	for k, j := range row.Index {
		if s.clamp(j, direction(k)*math.Inf(1)) != v[j] {
			movable += math.Abs(row.Value[k] * v[j])
		}
	}
	share := min(1, math.Abs(lack)/movable)
	if !(share > 0) {
		return
	}
	for k, j := range row.Index {
		moved := v[j] + direction(k)*share*math.Abs(v[j])
		if math.Abs(moved) < vanished*math.Abs(guess[j]) {
			moved = 0
		}
		v[j] = s.clamp(j, moved)
	}
}

// primal is a program's constraints.
func primal(p *sdk.Program) system { return system{p.Rows, p.Lower, p.Upper} }

// dual is the constraints of a program's dual (Dorn, 1960), over the row duals y followed by a point w.
// No multiplier may point at an absent bound: neither y, nor a reduced cost in c + Qw − A′y.
// Row j holds the terms of reduced cost j, without cⱼ.
func dual(p *sdk.Program) (s system) {
	s.rows = make([]sdk.Row, len(p.Cost))
	for j, cost := range p.Cost {
		lower, upper := multiplierBounds(p.Lower[j], p.Upper[j])
		s.rows[j] = sdk.Row{Lower: lower - cost, Upper: upper - cost}
	}
	for i, row := range p.Rows {
		lower, upper := multiplierBounds(row.Lower, row.Upper)
		s.lower = append(s.lower, lower)
		s.upper = append(s.upper, upper)
		for k, j := range row.Index {
			addTerm(&s.rows[j], i, -row.Value[k])
		}
	}
	for range p.Cost {
		s.lower = append(s.lower, math.Inf(-1))
		s.upper = append(s.upper, math.Inf(1))
	}
	addHessian(s.rows, p.Hessian, len(p.Rows))
	return s
}

// multiplierBounds allows a positive multiplier if there is a lower bound, and a negative one if there is an upper.
func multiplierBounds(lower, upper float64) (least, most float64) {
	if !math.IsInf(upper, 0) {
		least = math.Inf(-1)
	}
	if !math.IsInf(lower, 0) {
		most = math.Inf(1)
	}
	return least, most
}

// addHessian adds row j of Q to rows[j], over the variables from first on.
func addHessian(rows []sdk.Row, hessian []sdk.Entry, first int) {
	for _, e := range hessian {
		addTerm(&rows[e.Row], first+e.Column, e.Value)
		if e.Row != e.Column {
			addTerm(&rows[e.Column], first+e.Row, e.Value)
		}
	}
}

func addTerm(row *sdk.Row, j int, value float64) {
	row.Index = append(row.Index, j)
	row.Value = append(row.Value, value)
}

// pointedAt is the bound that a multiplier points at.
func pointedAt(multiplier, lower, upper float64) float64 {
	if multiplier > 0 {
		return lower
	}
	return upper
}
