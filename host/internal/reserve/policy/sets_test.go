package policy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/sdk"
)

func withSpecs(t *testing.T, o harness.Oracle, specs string, low, high float64) (*problem.Instance, error) {
	in := instance(o)
	parsed, err := ambiguity.Parse(specs)
	if err == nil {
		in.Ambiguity, err = ambiguity.Builder{Specs: parsed, Support: &sets.Support{Low: low, High: high}}.Build(t.Context(), in.History)
	}
	return in, err
}

func decideSets(t *testing.T, e Engine, o harness.Oracle, specs string, low, high float64, at ...float64) *Table {
	t.Helper()
	in, err := withSpecs(t, o, specs, low, high)
	if err != nil {
		t.Fatal(err)
	}
	p := balanced()
	p.At = at
	return decide(t, e, in, p)
}

func paper(limit float64, values ...float64) harness.Oracle {
	return harness.Oracle{Revenue: 8, Cost: 4, Penalty: 12, Alpha: 0.9, MaxCapacity: limit, Laws: []harness.Law{{Values: values}}}
}

func TestKnownAnswersOfSets(t *testing.T) {
	for _, solver := range []string{"gonum", "ipm", "clp", Exact} {
		t.Run(solver, func(t *testing.T) {
			e := start(t, solver, "cuts")
			near := func(what string, got, want float64) { harness.Near(t, what, got, want, 1e-3*math.Abs(want)) }
			table := decideSets(t, e, paper(220, 20, 220), "support", 20, 220)
			near("the regret policy", table.Policy("regret").Capacity, 180)
			near("its regret", table.Policy("regret").Regret, 640)
			near("the profit policy", table.Policy("profit").Capacity, 140)
			near("its profit", table.Policy("profit").Profit, -400)
			near("the CVaR policy", table.Policy("cvar").Capacity, 140)

			table = decideSets(t, e, paper(400, 80, 120), "moments", 0, 400)
			near("Scarf's capacity", table.Policy("profit").Capacity, 115)
			near("Scarf's profit", table.Policy("profit").Profit, 240)

			table = decideSets(t, e, paper(100, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100), "wasserstein:radius=2", 0, 1000, 80)
			near("the profit in a ball", table.Policy(Given).Profit, 36)
		})
	}
}

// gridSet is a set as linear conditions on the probabilities of evenly spaced points.
type gridSet struct {
	points  []float64
	rows    []sdk.Row // dense, in Value
	history harness.Law
	radius  float64 // a bound on ∫|F − F̂|, if positive
}

func (g *gridSet) require(lower, upper float64, f func(x float64) float64) {
	row := sdk.Row{Lower: lower, Upper: upper}
	for _, x := range g.points {
		row.Value = append(row.Value, f(x))
	}
	g.rows = append(g.rows, row)
}

func upTo(x float64) func(float64) float64 {
	return func(v float64) float64 { return map[bool]float64{true: 1}[v <= x] }
}

// program maximises the mean of f under w, where the law is share·w + (1−share)·v.
func (g *gridSet) program(share float64, f func(x float64) float64) (p sdk.Program) {
	n, inf := len(g.points), math.Inf(1)
	put := func(row *sdk.Row, j int, v float64) {
		if v != 0 {
			row.Index, row.Value = append(row.Index, j), append(row.Value, v)
		}
	}
	for part := range 2 {
		total := sdk.Row{Lower: 1, Upper: 1}
		for _, x := range g.points {
			put(&total, p.AddVariable(float64(part-1)*f(x), 0, inf), 1)
		}
		p.Rows = append(p.Rows, total)
	}
	for _, dense := range g.rows {
		row := sdk.Row{Lower: dense.Lower, Upper: dense.Upper}
		for i, v := range dense.Value {
			put(&row, i, share*v)
			put(&row, n+i, (1-share)*v)
		}
		p.Rows = append(p.Rows, row)
	}
	// F − F̂ is over minus under, and changes at each point by the difference of the masses.
	budget := sdk.Row{Upper: g.radius}
	for i := 0; i < n && g.radius > 0; i++ {
		mass := g.history.Mean(upTo(g.points[i])) - g.history.Mean(upTo(g.points[i]-g.points[1]))
		row := sdk.Row{Lower: mass, Upper: mass}
		put(&row, i, share)
		put(&row, n+i, 1-share)
		for _, sign := range []float64{1, -1} {
			j := p.AddVariable(0, 0, inf)
			put(&budget, j, g.points[1])
			if put(&row, j, -sign); i > 0 {
				put(&row, j-2, sign)
			}
		}
		p.Rows = append(p.Rows, row)
	}
	p.Rows = append(p.Rows, budget)
	return p
}

