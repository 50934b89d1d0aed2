package policy

import (
	"context"
	"fmt"
	"math"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// An answer passes if its capacity is near the exact one, or its goal nearly as low.
const (
	capacityTolerance   = 1e-6 // of the efficient interval's upper end
	gapTolerance        = 1e-9 // of the goal's variation over that interval
	linearisedTolerance = 1e-7 // the same, where tangents stand in for squares
)

// certify compares the solver's capacity with the exact optimum. The solver's
// own is kept, unless the two tie: then the tie rule decides.
func (r *run) certify(g goal.Goal, t *formulate.Task, optimum model.Point) (Answer, error) {
	m := r.model
	claimed := t.Point
	distance := math.Abs(claimed.Capacity-optimum.Capacity) / max(m.Efficient.High, r.builder.Width())
	tolerance := gapTolerance
	if t.Linearised {
		tolerance = linearisedTolerance
	}
	// The least that rounding can hide in the goal.
	withNoise := optimum
	for j := range withNoise.Rise {
		withNoise.Rise[j] += 4 * m.Noise()
	}
	highest := t.Goal.Value(withNoise.Rise)*(1+1e-14) + checked.Allowed(r.Solver, tolerance)*t.Unit
	limitSlack := checked.Allowed(r.Solver, gapTolerance) * m.Mismatch() * r.builder.Width()
	asLow := t.Goal.Value(claimed.Rise) <= highest && m.Meets(g, claimed, limitSlack)
	answer := Answer{Point: claimed, Gap: max(0, g.Value(claimed.Rise)-g.Value(optimum.Rise))}
	switch {
	case distance <= 1e-14, asLow && m.Trend(t.Goal, m.At((claimed.Capacity+optimum.Capacity)/2)) == 0:
		answer.Point = optimum
	case distance > checked.Allowed(r.Solver, capacityTolerance) && !asLow:
		return Answer{}, fmt.Errorf("its claimed optimum is wrong: capacity %.9g has objective %.9g, "+
			"but the exact optimum is %.9g with objective %.9g",
			claimed.Capacity, g.Value(claimed.Rise), optimum.Capacity, g.Value(optimum.Rise))
	}
	return answer, nil
}

// checkedLP solves the programs of sets on a solver. Each answer must prove itself by its residuals.
func checkedLP(solver checked.Solver) sets.LP {
	return func(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
		// These programs are small and linear, so every solver admits them.
		solutions, err := checked.Call(ctx, solver, sdk.SolverInfo{}, programs, &checked.Work{})
		for i, s := range solutions {
			if err := checked.Optimal(&programs[i], s); err != nil {
				return nil, solver.Blame(err)
			}
			r, _ := programs[i].Residuals(s) // Optimal has checked the shape
			if r.Max() > checked.ResidualTolerance {
				return nil, solver.Blame(fmt.Errorf("its claimed optimum is wrong: %s", r))
			}
		}
		return solutions, err
	}
}
