package render

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/headroom/headroom/host/internal/output/chart"
	"github.com/headroom/headroom/host/internal/solvers/compare"
)

// Report writes one HTML file that needs nothing else.
func (s *Study) Report(w io.Writer, provenance Provenance) error {
	d := document{warnings: provenance.Warnings, forPhones: true}
	d.add("summary", "Summary", func(p *Page) {
		s.summaryTable(p)
		s.methodFacts(p)
	}, nil, nil)
	lead := say("Each line shows the share of its instances that a solver solved within a multiple of the fastest " +
		"time on that instance. At 1 it is the share on which that solver was the fastest, and at the right end the " +
		"share that it solved at all. Higher is better.")
	d.add("profiles", "Performance profiles", lead, s.profilesByTolerance(), nil)
	d.add("machine", "Machine", func(p *Page) {
		s.machineFacts(p)
		s.settingFacts(p)
	}, nil, nil)
	if slices.ContainsFunc(s.Runs, func(r compare.Run) bool { return r.Message != "" }) {
		d.add("unsolved", "What was not solved", s.messages, nil, nil)
	}
	d.add("runs", "Every run", s.instanceTables, nil, nil)
	if provenance.Command != "" {
		d.add("repeat", "Repeat it", func(p *Page) { p.Fact("Command", "%s", provenance.Command) }, nil, nil)
	}
	return d.write(w, s.headline(), nil)
}

// instanceTables give each instance a table of its own, so that its name takes no column.
func (s *Study) instanceTables(p *Page) {
	var names []string
	runs := map[string][]compare.Run{}
	for _, r := range s.named() {
		if runs[r.Instance] == nil {
			names = append(names, r.Instance)
		}
		runs[r.Instance] = append(runs[r.Instance], r)
	}
	for _, name := range names {
		g := runTable(runs[name])
		g.Header = g.Header[1:]
		for i, row := range g.Rows {
			g.Rows[i] = row[1:]
		}
		p.Heading(name)
		p.Table(g)
	}
}

func (s *Study) headline() string {
	solvers, instances := map[string]bool{}, map[[2]string]bool{}
	for _, r := range s.Runs {
		solvers[r.Solver] = true
		if !r.Unreadable {
			instances[[2]string{r.Instance, r.Fingerprint}] = true
		}
	}
	return count(len(solvers), "solver") + " on " + count(len(instances), "instance")
}

// settingFacts come from the runs, since those of a merged study may differ.
func (s *Study) settingFacts(p *Page) {
	var facts [][2]string
	for _, r := range s.Runs {
		timeout := time.Duration(r.Timeout * float64(time.Second))
		facts = append(facts, [2]string{"Runs", fmt.Sprintf("one at a time; %s of each, with a time-out of %s",
			count(r.Repeats, "repeat"), timeout)})
	}
	for _, r := range s.Runs {
		if name, _, _ := strings.Cut(r.Solver, ":"); r.SolverDigest != "" {
			facts = append(facts, [2]string{"SHA-256", r.SolverDigest + "  " + name})
		}
	}
	said := map[[2]string]bool{}
	for _, fact := range facts {
		if !said[fact] {
			p.Fact(fact[0], "%s", fact[1])
		}
		said[fact] = true
	}
}

// profilesByTolerance draws apart what must not be compared.
func (s *Study) profilesByTolerance() (figures []Figure) {
	tolerances := compare.Tolerances(s.Runs)
	for _, tolerance := range tolerances {
		differs := func(m compare.Summary) bool { return m.Tolerance != tolerance }
		part := Study{Summaries: slices.DeleteFunc(slices.Clone(s.Summaries), differs)}
		wall, own := part.Profiles()
		note := ""
		if tolerance > 0 {
			note = fmt.Sprintf(", verified to %g", tolerance)
		} else if len(tolerances) > 1 {
			note = ", by the default checks"
		}
		wall.Title, own.Title = "Wall time"+note, "The solvers' own times"+note
		figures = append(figures, wall, own)
	}
	return figures
}

// Profiles are the performance profiles of wall time, and of the solvers' own times.
func (s *Study) Profiles() (wall, own Figure) {
	return Figure{"profile", s.profile("wall time", func(m compare.Summary) []float64 { return m.Ratios })},
		Figure{"solver-profile", s.profile("own time", func(m compare.Summary) []float64 { return m.SolverRatios })}
}

// profile is that of Dolan and Moré (2002): for each τ, the share of the
// instances that a solver solved within τ times the fastest time on that instance.
func (s *Study) profile(clock string, ratios func(compare.Summary) []float64) chart.Chart {
	c := chart.Chart{
		Title:      "Performance profile",
		X:          clock + ", as a multiple of the fastest",
		Y:          "share of instances solved",
		LogX:       true,
		YRange:     &[2]float64{0, 1.02},
		WholeNames: true,
	}
	slowest, formulations := 2.0, map[string]string{}
	for _, m := range s.Summaries {
		slowest = slices.Max(append([]float64{slowest}, ratios(m)...))
		formulations[m.Formulation] = ", " + m.Formulation
	}
	if len(formulations) == 1 {
		clear(formulations)
	}
	name := s.namer()
	for _, m := range s.Summaries {
		line := chart.Series{Name: Line(name(m.Solver, m.Tolerance) + formulations[m.Formulation])}
		line.Add(1, 0)
		for i, ratio := range ratios(m) {
			line.Add(ratio, float64(i)/float64(m.Runs))
			line.Add(ratio, float64(i+1)/float64(m.Runs))
		}
		line.Add(1.5*slowest, m.SuccessRate)
		c.Series = append(c.Series, line)
	}
	return c
}
