package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/output/chart"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Figure is a chart with the name of its file.
type Figure struct {
	Name string
	chart.Chart
}

// painter makes the charts of one report.
type painter struct {
	*study.Report
	unit string
}

func newPainter(r *study.Report) painter {
	return painter{r, Line(cmp.Or(r.Table.Instance.Unit, "unit of the data"))}
}

// Figures are all the charts of a report.
func Figures(r *study.Report) []Figure {
	p := newPainter(r)
	return slices.Concat(p.schedule(), p.histograms(), p.fits(), p.objectives(), p.frontier(), p.sensitivity(),
		p.backtest())
}

func (p painter) figure(name string, c chart.Chart) Figure {
	if p.Table.Instance.Synthetic {
		c.Title += " (synthetic data)"
	}
	return Figure{name, c}
}

func (p painter) volume(what string) string { return what + " (" + p.unit + ")" }

// money is in the unit of the economics, which the user knows and Headroom does not.
func money(what string) string { return what + " (money per interval)" }

// bins are the shares of the values in equal bins from zero to reach. That is
// the maximum, or the 99% quantile where a few spikes would squeeze the rest into one bin.
func bins(s study.Shape) (shares []float64, reach float64) {
	reach = cmp.Or(s.Max, 1)
	if s.Max > 2*s.Q99 && s.Q99 > 0 {
		reach = s.Q99
	}
	shares = make([]float64, min(50, 8+len(s.Values)/14))
	for _, v := range s.Values {
		if v <= reach {
			bin := min(int(v/reach*float64(len(shares))), len(shares)-1)
			shares[bin] += 1 / float64(len(s.Values))
		}
	}
	return shares, reach
}

func (p painter) histograms() (figures []Figure) {
	for _, s := range p.Shapes {
		shares, reach := bins(s)
		bars := chart.Series{Style: chart.Area}
		step := reach / float64(len(shares))
		label := p.volume("opportunity")
		if reach < s.Max {
			label += "; the top 1% reaches " + short(s.Max).String()
		}
		for i, share := range shares {
			from, to := float64(i)*step, float64(i+1)*step
			bars.X = append(bars.X, from, from, to, to)
			bars.Y = append(bars.Y, 0, 100*share, 100*share, 0)
		}
		figures = append(figures, p.figure("histogram-"+string(s.Period), chart.Chart{
			Title:  fmt.Sprintf("Opportunity, %s", periodTitles[s.Period]),
			X:      label,
			Y:      "share of " + count(s.Count, string(s.Period)) + " (%)",
			Series: []chart.Series{bars},
		}))
	}
	return figures
}

// tail follows a law from its median to the level of the rarest observation.
// The probabilities ½·(2·rarest)^(k/120), for k = 0 to 120, are evenly spaced on a logarithmic axis.
func tail(name string, style chart.Style, d *discrete.Distribution, rarest float64) chart.Series {
	s := chart.Series{Name: Line(name), Style: style}
	for k := 0.0; k <= 120; k++ {
		level := 0.5 * math.Pow(2*rarest, k/120)
		// The steps of a fine grid are no feature of its law.
		if x := d.Quantile(1 - level); k == 0 || x > s.X[len(s.X)-1] || len(d.Values) < 100 {
			s.Add(x, level)
		}
	}
	return s
}

const refutedNote = "; * refuted"

func (p painter) fits() []Figure {
	return []Figure{p.figure("tails", p.tails()), p.figure("critical-capacities", p.criticalCapacities())}
}

func (p painter) tails() chart.Chart {
	const mostLines = 8
	in := p.Table.Instance
	rarest := min(0.05, max(0.5/in.History.Observations, 2e-4))
	tails := chart.Chart{
		Title:  "Upper tails",
		X:      p.volume("opportunity"),
		Y:      "probability of exceeding it",
		LogX:   true,
		LogY:   true,
		YRange: &[2]float64{rarest, 1},
	}
	// The fits come first, refuted or not: the chart shows why the history bears some out and not others.
	var laws, others []model.Candidate
	for _, c := range in.Candidates {
		switch {
		case c.Refuted != nil:
			laws = append(laws, model.Candidate{Name: c.Name + " *", Distribution: c.Refuted})
			tails.X = p.volume("opportunity") + refutedNote
		case c.Distribution != nil && c.Fitted:
			laws = append(laws, model.Candidate{Name: c.Name, Distribution: c.Distribution})
		case c.Distribution != nil:
			others = append(others, model.Candidate{Name: c.Name, Distribution: c.Distribution})
		}
	}
	slices.SortStableFunc(others, func(a, b model.Candidate) int {
		return cmp.Compare(b.Quantile(0.99), a.Quantile(0.99))
	})
	laws = append(laws, others...)
	for j, c := range p.Table.WorstCases(p.Table.Policy(policy.Compromise).Capacity) {
		if !slices.Contains(laws, c) { // a set's member
			laws = slices.Insert(laws, 0, model.Candidate{
				Name:         "worst for " + policy.ObjectiveNames[j],
				Distribution: c.Distribution,
			})
		}
	}
	for _, c := range laws {
		if c.Distribution != in.History.Distribution && len(tails.Series) < mostLines {
			tails.Series = append(tails.Series, tail(c.Name, chart.Line, c.Distribution, rarest))
		}
	}
	tails.Series = append(tails.Series, tail("the history", chart.Plain, in.History.Distribution, rarest))
	return tails
}

