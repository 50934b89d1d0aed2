package checked

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

// violationProgram minimises how far a program's rows miss their bounds, with x within its own.
// It always has an optimum. Small rows and sides are magnified, since solvers' tolerances are absolute.
type violationProgram struct {
	sdk.Program
	unit    float64   // of x
	source  []int     // the given program's row behind each row
	divisor []float64 // of each of the given program's rows
}

// newViolationProgram has the given program's variables, and returns its rows in their units.
func newViolationProgram(p *sdk.Program) (a violationProgram, rows []sdk.Row) {
	var forced float64 // the largest distance from zero that a constraint demands
	for j := range p.Cost {
		forced = max(forced, p.Lower[j], -p.Upper[j])
	}
	for _, row := range p.Rows {
		divisor := min(1, powerOfTwo(floats.Norm(row.Value, math.Inf(1))))
		a.divisor = append(a.divisor, divisor)
		rows = append(rows, divided(row, divisor))
		forced = max(forced, row.Lower/divisor, -row.Upper/divisor)
	}
	a.unit = min(1, powerOfTwo(forced))
	for j := range p.Cost {
		a.AddVariable(0, p.Lower[j]/a.unit, p.Upper[j]/a.unit)
	}
	for i := range rows {
		rows[i].Lower /= a.unit
		rows[i].Upper /= a.unit
	}
	return a, rows
}

// largestViolation is min t subject to lower − t ≤ Ax ≤ upper + t and t ≥ 0.
func largestViolation(p *sdk.Program) violationProgram {
	a, rows := newViolationProgram(p)
	inf := math.Inf(1)
	t := a.AddVariable(1, 0, inf)
	add := func(i int, sign, lower, upper float64) {
		row := sdk.Row{Index: slices.Clip(rows[i].Index), Value: slices.Clip(rows[i].Value), Lower: lower, Upper: upper}
		addTerm(&row, t, sign)
		a.Rows = append(a.Rows, row)
		a.source = append(a.source, i)
	}
	for i, row := range rows {
		if row.Lower > -inf {
			add(i, 1, row.Lower, inf)
		}
		if row.Upper < inf {
			add(i, -1, -inf, row.Upper)
		}
	}
	return a
}

// totalViolation is min Σ(u + v) subject to lower ≤ Ax + u − v ≤ upper and u, v ≥ 0.
func totalViolation(p *sdk.Program) violationProgram {
	a, rows := newViolationProgram(p)
	inf := math.Inf(1)
	for i, row := range rows {
		row.Index, row.Value = slices.Clip(row.Index), slices.Clip(row.Value)
		if row.Lower > -inf {
			addTerm(&row, a.AddVariable(1, 0, inf), 1)
		}
		if row.Upper < inf {
			addTerm(&row, a.AddVariable(1, 0, inf), -1)
		}
		a.Rows = append(a.Rows, row)
		a.source = append(a.source, i)
	}
	return a
}

// translate turns an answer into a point and row multipliers of the given program.
func (a violationProgram) translate(p *sdk.Program, s sdk.Solution) (x, y []float64) {
	x = floats.ScaleTo(make([]float64, len(p.Cost)), a.unit, s.X[:len(p.Cost)])
	y = make([]float64, len(p.Rows))
	for k, i := range a.source {
		y[i] += s.RowDuals[k] / a.divisor[i]
	}
	return x, y
}

// steepestRay is min c′d over the directions of a cone with ‖d‖∞ ≤ 1. Its unit of cost is the
// largest cost of a variable that is free to lower the objective.
func steepestRay(p *sdk.Program, cone system) sdk.Program {
	const widestRange = 1e12 // of the costs in that unit
	var gain float64
	for j, cost := range p.Cost {
		if math.IsInf(pointedAt(cost, p.Lower[j], p.Upper[j]), 0) {
			gain = max(gain, math.Abs(cost))
		}
	}
	unit := powerOfTwo(max(gain, floats.Norm(p.Cost, math.Inf(1))/widestRange))
	a := sdk.Program{Rows: cone.rows}
	for j, cost := range p.Cost {
		a.AddVariable(cost/unit, max(-1, cone.lower[j]), min(1, cone.upper[j]))
	}
	return a
}

// powerOfTwo is the largest one up to v, or 1 for zero. Dividing by it rounds nothing.
func powerOfTwo(v float64) float64 {
	if v == 0 {
		return 1
	}
	return math.Ldexp(1, math.Ilogb(v))
}

func divided(row sdk.Row, divisor float64) sdk.Row {
	values := floats.ScaleTo(make([]float64, len(row.Value)), 1/divisor, row.Value)
	return sdk.Row{Index: row.Index, Value: values, Lower: row.Lower / divisor, Upper: row.Upper / divisor}
}
