package policy

import (
	"context"
	"fmt"
	"math"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/reserve/model"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// The names of the policies that others refer to.
const (
	Normal        = "normal"
	Empirical     = "empirical"
	Conditional   = "conditional"
	BestFit       = "best-fit"
	SupportRegret = "support-regret"
	Compromise    = "compromise"
	Given         = "given"
)

// IsSimple reports whether a policy is one of the benchmarks, which need no solver.
func IsSimple(name string) bool {
	return name == Normal || name == Empirical || name == Conditional || name == BestFit || name == SupportRegret
}

// ObjectiveNames are the three objectives, and the policies that each minimise one.
var ObjectiveNames = [3]string{"profit", "cvar", "regret"}

// Figures are a capacity and its worst cases.
type Figures struct {
	Capacity float64 `json:"capacity"`
	Profit   float64 `json:"worst_expected_profit"`
	CVaR     float64 `json:"worst_cvar"`
	Regret   float64 `json:"max_regret"`
}

// FiguresAt scores a point of the model.
func FiguresAt(m *model.Model, p model.Point) Figures {
	v := m.Values(p)
	return Figures{p.Capacity, 0 - v[goal.Loss], v[goal.CVaR], v[goal.Regret]}
}

// Policy is one row of the table.
type Policy struct {
	Name string `json:"name"`
	Figures
	Unmet float64   `json:"unmet"`
	Idle  float64   `json:"idle"`
	Worst [3]string `json:"worst_candidates"`
	// Source is the candidate that best-fit comes from.
	Source string `json:"source,omitempty"`
	*Certificate
}

// Certificate is what a solved policy adds.
type Certificate struct {
	Objective float64 `json:"objective"`
	// Gap is by how much the solver's answer misses the exact optimum's objective, before any bid size.
	Gap       float64  `json:"gap"`
	Unrounded *float64 `json:"unrounded_capacity,omitempty"`
}

// Table is every policy for one instance.
type Table struct {
	Instance *problem.Instance
	*Generator
	Preferences Preferences
	Goal        goal.Goal
	Policies    []Policy
	Work        checked.Work
}

// Policy finds a row by its name.
func (t *Table) Policy(name string) Policy { return Find(t.Policies, name) }

// Find is the row of that name, or else an empty one.
func Find(rows []Policy, name string) Policy {
	for _, p := range rows {
		if p.Name == name {
			return p
		}
	}
	return Policy{}
}

// Decide solves the three boundary policies and the compromise, and scores them beside the benchmarks.
func (e Engine) Decide(ctx context.Context, in *problem.Instance, p Preferences) (*Table, error) {
	t := &Table{Instance: in, Preferences: p, Policies: benchmarks(in)}
	var fixed []float64
	for _, row := range t.Policies {
		fixed = append(fixed, row.Capacity)
	}
	for _, q := range p.At {
		if q > in.MaxCapacity {
			return nil, fault.Input("{At} %g is above the maximum capacity %g; raise that with {MaxCapacity}",
				q, in.MaxCapacity)
		}
	}
	var err error
	t.Generator, err = e.Prepare(ctx, in, p, p.All, append(fixed, p.At...))
	if err != nil {
		return nil, err
	}
	all := p.All(t.Model)
	solved, work, err := e.Choose(ctx, t.Model, p, all)
	if err != nil {
		return nil, err
	}
	t.Goal = all[3]
	t.Work = work
	for j, name := range append(ObjectiveNames[:], Compromise) {
		if name != Compromise {
			solved[j].Objective += t.Ideal[j]
		}
		row := Policy{Name: name, Figures: solved[j].Figures, Certificate: &solved[j].Certificate}
		t.Policies = append(t.Policies, row)
	}
	for i, q := range p.At {
		name := Given
		if i > 0 {
			name = fmt.Sprintf("%s-%d", Given, i+1)
		}
		t.Policies = append(t.Policies, Policy{Name: name, Figures: Figures{Capacity: q}})
	}
	for i := range t.Policies {
		if err := t.score(ctx, &t.Policies[i]); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// Prepare makes a model that is right at the goals' optima and at some other capacities.
func (e Engine) Prepare(
	ctx context.Context, in *problem.Instance, p Preferences, goals func(*model.Model) []goal.Goal, also []float64,
) (*Generator, error) {
	g, err := NewGenerator(ctx, in, e.LP)
	if err != nil {
		return nil, err
	}
	capacities := func() []float64 { return append(p.decisiveCapacities(g.Model, goals(g.Model)), also...) }
	if err := g.Settle(ctx, capacities); err != nil {
		return nil, err
	}
	return g, p.checkLimits(g.Model)
}

// Choice is a certified optimum, moved to the bid size if there is one.
type Choice struct {
	Figures
	Certificate
}

// Choose is [Engine.Solve] with the bid size applied.
func (e Engine) Choose(
	ctx context.Context, m *model.Model, p Preferences, goals []goal.Goal,
) ([]Choice, checked.Work, error) {
	answers, work, err := e.Solve(ctx, m, goals)
	if err != nil {
		return nil, work, err
	}
	choices := make([]Choice, len(goals))
	for i, a := range answers {
		point := a.Point
		if p.Step > 0 {
			q, found := m.BestMultiple(goals[i], a.Capacity, p.Step)
			if !found {
				return nil, work, fault.Input("%w: no multiple of {Step} %g meets them; capacity %.7g does, "+
					"so loosen a limit or use a smaller step", goal.ErrLimits, p.Step, a.Capacity)
			}
			point = m.At(q)
			choices[i].Unrounded = new(a.Capacity)
		}
		choices[i].Figures = FiguresAt(m, point)
		choices[i].Objective = goals[i].Value(point.Rise)
		choices[i].Gap = a.Gap
		if math.IsInf(choices[i].Objective, 0) {
			return nil, work, fault.Input("the objective overflows; give a larger {Scales}")
		}
	}
	return choices, work, nil
}

func (t *Table) score(ctx context.Context, row *Policy) (err error) {
	point := t.At(row.Capacity)
	row.Figures = FiguresAt(t.Model, point)
	for j, k := range point.Worst {
		row.Worst[j] = t.Model.Candidates[k].Name
	}
	row.Unmet, row.Idle, err = t.service(ctx, row.Capacity)
	return err
}

// benchmarks are the rules that need no solver.
func benchmarks(in *problem.Instance) []Policy {
	row := func(name string, q float64) Policy { return Policy{Name: name, Figures: Figures{Capacity: q}} }
	empirical := in.Critical(in.History.Distribution)
	rules := in.Rules()
	rows := []Policy{row(Normal, rules.Normal), row(Empirical, rules.Empirical)}
	if in.Unconditional != nil {
		rows = append(rows, row(Conditional, empirical))
	}
	best := row(BestFit, math.Inf(1))
	for _, c := range in.Candidates {
		if !c.Fitted || c.Law() == nil {
			continue
		}
		if q := in.Critical(c.Law()); math.Abs(q-empirical) < math.Abs(best.Capacity-empirical) {
			best.Capacity = q
			best.Source = c.Name
		}
	}
	if !math.IsInf(best.Capacity, 1) {
		rows = append(rows, best)
	}
	return append(rows, row(SupportRegret, rules.SupportRegret))
}

// WorstCases are the distributions behind the three figures at a capacity of the table.
func (t *Table) WorstCases(q float64) (cases [3]model.Candidate) {
	for j, k := range t.At(q).Worst {
		cases[j] = t.Candidates[k]
	}
	return cases
}

// WorstCaseProblem has the compromise's three worst cases as its only candidates.
func (t *Table) WorstCaseProblem() *problem.Instance {
	in := *t.Instance
	in.Ambiguity = &ambiguity.Ambiguity{History: in.History, Support: in.Support}
	for j, c := range t.WorstCases(t.Policy(Compromise).Capacity) {
		name := "worst for " + ObjectiveNames[j] + ": " + c.Name
		in.Candidates = append(in.Candidates, ambiguity.Candidate{Name: name, Distribution: c.Distribution})
	}
	return &in
}
