package sets

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/sdk"
)

const (
	gridTolerance  = 1e-8 // in SDs, for a function with slopes of about 1
	maxRefinements = 25
)

// cubic holds coefficients, the constant first.
type cubic [4]float64

func (c cubic) at(t float64) float64 { return c[0] + t*(c[1]+t*(c[2]+t*c[3])) }

// localMaximum is the cubic's local maximum, or NaN or an infinity if it has none.
// It is the root of c₁ + 2c₂t + 3c₃t² at which the slope falls, in the form that avoids cancellation.
func (c cubic) localMaximum() float64 {
	root := math.Sqrt(c[2]*c[2] - 3*c[3]*c[1])
	if c[2] < 0 {
		return c[1] / (root - c[2])
	}
	return -(c[2] + root) / (3 * c[3])
}

// piecewise is a function with one piece more than it has breaks. A break belongs to the piece on its left.
type piecewise struct {
	breaks []float64
	pieces []cubic
}

func smooth(c cubic) piecewise { return piecewise{pieces: []cubic{c}} }

func (f piecewise) piece(t float64) cubic { return f.pieces[sort.SearchFloat64s(f.breaks, t)] }

func (f piecewise) at(t float64) float64 { return f.piece(t).at(t) }

// condition is lower ≤ E[of] ≤ upper.
type condition struct {
	of           piecewise
	lower, upper float64
}

// polytope is the laws on [low, high] that meet some conditions. One of them lies on the grid.
type polytope struct {
	low, high  float64
	conditions []condition
	grid       []float64
}

// optimum is the best law on a grid, and how much better one off the grid can be.
type optimum struct {
	points, masses []float64
	value, slack   float64
	cutShort       bool // by maxRefinements
}

// noIncumbent stands for the best optimum so far, before there is any.
var noIncumbent = optimum{value: math.Inf(-1)}

// search maximises the mean of f over the highest share of its values. With a
// share below 1 the mass is split in two: part 0 is that tail, part 1 the rest.
type search struct {
	*polytope
	f      piecewise
	shares []float64
	breaks []float64    // of f and the conditions, with the ends
	points [2][]float64 // the present grid of each part
}

// maximise is column generation, for a batch of functions side by side: the
// duals of each program show where the grid lacks points, and bound the error.
// Only the best function matters, so one that trails it, or trails the incumbent of
// an earlier batch, is refined no further than it takes to see that.
func (p *polytope) maximise(
	ctx context.Context, lp LP, functions []piecewise, share float64, incumbent optimum,
) ([]optimum, error) {
	found := make([]optimum, len(functions))
	searches := make([]*search, len(functions))
	var open []int
	for i, f := range functions {
		s := &search{polytope: p, f: f, shares: []float64{share}}
		s.breaks = append([]float64{p.low, p.high}, f.breaks...)
		if share < 1 {
			s.shares = append(s.shares, 1-share)
		}
		for _, c := range p.conditions {
			s.breaks = append(s.breaks, c.of.breaks...)
		}
		s.breaks = p.within(s.breaks)
		for part := range s.shares {
			s.points[part] = p.within(slices.Concat(p.grid, s.breaks, incumbent.points))
		}
		searches[i] = s
		open = append(open, i)
	}
	for round := 0; len(open) > 0 && round < maxRefinements; round++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		programs := make([]sdk.Program, len(open))
		for k, i := range open {
			programs[k] = searches[i].program()
		}
		solutions, err := lp(ctx, programs)
		if err != nil {
			return nil, err
		}
		for k, i := range open {
			previous := found[i]
			found[i] = searches[i].refine(solutions[k])
			if round > 0 {
				found[i].slack = max(0, min(found[i].slack, previous.value+previous.slack-found[i].value))
			}
			if !finite(found[i].value + found[i].slack) {
				return nil, option.Error("the worst case is not a finite number; narrow {Support}")
			}
			incumbent.value = max(incumbent.value, found[i].value)
		}
		open = slices.DeleteFunc(open, func(i int) bool {
			tolerance := gridTolerance * max(1, math.Abs(found[i].value))
			behind := incumbent.value - found[i].value
			return found[i].slack <= max(tolerance, behind/20)
		})
	}
	for _, i := range open {
		found[i].cutShort = true
	}
	return found, nil
}

