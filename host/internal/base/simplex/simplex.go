// Package simplex solves one small linear program again and again, while the bounds of its variables change.
//
// It is the dual simplex method on a dense tableau. A change of bounds leaves the last basis dual feasible,
// so the next optimum is a few pivots away. A pivot costs O(rows·variables) at most.
package simplex

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

const (
	leastPivot = 1e-9
	noEntry    = 1e-13 // a smaller entry of the tableau is what rounding left of a zero
	tiedRatio  = 1e-11 // as a share of the largest cost
)

// ErrStalled marks a program on which the method made no progress.
var ErrStalled = errors.New("the simplex method stalled")

// Solver minimises a program whose variables all have finite bounds.
// It counts each row's activity as one more variable, after the program's own.
type Solver struct {
	program   *sdk.Program
	tolerance float64 // by which a bound may be passed
	tie       float64

	lower, upper, value []float64
	basic, nonbasic     []int       // the variable of each row, and of each column, of the tableau
	column              []int       // of each variable, or −1 if it is basic
	tableau             [][]float64 // basic = tableau · nonbasic
	reduced             []float64   // objective = reduced · nonbasic
}

// New starts from the basis of the rows' activities.
func New(p *sdk.Program, tolerance float64) *Solver {
	s := &Solver{program: p, tolerance: tolerance, lower: slices.Clone(p.Lower), upper: slices.Clone(p.Upper)}
	s.tie = tiedRatio * floats.Norm(p.Cost, math.Inf(1))
	for _, row := range p.Rows {
		s.lower = append(s.lower, row.Lower)
		s.upper = append(s.upper, row.Upper)
	}
	s.Restart()
	return s
}

// Clone goes on from the same basis. It only reads s.
func (s *Solver) Clone() *Solver {
	c := *s
	for _, v := range []*[]float64{&c.lower, &c.upper, &c.value, &c.reduced} {
		*v = slices.Clone(*v)
	}
	for _, v := range []*[]int{&c.basic, &c.nonbasic, &c.column} {
		*v = slices.Clone(*v)
	}
	c.tableau = slices.Clone(s.tableau)
	for i, row := range s.tableau {
		c.tableau[i] = slices.Clone(row)
	}
	return &c
}

// Restart forgets the basis, and with it the rounding errors of all pivots so far.
func (s *Solver) Restart() {
	p := s.program
	n := len(p.Cost)
	s.value = make([]float64, n+len(p.Rows))
	s.column = slices.Repeat([]int{-1}, len(s.value))
	s.reduced = slices.Clone(p.Cost)
	s.basic, s.nonbasic, s.tableau = nil, nil, nil
	for j := range n {
		s.nonbasic = append(s.nonbasic, j)
		s.column[j] = j
		s.value[j] = s.cheaperBound(j)
	}
	for i, row := range p.Rows {
		dense := make([]float64, n)
		for k, j := range row.Index {
			dense[j] += row.Value[k]
		}
		s.basic = append(s.basic, n+i)
		s.tableau = append(s.tableau, dense)
		s.value[n+i] = row.Dot(s.value)
	}
}

// cheaperBound is where a nonbasic variable must lie for the basis to be dual feasible.
func (s *Solver) cheaperBound(variable int) float64 {
	if s.reduced[s.column[variable]] < 0 {
		return s.upper[variable]
	}
	return s.lower[variable]
}

// SetBounds changes those of one of the program's variables.
func (s *Solver) SetBounds(variable int, lower, upper float64) {
	s.lower[variable], s.upper[variable] = lower, upper
	if k := s.column[variable]; k >= 0 {
		s.move(k, s.cheaperBound(variable)-s.value[variable])
		s.value[variable] = s.cheaperBound(variable)
	}
}

// move changes the nonbasic variable of a column, and the basic ones with it.
func (s *Solver) move(k int, change float64) {
	if change == 0 {
		return
	}
	s.value[s.nonbasic[k]] += change
	for i, row := range s.tableau {
		s.value[s.basic[i]] += change * row[k]
	}
}

