package host

import (
	"context"
	"fmt"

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
	var answers []policy.Answer
	err := trial.Measure(run, func(solver checked.Solver) (err error) {
		engine := policy.NewEngine(trial.Name, solver, formulate.Formulation(run.Formulation))
		answers, run.Work, err = engine.Solve(trial.Limited, p.model, p.goals)
		return err
	})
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
	problem *offer.Problem
	balance goal.Balance
}

func (p auctionProblem) Solve(_ context.Context, trial compare.Trial, run *compare.Run) error {
	if trial.Solver == nil {
		return fmt.Errorf("%w: the exact method finds one capacity only", checked.ErrUnsupported)
	}
	model := offer.NewModel(p.problem)
	options := optimise.Options{Balance: p.balance, Full: run.Formulation == string(formulate.Full)}
	var result *optimise.Result
	err := trial.Measure(run, func(solver checked.Solver) (err error) {
		result, err = optimise.Solve(trial.Limited, solver, model, options)
		return err
	})
	if err != nil {
		return err
	}
	compromise := result.Policies[optimise.Compromise]
	run.Status, run.Work = sdk.Optimal.String(), result.Work
	run.Objective, run.Error = &compromise.Objective, &compromise.Gap
	return nil
}