// worst returns the loss, CVaR, regret, unmet and idle at q. The regret takes one
// program for each rival: every other whole number, and then every point near the best.
func (g *gridSet) worst(t *testing.T, solver sdk.Solver, o harness.Oracle, q float64) [5]float64 {
	highest := func(share float64, f func(x float64) float64) float64 {
		program := g.program(share, f)
		solutions, err := solver.Solve(t.Context(), []sdk.Program{program})
		if err != nil || solutions[0].Status != sdk.Optimal {
			t.Fatal(solutions, err)
		}
		return -program.Objective(solutions[0].X)
	}
	var regret, best float64
	scan := func(from, to, step float64) {
		for z := max(from, 0); z <= min(to, o.MaxCapacity); z += step {
			if gain := highest(1, func(x float64) float64 { return o.Profit(z, x) - o.Profit(q, x) }); gain > regret {
				regret, best = gain, z
			}
		}
	}
	scan(0, o.MaxCapacity, 2)
	scan(best-2, best+2, g.points[1])
	loss := func(x float64) float64 { return -o.Profit(q, x) }
	return [5]float64{highest(1, loss), highest(1-o.Alpha, loss), regret,
		highest(1, func(x float64) float64 { return max(x-q, 0) }), highest(1, func(x float64) float64 { return max(q-x, 0) })}
}

// smallHistory has even values, so that half of each lies on the grid too.
func smallHistory(random *rand.Rand) harness.Oracle {
	o := harness.RandomOracle(random)
	o.Laws, o.MaxCapacity = []harness.Law{{Weights: slices.Repeat([]float64{0.125}, 8)}}, float64(70+random.IntN(50))
	for range 8 {
		o.Laws[0].Values = append(o.Laws[0].Values, float64(2*(5+random.IntN(35))))
	}
	return o
}

func TestSetsMatchABruteForceLP(t *testing.T) {
	const top = 120
	inf, self := math.Inf(1), func(x float64) float64 { return x }
	spread := func(g *gridSet, mean, least, most float64) {
		g.require(least*least, most*most, func(x float64) float64 { return (x - mean) * (x - mean) })
	}
	for spec, describe := range map[string]func(g *gridSet){
		"support":              func(*gridSet) {},
		"wasserstein:radius=4": func(g *gridSet) { g.radius = 4 },
		"band:width=0.15": func(g *gridSet) {
			for _, x := range g.points {
				g.require(g.history.Mean(upTo(x))-0.15, g.history.Mean(upTo(x))+0.15, upTo(x))
			}
		},
		"dominance:low=0.5:high=1.5": func(g *gridSet) {
			for _, x := range g.points {
				g.require(g.history.Mean(upTo(x/1.5)), g.history.Mean(upTo(x/0.5)), upTo(x))
			}
		},
		"moments:mean=45:sd=22": func(g *gridSet) {
			g.require(45, 45, self)
			spread(g, 45, 22, 22)
		},
		"moments:mean=45:sd=15/25:above=80:probability=0.05:skew=positive": func(g *gridSet) {
			g.require(45, 45, self)
			spread(g, 45, 15, 25)
			g.require(0.95, inf, upTo(80))
			g.require(0, inf, func(x float64) float64 { return math.Pow((x-45)/25, 3) })
		},
	} {
		t.Run(spec, func(t *testing.T) {
			t.Parallel()
			e, brute := start(t, "gonum", "cuts"), start(t, "ipm", "cuts").Solver
			for seed := range *trials / 20 {
				random := rand.New(rand.NewPCG(seed, 8))
				o, step := smallHistory(random), 1.0
				if strings.HasPrefix(spec, "moments") || strings.HasPrefix(spec, "wasserstein") {
					step = 0.125 // the others' worst members lie on whole numbers
				}
				g := &gridSet{history: o.Laws[0]}
				for x := 0.0; x <= top; x += step {
					g.points = append(g.points, x)
				}
				describe(g)
				q := float64(20 + random.IntN(50))
				got, want := decideSets(t, e, o, spec, 0, top, q).Policy(Given), g.worst(t, brute, o, q)
				for j, figure := range []float64{-got.Profit, got.CVaR, got.Regret, got.Unmet, got.Idle} {
					harness.Near(t, fmt.Sprintf("seed %d, figure %d", seed, j+1), figure, want[j], 0.005*math.Abs(want[j])+1e-9)
				}
			}
		})
	}
}

