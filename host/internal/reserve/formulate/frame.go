// Package formulate turns a goal on a model into linear and quadratic programs.
package formulate

import (
	"math"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/sdk"
)

// magnification is the size, in a program, of the efficient interval and of each
// objective's span. Solvers' tolerances are absolute, so it buys three digits.
const magnification = 1024

// Every program begins with the capacity q, the epigraph variables ρ, χ and t,
// and the deviations x₁…x₃.
const (
	capacityVariable  = 0
	epigraphVariable  = 1
	deviationVariable = 4
)

// frame holds the units of a model's programs, which make them alike whether
// the user brings watts or gigawatts. Capacity counts from the efficient
// interval's lower end, and each objective from its ideal.
type frame struct {
	*model.Model
	size  float64    // what a width or a span is in the program
	width float64    // of the efficient interval, or a stand-in if that is a point
	span  [3]float64 // the nadir spans, or stand-ins for those that are zero
}

func newFrame(m *model.Model, size float64) frame {
	f := frame{Model: m, size: size, width: m.Efficient.High - m.Efficient.Low, span: m.Spans}
	if f.width <= 1e-9*m.Efficient.High {
		f.width = m.Efficient.High
		f.span = [3]float64{}
	}
	if f.width == 0 {
		f.width = m.MaxCapacity
		for _, c := range m.Candidates {
			if i := c.Count(0); i < len(c.Values) {
				f.width = min(f.width, c.Values[i])
			}
		}
	}
	for j, span := range f.span {
		if span == 0 {
			f.span[j] = m.Mismatch() * f.width
		}
	}
	return f
}

func (f frame) toProgram(q float64) float64 { return (q - f.Efficient.Low) / f.width * f.size }

func (f frame) toCapacity(v float64) float64 { return f.Efficient.Low + v/f.size*f.width }

// level is a rise of objective j in the program's unit.
func (f frame) level(j int, rise float64) float64 { return rise / f.span[j] * f.size }

// begin starts a program with the seven common variables.
func (f frame) begin(g goal.Goal, capacities model.Interval, lowestLevel float64) sdk.Program {
	const room = 10
	block := make([]float64, 3*room) // one allocation serves the three vectors
	p := sdk.Program{Cost: block[:0:room], Lower: block[room : room : 2*room], Upper: block[2*room : 2*room]}
	p.AddVariable(0, f.toProgram(capacities.Low), f.toProgram(capacities.High))
	for j, limit := range g.Limits {
		// A limit at the very minimum must not be lost to rounding.
		p.AddVariable(0, lowestLevel, f.level(j, max(limit, 0)+4*f.Noise()+0x1p-50*math.Abs(f.Ideal[j])))
	}
	for range 3 {
		p.AddVariable(0, 0, math.Inf(1))
	}
	return p
}
