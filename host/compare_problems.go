package host

import (
	"context"
	"fmt"
	"time"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/auction/optimise"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/compare"
	"github.com/headroom/headroom/sdk"
)

// capacityProblem is a reservation problem in a study. Its last goal is the one reported.
type capacityProblem struct {
	model *model.Model
	goals []goal.Goal
}

func (p capacityProblem) Solve(_ context.Context, trial compare.Trial, run *compare.Run) error {
	engine := policy.NewEngine(trial.Name, trial.Solver, formulate.Formulation(run.Formulation))
	start := time.Now()
	answers, work, err := engine.Solve(trial.Limited, p.model, p.goals)
	run.Seconds, run.Work = time.Since(start).Seconds(), work
	if err != nil {
		return err
	}
	last := answers[len(answers)-1]
	run.Status, run.Objective = sdk.Optimal.String(), new(p.goals[len(answers)-1].Value(last.Rise))
	run.Capacity, run.Error = &last.Capacity, &last.Gap
	return nil
}

// auctionProblem is a day's offers in a study. They may have any size, since rounding is not the solver's part.
type auctionProblem struct {
	model   *offer.Model
	balance goal.Balance
}

func (p auctionProblem) Solve(_ context.Context, trial compare.Trial, run *compare.Run) error {
	if trial.Solver == nil {
		return fmt.Errorf("%w: the exact method finds one capacity only", checked.ErrUnsupported)
	}
	start := time.Now()
	options := optimise.Options{Balance: p.balance, Full: run.Formulation == string(formulate.Full)}
	result, err := optimise.Solve(trial.Limited, trial.Solver, p.model, options)
	run.Seconds = time.Since(start).Seconds()
	if err != nil {
		return err
	}
	compromise := result.Policies[optimise.Compromise]
	run.Status, run.Work = sdk.Optimal.String(), result.Work
	run.Objective, run.Error = &compromise.Objective, &compromise.Gap
	return nil
}
