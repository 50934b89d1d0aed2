package plugintest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/headroom/headroom/sdk"
)

const solverTolerance = 1e-6

type solverSuite struct {
	suite
	solver sdk.Solver
	info   sdk.SolverInfo
}

// CheckSolver runs every check, and returns their outcomes in order.
func CheckSolver(ctx context.Context, solver sdk.Solver) []Outcome {
	s := &solverSuite{suite: suite{ctx: ctx}, solver: solver}
	described := s.check(1, "says its name, its version and its limits", s.describes)
	if !described {
		return s.outcomes
	}
	for _, k := range knownPrograms() {
		s.check(1, k.name, func() error { return s.solves(k) })
	}
	s.check(1, "a mixed batch is answered in order", func() error { return s.solves(knownPrograms()...) })
	s.check(1, "an empty batch", func() error { return s.solves() })
	s.check(1, "40 LPs built from chosen solutions", func() error { return s.solves(randomPrograms(40, false)...) })
	s.check(1, "40 QPs built from chosen solutions", func() error { return s.solves(randomPrograms(40, true)...) })
	s.check(1, "malformed programs get the status failed", s.refusesMalformed)
	s.check(1, "a program beyond its stated size gets the status unsupported", s.keepsToItsSize)
	s.check(1, "a request of more than 4 MiB", func() error { return s.solves(largeBatch()...) })
	s.check(1, "calls that overlap", func() error {
		return together(func() error { return s.solves(randomPrograms(5, false)...) })
	})
	s.check(1, "works on after a cancelled call", s.survivesCancellation)
	s.check(1, "its options' keys can be written after its name", s.namesItsOptions)
	s.check(1, "works on after a bad value of each option", s.survivesBadValues)
	return s.outcomes
}

func (s *solverSuite) describes() (err error) {
	s.info, err = s.solver.Info(s.ctx)
	if err != nil {
		return err
	}
	if s.info.Name == "" || s.info.Version == "" || s.info.MaxVariables < 0 || s.info.MaxRows < 0 {
		return fmt.Errorf("got %+v; name and version must not be empty, nor a limit negative", s.info)
	}
	// The host's own programs are about this large.
	if tenth := positive(make([]float64, 10), make([]sdk.Row, 50)...); s.info.Admit(&tenth) != nil {
		return errors.New("it must hold at least 10 variables and 50 rows")
	}
	return nil
}

// solves expects unsupported for whatever the solver does not declare.
func (s *solverSuite) solves(batch ...known) error {
	programs := make([]sdk.Program, len(batch))
	for i, k := range batch {
		programs[i] = k.program
	}
	solutions, err := s.solver.Solve(s.ctx, programs)
	if err != nil {
		return err
	}
	if len(solutions) != len(batch) {
		return fmt.Errorf("got %d solutions for %d programs", len(solutions), len(batch))
	}
	for i, k := range batch {
		if k.status != sdk.Failed && s.info.Admit(&k.program) != nil {
			k.status = sdk.Unsupported
		}
		err := k.judge(solutions[i])
		if err != nil && len(batch) > 1 {
			return fmt.Errorf("program %d (%s): %w", i+1, k.name, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (k known) judge(s sdk.Solution) error {
	switch {
	case s.Status != k.status:
		return fmt.Errorf("got the status %q, want %q; its message: %q", s.Status, k.status, s.Message)
	case !(s.Seconds >= 0) || s.Iterations < 0:
		return fmt.Errorf("it reports %v seconds and %d iterations", s.Seconds, s.Iterations)
	case s.Status != sdk.Optimal:
		return nil
	}
	r, err := k.program.Residuals(s)
	if err != nil {
		return err
	}
	got := k.program.Objective(s.X)
	if r.Primal > solverTolerance || math.Abs(got-k.optimum) > solverTolerance*max(1, math.Abs(k.optimum)) {
		return fmt.Errorf("got the objective %.9g with primal residual %.2g, want %.9g", got, r.Primal, k.optimum)
	}
	if r.Max() > solverTolerance {
		return fmt.Errorf("x is right but the duals are not (%s); "+
			"a dual is positive at a row's lower bound and negative at its upper", r)
	}
	return nil
}

func randomPrograms(count int, quadratic bool) (batch []known) {
	random := rand.New(rand.NewPCG(1, 0))
	for i := range count {
		variables := 2 + i%12
		rank := 0
		if quadratic {
			rank = 1 + random.IntN(variables)
		}
		p, optimum := RandomProgram(random, variables, random.IntN(2*variables), rank)
		batch = append(batch,
			known{fmt.Sprintf("%d variables, %d rows", variables, len(p.Rows)), p, sdk.Optimal, optimum})
	}
	return batch
}

// largeBatch is quick to solve, and exceeds gRPC's default limit on a message.
func largeBatch() []known {
	const size = 100
	ones := slices.Repeat([]float64{1}, size)
	p := positive(ones, slices.Repeat([]sdk.Row{row(1, inf, ones...)}, size)...)
	return slices.Repeat([]known{{"dense", p, sdk.Optimal, 1}}, 55)
}

func (s *solverSuite) refusesMalformed() error {
	beyond := sdk.Row{Index: []int{3}, Value: []float64{1}, Upper: 1}
	return s.solves(
		known{"a cost that is NaN", positive([]float64{math.NaN()}), sdk.Failed, 0},
		known{"a coefficient that is NaN", positive([]float64{1}, row(1, inf, math.NaN())), sdk.Failed, 0},
		known{"a bound that is NaN", positive([]float64{1}, row(math.NaN(), 1, 1)), sdk.Failed, 0},
		known{"a row that names a variable that is not there", positive([]float64{1}, beyond), sdk.Failed, 0},
		knownPrograms()[0])
}

func (s *solverSuite) keepsToItsSize() error {
	var batch []known
	if n := s.info.MaxVariables; n > 0 && n < 1e6 {
		batch = append(batch, known{name: "too many variables", program: positive(make([]float64, n+1))})
	}
	if n := s.info.MaxRows; n > 0 && n < 1e6 {
		batch = append(batch, known{name: "too many rows", program: positive([]float64{1}, make([]sdk.Row, n+1)...)})
	}
	if batch == nil {
		return skip("it states no limit below a million")
	}
	return s.solves(batch...)
}

func (s *solverSuite) survivesCancellation() error {
	ctx, cancel := context.WithCancel(s.ctx)
	defer time.AfterFunc(2*time.Millisecond, cancel).Stop()
	var programs []sdk.Program
	for _, k := range randomPrograms(200, false) {
		programs = append(programs, k.program)
	}
	if _, err := s.solver.Solve(ctx, programs); err != nil && !errors.Is(err, context.Canceled) {
		return fmt.Errorf("the cancelled call ended with %w", err)
	}
	return s.solves(knownPrograms()[0])
}
