// Package compare runs solvers on instances, and verifies every answer itself.
package compare

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/journal"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/sdk"
)

// JournalKind marks the records of a results file.
const JournalKind = "run"

// AsWritten stands for the formulation of an MPS file.
const AsWritten = "mps"

// Exact names the method that needs no solver.
const Exact = "exact"

// Instance is a problem under its name.
type Instance struct {
	Name string
	// Fingerprint tells instances of one name apart, by their data and settings.
	Fingerprint string
	Problem     Problem
	IsProgram   bool // it has no formulations
	// Err says why the instance could not be made. Its runs then fail without a solver being started.
	Err error
}

// Problem is anything on which solvers can be compared.
type Problem interface {
	// Solve makes one run. It fills in the run's status, figures, time and work, and fails unless it verified them.
	Solve(ctx context.Context, trial Trial, run *Run) error
}

// Run is one solver in one formulation on one instance. Times are medians of the repeats.
type Run struct {
	journal.Header
	Instance    string `json:"instance"`
	Solver      string `json:"solver"`
	Formulation string `json:"formulation"`
	// Status is optimal, infeasible or unbounded only if the host has verified that.
	Status    string   `json:"status"`
	Objective *float64 `json:"objective"`
	Verified  bool     `json:"verified"`
	Seconds   float64  `json:"seconds"` // wall time, without the plugin's start
	checked.Work
	Capacity *float64 `json:"capacity,omitempty"`
	// Error is the objective's gap to the exact optimum, or a program's largest residual.
	Error *float64 `json:"error,omitempty"`
	// Residuals are nil unless the solver claimed an optimum.
	Residuals *Residuals `json:"residuals"`
	Message   string     `json:"message,omitempty"`
	// Unreadable says that the instance is at fault, and not the solver.
	Unreadable bool `json:"unreadable,omitempty"`

	Tolerance     float64 `json:"tolerance,omitempty"` // zero for the default checks
	Repeats       int     `json:"repeats"`
	Timeout       float64 `json:"timeout_seconds"`
	Fingerprint   string  `json:"fingerprint"`
	SolverVersion string  `json:"solver_version"`
	SolverDigest  string  `json:"solver_sha256"`
	Machine       Machine `json:"machine"`
}

// Study is a list of runs to make.
type Study struct {
	Plugins      *launch.Pool
	Solvers      []string // names or paths, each with any options
	Formulations []string
	Repeats      int
	Shard        [2]int  // part I of N, where 0 and N are the same part
	Tolerance    float64 // zero for the default checks
	Retry        bool    // an earlier run that failed does not count as done
}

// Job is a run that is yet to be made.
type Job struct {
	Run
	instance *Instance
	solver   string
}

// CheckSolvers refuses a solver that is not there, or that refuses its options. Any other fault will be a run's.
func (s Study) CheckSolvers(ctx context.Context) error {
	for _, name := range s.Solvers {
		if name == Exact {
			continue
		}
		solver, err := s.Plugins.Solver(name)
		if err != nil {
			return err
		}
		if solver.Options == "" {
			continue
		}
		if _, err := solver.Info(ctx); fault.IsInput(err) {
			return err
		}
	}
	return ctx.Err()
}

// Ready lists the solvers but for those that say they lack something, such as a library, with a warning for each.
// A broken solver stays, since its failure is a result.
func (s Study) Ready(ctx context.Context) (ready, warnings []string) {
	for _, name := range s.Solvers {
		if solver, err := s.Plugins.Solver(name); err == nil {
			if _, err := solver.Info(ctx); fault.IsInput(err) {
				warnings = append(warnings, fmt.Sprintf("%v; the study goes on without %s", err, name))
				continue
			}
		}
		ready = append(ready, name)
	}
	return ready, warnings
}

// Covers reports whether the kth instance is this shard's. All solvers of an instance
// share a machine, or the study would compare machines.
func (s Study) Covers(k int) bool { return (k+1)%s.Shard[1] == s.Shard[0]%s.Shard[1] }

