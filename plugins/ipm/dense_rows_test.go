package ipm

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/sdk"
)

// scenarioProgram offers capacity on ladders of prices to maximise the mean of the worst tenth of the scenarios'
// profits. Each scenario's row holds about half of the columns. The offers' squares may cost something too.
func scenarioProgram(products, scenarios int, curvature float64) (p sdk.Program) {
	random := rand.New(rand.NewPCG(1, 2))
	threshold := p.AddVariable(-1, math.Inf(-1), inf)
	profits := make([]sdk.Row, scenarios)
	for s := range profits {
		shortfall := p.AddVariable(10/float64(scenarios), 0, inf)
		profits[s] = sdk.Row{Index: []int{threshold, shortfall}, Value: []float64{-1, 1}, Upper: inf}
	}
	for range products {
		prices := make([]float64, scenarios)
		for s := range prices {
			prices[s] = 10 * math.Exp(random.NormFloat64())
		}
		power := sdk.Row{Lower: -inf, Upper: 10}
		for _, price := range prices {
			offer := p.AddVariable(0, 0, inf)
			power.Index = append(power.Index, offer)
			power.Value = append(power.Value, 1)
			if curvature > 0 {
				p.Hessian = append(p.Hessian, sdk.Entry{Row: offer, Column: offer, Value: curvature})
			}
			for s, marginal := range prices {
				if price <= marginal {
					profits[s].Index = append(profits[s].Index, offer)
					profits[s].Value = append(profits[s].Value, 4*price)
				}
			}
		}
		p.Rows = append(p.Rows, power)
	}
	p.Rows = append(p.Rows, profits...)
	return p
}

func BenchmarkDenseRows(b *testing.B) {
	for name, curvature := range map[string]float64{"LP": 0, "QP": 1} {
		p := scenarioProgram(12, 365, curvature)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s := solve(b.Context(), &p)
				if s.Status != sdk.Optimal {
					b.Fatal(s.Status, s.Message)
				}
				b.ReportMetric(float64(s.Iterations), "iterations")
			}
		})
	}
}