func TestSetsGrowFromTheEmpiricalAnswer(t *testing.T) {
	e := start(t, "gonum", "cuts")
	for seed := range *trials / 10 {
		o := smallHistory(rand.New(rand.NewPCG(seed, 9)))
		empirical := decideSets(t, e, o, "empirical", 0, 200, 50)
		for _, format := range []string{"wasserstein:radius=%g", "band:width=%ge-1", "dominance:high=1.%g"} {
			smaller := decideSets(t, e, o, fmt.Sprintf(format, 0.0), 0, 200, 50)
			for i, row := range smaller.Policies {
				harness.Near(t, format+" at zero: "+row.Name, row.Capacity, empirical.Policies[i].Capacity, 1e-7)
				harness.Near(t, format+" at zero: the CVaR", row.CVaR, empirical.Policies[i].CVaR, 1e-6)
			}
			for _, size := range []float64{1, 2, 5, 9} {
				larger := decideSets(t, e, o, fmt.Sprintf(format, size), 0, 200, 50)
				before, after := smaller.Values(smaller.At(50)), larger.Values(larger.At(50))
				for j := range 3 {
					if larger.Ideal[j] < smaller.Ideal[j]-1e-5 || after[j] < before[j]-1e-5 {
						t.Errorf("seed %d: J%d improves as "+format+" is reached", seed, j+1, size)
					}
				}
				smaller = larger
			}
		}
	}
}

// No capacity may beat a solved policy once it too is scored on the whole set.
func TestPoliciesAreOptimalOverTheWholeSet(t *testing.T) {
	e := start(t, "gonum", "cuts")
	for seed := range *trials / 20 {
		o := smallHistory(rand.New(rand.NewPCG(seed, 10)))
		for _, specs := range []string{"moments", "wasserstein:radius=3", "empirical,band:width=0.1,moments:confidence=0.8"} {
			solved := decideSets(t, e, o, specs, 0, 150)
			var others []float64
			for _, row := range solved.Policies[3:] {
				others = append(others, max(0, row.Capacity-0.3), min(o.MaxCapacity, row.Capacity+0.3))
			}
			scored := decideSets(t, e, o, specs, 0, 150, others...)
			for _, q := range others {
				p := scored.At(q)
				for j, value := range scored.Values(p) {
					if value < solved.Ideal[j]-1e-5 {
						t.Errorf("seed %d, %s: J%d is %g at %g, below its ideal %g", seed, specs, j+1, value, q, solved.Ideal[j])
					}
				}
				if solved.Goal.Value(p.Rise) < solved.Policy(Compromise).Objective-1e-5 {
					t.Errorf("seed %d, %s: %g beats the compromise", seed, specs, q)
				}
			}
		}
	}
}

func TestEmptySetsAreRefusedWithTheReason(t *testing.T) {
	e := start(t, "gonum", "cuts")
	for _, c := range []struct {
		spec   string
		high   float64
		reason string
	}{
		{"moments:mean=100:sd=200", 400, "an SD of 200 is impossible"},
		{"moments:mean=500:sd=1", 400, "the mean 500 lies outside"},
		{"moments:above=50:probability=0.01", 400, "breaks the tail bound"},
		{"moments:mean=100:sd=150:skew=negative", 400, "has this skew"},
		{"wasserstein:radius=1", 100, "observations run from 80 to 120"},
		{"band:width=0.1", 100, "observations run from 80 to 120"},
		{"dominance:low=2:high=1", 400, "low=2 is above high=1"},
		{"dominance:low=4:high=5", 400, "above the support's end"},
	} {
		in, err := withSpecs(t, paper(120, 80, 120), c.spec, 0, c.high)
		if err == nil {
			_, err = e.Decide(t.Context(), in, balanced())
		}
		if harness.Says(t, err, "the set is empty", c.reason); !fault.IsInput(err) {
			t.Errorf("%s is not called bad input", c.spec)
		}
	}
}

func TestARangeOfMeansHoldsEveryMeanAndLittleMore(t *testing.T) {
	e, o := start(t, "gonum", "cuts"), paper(400, 80, 120)
	for _, q := range []float64{60, 150} {
		at := func(mean string) [3]float64 {
			table := decideSets(t, e, o, "moments:sd=20:mean="+mean, 0, 400, q)
			return table.Values(table.At(q))
		}
		whole, worst := at("80/100"), [3]float64{math.Inf(-1), math.Inf(-1), math.Inf(-1)}
		for _, mean := range []string{"80", "87.5", "100"} {
			for j, value := range at(mean) {
				worst[j] = max(worst[j], value)
			}
		}
		for j := range whole {
			if whole[j] < worst[j]-1e-4 || whole[j] > worst[j]+0.005*math.Abs(worst[j]) {
				t.Errorf("J%d(%g) is %g, and %g over single means", j+1, q, whole[j], worst[j])
			}
		}
	}
}
