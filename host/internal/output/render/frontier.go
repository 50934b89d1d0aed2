package render

import (
	"slices"

	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

var weightKeys = []string{"weight_profit", "weight_cvar", "weight_regret"}

// Frontier lists the weight vectors, or with curve the corners of the exact efficient curve. JSON has both.
func Frontier(s study.Study, f *study.Frontier, curve bool) Result {
	type figureCells func(policy.Figures) []any
	grid := func(weights, columns []string, weight func(float64) any, figures figureCells) (g Grid) {
		if curve {
			g.Header = columns
			for _, corner := range f.Curve {
				g.Add(figures(corner)...)
			}
			return g
		}
		g.Header = slices.Concat(weights, columns)
		for _, p := range f.Points {
			row := []any{weight(p.Weights[0]), weight(p.Weights[1]), weight(p.Weights[2])}
			g.Add(append(row, figures(p.Figures)...)...)
		}
		return g
	}
	return Result{
		Terms: f.Instance,
		Fields: func() Object {
			return append(modelFields(s.Engine, f.Instance, f.Generator, f.Goal, f.Work), Field{"points", f.Points},
				Field{"curve", f.Curve})
		},
		Grid: func() Grid {
			return grid(weightKeys, figureKeys, func(w float64) any { return w }, figures)
		},
		Text: func(p *Page) {
			tradeOff(p, f)
			weights := []string{"on profit", "on CVaR", "on regret"}
			r := frontierRounding(f).finer()
			p.Table(grid(weights, figureTitles, func(w float64) any { return short(w) }, r.figures))
			p.Fact("Curve", "%s, with straight lines between them; {Curve} lists them", count(len(f.Curve), "corner"))
			candidateFacts(p, f.Instance, f.Generator)
			methodFacts(p, balance(s.Preferences, false), solving(s.Engine, f.Work))
		},
	}
}

func frontierRounding(f *study.Frontier) rounding {
	return newRounding(f.Instance.Economics, f.Curve[len(f.Curve)-1].Capacity, 0)
}

func tradeOff(p *Page, f *study.Frontier) {
	r := frontierRounding(f)
	low, high := f.Curve[0], f.Curve[len(f.Curve)-1]
	if f.Spans == [3]float64{} {
		p.Say("There is no trade-off%s: every weighting gives %s.", inUnit(f.Instance), r.volume(low.Capacity))
		return
	}
	p.Say("The efficient capacities run from %s to %s%s. "+
		"From one end to the other the worst profit goes from %s to %s, "+
		"the worst CVaR from %s to %s, and the worst regret from %s to %s.",
		r.volume(low.Capacity), r.volume(high.Capacity), inUnit(f.Instance), r.money(low.Profit), r.money(high.Profit),
		r.money(low.CVaR), r.money(high.CVaR), r.money(low.Regret), r.money(high.Regret))
}