func (p painter) criticalCapacities() chart.Chart {
	const mostRows = 24
	critical := chart.Chart{Title: "Critical capacities", X: p.volume("capacity")}
	dots := chart.Series{Name: "candidates", Style: chart.Dots}
	for _, row := range p.Fits.Rows {
		if row.Critical != nil && len(critical.Rows) < mostRows {
			if !row.Included {
				row.Spec += " *"
				critical.X = p.volume("capacity") + refutedNote
			}
			dots.Add(*row.Critical, float64(len(critical.Rows)))
			critical.Rows = append(critical.Rows, Line(row.Spec))
		}
	}
	if dots.X == nil {
		dots.Name = ""
	}
	critical.Rows = append(critical.Rows, "normal rule")
	last := float64(len(critical.Rows) - 1)
	critical.Series = []chart.Series{
		verticalLine("the history's own", p.Fits.Empirical, last),
		dots,
		{Name: "normal rule", Style: chart.Dots, X: []float64{*p.Fits.Normal.Critical}, Y: []float64{last}},
	}
	return critical
}

// verticalLine is a vertical line through all rows.
func verticalLine(name string, x, lastRow float64) chart.Series {
	return chart.Series{Name: name, Style: chart.Plain, X: []float64{x, x}, Y: []float64{-0.5, lastRow + 0.5}}
}

// The places of [figures].
const (
	capacityAxis = iota
	profitAxis
	cvarAxis
	regretAxis
)

func coordinate(f policy.Figures, axis int) float64 { return figures(f)[axis].(float64) }

// figureSeries plots one figure against another, thinned to about 500 points.
func figureSeries(name string, style chart.Style, x, y int, points ...policy.Figures) chart.Series {
	s := chart.Series{Name: name, Style: style}
	for i, f := range points {
		if i%(1+len(points)/500) == 0 || i == len(points)-1 {
			s.Add(coordinate(f, x), coordinate(f, y))
		}
	}
	return s
}

// markerOf gives a policy the same marker in every chart and report. Given capacities share one.
func markerOf(name string) *int {
	policies := []string{
		policy.Normal, policy.Empirical, "best-fit", policy.SupportRegret, "profit", "cvar", "regret",
		policy.Compromise,
	}
	if i := slices.Index(policies, name); i >= 0 {
		return &i
	}
	return new(len(policies))
}

func (p painter) objectives() (all []Figure) {
	titles := []string{
		"Worst expected profit: higher is better", "Worst CVaR: lower is better", "Worst regret: lower is better",
	}
	for j, title := range titles {
		c := chart.Chart{
			Title:  title,
			X:      p.volume("capacity"),
			Y:      money(figureTitles[j+1]),
			Series: []chart.Series{figureSeries("", chart.Plain, capacityAxis, j+1, p.Objectives...)},
		}
		for _, row := range p.Table.Policies {
			if row.Capacity <= p.Objectives[len(p.Objectives)-1].Capacity {
				label := row.Name + ", " + string(tableRounding(p.Table).volume(row.Capacity))
				c.Series = append(c.Series, figureSeries(label, chart.Dots, capacityAxis, j+1, row.Figures))
			} else {
				c.Series = append(c.Series, figureSeries(row.Name+", off scale", chart.Dots, capacityAxis, j+1))
			}
			c.Series[len(c.Series)-1].Look = markerOf(row.Name)
		}
		all = append(all, p.figure("objective-"+policy.ObjectiveNames[j], c))
	}
	return all
}

// frontierAxes are the vertical axes of the frontier's charts; the horizontal one is CVaR.
var frontierAxes = [2]int{profitAxis, regretAxis}

