package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/solvers/checked"
	"github.com/headroom/headroom/host/internal/solvers/compare"
)

// Study is a solver study.
type Study struct {
	Runs      []compare.Run
	Summaries []compare.Summary
}

// Render is the study in each format.
func (s *Study) Render() Result {
	return Result{
		Fields: func() Object {
			return Object{
				{"runs", append([]compare.Run{}, s.Runs...)},
				{"summary", append([]compare.Summary{}, s.Summaries...)},
				{"shift_seconds", compare.Shift},
				{"machines", s.machines()},
				{"disputes", append([]string{}, compare.Disputes(s.Runs)...)},
			}
		},
		Grid: s.grid,
		Text: func(p *Page) {
			p.Table(runTable(s.named()))
			s.summaryTable(p)
			s.methodFacts(p)
			s.machineFacts(p)
			s.messages(p)
		},
	}
}

func (s *Study) grid() Grid {
	g := Grid{
		Header: strings.Fields(`instance solver formulation status objective verified seconds
			solver_seconds iterations rounds error solver_version message
			tolerance primal_residual dual_residual gap`),
	}
	for _, r := range s.Runs {
		var tolerance, primal, dual, gap any
		if r.Tolerance > 0 {
			tolerance = r.Tolerance
		}
		if r.Residuals != nil {
			primal, dual, gap = r.Residuals.Primal, r.Residuals.Dual, r.Residuals.Gap
		}
		g.Add(r.Instance, r.Solver, r.Formulation, r.Status, r.Objective, r.Verified, r.Seconds,
			r.Work.Seconds, r.Iterations, r.Rounds, r.Error, r.SolverVersion, r.Message, tolerance, primal, dual, gap)
	}
	return g
}

func (s *Study) machines() []compare.Machine {
	machines := []compare.Machine{}
	for _, r := range s.Runs {
		if !slices.Contains(machines, r.Machine) {
			machines = append(machines, r.Machine)
		}
	}
	return machines
}

// namer gives a solver's name, with its tolerance if the study has several.
func (s *Study) namer() func(solver string, tolerance float64) string {
	several := len(compare.Tolerances(s.Runs)) > 1
	return func(solver string, tolerance float64) string {
		if several && tolerance > 0 {
			return fmt.Sprintf("%s to %g", solver, tolerance)
		}
		return solver
	}
}

// named are the runs under names that tell them apart.
func (s *Study) named() []compare.Run {
	fingerprints := map[string]string{}
	for _, r := range slices.Backward(s.Runs) {
		fingerprints[r.Instance] = r.Fingerprint
	}
	runs, name := slices.Clone(s.Runs), s.namer()
	for i, r := range runs {
		if fingerprints[r.Instance] != r.Fingerprint { // other data or settings under one name
			runs[i].Instance += " #" + r.Fingerprint[:min(4, len(r.Fingerprint))]
		}
		runs[i].Solver = name(r.Solver, r.Tolerance)
	}
	return runs
}

func runTable(runs []compare.Run) Grid {
	g := Grid{Header: []string{
		"instance", "solver", "form", "status", "verified", "objective", "wall ms", "solver ms", "iterations",
		"rounds", "residual",
	}}
	for _, r := range runs {
		figures := []any{"no", nil, nil, nil, nil, nil}
		if r.Verified {
			figures = []any{"yes", r.Objective, milliseconds(&r.Seconds), milliseconds(&r.Work.Seconds), r.Iterations,
				r.Rounds}
		}
		row := []any{r.Instance, r.Solver, r.Formulation, r.Status}
		g.Add(append(append(row, figures...), largest(r.Residuals))...)
	}
	return g
}

// largest is the cell of a run's largest residual.
func largest(r *compare.Residuals) any {
	if r == nil {
		return nil
	}
	return significant(max(r.Primal, r.Dual, r.Gap), 2)
}

func milliseconds(seconds *float64) any {
	if seconds == nil {
		return nil
	}
	return short(1000 * *seconds)
}

func (s *Study) summaryTable(p *Page) {
	g := Grid{Header: []string{
		"solver", "form", "version", "solved", "success", "unsupported", "mean wall ms", "mean solver ms",
	}}
	name := s.namer()
	for _, m := range s.Summaries {
		g.Add(name(m.Solver, m.Tolerance), m.Formulation, m.Version, words(fmt.Sprintf("%d of %d", m.Solved, m.Runs)),
			words(percent(m.SuccessRate)), m.Unsupported,
			milliseconds(m.MeanSeconds), milliseconds(m.MeanSolverSeconds))
	}
	p.Table(g)
}

func (s *Study) methodFacts(p *Page) {
	for _, tolerance := range compare.Tolerances(s.Runs) {
		switch {
		case tolerance == 0:
			p.Fact("Verified", "by the default checks, which prove each status")
		case checked.IsLoose(tolerance):
			p.Fact("Verified", "to %g: no verified optimum has a larger primal residual, dual residual or gap",
				tolerance)
		default:
			p.Fact("Verified", "to %g: by the default checks, and with no larger residual", tolerance)
		}
	}
	p.Fact("Wall time", "by the host's clock, with building the programs and the calls, but without the plugin's start")
	p.Fact("Solver time", "as each solver reports it, summed over its programs; "+
		"the mean takes the wall time where there is none")
	p.Fact("Times", "medians of the repeats; a mean is geometric, shifted by %g ms, leaves out unsupported runs, "+
		"and counts any other unsolved one as its time-out", 1000*compare.Shift)
}

func (s *Study) machineFacts(p *Page) {
	for _, m := range s.machines() {
		p.Fact("Machine", "%s, %s, %s, headroom %s built with %s", m.CPU, count(m.Cores, "core"), m.System, m.Headroom,
			m.Go)
	}
}

// messages says each of a solver's once.
func (s *Study) messages(p *Page) {
	said := map[[2]string]bool{}
	for _, r := range s.named() {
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
}
