package formulate

import (
	"math"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/sdk"
)

// objective is a goal in a frame's units. With u a deviation variable over the
// frame's size, the goal's x is proportional to floor + u, where floor is the
// part that a given ideal below the true one makes unavoidable.
type objective struct {
	goal.Goal
	weight, floor [3]float64 // the goal is unit times a sum, or a maximum, of weight·(floor + u)^power
	unit          float64    // about how much the goal varies over the efficient interval
}

// objective rescales a goal. A weight becomes λ·(span/d)^power, over the largest variation of any term.
func (f frame) objective(g goal.Goal) objective {
	o := objective{Goal: g}
	var variation [3]float64
	for j, weight := range g.Weights {
		ratio := f.span[j] / g.Scales[j]
		o.floor[j] = max(0, -g.Target[j]) / f.span[j]
		o.weight[j] = weight * ratio
		variation[j] = o.weight[j]
		if g.Scalarization == goal.Quadratic {
			o.weight[j] *= ratio
			variation[j] = o.weight[j] * (1 + 2*o.floor[j])
		}
		if f.span[j] == f.Spans[j] {
			o.unit = max(o.unit, variation[j])
		}
	}
	if o.unit == 0 {
		o.unit = max(variation[0], variation[1], variation[2])
	}
	for j := range o.weight {
		o.weight[j] /= o.unit
	}
	return o
}

// capFlatWeights lowers the weights of objectives that are flat on the efficient interval.
// Their scale of 1 is arbitrary and could drown the others; the optimum stays.
func (f frame) capFlatWeights(o objective) objective {
	for j := range o.weight {
		if f.span[j] != f.Spans[j] && o.weight[j] > 0 {
			o.weight[j] = min(o.weight[j], 1)
			o.floor[j] = 0
		}
	}
	return o
}

// linearForm returns a weighted sum with the same minimisers where there is one:
// a square is too flat near zero to fix the capacity.
func (f frame) linearForm(g goal.Goal, optimum model.Point) goal.Goal {
	count := 0
	zero := true
	for j, weight := range g.Weights {
		if weight > 0 {
			count++
			zero = zero && optimum.Rise[j]-g.Target[j] <= 4*f.Noise()
		}
	}
	if count > 1 && !zero {
		return g
	}
	g.Scalarization = goal.WeightedSum
	g.Scales = f.span
	for j, weight := range g.Weights {
		g.Weights[j] = math.Ceil(weight) / float64(count)
	}
	return g
}

// addObjective adds the deviations' rows and the costs. The program's objective
// is then size·(goal − constant)/unit. With tangents, they replace the squares.
func (f frame) addObjective(p *sdk.Program, o objective, tangents [3][]float64) (constant float64) {
	var highestFloor float64
	for j, weight := range o.weight {
		highestFloor = max(highestFloor, weight*o.floor[j])
	}
	rows := goal.NewObjective(p, o.Scalarization, f.size, highestFloor)
	for j, weight := range o.weight {
		if weight == 0 {
			continue
		}
		x := deviationVariable + j
		p.Rows = append(p.Rows, goal.AtLeast(x, 1, epigraphVariable+j, -1, -f.level(j, max(0, o.Target[j]))))
		rows.Add(x, weight, o.floor[j], tangents[j])
	}
	return rows.Constant * o.unit
}

// deviation is u for objective j at a point.
func (f frame) deviation(g goal.Goal, j int, p model.Point) float64 {
	return max(0, p.Rise[j]-max(0, g.Target[j])) / f.span[j]
}
