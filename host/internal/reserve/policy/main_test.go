package policy

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/launch"
)

var programs string

func TestMain(m *testing.M) {
	plugins := []string{"./plugins/gonum/cmd/...", "./plugins/ipm/cmd/..."}
	if harness.HasCLP() {
		plugins = append(plugins, "./plugins/clp/cmd/...")
	}
	harness.Main(m, &programs, map[string][]string{"plugins": plugins})
}

// start runs a solver as a real process.
func start(t *testing.T, solver string, formulation formulate.Formulation) Engine {
	if testing.Short() {
		t.Skip("the commands' own tests show this package to the race detector")
	}
	if solver == "clp" {
		harness.NeedCLP(t)
	}
	pool := &launch.Pool{Finder: launch.Finder{Directories: []string{filepath.Join(programs, "plugins")}}, Options: launch.Options{Timeout: 5 * time.Minute}}
	t.Cleanup(pool.Close)
	name := solver
	if solver == Exact {
		name = "gonum"
	}
	plugin, err := pool.Solver(name)
	if err != nil {
		t.Fatal(err)
	}
	if solver == Exact {
		return ExactEngine(plugin, formulation)
	}
	return NewEngine(solver, plugin, formulation)
}

func everyEngine(t *testing.T, test func(t *testing.T, e Engine)) {
	for _, pair := range [][2]string{
		{"exact", "cuts"},
		{"gonum", "cuts"}, {"ipm", "cuts"}, {"clp", "cuts"},
		{"gonum", "kelley"}, {"ipm", "kelley"}, {"clp", "kelley"},
		{"gonum", "full"}, {"ipm", "full"}, {"clp", "full"},
	} {
		t.Run(pair[0]+"-"+pair[1], func(t *testing.T) {
			t.Parallel()
			test(t, start(t, pair[0], formulate.Formulation(pair[1])))
		})
	}
}

// instance has the oracle's laws as candidates, and the first as its history.
func instance(o harness.Oracle) *problem.Instance {
	in := &problem.Instance{Ambiguity: &ambiguity.Ambiguity{}}
	in.Problem = model.Problem{Economics: model.Economics{Revenue: o.Revenue, Cost: o.Cost, Salvage: o.Salvage, Penalty: o.Penalty}, Alpha: o.Alpha, MaxCapacity: o.MaxCapacity}
	for _, law := range o.Laws {
		d, err := discrete.New(law.Values, law.Weights)
		if err != nil {
			panic(err)
		}
		in.Candidates = append(in.Candidates, ambiguity.Candidate{Distribution: d})
	}
	in.History = ambiguity.History{Distribution: in.Candidates[0].Distribution, Observations: float64(len(o.Laws[0].Values))}
	return in
}

func decide(t *testing.T, e Engine, in *problem.Instance, p Preferences) *Table {
	t.Helper()
	table, err := e.Decide(t.Context(), in, p)
	if err != nil {
		t.Fatalf("%v\nwith %+v", err, p)
	}
	return table
}

// capacityShare is the tolerance of a capacity, as a share of the efficient interval's upper end.
func capacityShare(e Engine, scalarization goal.Scalarization) float64 {
	if e.Name == "clp" && scalarization == goal.Quadratic {
		return 1e-3
	}
	return 1e-6
}

// balanced is the paper's choice, with no bid size.
func balanced() Preferences { return Preferences{Balance: goal.Even()} }
