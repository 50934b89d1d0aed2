package sets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

// The brute force puts mass on the multiples of gridStep from 0 to gridEnd, and on the values of the members found.
const (
	gridEnd  = 12
	gridStep = 0.25
)

// gridSet is a set written as linear conditions on the mass that goes from each source to each point of the grid.
type gridSet struct {
	points     []float64
	sources    harness.Law
	conditions []gridCondition
}

type gridCondition struct {
	lower, upper float64
	of           func(source, x float64) float64
}

// require adds lower ≤ E f(ξ) ≤ upper.
func (g *gridSet) require(lower, upper float64, f func(x float64) float64) {
	g.conditions = append(g.conditions, gridCondition{lower, upper, func(_, x float64) float64 { return f(x) }})
}

func upTo(limit float64) func(float64) float64 {
	return func(x float64) float64 {
		if x <= limit {
			return 1
		}
		return 0
	}
}

// highest maximises the mean of f over any part of a member that has the given share of its mass.
func (g *gridSet) highest(t *testing.T, share float64, f func(x float64) float64) float64 {
	var p sdk.Program
	put := func(row *sdk.Row, j int, v float64) {
		if v != 0 {
			row.Index = append(row.Index, j)
			row.Value = append(row.Value, v)
		}
	}
	for _, c := range g.conditions {
		p.Rows = append(p.Rows, sdk.Row{Lower: c.lower, Upper: c.upper})
	}
	tail := sdk.Row{Lower: share, Upper: share}
	for i, source := range g.sources.Values {
		supply := sdk.Row{Lower: g.sources.Weights[i], Upper: g.sources.Weights[i]}
		for _, x := range g.points {
			for _, inTail := range []float64{0, 1} {
				j := p.AddVariable(-inTail*f(x)/share, 0, math.Inf(1))
				put(&supply, j, 1)
				put(&tail, j, inTail)
				for k, c := range g.conditions {
					put(&p.Rows[k], j, c.of(source, x))
				}
			}
		}
		p.Rows = append(p.Rows, supply)
	}
	p.Rows = append(p.Rows, tail)
	solutions, err := gonum.New().Solve(t.Context(), []sdk.Program{p})
	if err != nil || solutions[0].Status != sdk.Optimal {
		t.Fatal(solutions, err)
	}
	return -p.Objective(solutions[0].X)
}

// bothWays builds a set by its constructor, and again from its definition.
func bothWays(t *testing.T, kind string, history harness.Law) (Set, *gridSet) {
	centre, err := discrete.New(history.Values, history.Weights)
	if err != nil {
		t.Fatal(err)
	}
	support := Support{0, gridEnd}
	g := &gridSet{sources: harness.Law{Values: []float64{0}, Weights: []float64{1}}}
	var set Set
	switch kind {
	case "support":
		set = Every(support)
	case "band":
		set = Band(centre, support, 0.15)
		for x := 0.0; x < gridEnd; x += gridStep {
			g.require(history.Mean(upTo(x))-0.15, history.Mean(upTo(x))+0.15, upTo(x))
		}
	case "dominance":
		set, err = Dominance(centre, support, 0.5, 1.25)
		for x := 0.0; x < gridEnd; x += gridStep {
			g.require(history.Mean(upTo(x/1.25)), history.Mean(upTo(x/0.5)), upTo(x))
		}
	case "wasserstein":
		set = Wasserstein(centre, support, 0.6)
		g.sources = history
		g.conditions = []gridCondition{{0, 0.6, func(source, x float64) float64 { return math.Abs(x - source) }}}
	case "moments":
		known := Moments{Mean: [2]float64{5, 5}, SD: [2]float64{2, 3}, Above: 9, Probability: 0.1, Skew: 1}
		set, err = WithMoments(known, support)
		g.require(5, 5, func(x float64) float64 { return x })
		g.require(4, 9, func(x float64) float64 { return (x - 5) * (x - 5) })
		g.require(0.9, 1, upTo(9))
		g.require(0, math.Inf(1), func(x float64) float64 { return math.Pow(x-5, 3) })
	}
	if err != nil {
		t.Fatal(err)
	}
	return set, g
}

func TestWorstMembersMatchABruteForceLP(t *testing.T) {
	for _, kind := range []string{"support", "band", "dominance", "wasserstein", "moments"} {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, 8))
				history := harness.Law{Weights: []float64{0.125, 0.375, 0.25, 0.25}}
				for range history.Weights {
					history.Values = append(history.Values, float64(1+random.IntN(9)))
				}
				o := harness.RandomOracle(random)
				o.MaxCapacity = float64(8 + random.IntN(5))
				set, g := bothWays(t, kind, history)
				matchBruteForce(t, set, g, o, float64(2+random.IntN(6)))
			})
		}
	}
}

// matchBruteForce compares the worst loss, CVaR and regret at q. A member outside the set would be worse than
// the brute force, and a search that stops short would be better.
func matchBruteForce(t *testing.T, set Set, g *gridSet, o harness.Oracle, q float64) {
	lp := gonum.New().Solve
	loss := Loss{At: q, Left: o.Revenue - o.Salvage, Right: o.Penalty}
	choice := Choice{q, o.MaxCapacity, o.Revenue + o.Penalty - o.Cost, o.Cost - o.Salvage}
	mismatch := choice.Underage + choice.Overage

	for j, share := range []float64{1, 1 - o.Alpha, 1} {
		worst, err := set.WorstTail(t.Context(), lp, loss, share)
		if j == 2 {
			worst, err = set.WorstRegret(t.Context(), lp, choice)
		}
		if err != nil {
			t.Fatal(err)
		}
		g.points = nil
		for x := 0.0; x <= gridEnd; x += gridStep {
			g.points = append(g.points, x)
		}
		o.Laws = nil
		for _, member := range worst.Members {
			o.Laws = append(o.Laws, harness.Law{Values: member.Values, Weights: member.Weights})
			g.points = append(g.points, member.Values...)
		}
		slices.Sort(g.points)
		g.points = slices.Compact(g.points)

		want := g.highest(t, share, func(x float64) float64 { return -o.Profit(q, x) })
		if j == 2 {
			want = 0
			for _, z := range g.points {
				z = min(z, o.MaxCapacity)
				want = max(want, g.highest(t, 1, func(x float64) float64 { return o.Profit(z, x) - o.Profit(q, x) }))
			}
		}
		harness.Near(t, fmt.Sprint("J", j+1), o.Objectives(q)[j], want, 1e-6*mismatch)
	}
}

// The width ε solves 2·exp(−2nε²) = 1 − confidence. At 95% that is the familiar 1.358/√n.
func TestBandWidthIsTheDvoretzkyKieferWolfowitzBound(t *testing.T) {
	harness.Near(t, "the width for 100 observations", BandWidth(0.95, 100), 0.1358, 1e-4)
	width := BandWidth(0.8, 37)
	harness.Near(t, "the chance of leaving the band", 2*math.Exp(-2*37*width*width), 0.2, 1e-12)
}
