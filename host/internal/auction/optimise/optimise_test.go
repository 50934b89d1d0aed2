package optimise

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/sdk"
)

func TestOffersAreWholeOnTheTickAndDeliverableWhicheverAreAwarded(t *testing.T) {
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		random := rand.New(rand.NewPCG(1, 1))
		for trial := range 40 {
			p := randomProblem(random, 1+random.IntN(3), 1+random.IntN(30))
			o := Options{Balance: goal.Even(), Step: []float64{0, 0.5, 1}[trial%3]}
			o.Scalarization = []goal.Scalarization{goal.Quadratic, goal.WeightedSum, goal.Chebyshev}[trial/3%3]
			policies := solve(t, plugin, p, o).Policies
			for _, policy := range policies {
				for j, value := range policy.Objectives {
					if value < policies[j].Objective-1e-3 {
						t.Errorf("trial %d: %s beats %s at its own objective", trial, policy.Name, Names[j])
					}
				}
				for _, offered := range policy.Offers {
					harness.Near(t, "ticks", math.Remainder(offered.Price, 0.01), 0, 1e-9)
					if offered.Capacity <= 0 || o.Step > 0 && math.Remainder(offered.Capacity, o.Step) != 0 {
						t.Errorf("trial %d: %+v", trial, offered)
					}
				}
				// The low bits of a subset's number say which offers are lost.
				for subset := range 1 << min(len(policy.Offers), 8) {
					var awarded []offer.Offer
					for i, offered := range policy.Offers {
						if subset>>i&1 == 0 {
							awarded = append(awarded, offered)
						}
					}
					if !deliverable(p, awarded) {
						t.Fatalf("trial %d: %+v cannot deliver %+v", trial, p.Battery, awarded)
					}
				}
				loss, cvar := worstCases(p, policy.Offers)
				harness.Near(t, "loss", policy.Objectives[goal.Loss], loss, 1e-8)
				harness.Near(t, "CVaR", policy.Objectives[goal.CVaR], cvar, 1e-8)
			}
		}
	})
}

func TestALargerBatteryNeverEarnsLess(t *testing.T) {
	plugin, random := start(t, "gonum"), rand.New(rand.NewPCG(2, 1))
	for trial := range 30 {
		p := randomProblem(random, 3, 12)
		r := solve(t, plugin, p, Options{Balance: goal.Even()})
		worth, err := Enlarge(t.Context(), plugin, r)
		if err != nil {
			t.Fatal(err)
		}
		for i, promised := range []float64{worth.PerMW, worth.PerMWh} {
			larger := *p
			*[]*float64{&larger.Battery.Power, &larger.Battery.Energy}[i]++
			more := solve(t, plugin, &larger, Options{Balance: goal.Even()})
			for j := range []int{goal.Loss, goal.CVaR} {
				if more.Least[j] > r.Least[j]+1e-6 {
					t.Errorf("trial %d: %s goes from %g to %g", trial, Names[j], r.Least[j], more.Least[j])
				}
			}
			harness.Near(t, "worth", promised, r.Least[goal.Loss]-more.Least[goal.Loss], 1e-5)
			if promised > 0 && !slices.Contains(worth.Binding, []string{"power", "energy"}[i]) {
				t.Errorf("trial %d: %+v", trial, worth)
			}
		}
	}
}

// With 1 MW and 2 MWh, a MW up cannot be followed by a MW down, which needs 1/η + η = 2.003 MWh.
func TestWorthIsInTheStepsThatAreOffered(t *testing.T) {
	p := twoDays()
	p.Battery = battery.Battery{Power: 1, Energy: 2, Efficiency: 0.9, Duration: 1, Recharge: 0.25}
	p.Products = append(p.Products, offer.FileProduct{Name: "down", Direction: "down", Block: 1, Hours: 1})
	p.Scenarios = [][]float64{{10, 7}, {10, 7}}
	plugin := start(t, "gonum")
	worth, err := Enlarge(t.Context(), plugin, solve(t, plugin, p, Options{Balance: goal.Even(), Step: 1}))
	if err != nil {
		t.Fatal(err)
	}
	harness.Near(t, "one more MWh", worth.PerMWh, 7, 1e-9)
	harness.Near(t, "one more MW, which holds two down", worth.PerMW, 4, 1e-9)
	if !slices.Contains(worth.Binding, "energy") {
		t.Errorf("the limits are %v", worth.Binding)
	}
}

// everyLadder visits all deliverable offers in whole MW at the scenarios' prices.
func everyLadder(p *offer.File, offers []offer.Offer, from int, visit func([]offer.Offer)) {
	visit(offers)
	for rung := from; rung < len(p.Products)*len(p.Scenarios); rung++ {
		j, s := rung/len(p.Scenarios), rung%len(p.Scenarios)
		more := append(slices.Clip(offers), offer.Offer{Product: j, Price: p.Scenarios[s][j], Capacity: 1})
		if deliverable(p, more) {
			everyLadder(p, more, rung, visit)
		}
	}
}

