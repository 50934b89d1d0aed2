package optimise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/host/internal/auction/battery"
	"github.com/headroom/headroom/host/internal/auction/market"
	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// randomGate has negative prices, outages, and charges that are hard to move. One in four is a day-ahead gate.
func randomGate(random *rand.Rand, blocks, scenarios int) *offer.File {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	b := battery.Battery{Power: pick(3, 7, 50), Efficiency: pick(0.81, 0.9, 1), Duration: 1, Recharge: 0.25}
	b.Energy = b.Power * pick(1, 2, 4)
	charge, room := b.Energy*pick(0.3, 0.5), b.Energy*pick(0, 0.25)
	g := &offer.Gate{Use: offer.Use{
		Wear: new(pick(0, 10)), Cycles: new(pick(0.2, 2)), Charge: &charge,
		EndCharge: &[2]float64{charge - room, charge + room}, EndPrice: pick(0, 65),
	}}
	level, hours := pick(0, 1, 1), pick(0.25, 1, 2)
	for range 2 * blocks {
		interval := offer.FileInterval{Hours: hours, Price: new(level * math.Round(50+60*random.NormFloat64()))}
		interval.Power = new(b.Power * pick(1, 1, 1, 1, 1, 1, 0.6))
		g.Intervals = append(g.Intervals, interval)
	}
	isDayAhead := random.IntN(4) == 0
	for n := range blocks {
		for _, direction := range market.Directions {
			p := offer.GateProduct{Direction: direction, From: 2 * n, To: 2*n + 2, Needs: b.Needs(direction)}
			switch kind := random.IntN(5); {
			case kind == 0 || isDayAhead:
				p.Capacity = new(b.Power * pick(0, 0.1))
				g.Held = append(g.Held, p)
			case kind == 1:
				p.Worth = new(pick(0, 5, 12))
				g.Later = append(g.Later, p)
			default:
				p.Payment = []string{market.PayAsBid, market.PayAsCleared}[random.IntN(2)]
				g.Products = append(g.Products, p)
			}
		}
	}
	f := &offer.File{Payment: market.PayAsBid, Alpha: pick(0.5, 0.8), Battery: b, Gate: g}
	for range scenarios {
		var prices []float64
		for range g.Products {
			prices = append(prices, math.Round(1500*math.Exp(random.NormFloat64())-200)/100)
		}
		for t := 0; g.Products == nil && t < len(g.Intervals); t++ {
			g.Later, prices = nil, append(prices, *g.Intervals[t].Price+math.Round(30*random.NormFloat64()))
		}
		f.Scenarios = append(f.Scenarios, prices)
	}
	for k := range 1 + random.IntN(3) {
		weights := []float64{1}
		for range scenarios - 1 {
			weights = append(weights, pick(0, 1, 2, 5))
		}
		f.Candidates = append(f.Candidates, offer.Candidate{Name: fmt.Sprint(k), Weights: weights})
	}
	return f
}

// The full program has a copy of the day for each scenario, and no cut.
func TestCutsReachTheFullProgramsOptimaAndWholeOffersCanBeServed(t *testing.T) {
	everySolver(t, func(t *testing.T, plugin checked.Solver) {
		random := rand.New(rand.NewPCG(1, 1))
		for trial := range 12 {
			f := randomGate(random, 2, 5)
			o := Options{Balance: goal.Even(), Step: 1}
			o.Scalarization = []goal.Scalarization{goal.Quadratic, goal.Chebyshev, goal.WeightedSum}[trial%3]
			o.Scales = &[3]float64{100, 300, 100}
			cuts := solve(t, plugin, f, o)
			o.Full, o.Step = true, 0
			full := solve(t, plugin, f, o)
			for j := range full.Least {
				harness.Near(t, fmt.Sprint("trial ", trial, ": ideal"), cuts.Least[j], full.Least[j], 1e-4)
			}
			rises := cuts.Policies[Compromise].Unrounded.Objectives
			for j := range rises {
				rises[j] -= cuts.Least[j]
			}
			harness.Near(t, "compromise", cuts.Goal.Value(rises), full.Policies[Compromise].Objective, 1e-5)
			for _, p := range cuts.Policies {
				m := cuts.Model
				if err := m.Day.Holding(m.Products, m.Sizes(p.Offers)).Validate(); err != nil {
					t.Errorf("trial %d, %s: %v", trial, p.Name, err)
				}
				// The prices that are asked win the scenarios that were scored.
				profits := m.Profits(p.Offers)
				score := m.Score(profits, cuts.Best, offer.Ascending(profits))
				harness.Near(t, "score", score.Objectives[goal.CVaR], p.Objectives[goal.CVaR], 1e-6)
			}
		}
	})
}

// Each MW that is awarded gives up a later one, which is worth 7 in the first hour and 20 in the second.
func TestUnderPayAsClearedAnOfferAsksWhatItsMWWouldEarnLater(t *testing.T) {
	needs := market.Needs{UpPower: 1}
	g := &offer.Gate{Intervals: []offer.FileInterval{{Hours: 1}, {Hours: 1}}}
	for t, worth := range []float64{7, 20} {
		p := offer.GateProduct{Direction: market.Up, From: t, To: t + 1, Needs: needs}
		later := p
		p.Payment, later.Worth = market.PayAsCleared, &worth
		g.Products, g.Later = append(g.Products, p), append(g.Later, later)
	}
	f := &offer.File{
		Payment: market.PayAsBid, Alpha: 0.5, Battery: battery.Battery{Power: 5, Energy: 5, Efficiency: 1}, Gate: g,
		Scenarios: [][]float64{{3, 3}, {10, 10}, {30, 30}}, Candidates: []offer.Candidate{{}},
	}
	p := solve(t, start(t, "ipm"), f, Options{Balance: goal.Even(), Step: 1}).Policies[goal.Loss]
	if got := fmt.Sprintf("%.2f", []float64{p.Offers[0].Price, p.Offers[0].Capacity, p.Offers[1].Price}); got != "[7.00 5.00 20.00]" {
		t.Errorf("got %v", p.Offers)
	}
	harness.Near(t, "profit", -p.Objective, 5*(7+10+30+20+20+30)/3.0, 1e-7)
}
