package host

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
	"github.com/headroom/headroom/sdk"
)

// Progress hears that a piece of work of so many steps begins.
// It returns what is to hear of finished steps, from any goroutine.
type Progress func(what string, steps int) (done func(steps int))

func (p Progress) orSilent() study.Progress {
	if p == nil {
		return func(string, int) func(int) { return func(int) {} }
	}
	return study.Progress(p)
}

// SolveOptions say how the capacity is chosen, and by which solver.
type SolveOptions struct {
	Balance
	Step float64   // the bid size, of which solved policies take the best multiple
	At   []float64 // capacities to score as well

	// Solver may be your own, one from [Plugins.Solver], or [Exact]. By default it is the bundled gonum solver.
	Solver      sdk.Solver `json:"-"`
	Formulation string     // "cuts" (small programs) or "full" (the paper's program)
	Progress    Progress   `json:"-"`
}

// Validate reports the first thing wrong with the options.
func (o SolveOptions) Validate() error {
	_, err := o.preferences()
	return err
}

func (o SolveOptions) preferences() (policy.Preferences, error) {
	var c checks
	p := policy.Preferences{Balance: o.balance(&c), Step: o.Step, At: slices.Clone(o.At)}
	c.positive("{Step}", o.Step)
	c.oneOf("{Formulation}", o.Formulation, "cuts", "full")
	c.finite("{At}", o.At...)
	for _, q := range o.At {
		c.require(q >= 0, "{At} %g must not be negative", q)
	}
	return p, c.err
}

func (o SolveOptions) study(ctx context.Context) (study.Study, error) {
	preferences, err := o.preferences()
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return study.Study{}, err
	}
	engine, err := newEngine(ctx, o.Solver, formulate.Formulation(cmp.Or(o.Formulation, "cuts")))
	return study.Study{Engine: engine, Preferences: preferences, Progress: o.Progress.orSilent()}, err
}

// Outcome is a capacity and its worst cases over all candidates, per period.
type Outcome struct {
	Capacity    float64
	WorstProfit float64 // the least expected profit
	WorstCVaR   float64 // the most mean loss in the worst 1 − α of outcomes
	WorstRegret float64 // the most profit forgone by not knowing the distribution
}

func outcome(f policy.Figures) Outcome {
	return Outcome{Capacity: f.Capacity, WorstProfit: f.Profit, WorstCVaR: f.CVaR, WorstRegret: f.Regret}
}

// Policy is one way to choose the capacity.
type Policy struct {
	// Name is one of the rules "normal", "empirical", "best-fit" and "support-regret", one of the solved policies
	// "profit", "cvar", "regret" and "compromise", or "given", "given-2" and so on for [SolveOptions.At].
	Name string
	Outcome
	Unmet, Idle float64   // the worst expected shortfall and surplus
	WorstFor    [3]string // the candidates behind the three worst cases
	// A solved policy has its objective, and the gap by which the solver's answer missed the exact optimum.
	Solved         bool
	Objective, Gap float64
}

func policies(rows []policy.Policy) (all []Policy) {
	for _, row := range rows {
		p := Policy{
			Name:     row.Name,
			Outcome:  outcome(row.Figures),
			Unmet:    row.Unmet,
			Idle:     row.Idle,
			WorstFor: row.Worst,
		}
		if row.Certificate != nil {
			p.Solved, p.Objective, p.Gap = true, row.Objective, row.Gap
		}
		all = append(all, p)
	}
	return all
}

// Decision is the recommended capacity, beside every other policy.
type Decision struct {
	Outcome   // of the compromise
	Policies  []Policy
	Efficient [2]float64 // outside this range of capacities, all three objectives can be improved together
	Solver    string
	shown

	problem *Problem
	study   study.Study
	table   *policy.Table
}

// Solve finds the compromise and the other policies, and certifies each solved one against the exact optimum.
func Solve(ctx context.Context, p *Problem, o SolveOptions) (*Decision, error) {
	s, err := o.study(ctx)
	if err := cmp.Or(p.check(), err); err != nil {
		return nil, public(err)
	}
	t, err := s.Engine.Decide(ctx, p.instance, s.Preferences)
	if err != nil {
		return nil, public(err)
	}
	return &Decision{
		Outcome:   outcome(t.Policy(policy.Compromise).Figures),
		Policies:  policies(t.Policies),
		Efficient: [2]float64{t.Efficient.Low, t.Efficient.High},
		Solver:    s.Engine.Name,
		shown:     p.with(func(o WriteOptions) render.Result { return render.Solve(s.Engine, t, o.WorstCases) }),
		problem:   p, study: s, table: t,
	}, nil
}

// Policy finds a policy by its name.
func (d *Decision) Policy(name string) (p Policy, found bool) {
	i := slices.IndexFunc(d.Policies, func(p Policy) bool { return p.Name == name })
	if i < 0 {
		return Policy{}, false
	}
	return d.Policies[i], true
}

// check refuses a decision that this package did not make.
func (d *Decision) check() error {
	if d == nil || d.table == nil {
		return fault.Input("there is no decision; it comes from Solve")
	}
	return nil
}

// SaveWorstCases writes a problem file whose candidates are the distributions behind the compromise's three figures.
func (d *Decision) SaveWorstCases(w io.Writer) error {
	if err := d.check(); err != nil {
		return err
	}
	return problem.Write(w, d.table.WorstCaseProblem())
}