func (p painter) frontier() (all []Figure) {
	for _, y := range frontierAxes {
		name := policy.ObjectiveNames[y-1]
		c := chart.Chart{
			Title: "Frontier: " + name + " against CVaR",
			X:     money(figureTitles[cvarAxis]),
			Y:     money(figureTitles[y]),
		}
		c.Series = []chart.Series{figureSeries("efficient capacities", chart.Plain, cvarAxis, y, p.Frontier.Curve...)}
		for _, row := range p.Table.Policies {
			if row.Certificate != nil {
				c.Series = append(c.Series, figureSeries(row.Name, chart.Dots, cvarAxis, y, row.Figures))
				c.Series[len(c.Series)-1].Look = markerOf(row.Name)
			}
		}
		all = append(all, p.figure("frontier-"+name, c))
	}
	return all
}

func (p painter) sensitivity() []Figure {
	c := chart.Chart{Title: "What moves the compromise", X: p.volume("capacity")}
	ends := [2]chart.Series{
		{Name: "at the lowest value", Style: chart.Dots},
		{Name: "at the highest value", Style: chart.Dots},
	}
	for _, name := range study.Parameters {
		sweep := slices.DeleteFunc(slices.Clone(p.Sensitivity.Sweeps), func(s study.Sweep) bool {
			return s.Parameter != name
		})
		tried := len(sweep)
		sweep = slices.DeleteFunc(sweep, func(s study.Sweep) bool { return s.Figures == nil })
		if len(sweep) == 0 {
			continue
		}
		slices.SortFunc(sweep, func(a, b study.Sweep) int { return cmp.Compare(a.Value, b.Value) })
		row := float64(len(c.Rows))
		low := sweep[0]
		high := sweep[len(sweep)-1]
		ends[0].Add(low.Capacity, row)
		ends[1].Add(high.Capacity, row)
		c.Rows = append(c.Rows, fmt.Sprintf("%s %s to %s", name, short(low.Value), short(high.Value)))
		if len(sweep) < tried {
			c.Rows[len(c.Rows)-1] += " *"
			c.X = p.volume("capacity") + "; * other values miss the limits"
		}
		reach := chart.Series{Style: chart.Plain} // the values between the ends may reach further
		for _, s := range sweep {
			reach.Add(s.Capacity, row)
		}
		c.Series = append(c.Series, reach)
	}
	recommended := verticalLine("as recommended", p.Table.Policy(policy.Compromise).Capacity, float64(len(c.Rows)-1))
	c.Series = append(c.Series, recommended, ends[0], ends[1])
	return []Figure{p.figure("sensitivity", c), p.figure("fractiles", p.fractiles())}
}

func (p painter) fractiles() chart.Chart {
	fractiles := chart.Chart{
		Title:  "The normal rule by critical fractile",
		X:      "critical fractile (probability)",
		Y:      p.volume("capacity"),
		Series: []chart.Series{{Name: "the history's own"}, {Name: "normal rule"}},
	}
	ascending := func(a, b study.Fractile) int { return cmp.Compare(a.Fractile, b.Fractile) }
	for _, f := range slices.SortedFunc(slices.Values(p.Sensitivity.Fractiles), ascending) {
		fractiles.Series[0].Add(f.Fractile, f.Empirical)
		fractiles.Series[1].Add(f.Fractile, f.Normal)
	}
	return fractiles
}

func (p painter) backtest() (all []Figure) {
	if p.Backtest == nil {
		return nil
	}
	for _, measure := range [][2]string{{"profit", "Profit: right is better"}, {"cvar", "CVaR: left is better"}} {
		c := chart.Chart{Title: "Out of sample. " + measure[1], X: money("minus the normal rule")}
		dots := chart.Series{Style: chart.Dots}
		for _, s := range p.Backtest.Scores {
			// The support rule is so far off that it would squeeze the others into a point.
			if s.AgainstNormal != nil && s.Name != policy.SupportRegret {
				d := s.AgainstNormal.Profit
				if measure[0] == "cvar" {
					d = s.AgainstNormal.CVaR
				}
				row := float64(len(c.Rows))
				c.Rows = append(c.Rows, Line(s.Name))
				dots.Add(d.Value, row)
				if d.Interval != nil {
					c.Series = append(c.Series, chart.Series{
						Style: chart.Plain,
						X:     d.Interval[:],
						Y:     []float64{row, row},
					})
				}
			}
		}
		c.Series = append(c.Series, verticalLine("", 0, float64(len(c.Rows)-1)), dots)
		all = append(all, p.figure("backtest-"+measure[0], c))
	}
	return all
}
