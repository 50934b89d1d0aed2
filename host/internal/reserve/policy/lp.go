package policy

import (
	"context"
	"fmt"
	"sync"

	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// checkedLP solves the programs of sets on a solver that is started at the
// first of them. Each answer must prove itself by its residuals.
func checkedLP(start func() (checked.Solver, error)) sets.LP {
	start = sync.OnceValues(start)
	return func(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
		solver, err := start()
		if err != nil {
			return nil, err
		}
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