// within sorts the points, and drops repeats and those outside [low, high].
func (p *polytope) within(points []float64) []float64 {
	points = slices.DeleteFunc(points, func(t float64) bool { return !(t >= p.low && t <= p.high) })
	slices.Sort(points)
	return slices.Compact(points)
}

// massUnit is the unit of the mass at t, which keeps far points' coefficients small.
func massUnit(share, t float64) float64 { return 1 / (1/share + t*t) }

// program is the restricted master problem, over the masses m at the present points t:
//
//	maximise Σ m·gain(t)  subject to  lower ≤ Σ m·of(t) ≤ upper for each condition,
//
// where each part's masses add up to its share.
func (s *search) program() sdk.Program {
	var p sdk.Program
	for _, c := range s.conditions {
		p.Rows = append(p.Rows, sdk.Row{Lower: c.lower, Upper: c.upper})
	}
	for part, share := range s.shares {
		total := sdk.Row{Lower: 1, Upper: 1}
		for _, t := range s.points[part] {
			unit := massUnit(share, t)
			j := p.AddVariable(-s.gain(part).at(t)*unit, 0, math.Inf(1))
			total.Index = append(total.Index, j)
			total.Value = append(total.Value, unit/share)
			for k, c := range s.conditions {
				if v := c.of.at(t) * unit; v != 0 {
					p.Rows[k].Index = append(p.Rows[k].Index, j)
					p.Rows[k].Value = append(p.Rows[k].Value, v)
				}
			}
		}
		p.Rows = append(p.Rows, total)
	}
	return p
}

// gain is what a unit of a part's mass adds to the objective.
func (s *search) gain(part int) piecewise {
	if part > 0 {
		return smooth(cubic{})
	}
	if s.shares[0] == 1 {
		return s.f
	}
	scaled := piecewise{s.f.breaks, slices.Clone(s.f.pieces)}
	for i := range scaled.pieces {
		for power := range scaled.pieces[i] {
			scaled.pieces[i][power] /= s.shares[0]
		}
	}
	return scaled
}

// refine reads a solution, and does the pricing step. Between two breaks the reduced cost is a cubic in t; where
// its maximum is positive, points around it join the grid. The slack is Σ share·(largest reduced cost), by duality.
// Unused points stay: without them a degenerate program cycles.
func (s *search) refine(solution sdk.Solution) (o optimum) {
	x := solution.X
	for part, share := range s.shares {
		gain := s.gain(part)
		points := s.points[part]
		next := slices.Clone(points)
		for i, t := range points {
			if x[i] > 1e-13 {
				mass := x[i] * massUnit(share, t)
				o.points = append(o.points, t)
				o.masses = append(o.masses, mass)
				o.value += mass * gain.at(t)
			}
		}
		x = x[len(points):]
		var most float64
		for i, to := range s.breaks[1:] {
			from := s.breaks[i]
			reduced := gain.piece(to)
			reduced[0] += solution.RowDuals[len(s.conditions)+part] / share
			for k, c := range s.conditions {
				for power, coefficient := range c.of.piece(to) {
					reduced[power] += solution.RowDuals[k] * coefficient
				}
			}
			t := reduced.localMaximum()
			if !(t > from && t < to) || reduced.at(t) <= 0 {
				continue
			}
			most = max(most, reduced.at(t))
			k := sort.SearchFloat64s(points, t)
			below, above := t-points[k-1], points[k]-t
			next = append(next, t)
			for _, step := range []float64{0.75, 0.5, 0.35, 0.2, 0.1, 0.03} {
				next = append(next, t-step*below, t+step*above)
			}
		}
		o.slack += share * most
		s.points[part] = s.within(next)
	}
	return o
}
