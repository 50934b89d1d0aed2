package formulate

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/sdk"
)

// Formulation is a way to write the problem as programs.
type Formulation string

// The formulations, by the names that users give.
const (
	// Kelley is a master program of seven variables, to which the objectives' tangents at each of the
	// solver's answers are added until it is exact at its own optimum (Kelley, 1960). It starts with none.
	Kelley Formulation = "kelley"
	// Cuts is Kelley with a head start: the host keeps a pool of tangents, and sends the
	// two that surround the optimum. So the solver has little left to find.
	Cuts Formulation = "cuts"
	// Full is the paper's epigraph program, with a variable for every value.
	Full Formulation = "full"
)

const firstCuts = 256

// tangentSpacing is how near a tangent must be for a square to count as exact.
const tangentSpacing = 2e-6

// Builder makes the programs of one model. Under [Cuts] its goals share one pool of cuts.
type Builder struct {
	frame
	formulation Formulation
	quadratic   bool           // whether the solver takes squares
	window      model.Interval // the efficient interval, and its width again on each side
	pool        []model.Point  // ascending
}

// NewBuilder prepares programs for a solver that does or does not take squares.
func NewBuilder(m *model.Model, formulation Formulation, quadratic bool) *Builder {
	b := &Builder{frame: newFrame(m, magnification), formulation: formulation, quadratic: quadratic}
	b.window = model.Interval{Low: max(0, m.Efficient.Low-b.width), High: min(m.MaxCapacity, m.Efficient.High+b.width)}
	if formulation != Cuts {
		return b
	}
	// A cut costs a thousandth of a round trip, so the pool starts with some.
	for k := range firstCuts {
		b.pool = append(b.pool, m.At(b.window.Low+(b.window.High-b.window.Low)*float64(k)/firstCuts))
	}
	b.pool = append(b.pool, m.At(b.window.High))
	return b
}

// Task is the sequence of programs that minimises one goal.
type Task struct {
	// Goal is what the programs minimise: the given goal, or its linear form.
	Goal goal.Goal
	// Unit is about how much Goal varies over the efficient interval.
	Unit float64
	// Linearised says that tangents stand in for squares.
	Linearised bool
	// Point is the latest answer.
	Point model.Point

	builder   *Builder
	objective objective
	cuts      []model.Point // in the latest program
	iterates  []model.Point
	tangents  [3][]float64 // in the latest program
}

// Start begins a task. The exact optimum only chooses between the goal and its linear form.
func (b *Builder) Start(g goal.Goal, optimum model.Point) *Task {
	g = b.linearForm(g, optimum)
	o := b.capFlatWeights(b.objective(g))
	return &Task{
		Goal:       g,
		Unit:       o.unit,
		Linearised: g.Scalarization == goal.Quadratic && !b.quadratic,
		builder:    b,
		objective:  o,
	}
}

// Width is the unit of capacity in the programs.
func (b *Builder) Width() float64 { return b.width }

// Program is the task's next program.
func (t *Task) Program() sdk.Program {
	b := t.builder
	var p sdk.Program
	if b.formulation == Full {
		p = b.full(t.Goal, nil)
	} else {
		// Of the whole pool only the two cuts around this goal's optimum can bind. Kelley's pool is empty.
		i := sort.Search(len(b.pool), func(i int) bool { return b.Trend(t.Goal, b.pool[i]) >= 0 })
		t.cuts = append(t.cuts[:0], t.iterates...)
		t.cuts = append(t.cuts, b.pool[max(0, i-1):min(i+1, len(b.pool))]...)
		p = b.master(t.Goal, t.cuts)
	}
	if t.Linearised {
		t.placeTangents()
	}
	b.addObjective(&p, t.objective, t.tangents)
	return p
}

// master bounds each objective from below by its tangent at each cut c: Jⱼ ≥ Jⱼ(c) + Jⱼ′(c)·(q − c).
func (b *Builder) master(g goal.Goal, cuts []model.Point) sdk.Program {
	p := b.begin(g, b.window, 0)
	p.Rows = make([]sdk.Row, 0, 3*len(cuts)+6)
	for j := range 3 {
		for i, c := range cuts {
			// The objective is piecewise linear, so cuts of one slope are one line.
			sameSlope := func(earlier model.Point) bool { return earlier.Slope[j] == c.Slope[j] }
			if !g.Needs(j) || slices.ContainsFunc(cuts[:i], sameSlope) {
				continue
			}
			atOrigin := c.Rise[j] + c.Slope[j]*(b.Efficient.Low-c.Capacity)
			slope := c.Slope[j] * b.width / b.span[j]
			p.Rows = append(p.Rows, goal.AtLeast(epigraphVariable+j, 1, capacityVariable, -slope, b.level(j, atOrigin)))
		}
	}
	return p
}

// placeTangents puts one at each cut. A full program is dear to solve again, so
// it gets a fan around each iterate instead, sixteen times finer every round.
func (t *Task) placeTangents() {
	b := t.builder
	for j := range t.tangents {
		places := []float64{}
		for _, c := range t.cuts {
			places = append(places, b.deviation(t.Goal, j, c))
		}
		if b.formulation == Full {
			fan := func(centre, spacing float64) {
				for k := -16.0; k <= 16; k++ {
					places = append(places, max(0, centre+k*spacing))
				}
			}
			fan(0.5, 1.0/32)
			for round, c := range t.iterates {
				fan(b.deviation(t.Goal, j, c), max(tangentSpacing, math.Ldexp(1, -9-4*round)))
			}
		}
		slices.Sort(places)
		t.tangents[j] = slices.Compact(places)
	}
}

// Take reads the answer to the latest program, and reports whether that program
// was exact at it. If not, the next program has the rows that it lacked.
func (t *Task) Take(x []float64) (done bool) {
	b := t.builder
	t.Point = b.At(model.Interval{High: b.MaxCapacity}.Clamp(b.toCapacity(x[capacityVariable])))
	t.iterates = append(t.iterates, t.Point)
	for j := range 3 {
		if b.formulation != Full && t.Goal.Needs(j) && !t.onCut(j) {
			return false
		}
		if t.Linearised && t.Goal.Weights[j] > 0 && !t.onTangent(j) {
			return false
		}
	}
	return true
}

// onTangent reports whether the latest program had the square of deviation j right at the latest answer.
func (t *Task) onTangent(j int) bool {
	u := t.builder.deviation(t.Goal, j, t.Point)
	near := func(at float64) bool { return math.Abs(at-u) <= tangentSpacing }
	return u <= tangentSpacing || slices.ContainsFunc(t.tangents[j], near)
}

// onCut reports whether the latest program had objective j right at the latest answer.
func (t *Task) onCut(j int) bool {
	p := t.Point
	noise := t.builder.Noise()
	return p.Rise[j] <= noise || slices.ContainsFunc(t.cuts, func(c model.Point) bool {
		return c.Slope[j] == p.Slope[j] || p.Rise[j]-c.Rise[j]-c.Slope[j]*(p.Capacity-c.Capacity) <= noise
	})
}

// Share adds the tasks' latest answers to the pool.
func (b *Builder) Share(tasks []*Task) {
	if b.formulation != Cuts {
		return
	}
	for _, t := range tasks {
		b.pool = append(b.pool, t.Point)
	}
	slices.SortFunc(b.pool, func(p, q model.Point) int { return cmp.Compare(p.Capacity, q.Capacity) })
	b.pool = slices.CompactFunc(b.pool, func(p, q model.Point) bool { return p.Capacity == q.Capacity })
}
