package dispatch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/base/simplex"
)

// Cut is a plane above a multiple of V, for all awards that the battery can hold.
type Cut struct {
	Constant float64
	Slopes   []float64 // by product
}

// At is the plane's height at some awards.
func (c *Cut) At(awards []float64) float64 { return c.Constant + floats.Dot(c.Slopes, awards) }

// Cut makes one above factor·V from any multipliers of the rows, by weak duality. For the factor zero it is
// a limit: awards at which it is negative leave no schedule.
func (p *Program) Cut(duals []float64, factor float64) *Cut {
	gains := floats.ScaleTo(make([]float64, len(p.Cost)), -factor, p.Cost)
	var constant float64
	for i, dual := range duals {
		if dual == 0 {
			continue
		}
		row := &p.Rows[i]
		side := row.Upper
		if dual > 0 {
			side = row.Lower
		}
		if math.IsInf(side, 0) {
			continue
		}
		constant -= dual * side
		for k, column := range row.Index {
			gains[column] += dual * row.Value[k]
		}
	}
	for column := p.Awards; column < len(gains); column++ {
		constant += max(gains[column]*p.Lower[column], gains[column]*p.Upper[column])
	}
	// No award loosens a limit, so a positive slope is noise, and one that is next to nothing is rounding.
	slopes := slices.Clone(gains[:p.Awards])
	noise := 1e-13 * floats.Norm(gains, math.Inf(1))
	for j, slope := range slopes {
		if slope > -noise {
			slopes[j] = 0
		}
	}
	return &Cut{constant, slopes}
}

// Value gives V for any awards in some products. It is not safe for concurrent use.
//
// The host needs V thousands of times for one gate, always on the same program. So it has a method of its own, and
// checks each result from both sides: a schedule that keeps the limits, and a cut that no schedule can beat.
type Value struct {
	day     *Day
	program *Program
	solver  *simplex.Solver
	money   float64
	err     error
}

// Value starts at no awards.
func (d *Day) Value(products []market.Product) *Value {
	p := d.Program(products)
	return &Value{day: d, program: p, solver: simplex.New(&p.Program, d.tolerance()), money: d.MostMoney(d.Prices())}
}

// Clone goes on from the awards of the last call, which spares most of a first call's work.
func (v *Value) Clone() *Value {
	c := *v
	c.solver = v.solver.Clone()
	return &c
}

// Worth is V with no more awards. The battery must be able to serve its holdings.
func (d *Day) Worth() (float64, error) {
	v := d.Value(nil)
	cut, _ := v.At(nil)
	return cut.Constant, v.Err()
}

// Err is the first failure, after which the results mean nothing.
func (v *Value) Err() error { return v.err }

// At returns the cut that touches V at some awards.
// If the battery cannot hold them, it returns a limit that they break.
func (v *Value) At(awards []float64) (cut *Cut, feasible bool) {
	for j, award := range awards {
		v.solver.SetBounds(j, award, award)
	}
	cut, feasible, err := v.solve(awards)
	if err != nil {
		v.solver.Restart()
		cut, feasible, err = v.solve(awards)
	}
	if err != nil {
		v.err = fmt.Errorf("the value of the day was not found; are its numbers of very different sizes? (%w)", err)
		return &Cut{Slopes: make([]float64, len(awards))}, true
	}
	return cut, feasible
}

var errUnproven = errors.New("its schedule and its bound disagree")

func (v *Value) solve(awards []float64) (*Cut, bool, error) {
	duals, feasible, err := v.solver.Solve()
	if err != nil {
		return nil, false, err
	}
	if !feasible {
		limit := v.program.Cut(duals, 0)
		if !(limit.At(awards) < 0) {
			return nil, false, errUnproven
		}
		return limit, false, nil
	}
	cut, x := v.program.Cut(duals, 1), v.solver.X()
	if !(math.Abs(cut.At(awards)+v.program.Objective(x)) <= 1e-10*v.money) {
		return nil, false, errUnproven
	}
	slack := 10 * v.day.tolerance()
	for i := range v.program.Rows {
		row := &v.program.Rows[i]
		if activity := row.Dot(x); activity < row.Lower-slack || activity > row.Upper+slack {
			return nil, false, errUnproven
		}
	}
	return cut, true, nil
}

// Plan is how the battery earns V at the awards of the last call, which it must be able to hold.
func (v *Value) Plan() Plan {
	x := v.solver.X()
	var plan Plan
	for t := range v.day.Intervals {
		plan.Power = append(plan.Power, v.day.SingleFlow(x[v.program.Sell[t]], x[v.program.Buy[t]]))
	}
	for _, column := range v.program.Later {
		plan.Later = append(plan.Later, max(0, x[column]))
	}
	return plan
}

// Plan is a use of the battery.
type Plan struct {
	Power []float64 // in each interval; positive when selling
	Later []float64 // MW in each later product
}

// SingleFlow moves the charge as selling and buying at once would. It is smaller than they are, so it keeps the limits.
func (d *Day) SingleFlow(sell, buy float64) float64 {
	power := sell - buy*d.Battery.Efficiency
	switch {
	case math.Abs(power) <= d.tolerance():
		return 0
	case power < 0:
		return power / d.Battery.Efficiency
	}
	return power
}
