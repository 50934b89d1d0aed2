package optimise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// halves begins with the three ends.
var halves = [][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}

var scalarizations = []goal.Scalarization{goal.Quadratic, goal.Chebyshev, goal.WeightedSum}

func trace(t *testing.T, plugin checked.Solver, p *offer.File, o Options, more ...[3]float64) *Frontier {
	t.Helper()
	f, err := Trace(t.Context(), plugin, modelOf(t, p), o, slices.Concat(halves, more), func(int) {})
	if err != nil {
		t.Fatalf("%v\nwith %+v\non %+v", err, o, *p)
	}
	return f
}

func dominates(a, b [3]float64) bool {
	return max(a[0]-b[0], a[1]-b[1], a[2]-b[2]) <= 1e-9 && min(a[0]-b[0], a[1]-b[1], a[2]-b[2]) < -1e-3
}

func TestAFrontierHasTheReferenceEndsAndCompromise(t *testing.T) {
	paths, _ := filepath.Glob(harness.Root("testdata", "*", "[ag]*-[01][0-9].problem.json"))
	if len(paths) != 24 {
		t.Fatalf("found %d problems", len(paths))
	}
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		for i, path := range paths {
			p, want := readReference(t, path)
			o := Options{Balance: goal.Even()}
			o.Scalarization, o.Scales = scalarizations[i%3], &want.Scale
			points := trace(t, plugin, p, o, want.Weights).Points
			for j, least := range want.Ideal {
				harness.Near(t, path+" "+Names[j], points[j].Objectives[j], least, 1e-6*max(1, math.Abs(want.Ideal[0])))
			}
			objective := want.Objectives[o.Scalarization]
			harness.Near(t, path, points[len(halves)].Objective, objective, 1e-6*max(1, objective))
			for _, point := range points {
				harness.Near(t, path+" gap", point.Gap, 0, 1e-5)
			}
		}
	})
}

// tinyProblem has 2 MW for each of two products that do not compete, and round prices, which bring ties.
func tinyProblem(random *rand.Rand) *offer.File {
	p := &offer.File{Payment: "pay-as-bid", Alpha: 0.75, Battery: battery.Battery{Power: 2, Energy: 100, Efficiency: 1}}
	for j := range 2 {
		p.Products = append(p.Products, offer.FileProduct{Name: fmt.Sprint(j), Direction: "up", Block: j, Hours: 1})
	}
	for range 4 {
		p.Scenarios = append(p.Scenarios, []float64{float64(10 * random.IntN(4)), float64(10 * random.IntN(4))})
	}
	for k := range 2 {
		weights := []float64{1, float64(random.IntN(4)), float64(random.IntN(4)), float64(random.IntN(4))}
		p.Candidates = append(p.Candidates, offer.Candidate{Name: fmt.Sprint(k), Weights: weights})
	}
	return p
}

// tinyOffers lists all ways to offer 2 MW in each product, in halves of a MW. Offering less never earns more.
func tinyOffers() (all [][]offer.Offer) {
	var splits [][3]float64
	for low := 0.0; low <= 2; low += 0.5 {
		for middle := 0.0; low+middle <= 2; middle += 0.5 {
			splits = append(splits, [3]float64{low, middle, 2 - low - middle})
		}
	}
	for _, first := range splits {
		for _, second := range splits {
			var offers []offer.Offer
			for k, price := range []float64{10, 20, 30} {
				offers = append(offers, offer.Offer{Price: price, Capacity: first[k]},
					offer.Offer{Product: 1, Price: price, Capacity: second[k]})
			}
			all = append(all, offers)
		}
	}
	return all
}

// tinyScorer gives the three objectives from their definitions.
func tinyScorer(p *offer.File) func([]offer.Offer) [3]float64 {
	expected := func(k int, offers []offer.Offer) float64 {
		alone := *p
		alone.Candidates = p.Candidates[k : k+1]
		loss, _ := worstCases(&alone, offers)
		return -loss
	}
	var best [2]float64
	for _, offers := range tinyOffers() {
		best = [2]float64{max(best[0], expected(0, offers)), max(best[1], expected(1, offers))}
	}
	return func(offers []offer.Offer) [3]float64 {
		loss, cvar := worstCases(p, offers)
		return [3]float64{loss, cvar, max(best[0]-expected(0, offers), best[1]-expected(1, offers))}
	}
}

func TestNoOffersDominateAPointOfATinyFrontier(t *testing.T) {
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		random := rand.New(rand.NewPCG(2, 4))
		for trial := range 24 {
			p := tinyProblem(random)
			score := tinyScorer(p)
			o := Options{Balance: goal.Even()}
			o.Scalarization = scalarizations[trial%3]
			if trial%2 == 1 {
				// Many offers reach a target that is a little worse than a compromise, and the goal cannot rank them.
				near := solve(t, plugin, p, Options{Balance: goal.Even(), Step: 0.5}).Policies[Compromise].Objectives
				o.Ideal = &[3]float64{near[0] + 1, near[1] + 1, near[2] + 1}
			}
			f := trace(t, plugin, p, o, [3]float64{0.6, 0.3, 0.1})
			var rivals [][3]float64
			for _, offers := range tinyOffers() {
				rivals = append(rivals, score(offers))
			}
			for _, point := range f.Points {
				got := score(point.Offers)
				for j := range got {
					harness.Near(t, "stated "+Names[j], point.Objectives[j], got[j], 1e-5)
				}
				g := f.Goal
				g.Weights = point.Weights
				for _, rival := range rivals {
					value := g.Value([3]float64{rival[0] - f.Least[0], rival[1] - f.Least[1], rival[2] - f.Least[2]})
					if dominates(rival, got) || value < point.Objective-1e-5 {
						t.Fatalf("trial %d, weights %v: %v beats %v", trial, point.Weights, rival, got)
					}
				}
			}
		}
	})
}

func TestWholePointsKeepTheLimitsAndNoneDominatesAnother(t *testing.T) {
	plugin, random := start(t, "ipm"), rand.New(rand.NewPCG(3, 1))
	for trial := range 12 {
		p := randomGate(random, 2, 5)
		if trial%2 == 0 {
			p = randomProblem(random, 3, 12)
		}
		o := Options{Balance: goal.Even(), Step: 0.5}
		o.Scalarization = scalarizations[trial%3]
		limit := solve(t, plugin, p, o).Policies[Compromise].Objectives[goal.Regret] + 5
		o.Limits[goal.Regret] = limit
		f := trace(t, plugin, p, o)
		for _, point := range f.Points {
			beats := func(other Point) bool { return dominates(other.Objectives, point.Objectives) }
			isPart := func(o offer.Offer) bool { return math.Mod(o.Capacity, 0.5) != 0 && !f.Model.TradesEnergy() }
			if slices.ContainsFunc(f.Points, beats) || slices.ContainsFunc(point.Offers, isPart) ||
				point.Objectives[goal.Regret] > limit+1e-3 || p.Gate == nil && !deliverable(p, point.Offers) {
				t.Errorf("trial %d: %+v is dominated, not whole, or beyond a limit", trial, point)
			}
		}
	}
}
