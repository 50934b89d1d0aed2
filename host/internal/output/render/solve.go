package render

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

var (
	figureKeys   = []string{"capacity", "worst_expected_profit", "worst_cvar", "max_regret"}
	figureTitles = []string{"capacity", "worst profit", "worst CVaR", "worst regret"}
)

func figures(f policy.Figures) []any { return []any{f.Capacity, f.Profit, f.CVaR, f.Regret} }

func modelFields(e policy.Engine, in *problem.Instance, g *policy.Generator, aim goal.Goal, work checked.Work) Object {
	var candidates, leftOut []Object
	for _, c := range in.Candidates {
		switch {
		case c.Set != nil:
			candidates = append(candidates, Object{{"name", c.Name}, {"set", true}})
		case c.Included():
			candidates = append(candidates, Object{{"name", c.Name}, {"size", len(c.Values)}})
		default:
			leftOut = append(leftOut, Object{{"name", c.Name}, {"reason", c.Reason}})
		}
	}
	ideal := g.Ideal
	for j := range ideal {
		ideal[j] += aim.Target[j]
	}
	engine := Object{{"solver", e.Name}, {"formulation", e.Formulation}, {"work", work}}
	fields := slices.Concat(engine, termFields(in), Object{
		{"scalarization", aim.Scalarization}, {"ideal", ideal}, {"scales", aim.Scales},
		{"efficient_interval", [2]float64{g.Efficient.Low, g.Efficient.High}},
		{"candidates", candidates},
		{"left_out", append([]Object{}, leftOut...)},
	})
	if g.HasSets() {
		fields = append(fields, Field{"sets", Object{
			{"support", [2]float64{in.Support.Low, in.Support.High}},
			{"members", len(g.Candidates) - len(in.Finite())},
			{"accuracy", g.Slack},
		}})
	}
	return fields
}

// Solve is the policy table. With worstCases it also shows the distributions behind the compromise's figures.
func Solve(e policy.Engine, t *policy.Table, worstCases bool) Result {
	return Result{
		Terms: t.Instance,
		Fields: func() Object {
			fields := append(modelFields(e, t.Instance, t.Generator, t.Goal, t.Work), Field{"weights", t.Goal.Weights},
				Field{"policies", t.Policies})
			if worstCases {
				var cases []Object
				for j, c := range t.WorstCases(t.Policy(policy.Compromise).Capacity) {
					cases = append(cases, Object{
						{"objective", policy.ObjectiveNames[j]},
						{"candidate", c.Name},
						{"values", c.Values},
						{"weights", c.Weights},
					})
				}
				fields = append(fields, Field{"worst_cases", cases})
			}
			return fields
		},
		Grid: func() Grid {
			g := Grid{
				Header: slices.Concat([]string{"name"}, figureKeys, strings.Fields(`unmet idle objective gap
					worst_for_profit worst_for_cvar worst_for_regret`)),
			}
			for _, p := range t.Policies {
				certificate := []any{nil, nil}
				if p.Certificate != nil {
					certificate = []any{p.Objective, p.Gap}
				}
				row := append([]any{p.Name}, figures(p.Figures)...)
				row = append(row, p.Unmet, p.Idle)
				row = append(row, certificate...)
				row = append(row, p.Worst[0], p.Worst[1], p.Worst[2])
				g.Add(row...)
			}
			return g
		},
		Text: func(p *Page) {
			p.Say("%s", headline(t))
			reasons(p, t)
			policyTable(p, t)
			if worstCases {
				worstTable(p, t)
			}
			solveFacts(p, t)
			methodFacts(p, balance(t.Preferences, true), solving(e, t.Work))
		},
	}
}

func headline(t *policy.Table) string {
	answer := "Reserve " + tableRounding(t).amount(t.Policy(policy.Compromise).Capacity, t.Instance.Unit)
	if t.Instance.Synthetic {
		answer += " (synthetic data)"
	}
	return answer + "."
}

func candidatesInWords(in *problem.Instance) string {
	var names []string
	for _, c := range in.Candidates {
		if c.Set != nil {
			names = append(names, "every member of "+c.Name)
		}
	}
	if finite := len(in.Finite()); finite > 0 {
		names = append([]string{count(finite, "candidate distribution")}, names...)
	}
	return strings.Join(names, " and ")
}

func reasons(p *Page, t *policy.Table) {
	c := t.Policy(policy.Compromise)
	in := t.Instance
	r := tableRounding(t)
	why := fmt.Sprintf("This balances profit, tail risk and regret, which pull in different directions between %s "+
		"and %s; nothing is gained outside that range.",
		r.volume(t.Efficient.Low), r.amount(t.Efficient.High, in.Unit))
	if t.Spans == [3]float64{} {
		best := r.amount(t.Efficient.Low, in.Unit)
		why = "No trade-off is needed: profit, CVaR and regret are all best at " + best + "."
	}
	if c.Unrounded != nil {
		why += fmt.Sprintf(" It is the best multiple of the bid size %s; without one the answer is %s.",
			Number(t.Preferences.Step), r.volume(*c.Unrounded))
	}
	if c.Capacity == in.MaxCapacity {
		why += option.Text(" It is the maximum capacity, so a higher {MaxCapacity} may do better.")
	}
	p.Say("%s Over %s, expected profit is then at least %s, the mean loss in the worst %s of outcomes (CVaR) at "+
		"most %s, and the profit forgone by not knowing the true distribution (regret) at most %s, all per %s.",
		why, candidatesInWords(in), r.money(c.Profit), percent(model.TailMass(in.Alpha)), r.money(c.CVaR),
		r.money(c.Regret), interval(in))
	if share := in.BeyondLimit(); share > 0 {
		p.Say("Caution: %s.", BeyondLimit(share))
	}
}