// Plan lists this shard's runs, and refuses a solver that is not there.
func (s Study) Plan(instances []*Instance) (jobs []Job, err error) {
	template := Run{
		Header:    journal.Header{Version: journal.Version, Kind: JournalKind},
		Tolerance: s.Tolerance,
		Repeats:   s.Repeats,
		Timeout:   s.Plugins.Timeout.Seconds(),
		Machine:   thisMachine(),
	}
	solvers := make([]Run, len(s.Solvers))
	for i, name := range s.Solvers {
		solvers[i] = template
		solvers[i].Solver = name
		if name == Exact {
			continue
		}
		l, err := s.Plugins.Finder.Solver(name)
		if err != nil {
			return nil, err
		}
		solvers[i].SolverDigest, err = launch.Digest(l.Path)
		if err != nil {
			return nil, err
		}
		// A path is shown as the plugin's name, unless two builds of it are compared.
		sameName := func(other string) bool {
			found, _ := s.Plugins.Finder.Solver(other)
			return other != name && (found.Spelling() == l.Spelling() || other == l.Spelling())
		}
		if !slices.ContainsFunc(s.Solvers, sameName) {
			solvers[i].Solver = l.Spelling()
		}
	}
	for k, instance := range instances {
		if !s.Covers(k) {
			continue
		}
		formulations := s.Formulations
		if instance.IsProgram {
			formulations = []string{AsWritten}
		}
		for i, run := range solvers {
			for _, formulation := range formulations {
				run.Instance = instance.Name
				run.Fingerprint = instance.Fingerprint
				run.Formulation = formulation
				jobs = append(jobs, Job{run, instance, s.Solvers[i]})
			}
		}
	}
	return jobs, nil
}

// Earlier finds a result of the same work, so that a study can resume.
func (j Job) Earlier(runs []Run) (Run, bool) {
	for _, r := range slices.Backward(runs) {
		if r.key() == j.key() && r.SolverDigest == j.SolverDigest && r.Repeats == j.Repeats && r.Timeout == j.Timeout {
			return r, true
		}
	}
	return Run{}, false
}

// contest is what solvers are compared on: an instance at one tolerance.
type contest struct {
	instance, fingerprint string
	tolerance             float64
}

func (r Run) contest() contest { return contest{r.Instance, r.Fingerprint, r.Tolerance} }

// runKey is the same for runs of which a later one replaces an earlier.
type runKey struct {
	contest
	solver, formulation string
}

func (r Run) key() runKey { return runKey{r.contest(), r.Solver, r.Formulation} }

// Failed reports whether a run might end otherwise if it were made again.
func (r Run) Failed() bool {
	return !r.Verified && !r.Unreadable && r.Status != sdk.Unsupported.String()
}

// Do makes a run. Whatever the solver does becomes a row; only an interruption is an error.
func (s Study) Do(ctx context.Context, j Job) (Run, error) {
	run := j.Run
	if j.instance.Err != nil {
		run.Status = "failed"
		run.Message = j.instance.Err.Error()
		run.Unreadable = true
		return run, ctx.Err()
	}
	run.SolverVersion = sdk.BuildVersion()
	trial, err := s.trial(ctx, j)
	if trial.Solver != nil {
		run.SolverVersion = trial.Info.Version
	}
	var wallTimes, solverTimes []float64
	for err == nil && len(wallTimes) < s.Repeats {
		limited, cancel := context.WithTimeout(ctx, s.Plugins.Timeout)
		trial.Limited = limited
		err = j.instance.Problem.Solve(ctx, trial, &run)
		cancel()
		wallTimes = append(wallTimes, run.Seconds)
		solverTimes = append(solverTimes, run.Work.Seconds)
	}
	run.Verified = err == nil
	if err == nil {
		run.Seconds = numeric.Median(wallTimes)
		run.Work.Seconds = numeric.Median(solverTimes)
		return run, nil
	}
	run.Status = "failed"
	run.Message = err.Error()
	run.Objective = nil
	run.Capacity = nil
	run.Error = nil
	switch {
	case errors.Is(err, checked.ErrUnsupported):
		run.Status = "unsupported"
		return run, ctx.Err()
	case errors.Is(err, launch.ErrTimeout) || errors.Is(err, context.DeadlineExceeded):
		run.Status = "timeout"
		run.Message = fmt.Sprint("no answer within ", s.Plugins.Timeout)
	}
	// It may still be busy, or broken; the next run gets a fresh process.
	if solver, is := trial.Solver.(launch.Solver); is {
		solver.Discard()
	}
	return run, ctx.Err()
}

// trial starts a job's solver, unless that is the exact method.
func (s Study) trial(ctx context.Context, j Job) (Trial, error) {
	if j.solver == Exact {
		return Trial{Name: Exact}, nil
	}
	solver, err := s.Plugins.Solver(j.solver)
	if err != nil {
		return Trial{}, err
	}
	info, err := solver.Info(ctx)
	return Trial{Solver: solver, Info: info, Name: solver.Spelling()}, err
}
