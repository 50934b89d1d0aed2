package policy

import (
	"flag"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
)

var trials = flag.Uint64("trials", 60, "seeded problems for each property and solver")

// forAll tries a property on seeded problems and preferences, with every solver and formulation.
func forAll(t *testing.T, property func(t *testing.T, e Engine, o harness.Oracle, p Preferences, random *rand.Rand)) {
	everyEngine(t, func(t *testing.T, e Engine) {
		for seed := range *trials {
			t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, 7))
				p, w := balanced(), [3]float64{float64(random.IntN(4)), float64(random.IntN(4)), float64(random.IntN(4))}
				w[random.IntN(3)]++
				for j := range w {
					p.Weights[j] = w[j] / (w[0] + w[1] + w[2])
				}
				p.Scalarization, p.RangeScale = []goal.Scalarization{goal.Quadratic, goal.WeightedSum, goal.Chebyshev}[random.IntN(3)], random.IntN(3) == 0
				property(t, e, harness.RandomOracle(random), p, random)
			})
		}
	})
}

// scalarized is the compromise's objective from the definitions, with the table's scales.
func scalarized(o harness.Oracle, table *Table) func(q float64) float64 {
	p, ideal := table.Preferences, table.Ideal
	if p.Ideal != nil {
		ideal = *p.Ideal
	}
	return func(q float64) (value float64) {
		for j, objective := range o.Objectives(q) {
			x, w := max(objective-ideal[j], 0)/table.Goal.Scales[j], p.Weights[j]
			value = map[goal.Scalarization]float64{goal.Quadratic: value + w*x*x, goal.WeightedSum: value + w*x, goal.Chebyshev: max(value, w*x)}[p.Scalarization]
		}
		return value
	}
}

func TestCompromiseMinimisesItsDefinition(t *testing.T) {
	forAll(t, func(t *testing.T, e Engine, o harness.Oracle, p Preferences, random *rand.Rand) {
		if random.IntN(2) == 0 {
			at := o.Objectives(random.Float64() * o.MaxCapacity)
			p.Ideal = &[3]float64{at[0] - 20*random.Float64(), at[1] - 20*random.Float64(), 0}
			p.Scales = &[3]float64{1 + 20*random.Float64(), 1 + 50*random.Float64(), 1 + 10*random.Float64()}
		}
		table := decide(t, e, instance(o), p)
		got, value := table.Policy(Compromise), scalarized(o, table)
		least := o.Minimum(value)
		harness.Near(t, "the objective at the capacity", value(got.Capacity), least, 1e-6*max(1, least))
		harness.Near(t, "the reported objective", got.Objective, least, 1e-6*max(1, least))
		harness.Near(t, "the capacity's nearest efficient one", table.Efficient.Clamp(got.Capacity), got.Capacity, capacityShare(e, p.Scalarization)*table.Efficient.High)
	})
}

func TestAChangeOfUnitsChangesNoAnswer(t *testing.T) {
	forAll(t, func(t *testing.T, e Engine, o harness.Oracle, p Preferences, random *rand.Rand) {
		before := decide(t, Engine{}, instance(o), p)
		volume, money := math.Pow10(random.IntN(19)-9), math.Pow10(random.IntN(13)-6)
		o.Revenue, o.Cost, o.Salvage, o.Penalty, o.MaxCapacity = money*o.Revenue, money*o.Cost, money*o.Salvage, money*o.Penalty, volume*o.MaxCapacity
		for _, law := range o.Laws {
			for i := range law.Values {
				law.Values[i] *= volume
			}
		}
		after := decide(t, e, instance(o), p)
		for _, name := range append(ObjectiveNames[:], Compromise, Empirical, Normal) {
			harness.Near(t, name, after.Policy(name).Capacity/volume, before.Policy(name).Capacity, capacityShare(e, p.Scalarization)*before.Efficient.High+1e-12)
		}
	})
}

func TestLimitsBindAndNothingWithinThemIsBetter(t *testing.T) {
	forAll(t, func(t *testing.T, e Engine, o harness.Oracle, p Preferences, random *rand.Rand) {
		within := decide(t, Engine{}, instance(o), p).Efficient
		for j, value := range o.Objectives(within.Low + random.Float64()*(within.High-within.Low)) {
			if random.IntN(2) == 0 {
				p.Limits[j] = value + 1e-11
			}
		}
		excess := func(q float64) (most float64) {
			for j, value := range o.Objectives(q) {
				most = max(most, value-p.Limits[j])
			}
			return most
		}
		table := decide(t, e, instance(o), p)
		got, value := table.Policy(Compromise).Capacity, scalarized(o, table)
		harness.Near(t, "the excess over the limits", excess(got), 0, 1e-7)
		for k := 0.0; k <= 200; k++ {
			if q := within.Low + k/200*(within.High-within.Low); excess(q) == 0 && value(q) < value(got)-1e-6 {
				t.Fatalf("%g is better than %g", q, got)
			}
		}
	})
}

func TestStepTakesTheBestMultiple(t *testing.T) {
	forAll(t, func(t *testing.T, e Engine, o harness.Oracle, p Preferences, random *rand.Rand) {
		p.Step = []float64{0.5, 1, 3, 7}[random.IntN(4)]
		table := decide(t, e, instance(o), p)
		for j, name := range append(ObjectiveNames[:], Compromise) {
			value, least := scalarized(o, table), math.Inf(1)
			if name != Compromise {
				value = func(q float64) float64 { return o.Objectives(q)[j] }
			}
			for q := 0.0; q <= o.MaxCapacity; q += p.Step {
				least = min(least, value(q))
			}
			got := table.Policy(name).Capacity
			harness.Near(t, name+"'s remainder", math.Remainder(got, p.Step), 0, 0)
			harness.Near(t, name+"'s objective", value(got), least, 1e-9*max(1, math.Abs(least)))
		}
	})
}

func TestLimitsOutOfReachSayWhatCanBeMet(t *testing.T) {
	o := harness.Oracle{Revenue: 8, Cost: 4, Penalty: 12, Alpha: 0.9, MaxCapacity: 25, Laws: []harness.Law{{Values: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}}}
	p := balanced()
	p.Limits[goal.CVaR] = 17
	_, err := Engine{}.Decide(t.Context(), instance(o), p)
	harness.Says(t, err, "`MaxCVaR` 17", "the lowest worst-case CVaR is 17.6, at capacity 6.4")

	// A profit of 4 needs a capacity of 7, where the CVaR is 4·7 − 8·1.
	p.Limits = [3]float64{-4, 19, math.Inf(1)}
	_, err = Engine{}.Decide(t.Context(), instance(o), p)
	harness.Says(t, err, "`MinProfit` 4 and `MaxCVaR` 19", "within the other limits the lowest worst-case CVaR is 20, at capacity 7")
	if p.Limits[goal.CVaR], err = strconv.ParseFloat(regexp.MustCompile(`CVaR is (\S+),`).FindStringSubmatch(err.Error())[1], 64); err != nil {
		t.Fatal(err)
	}
	harness.Near(t, "the capacity with the quoted limit", decide(t, start(t, "gonum", "cuts"), instance(o), p).Policy(Compromise).Capacity, 7, 1e-9)
}
