package host_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

// The test binary serves the bundled plugins, as a user's program may.
func TestMain(m *testing.M) {
	host.ServeBundled()
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sample(t *testing.T, days int) *host.Data {
	var text bytes.Buffer
	if err := host.WriteSample(t.Context(), &text, host.SampleOptions{Days: days, Every: time.Hour}); err != nil {
		t.Fatal(err)
	}
	return must(host.ReadFrom(t.Context(), host.ReadOptions{}, "sample", &text))
}

func TestInProcessAndLaunchedPluginsAgree(t *testing.T) {
	ctx, data := t.Context(), sample(t, 30)
	inProcess := must(host.Solve(ctx, must(host.NewProblem(ctx, data, host.ProblemOptions{})), host.SolveOptions{}))

	plugins := must(host.NewPlugins(host.PluginOptions{Bundled: true}))
	defer plugins.Close()
	problem := must(host.NewProblem(ctx, data, host.ProblemOptions{Plugins: plugins}))
	for _, solver := range []sdk.Solver{must(plugins.Solver("gonum")), host.Exact()} {
		launched := must(host.Solve(ctx, problem, host.SolveOptions{Solver: solver}))
		harness.Near(t, launched.Solver+"'s capacity", launched.Capacity, inProcess.Capacity, 1e-6)
	}
	if versions := plugins.Versions(ctx); len(versions) != 2 {
		t.Error("these plugins ran:", versions)
	}
}

// changed is the bundled solver, with something done to each batch first.
type changed struct {
	sdk.Solver
	change func([]sdk.Program)
}

func (c changed) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	c.change(programs)
	return c.Solver.Solve(ctx, programs)
}

func TestASolverInProcessIsCertifiedAndBlamed(t *testing.T) {
	problem := oneToTen(host.ProblemOptions{Candidates: "empirical"})
	for cause, change := range map[string]func([]sdk.Program){
		"but the exact optimum is": func(p []sdk.Program) { p[0].Upper[0] = p[0].Lower[0] },
		"it panicked: oops":        func([]sdk.Program) { panic("oops") },
	} {
		_, err := host.Solve(t.Context(), problem, host.SolveOptions{Solver: changed{gonum.New(), change}})
		harness.Says(t, err, cause, "solver gonum (in process)")
		if blamed, is := errors.AsType[*host.PluginError](err); !is || blamed.Name != "gonum" || errors.Is(err, host.ErrInput) {
			t.Errorf("the error is %#v", err)
		}
	}
}

func TestBadOptionsAreInputErrorsThatNameTheOption(t *testing.T) {
	ctx, data := t.Context(), sample(t, 3)
	problem := oneToTen(host.ProblemOptions{Candidates: "empirical"})
	fails := func(_ any, err error) error { return err }
	solve := func(b host.Balance) error { return fails(host.Solve(ctx, problem, host.SolveOptions{Balance: b})) }
	for want, err := range map[string]error{
		"`Weights` 0,0,0":   solve(host.Balance{Weights: []float64{0, 0, 0}}),
		"`Weights`: NaN":    solve(host.Balance{Weights: []float64{1, math.NaN(), 1}}),
		"`Ideal` \"1\"":     solve(host.Balance{Ideal: []float64{1}}),
		"`Scalarization`":   solve(host.Balance{Scalarization: "cubic"}),
		"`Step` -1":         fails(host.Solve(ctx, problem, host.SolveOptions{Step: -1})),
		"`Grid` -5":         fails(host.NewProblem(ctx, data, host.ProblemOptions{Grid: -5})),
		"revenue must":      fails(host.NewProblem(ctx, data, host.ProblemOptions{Revenue: new(math.NaN()), Candidates: "empirical"})),
		"`Group` \"noon\"":  fails(host.Describe(ctx, data, host.SeriesOptions{Group: "noon"})),
		"`Divisions` 501":   fails(host.TraceFrontier(ctx, problem, host.FrontierOptions{Divisions: 501})),
		"`Train` and":       fails(host.RunBacktest(ctx, data, host.BacktestOptions{Windows: host.Windows{Train: 2}})),
		"`Column`":          fails(host.ReadFrom(ctx, host.ReadOptions{}, "a", strings.NewReader("a,b\n1,2\n3,4\n"))),
		"call 2 is -1":      fails(host.NewHistory([]float64{1, -1}, nil)),
		"there are no data": fails(host.NewProblem(ctx, nil, host.ProblemOptions{})),
		"no problem":        fails(host.Solve(ctx, &host.Problem{}, host.SolveOptions{})),
		"no decision":       fails(host.NewSensitivity(ctx, nil, host.SensitivityOptions{})),
		"no result":         host.Write(io.Discard, (*host.Decision)(nil), host.WriteOptions{}),
	} {
		harness.Says(t, err, want)
		if !errors.Is(err, host.ErrInput) {
			t.Errorf("%v is no input error", err)
		}
	}
}

