package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/output/chart"
	"github.com/headroom/headroom/host/internal/solvers/compare"
)

// Compare is a solver study.
func Compare(runs []compare.Run, summaries []compare.Summary) Result {
	machines := []compare.Machine{}
	for _, r := range runs {
		if !slices.Contains(machines, r.Machine) {
			machines = append(machines, r.Machine)
		}
	}
	return Result{
		Fields: func() Object {
			return Object{
				{"runs", append([]compare.Run{}, runs...)},
				{"summary", append([]compare.Summary{}, summaries...)},
				{"shift_seconds", compare.Shift},
				{"machines", machines},
				{"disputes", append([]string{}, compare.Disputes(runs)...)},
			}
		},
		Grid: func() Grid {
			g := Grid{
				Header: strings.Fields(`instance solver formulation status objective verified seconds
					solver_seconds iterations rounds error solver_version message`),
			}
			for _, r := range runs {
				g.Add(r.Instance, r.Solver, r.Formulation, r.Status, r.Objective, r.Verified, r.Seconds,
					r.Work.Seconds, r.Iterations, r.Rounds, r.Error, r.SolverVersion, r.Message)
			}
			return g
		},
		Text: func(p *Page) {
			compareTables(p, runs, summaries)
			p.Fact("Times", "medians of the repeats, without the plugin's start; the mean is geometric, "+
				"shifted by %g ms, leaves out unsupported runs, and counts any other unsolved one as its time-out",
				1000*compare.Shift)
			for _, m := range machines {
				p.Fact("Machine", "%s, %s, %s, headroom %s built with %s",
					m.CPU, count(m.Cores, "core"), m.System, m.Headroom, m.Go)
			}
			said := map[[2]string]bool{}
			for _, r := range runs {
				key := [2]string{r.Solver, r.Message}
				if r.Unreadable {
					key[0] = ""
				}
				switch {
				case r.Message == "" || said[key]:
				case r.Unreadable:
					p.Fact(r.Status, "%s is left out of the summary: %s", r.Instance, r.Message)
				default:
					p.Fact(r.Status, "%s, first on %s (%s): %s", r.Solver, r.Instance, r.Formulation, r.Message)
				}
				said[key] = true
			}
		},
	}
}

func compareTables(p *Page, runs []compare.Run, summaries []compare.Summary) {
	fingerprints := map[string]string{}
	for _, r := range slices.Backward(runs) {
		fingerprints[r.Instance] = r.Fingerprint
	}
	each := Grid{Header: []string{
		"instance", "solver", "form", "status", "verified", "objective", "wall ms", "solver ms", "iterations",
		"rounds",
	}}
	for _, r := range runs {
		if fingerprints[r.Instance] != r.Fingerprint { // other data or settings under one name
			r.Instance += " #" + r.Fingerprint[:min(4, len(r.Fingerprint))]
		}
		row := []any{r.Instance, r.Solver, r.Formulation, r.Status}
		if r.Verified {
			row = append(row, "yes", r.Objective, short(1000*r.Seconds), short(1000*r.Work.Seconds), r.Iterations,
				r.Rounds)
		} else {
			row = append(row, "no")
		}
		each.Add(row...)
	}
	p.Table(each)
	all := Grid{Header: []string{"solver", "form", "version", "solved", "success", "unsupported", "mean ms"}}
	for _, s := range summaries {
		var mean any
		if s.MeanSeconds != nil {
			mean = short(1000 * *s.MeanSeconds)
		}
		all.Add(s.Solver, s.Formulation, s.Version, words(fmt.Sprintf("%d of %d", s.Solved, s.Runs)),
			words(percent(s.SuccessRate)), s.Unsupported, mean)
	}
	p.Table(all)
}

// Profile is the performance profile of Dolan and Moré (2002): for each τ, the share of
// the instances that a solver solved within τ times the fastest time on that instance.
func Profile(summaries []compare.Summary) chart.Chart {
	c := chart.Chart{
		Title:  "Performance profile",
		X:      "wall time, as a multiple of the fastest on each instance",
		Y:      "share of instances solved",
		LogX:   true,
		YRange: &[2]float64{0, 1.02},
	}
	slowest := 2.0
	for _, s := range summaries {
		slowest = slices.Max(append([]float64{slowest}, s.Ratios...))
	}
	for _, s := range summaries {
		line := chart.Series{Name: Line(s.Solver + ", " + s.Formulation), X: []float64{1}, Y: []float64{0}}
		for i, ratio := range s.Ratios {
			line.X = append(line.X, ratio, ratio)
			line.Y = append(line.Y, float64(i)/float64(s.Runs), float64(i+1)/float64(s.Runs))
		}
		line.Add(1.5*slowest, s.SuccessRate)
		c.Series = append(c.Series, line)
	}
	return c
}
