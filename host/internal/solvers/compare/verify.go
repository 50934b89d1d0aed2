package compare

import (
	"context"
	"fmt"

	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/mps"
	"github.com/headroom/headroom/sdk"
)

// Program is the [Problem] of an MPS file.
type Program struct{ File *mps.File }

// Solve times one call, and then has its status proved. The solver's calls end with the limited context.
// The host's own check of an optimum does not, so a slow check cannot count as the solver's time-out.
func (program Program) Solve(ctx context.Context, trial Trial, run *Run) error {
	f, limited, info := program.File, trial.Limited, trial.Info
	p := &f.Program
	if trial.Solver == nil {
		return fmt.Errorf("%w: the exact method solves reservation problems only", checked.ErrUnsupported)
	}
	if err := info.Admit(p); err != nil {
		return fmt.Errorf("%w: %v", checked.ErrUnsupported, err)
	}
	run.Work = checked.Work{}
	var solutions []sdk.Solution
	err := trial.Measure(run, func(solver checked.Solver) (err error) {
		solutions, err = checked.Call(limited, solver, info, []sdk.Program{*p}, &run.Work)
		return err
	})
	if err != nil {
		return err
	}
	s := solutions[0]
	run.Status = s.Status.String()
	switch s.Status {
	case sdk.Optimal:
		err = verifyOptimum(ctx, f, s, run)
	case sdk.Infeasible:
		err = checked.ProveInfeasible(limited, trial.Solver, info, p)
	case sdk.Unbounded:
		err = checked.ProveUnbounded(limited, trial.Solver, info, p)
	case sdk.Unsupported:
		return fmt.Errorf("%w: %.300s", checked.ErrUnsupported, s.Message)
	default:
		return fmt.Errorf("it answered %q: %.300s", s.Status, s.Message)
	}
	if err != nil {
		return fmt.Errorf("its claim of %q could not be verified: %w", s.Status, err)
	}
	return nil
}

func verifyOptimum(ctx context.Context, f *mps.File, s sdk.Solution, run *Run) (err error) {
	var r sdk.Residuals
	if checked.IsLoose(run.Tolerance) {
		r, err = checked.NearlyOptimal(ctx, &f.Program, s, run.Tolerance)
	} else {
		r, err = checked.ProveOptimal(ctx, &f.Program, s)
	}
	if err != nil {
		return err
	}
	run.Error = new(r.Max())
	run.Objective = new(f.Program.Objective(s.X))
	if f.Maximise {
		*run.Objective = 0 - *run.Objective
	}
	return nil
}
