package compare

import (
	"cmp"
	"context"
	"time"

	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

// Trial is who solves a problem.
type Trial struct {
	Solver checked.Solver // nil for the exact method
	Name   string
	Info   sdk.SolverInfo
	// Limited ends with the time-out, and is for the solver's calls.
	Limited context.Context
}

// Residuals are those of [checked.Measure]. Of several programs, they are the largest of each kind.
type Residuals struct {
	Primal float64 `json:"primal"`
	Dual   float64 `json:"dual"`
	Gap    float64 `json:"gap"`
}

// Measure fills in a run's wall time and residuals from work, which must call the solver that it is given.
// It fails if work does, or if a residual is above the run's tolerance.
func (t Trial) Measure(run *Run, work func(checked.Solver) error) error {
	gauge := &checked.Gauge{Solver: t.Solver, Tolerance: run.Tolerance}
	var solver checked.Solver
	if t.Solver != nil {
		solver = gauge
	}
	start := time.Now()
	err := work(solver)
	run.Seconds = (time.Since(start) - gauge.Spent).Seconds()
	run.Residuals = (*Residuals)(gauge.Worst)
	return cmp.Or(gauge.Check(), err) // an answer that is too rough comes first, and may be the cause of err
}
