package round

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/harness"
)

// anyProducts overlap at random, and need both directions in any mix. Each has one known price.
func anyProducts(random *rand.Rand) *offer.Problem {
	p := &offer.Problem{
		Battery:    battery.Battery{Power: 4, Energy: 2 + 5*random.Float64(), Efficiency: 0.81},
		Scenarios:  [][]float64{nil},
		Candidates: []offer.Candidate{{Weights: []float64{1}}},
	}
	for range 5 {
		from := random.IntN(5)
		needs := market.Needs{UpPower: 1 + random.Float64(), DownPower: random.Float64(), UpHours: random.Float64()}
		if random.IntN(2) == 0 {
			needs = market.Needs{UpPower: random.Float64(), DownPower: 1, UpHours: random.Float64() / 4, DownHours: 1}
		}
		p.Products = append(p.Products, market.Product{
			Hours: 1, From: from, To: from + 1 + random.IntN(3), Needs: needs, Terms: market.Terms{Payment: market.PayAsBid},
		})
		p.Scenarios[0] = append(p.Scenarios[0], random.ExpFloat64())
	}
	return p
}

func TestTotalsOfAnyProductsAreThoseOfBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 100 {
		m := offer.NewModel(anyProducts(random))
		fits := func(sizes []float64) bool {
			return !slices.ContainsFunc(m.Room.Limits, func(l battery.Limit) bool { return floats.Dot(l.Use, sizes) > 1+1e-12 })
		}
		var best float64
		sizes := make([]float64, 5)
		for code := range 5 * 5 * 5 * 5 * 5 {
			for j := range sizes {
				sizes[j], code = float64(code%5), code/5
			}
			if fits(sizes) {
				best = max(best, floats.Dot(sizes, m.Scenarios[0]))
			}
		}
		planner := newPlanner(m, 1)
		totals, value := planner.best(planner.near(nil, stepsAround), []float64{1})
		for j, total := range totals {
			sizes[j] = float64(total)
		}
		if !fits(sizes) {
			t.Errorf("trial %d: %v does not fit", trial, totals)
		}
		harness.Near(t, "value", value, best, 1e-9)
		harness.Near(t, "earned", floats.Dot(sizes, m.Scenarios[0]), best, 1e-9)
	}
}
