package host

import (
	"context"

	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/plugins/ipm"
	"github.com/headroom/headroom/sdk"
)

// Exact returns the host's own method for one capacity, which needs no programs. Those that
// a set of distributions needs go to the bundled solver.
func Exact() sdk.Solver { return exact{inProcessSolver{gonum.New(), "gonum"}} }

// exact marks the host's own method. As an sdk.Solver it is the one that takes the programs of sets.
type exact struct{ checked.Solver }

// inProcessSolver is blamed by name, as a plugin is.
type inProcessSolver struct {
	sdk.Solver
	name string
}

func (s inProcessSolver) Solve(ctx context.Context, programs []sdk.Program) (solutions []sdk.Solution, err error) {
	defer func() {
		if err != nil && ctx.Err() == nil {
			err = s.Blame(err)
		}
	}()
	defer recoverAs(&err, "it panicked")
	return s.Solver.Solve(ctx, programs)
}

func (s inProcessSolver) Blame(cause error) error {
	return &launch.Fault{Plugin: launch.Location{Kind: launch.SolverKind, Name: s.name}, Cause: cause}
}

// named readies a solver to be blamed. Nil stands for the bundled one.
func named(ctx context.Context, solver sdk.Solver) (checked.Solver, string, error) {
	if plugin, is := solver.(launch.Solver); is {
		return plugin, plugin.Spelling(), nil
	}
	if solver == nil {
		solver = gonum.New()
	}
	info, err := solver.Info(ctx)
	return inProcessSolver{solver, info.Name}, info.Name, err
}

// namedFor is [named] for a bid, whose bundled solver depends on whether it follows the charge.
func namedFor(ctx context.Context, solver sdk.Solver, followsCharge bool) (checked.Solver, string, error) {
	if solver == nil && followsCharge {
		solver = ipm.New()
	}
	return named(ctx, solver)
}

func newEngine(ctx context.Context, solver sdk.Solver, formulation formulate.Formulation) (policy.Engine, error) {
	if e, is := solver.(exact); is {
		return policy.ExactEngine(e.Solver, formulation), nil
	}
	blamable, name, err := named(ctx, solver)
	return policy.NewEngine(name, blamable, formulation), err
}