func TestBruteForceInWholeMW(t *testing.T) {
	plugin, random := start(t, "gonum"), rand.New(rand.NewPCG(3, 1))
	for trial := range 60 {
		p := randomProblem(random, 1, 4)
		var least [2]float64
		everyLadder(p, nil, 0, func(offers []offer.Offer) {
			loss, cvar := worstCases(p, offers)
			least = [2]float64{min(least[0], loss), min(least[1], cvar)}
		})
		r := solve(t, plugin, p, Options{Balance: goal.Even(), Step: 1})
		if r.Least[goal.Loss] > least[0]+1e-7 || r.Least[goal.CVaR] > least[1]+1e-7 {
			t.Errorf("trial %d: whole MW reach %v, which beats the continuous %v", trial, least, r.Least)
		}
		for j, best := range least {
			if got := r.Policies[j].Objective; got > 0.99*best+1e-9 {
				t.Errorf("trial %d: in whole MW %s has %g, and brute force %g", trial, Names[j], got, best)
			}
		}
	}
}

// The candidates here differ so much that no mix of them has the best whole offers. SciPy's milp gave the optimum.
func TestWholeOffersFarFromTheContinuousOnes(t *testing.T) {
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		r := solve(t, plugin, readProblem(t, "testdata/far-apart.json"), Options{Balance: goal.Even(), Step: 1})
		harness.Near(t, "profit", -r.Policies[goal.Loss].Objective, 0.4935991, 0.002)
	})
}

// twoDays has one MW, and a price of 10 or 30. With x MW at 30 and the rest at 10,
// the mean profit is 10 + 5x and the bad day's 10 − 10x.
func twoDays() *offer.File {
	return &offer.File{
		Payment:    "pay-as-bid",
		Alpha:      0.5,
		Battery:    battery.Battery{Power: 1, Energy: 5, Efficiency: 1, Duration: 1},
		Products:   []offer.FileProduct{{Name: "up", Direction: "up", Hours: 1}},
		Scenarios:  [][]float64{{10}, {30}},
		Candidates: []offer.Candidate{{Name: "even", Weights: []float64{1, 1}}},
	}
}

func TestTheCompromiseAndItsLimitsInClosedForm(t *testing.T) {
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		free := math.Inf(1)
		// The deviations are 1 − x, x and 1 − x, whose squares are least in sum at x = 2/3.
		for limits, want := range map[[3]float64]float64{
			{free, free, free}: 2.0 / 3,
			{free, -8, free}:   0.2,
			{-14, free, free}:  0.8,
			{free, free, 0.5}:  0.9,
			{-12, -6, free}:    0.4,
		} {
			o := Options{Balance: goal.Even()}
			o.Limits = limits
			r := solve(t, plugin, twoDays(), o)
			harness.Near(t, "MW at 30", r.Policies[Compromise].Offers[1].Capacity, want, 1e-4)
			for j, scale := range []float64{5, 10, 5} {
				harness.Near(t, "scale", r.Goal.Scales[j], scale, 1e-6)
			}
		}
		for step, cause := range map[float64]string{0: "no offers meet them all", 1: "in steps of 1 MW"} {
			o := Options{Balance: goal.Even(), Step: step}
			o.Limits = [3]float64{-12, -7 + 2*step, free}
			_, err := Solve(t.Context(), plugin, modelOf(t, twoDays()), o)
			harness.Says(t, err, cause)
			if !errors.Is(err, goal.ErrLimits) {
				t.Errorf("%v is not marked", err)
			}
		}
	})
}

// spoilt changes the answers of an honest solver, from some call on.
type spoilt struct {
	checked.Solver
	honest *int
	spoil  func(p *sdk.Program)
}

func (s spoilt) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	programs = slices.Clone(programs)
	if *s.honest--; *s.honest < 0 {
		for i := range programs {
			s.spoil(&programs[i])
		}
	}
	return s.Solver.Solve(ctx, programs)
}

func TestAFeasibleAnswerThatIsNotOptimalIsBlamed(t *testing.T) {
	plugin := start(t, "gonum")
	p := readProblem(t, harness.Root("testdata", "auctions", "auction-01.problem.json"))
	o := Options{Balance: goal.Even()}
	// The battery loses a thousandth of its power, so each answer is feasible and a little too poor.
	shrink := func(p *sdk.Program) {
		p.Rows = slices.Clone(p.Rows)
		for i := range p.Rows {
			if p.Rows[i].Lower == -1 {
				p.Rows[i].Lower = -0.999
			}
		}
	}
	for honest := range solve(t, plugin, p, o).Work.Rounds {
		_, err := Solve(t.Context(), spoilt{plugin, &honest, shrink}, modelOf(t, p), o)
		harness.Says(t, err, "gonum", "its claimed optimum is wrong")
	}
}

func TestTheExportHasTheCompromiseAsItsOptimum(t *testing.T) {
	plugin, random := start(t, "ipm"), rand.New(rand.NewPCG(4, 1))
	for trial := range 12 {
		o := Options{Balance: goal.Even(), Step: 1}
		o.Scalarization = []goal.Scalarization{goal.Quadratic, goal.WeightedSum, goal.Chebyshev}[trial%3]
		r := solve(t, plugin, randomProblem(random, 2, 10), o)
		program, _, optimum := r.Export()
		solutions, err := plugin.Solve(t.Context(), []sdk.Program{program})
		if err != nil {
			t.Fatal(err)
		}
		harness.Near(t, "optimum", program.Objective(solutions[0].X), optimum, 1e-6)
	}
}
