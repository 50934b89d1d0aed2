// Package ipm is a sparse primal-dual interior-point solver for linear and convex quadratic programs.
//
// It follows Mehrotra's predictor-corrector method (1992) with Gondzio's centrality correctors (1996).
// Each step is that of a proximal problem centred on the iterate, as in Friedlander and Orban (2012) and
// Pougkakiotis and Gondzio (2021). That makes the Newton system quasi-definite, whatever the rank of the
// rows or of the Hessian. An iteration costs one sparse LDLᵀ factorisation and a few solves with it.
//
// A program is reduced (reduce.go, reduced.go) and scaled (scale.go), and then the loop in method.go runs on it.
// If that finds no optimum, diagnose.go decides whether there is one.
package ipm

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/headroom/headroom/plugins/ipm/internal/ldl"
	"github.com/headroom/headroom/sdk"
)

// The largest program accepted. One whose factor would exceed MaxFactorEntries is refused too.
const (
	MaxVariables     = 2_000_000
	MaxRows          = 2_000_000
	MaxFactorEntries = ldl.MaxEntries
)

// Tolerances. An error is the largest of the [sdk.Residuals], of the program as given and as scaled.
const (
	exactError      = 1e-13 // is one that polishing would not lower
	targetError     = 1e-11 // ends the iterations, by default
	nearOptimal     = 2e-6  // is the relative gap from which iterates are judged as answers
	closedGap       = 1e-12 // is a relative gap that it is no progress to lower
	roundoff        = 1e-15 // the share of a number that may be rounding error
	roughError      = 1e-8  // and more is worth another run, if that is cheap
	acceptableError = 1e-6  // is still optimal, where rounding allows no better
	farkasMargin    = 1e-9  // the least share of its terms by which a contradiction must hold
	farkasLeak      = 1e-6  // the share of that margin that unbounded variables may undo at their present size
)

// Serve is the main function of the plugin.
func Serve() {
	// A program's memory is in use until it is solved, so on small ones a collection costs more than it frees.
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(512 << 20)
	sdk.ServeSolver(New())
}

// New returns the solver. Its option "tolerance" is the error at which it stops.
func New() sdk.Solver { return sdk.NewConfigurableSolver([]string{"tolerance"}, configure) }

func configure(options sdk.SolverOptions) (sdk.Solver, error) {
	info := sdk.SolverInfo{
		Name:         "ipm",
		Version:      sdk.BuildVersion(),
		Quadratic:    true,
		MaxVariables: MaxVariables,
		MaxRows:      MaxRows,
	}
	tolerance, err := options.Number("tolerance", targetError, exactError, 0.1)
	return sdk.NewSolver(info, settings{tolerance}.solve), err
}

type settings struct{ tolerance float64 }

func (given settings) solve(ctx context.Context, p *sdk.Program) sdk.Solution {
	s := &solver{settings: given}
	solution, err := s.solve(ctx, p)
	switch {
	case errors.Is(err, sdk.ErrNotConvex), errors.Is(err, ldl.ErrTooLarge):
		solution = sdk.Solution{Status: sdk.Unsupported, Message: err.Error()}
	case err != nil:
		solution = sdk.Solution{Status: sdk.Failed, Message: err.Error()}
	}
	solution.Iterations = s.iterations
	return solution
}

// solver counts the iterations spent on a program and on its auxiliary programs.
type solver struct {
	settings
	iterations int
}

func (s *solver) solve(ctx context.Context, p *sdk.Program) (sdk.Solution, error) {
	if err := checkConvex(ctx, p); err != nil {
		return sdk.Solution{}, err
	}
	scaled, feasible := newProblem(p)
	if !feasible {
		return sdk.Solution{Status: sdk.Infeasible}, nil
	}
	scaled.tolerance = s.tolerance
	best, err := s.minimise(ctx, scaled, true)
	switch {
	case err != nil:
		return sdk.Solution{}, err
	case best.Status == 0 && !finite(best.error):
		return sdk.Solution{}, errors.New("numerical trouble: it found no optimum, and no proof that there is none")
	case best.Status == 0:
		return sdk.Solution{}, fmt.Errorf("numerical trouble: the best point found has an error of %.2g", best.error)
	}
	return best.Solution, nil
}

// minimise runs the method under one strategy after another, until the program has a status and,
// if it is small, an accurate answer.
// If asked, it looks into the first doubtful answer, since the program may have no optimum.
func (s *solver) minimise(ctx context.Context, p *problem, diagnose bool) (answer, error) {
	system, err := newSystem(ctx, p)
	if err != nil {
		return answer{}, err
	}
	best := noAnswer()
	for _, strategy := range strategies {
		m := newMethod(p, system, strategy)
		found, err := m.run(ctx)
		s.iterations += m.iterations
		if err != nil {
			return answer{}, err
		}
		if diagnose && found.doubtful() {
			diagnose = false
			status, err := s.diagnose(ctx, p)
			if err != nil || status != 0 {
				return answer{Solution: sdk.Solution{Status: status}}, err
			}
		}
		if found.error < best.error {
			best = found
		}
		if best.error <= max(roughError, p.tolerance) || best.Status != 0 && system.isDear() {
			break
		}
	}
	return best, nil
}