var policyMeanings = map[string]string{
	"normal":         "if the data were normal",
	"empirical":      "the history's own optimum",
	"support-regret": "from the range alone",
	"profit":         "best worst-case profit",
	"cvar":           "least worst-case CVaR",
	"regret":         "least worst regret",
	"compromise":     "recommended",
}

func policyTable(p *Page, t *policy.Table) {
	g := Grid{Header: slices.Concat([]string{"policy"}, figureTitles, []string{"unmet", "idle", ""})}
	r := tableRounding(t)
	for _, row := range t.Policies {
		meaning := policyMeanings[row.Name]
		if row.Source != "" {
			meaning = "from " + row.Source
		}
		cells := append([]any{row.Name}, r.figures(row.Figures)...)
		g.Add(append(cells, r.volume(row.Unmet), r.volume(row.Idle), meaning)...)
	}
	p.Table(g)
}

func worstTable(p *Page, t *policy.Table) {
	g := Grid{Header: []string{
		"worst for", "candidate", "mean", "SD", "median", "99% quantile", "maximum", "values (probability)",
	}}
	r := tableRounding(t)
	for j, c := range t.WorstCases(t.Policy(policy.Compromise).Capacity) {
		atoms := []string{count(len(c.Values), "value")}
		if len(c.Values) <= 6 {
			atoms = nil
			for i, v := range c.Values {
				atoms = append(atoms, fmt.Sprintf("%s (%s)", digits(v, 6), short(c.Weights[i])))
			}
		}
		g.Add(policy.ObjectiveNames[j], c.Name, r.volume(c.Mean()), r.volume(c.SD()),
			r.volume(c.Quantile(0.5)), r.volume(c.Quantile(0.99)), r.volume(c.Max()), strings.Join(atoms, ", "))
	}
	p.Table(g)
}

func solveFacts(p *Page, t *policy.Table) {
	worst := t.Policy(policy.Compromise).Worst
	p.Fact("Worst for", "profit: %s; CVaR: %s; regret: %s (at the compromise)", worst[0], worst[1], worst[2])
	candidateFacts(p, t.Instance, t.Generator)
}

func candidateFacts(p *Page, in *problem.Instance, g *policy.Generator) {
	var names []string
	for _, c := range in.Candidates {
		if c.Included() {
			names = append(names, c.Name)
		}
	}
	if len(names) > 12 {
		names = append(names[:10], fmt.Sprintf("and %d more", len(names)-10))
	}
	p.Fact("Candidates", "%s; capacity up to %s",
		strings.Join(names, ", "), strings.TrimSpace(short(in.MaxCapacity).String()+" "+in.Unit))
	LeftOut(p, in)
	if g.HasSets() {
		p.Fact("Sets", "on the support [%s, %s]; %s generated; worst cases accurate to %s",
			Number(in.Support.Low), Number(in.Support.High), count(len(g.Candidates)-len(in.Finite()), "member"),
			digits(max(g.Slack, 1e-4), 2))
	}
}

// LeftOut lists the fits that are no candidates, with the reasons.
func LeftOut(p *Page, in *problem.Instance) {
	if in.Ambiguity == nil {
		return
	}
	for _, c := range in.Candidates {
		if !c.Included() {
			p.Fact("Left out", "%s: %s", c.Name, c.Reason)
		}
	}
}

// SolveGroups is one line of text for each group's table.
func SolveGroups(e policy.Engine, names []string, tables []*policy.Table) func(*Page) {
	return func(p *Page) {
		first := tables[0]
		g := Grid{
			Header: slices.Concat([]string{"group", "reserve"}, figureTitles[1:],
				[]string{"empirical", "normal", "values"}),
		}
		var work checked.Work
		var r rounding
		for _, t := range tables {
			own := tableRounding(t)
			r = rounding{max(r.volumeDecimals, own.volumeDecimals), max(r.moneyDecimals, own.moneyDecimals)}
		}
		for i, t := range tables {
			row := slices.Concat([]any{names[i]}, r.figures(t.Policy(policy.Compromise).Figures))
			empirical := r.volume(t.Policy(policy.Empirical).Capacity)
			normal := r.volume(t.Policy(policy.Normal).Capacity)
			g.Add(append(row, empirical, normal, int(t.Instance.History.Observations))...)
			work.Programs += t.Work.Programs
			work.Rounds += t.Work.Rounds
		}
		p.Say("Reserve the compromise below for each group%s. Each is decided on its own values; "+
			"{Format} csv or json gives every policy.", inUnit(first.Instance))
		p.Table(g)
		leftOutOfGroups(p, tables)
		methodFacts(p, balance(first.Preferences, true), solving(e, work))
	}
}

func leftOutOfGroups(p *Page, tables []*policy.Table) {
	groups := map[string]int{}
	for _, t := range tables {
		for _, c := range t.Instance.Candidates {
			if !c.Included() {
				groups[c.Name]++
			}
		}
	}
	var counts []string
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		counts = append(counts, name+" in "+count(groups[name], "group"))
	}
	if counts != nil {
		p.Fact("Left out", "%s; `fit` gives the reasons", strings.Join(counts, ", "))
	}
}

func inUnit(in *problem.Instance) (words string) {
	if in.Unit != "" {
		words = ", in " + in.Unit
	}
	if in.Synthetic {
		words += " (synthetic data)"
	}
	return words
}