// X is the program's variables. It changes with the next call.
func (s *Solver) X() []float64 { return s.value[:len(s.program.Cost)] }

// Solve returns the rows' multipliers: those of an optimum, or else those that prove the program infeasible (Farkas).
// A positive one belongs to a row's lower bound.
func (s *Solver) Solve() (duals []float64, feasible bool, err error) {
	size := len(s.value)
	for pivots := range 100 * size {
		// Ties can make the usual rules cycle. Bland's, which takes the lowest index, cannot.
		bland := pivots > 5*size
		i, bound := s.leaving(bland)
		if i < 0 {
			return s.multipliers(s.reduced, 1), true, nil
		}
		direction := math.Copysign(1, bound-s.value[s.basic[i]])
		k := s.entering(s.tableau[i], direction, bland)
		if k < 0 {
			duals = s.multipliers(s.tableau[i], -direction)
			if row := s.basic[i] - len(s.program.Cost); row >= 0 {
				duals[row] = direction
			}
			return duals, false, nil
		}
		s.move(k, (bound-s.value[s.basic[i]])/s.tableau[i][k])
		s.value[s.basic[i]] = bound
		s.pivot(i, k)
	}
	return nil, false, ErrStalled
}

// multipliers are a tableau row's entries in the columns of the rows' activities.
func (s *Solver) multipliers(entries []float64, factor float64) []float64 {
	duals := make([]float64, len(s.basic))
	for k, variable := range s.nonbasic {
		if row := variable - len(s.program.Cost); row >= 0 {
			duals[row] = factor * entries[k]
		}
	}
	return duals
}

// leaving is the row whose basic variable lies furthest beyond a bound, and that bound. It is −1 if none does.
func (s *Solver) leaving(bland bool) (row int, bound float64) {
	row = -1
	var furthest float64
	for i, variable := range s.basic {
		value := s.value[variable]
		if value >= s.lower[variable]-s.tolerance && value <= s.upper[variable]+s.tolerance {
			continue
		}
		nearest := min(max(value, s.lower[variable]), s.upper[variable])
		distance := math.Abs(value - nearest)
		if row < 0 || bland && variable < s.basic[row] || !bland && distance > furthest {
			row, bound, furthest = i, nearest, distance
		}
	}
	return row, bound
}

// entering is the column that moves a row's variable in a direction at the least cost, or −1 if none can move it.
// Of tied columns it takes the largest pivot.
func (s *Solver) entering(row []float64, direction float64, bland bool) (column int) {
	column = -1
	least := math.Inf(1)
	for k, entry := range row {
		size := math.Abs(entry)
		if size < leastPivot {
			continue
		}
		variable := s.nonbasic[k]
		blocking := s.lower[variable]
		if entry*direction > 0 {
			blocking = s.upper[variable]
		}
		if s.value[variable] == blocking {
			continue
		}
		ratio := math.Abs(s.reduced[k]) / size
		better := ratio < least-s.tie
		if !better && ratio <= least+s.tie {
			better = bland && variable < s.nonbasic[column] || !bland && size > math.Abs(row[column])
		}
		if better {
			column, least = k, min(least, ratio)
		}
	}
	return column
}

// pivot exchanges the variables of row i and column k.
func (s *Solver) pivot(i, k int) {
	row := s.tableau[i]
	inverse := 1 / row[k]
	floats.Scale(-inverse, row)
	row[k] = inverse
	for other, entries := range s.tableau {
		if other != i {
			substitute(entries, row, k)
		}
	}
	substitute(s.reduced, row, k)
	s.basic[i], s.nonbasic[k] = s.nonbasic[k], s.basic[i]
	s.column[s.basic[i]], s.column[s.nonbasic[k]] = -1, k
}

// substitute replaces the variable of column k by the row that gives it.
func substitute(entries, row []float64, k int) {
	factor := entries[k]
	entries[k] = 0
	if math.Abs(factor) > noEntry {
		floats.AddScaled(entries, factor, row)
	}
}
