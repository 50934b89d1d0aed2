package plugintest_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

// expectFailure wants a failed check whose name holds part, or no failure for an empty part.
func expectFailure(t *testing.T, outcomes []plugintest.Outcome, part string) {
	t.Helper()
	caught := slices.ContainsFunc(outcomes, func(o plugintest.Outcome) bool { return o.Err != nil && strings.Contains(o.Name, part) })
	if caught != (part != "") || slices.ContainsFunc(outcomes, func(o plugintest.Outcome) bool { return o.Since < 1 || o.Since > sdk.ProtocolVersion }) {
		t.Errorf("want a failure of %q, got %v", part, outcomes)
	}
}

type wrongSolver struct {
	sdk.Solver
	spoil func([]sdk.Solution) []sdk.Solution
}

func (w wrongSolver) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	solutions, err := w.Solver.Solve(ctx, programs)
	return w.spoil(solutions), err
}

func each(spoil func(*sdk.Solution)) func([]sdk.Solution) []sdk.Solution {
	return func(all []sdk.Solution) []sdk.Solution {
		for i := range all {
			spoil(&all[i])
		}
		return all
	}
}

func swap(from, to sdk.Status) func([]sdk.Solution) []sdk.Solution {
	return each(func(s *sdk.Solution) {
		if s.Status == from {
			s.Status = to
		}
	})
}

func TestTheSuiteFailsWrongSolvers(t *testing.T) {
	for check, spoil := range map[string]func([]sdk.Solution) []sdk.Solution{
		"":                       each(func(*sdk.Solution) {}),
		"negative duals":         each(func(s *sdk.Solution) { floats.Scale(-1, s.RowDuals) }),
		"LPs built from":         each(func(s *sdk.Solution) { floats.Scale(1.0001, s.X) }),
		"positive duals":         each(func(s *sdk.Solution) { s.RowDuals = nil }),
		"without rows":           each(func(s *sdk.Solution) { floats.Scale(math.NaN(), s.X) }),
		"an unbounded LP":        swap(sdk.Unbounded, sdk.Infeasible),
		"contradict":             swap(sdk.Infeasible, sdk.Failed),
		"malformed":              swap(sdk.Failed, sdk.Infeasible),
		"beyond its stated size": swap(sdk.Unsupported, sdk.Failed),
		"in order":               func(all []sdk.Solution) []sdk.Solution { slices.Reverse(all); return all },
		"an empty batch":         func(all []sdk.Solution) []sdk.Solution { all[0].Iterations++; return all },
	} {
		t.Run(check, func(t *testing.T) {
			t.Parallel()
			expectFailure(t, plugintest.CheckSolver(t.Context(), wrongSolver{gonum.New(), spoil}), check)
		})
	}
}

func TestTheSuiteFailsWrongFitters(t *testing.T) {
	info := sdk.FitterInfo{Name: "copy", Version: "1", Families: []sdk.Family{{Name: "copy"}}}
	var calls atomic.Int64
	for check, spoil := range map[string]func(sdk.FitRequest, *sdk.Fit){
		"":                        func(sdk.FitRequest, *sdk.Fit) {},
		"near a lognormal sample": func(_ sdk.FitRequest, f *sdk.Fit) { floats.Scale(2, f.Weights) },
		"within 10%":              func(_ sdk.FitRequest, f *sdk.Fit) { floats.Scale(1.3, f.Values) },
		"a thousand times larger": func(_ sdk.FitRequest, f *sdk.Fit) { floats.AddConst(1, f.Values) },
		"heeds the observations": func(_ sdk.FitRequest, f *sdk.Fit) {
			floats.Span(f.Weights, 1/float64(len(f.Values)), 1/float64(len(f.Values)))
		},
		"share of zeros":    func(_ sdk.FitRequest, f *sdk.Fit) { floats.AddConst(1e-9, f.Values) },
		"likelihood of log": func(_ sdk.FitRequest, f *sdk.Fit) { f.MeanLogLikelihood = new(-5.7) },
		"the same way":      func(_ sdk.FitRequest, f *sdk.Fit) { f.TailIndex = float64(5 + calls.Add(1)) },
		"constant, scant": func(r sdk.FitRequest, f *sdk.Fit) {
			f.Parameters = []sdk.Parameter{{Value: 1 / float64(len(r.Values)-1)}}
		},
		"midpoint": func(r sdk.FitRequest, _ *sdk.Fit) {
			if r.GridRule == sdk.CellMidpoint {
				panic(errors.ErrUnsupported)
			}
		},
	} {
		fitter := sdk.NewFitter(info, func(_ context.Context, r sdk.FitRequest) (sdk.Fit, error) {
			fit := sdk.Fit{Values: slices.Clone(r.Values), Weights: slices.Clone(r.Weights)}
			floats.Scale(1/floats.Sum(fit.Weights), fit.Weights)
			spoil(r, &fit)
			return fit, nil
		})
		expectFailure(t, plugintest.CheckFitter(t.Context(), fitter, nil), check)
	}
}