func TestReadingEndsWithItsContextThoughTheStreamBlocks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stream, writer := io.Pipe()
	defer writer.Close()
	go func() {
		_, _ = writer.Write([]byte("call\n1\n"))
		cancel()
	}()
	if _, err := host.ReadFrom(ctx, host.ReadOptions{}, "a pipe", stream); !errors.Is(err, context.Canceled) {
		t.Error("the error is", err)
	}
}

func TestCallsKeepTheirInstantsWhenClocksGoBack(t *testing.T) {
	start := time.Date(2024, 10, 27, 0, 0, 0, 0, must(time.LoadLocation("Europe/Berlin")))
	var calls []float64
	var times []time.Time
	for i := range 12 {
		calls = append(calls, float64(i))
		times = append(times, start.Add(time.Duration(i)*30*time.Minute))
	}
	gotCalls, gotTimes, err := must(host.NewHistory(calls, times)).Calls(host.SeriesOptions{})
	if err != nil || !slices.Equal(gotCalls, calls) || !slices.EqualFunc(gotTimes, times, time.Time.Equal) {
		t.Error(gotCalls, gotTimes, err)
	}
}

func TestASavedProblemGivesTheSameDecision(t *testing.T) {
	ctx := t.Context()
	problem := must(host.NewProblem(ctx, sample(t, 10), host.ProblemOptions{Penalty: new(3.0), Candidates: "empirical,stress"}))
	var file bytes.Buffer
	if err := problem.Save(&file); err != nil {
		t.Fatal(err)
	}
	again := must(host.NewProblem(ctx, must(host.ReadFrom(ctx, host.ReadOptions{}, "p", &file)), host.ProblemOptions{}))
	want := must(host.Solve(ctx, problem, host.SolveOptions{}))
	harness.Near(t, "the capacity", must(host.Solve(ctx, again, host.SolveOptions{})).Capacity, want.Capacity, 1e-6)
}

type panicking struct{ sdk.Fitter }

func (panicking) Fit(context.Context, sdk.FitRequest) (sdk.Fit, error) { panic("oops") }

func TestAFitterInProcessIsBlamed(t *testing.T) {
	fitter := panicking{sdk.NewFitter(sdk.FitterInfo{Name: "mine", Families: []sdk.Family{{Name: "x"}}}, nil)}
	_, err := host.NewProblem(t.Context(), sample(t, 3), host.ProblemOptions{Candidates: "x", Fitters: []sdk.Fitter{fitter}})
	if blamed, is := errors.AsType[*host.PluginError](err); !is || blamed.Name != "mine" {
		t.Errorf("the error is %#v", err)
	}
}

func TestAProblemSaysWhatItAssumesAndADecisionFindsItsPolicies(t *testing.T) {
	problem := oneToTen(host.ProblemOptions{Candidates: "empirical", Revenue: new(8.0), Cost: new(4.0), Alpha: new(0.9)})
	if !slices.Equal(problem.Assumed, []string{"salvage", "penalty"}) {
		t.Error("it assumes", problem.Assumed)
	}
	if p, found := must(host.Solve(t.Context(), problem, host.SolveOptions{})).Policy("empirical"); !found || p.Capacity != 8 {
		t.Error(p, found)
	}
}
