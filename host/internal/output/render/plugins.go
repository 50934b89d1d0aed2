package render

import (
	"fmt"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/solvers/launch"
	"github.com/headroom/headroom/sdk/plugintest"
)

// Plugins lists what is installed.
func Plugins(found []launch.Description) Result {
	return Result{
		Fields: func() Object {
			var all []Object
			for _, d := range found {
				o := Object{
					{"kind", d.Kind},
					{"name", d.Name},
					{"version", d.Version},
					{"path", d.Path},
					{"bundled", d.Bundled},
					{"sha256", d.Digest},
				}
				switch {
				case d.Err != nil:
					o = append(o, Field{"error", d.Err.Error()})
				case d.Kind == launch.SolverKind:
					o = append(o, Object{
						{"quadratic", d.Solver.Quadratic},
						{"max_variables", d.Solver.MaxVariables},
						{"max_rows", d.Solver.MaxRows},
						{"options", append([]string{}, d.OptionKeys...)},
					}...)
				default:
					families := []Object{}
					for _, f := range d.Families {
						families = append(families, Object{
							{"name", f.Name},
							{"summary", f.Summary},
							{"options", append([]string{}, f.Options...)},
						})
					}
					o = append(o, Field{"families", families})
				}
				all = append(all, o)
			}
			return Object{{"plugins", all}}
		},
		Grid: func() Grid {
			g := Grid{Header: strings.Fields("kind name version offers path bundled sha256 options")}
			for _, d := range found {
				g.Add(string(d.Kind), d.Name, d.Version, offers(d), d.Path, d.Bundled, d.Digest,
					strings.Join(d.OptionKeys, " "))
			}
			return g
		},
		Text: func(p *Page) {
			plugins := Grid{Header: strings.Fields("kind name version offers where")}
			families := Grid{Header: strings.Fields("family fitter summary options")}
			plugins.Add("solver", "exact", "", "the host's own method, no plugin", "built in")
			for _, d := range found {
				where := d.Path
				if d.Bundled {
					where = "bundled"
				}
				plugins.Add(string(d.Kind), d.Name, d.Version, offers(d), where)
				for _, f := range d.Families {
					families.Add(f.Name, d.Name, f.Summary, strings.Join(f.Options, " "))
				}
			}
			p.Table(plugins)
			p.Table(families)
			// A solver may have dozens of options, which no table's row holds.
			for _, d := range found {
				if len(d.OptionKeys) > 0 {
					p.Fact("Options", "%s takes %s", d.Name, strings.Join(d.OptionKeys, ", "))
				}
			}
		},
	}
}

func offers(d launch.Description) string {
	if fault.IsInput(d.Err) { // it lacks something, and a warning says what
		return "not ready"
	}
	if d.Err != nil {
		return "BROKEN"
	}
	var words []string
	for _, f := range d.Families {
		words = append(words, f.Name)
	}
	if d.Kind == launch.SolverKind {
		programs := "LP only"
		if d.Solver.Quadratic {
			programs = "LP and QP"
		}
		words = append(words, programs)
	}
	if d.Solver.MaxVariables > 0 {
		words = append(words, fmt.Sprint(d.Solver.MaxVariables, " variables"))
	}
	if d.Solver.MaxRows > 0 {
		words = append(words, fmt.Sprint(d.Solver.MaxRows, " rows"))
	}
	return strings.Join(words, ", ")
}

// Checks lists what the conformance suite tried.
func Checks(l launch.Location, outcomes []plugintest.Outcome) Result {
	grid := Grid{Header: []string{"result", "check", "since_protocol", "detail"}}
	var checks []Object
	for _, o := range outcomes {
		result, detail := "pass", o.Skipped
		if o.Err != nil {
			result, detail = "FAIL", o.Err.Error()
		} else if o.Skipped != "" {
			result = "skip"
		}
		grid.Add(result, o.Name, o.Since, detail)
		checks = append(checks, Object{
			{"name", o.Name},
			{"since_protocol", o.Since},
			{"result", strings.ToLower(result)},
			{"detail", detail},
		})
	}
	failures := plugintest.Failures(outcomes)
	return Result{
		Fields: func() Object {
			return Object{{"plugin", l.Spelling()}, {"path", l.Path}, {"passed", failures == 0}, {"checks", checks}}
		},
		Grid: func() Grid { return grid },
		Text: func(p *Page) {
			for _, row := range grid.Rows {
				result, name, since, detail := row[0], row[1], row[2], row[3]
				text := strings.TrimSuffix(fmt.Sprintf("%s: %s", name, detail), ": ")
				p.Fact(fmt.Sprintf("%s  v%d", result, since), "%s", text)
			}
			if failures == 0 {
				p.Say("%s conforms.", l)
			}
		},
	}
}
