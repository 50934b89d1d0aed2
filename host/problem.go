package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/reserve/study"
	"github.com/headroom/headroom/sdk"
)

// Limits on what the options may ask for.
const (
	MaxGrid      = ambiguity.MaxGrid
	MaxDivisions = study.MaxDivisions
	MaxResamples = study.MaxResamples
)

// ProblemOptions say what is to be decided, and which distributions of the call are held plausible.
type ProblemOptions struct {
	SeriesOptions

	// The amounts per unit of capacity and per period. Nil takes a problem file's, or else the paper's 8, 4, 0 and 12.
	Revenue, Cost, Salvage, Penalty *float64
	Alpha                           *float64 // CVaR is the mean loss beyond this level; 0.9
	MaxCapacity                     *float64 // by default the largest call

	// Candidates are specs with commas between them, such as "empirical,gh:lambda=free,wasserstein:radius=3".
	// By default they are a problem file's own, or else the list "default".
	Candidates string
	Grid       int         // how many values stand for each fitted law; 5,000
	GridRule   string      // each cell's "mean" or "midpoint"
	Support    *[2]float64 // the range of possible calls; by default from zero to the largest
	Seed       *uint64     // of every resampling; 1

	// A family is looked for among Fitters, then among Plugins, then among the bundled fitters.
	Fitters []sdk.Fitter `json:"-"`
	Plugins *Plugins     `json:"-"`
}

// Validate reports the first thing wrong with the options that does not depend on the data.
func (o ProblemOptions) Validate() error {
	_, err := o.recipe()
	return err
}

// ExpectHistory is an optional step before reading a history. It checks the economics, which no problem file
// will complete, and starts the fitter plugins, so that they get ready during the reading.
func (o ProblemOptions) ExpectHistory() error {
	r, err := o.recipe()
	if err := cmp.Or(err, r.Terms.Validate()); err != nil {
		return err
	}
	r.Candidates.Warm()
	return nil
}

func (o ProblemOptions) seed() uint64 { return *cmp.Or(o.Seed, new(uint64(1))) }

func (o ProblemOptions) recipe() (problem.Recipe, error) {
	var c checks
	r := problem.Recipe{
		Series: o.options(&c),
		Terms: problem.Terms{
			Revenue: o.Revenue, Cost: o.Cost, Salvage: o.Salvage, Penalty: o.Penalty, Alpha: o.Alpha,
			MaxCapacity: o.MaxCapacity,
		},
		Candidates: ambiguity.Builder{
			Grid:    cmp.Or(o.Grid, 5000),
			Seed:    o.seed(),
			Fitters: fitterSearch{o.Fitters, o.Plugins},
		},
	}
	c.count("{Grid}", o.Grid, 1, MaxGrid)
	c.oneOf("{GridRule}", o.GridRule, "mean", "midpoint")
	if o.GridRule == "midpoint" {
		r.Candidates.GridRule = sdk.CellMidpoint
	}
	if o.Support != nil {
		low, high := o.Support[0], o.Support[1]
		c.require(low >= 0 && low <= high && high <= numeric.MaxValue,
			"{Support} %g:%g must have 0 ≤ LO ≤ HI ≤ %g", low, high, numeric.MaxValue)
		r.Candidates.Support = &sets.Support{Low: low, High: high}
	}
	if o.Candidates != "" {
		specs, err := ambiguity.Parse(o.Candidates)
		c.require(err == nil, "{Candidates}: %w", err)
		r.Candidates.Specs = specs
	}
	return r, c.err
}

// Problem is economics and candidates. [Write] shows how each candidate compares with the history.
type Problem struct {
	Revenue, Cost, Salvage, Penalty float64
	Alpha, MaxCapacity              float64
	Unit                            string
	Assumed                         []string // the terms for which the paper's example values stand in
	Candidates                      []Candidate
	Warnings                        []string
	shown

	data     *Data
	recipe   problem.Recipe
	instance *problem.Instance
}

// Candidate is a distribution of the call, a set of distributions, or a fit that was left out.
type Candidate struct {
	Name    string
	IsSet   bool
	LeftOut string // the reason, or empty if the candidate counts

	law *discrete.Distribution
}

// Law returns the candidate's ascending values and their probabilities. A set or a failed fit has none.
func (c Candidate) Law() (values, probabilities []float64) {
	if c.law == nil {
		return nil, nil
	}
	return slices.Clone(c.law.Values), slices.Clone(c.law.Weights)
}

// NewProblem makes the candidates.
func NewProblem(ctx context.Context, d *Data, o ProblemOptions) (*Problem, error) {
	recipe, err := o.recipe()
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	in, err := d.instance(ctx, recipe)
	if err != nil {
		return nil, public(err)
	}
	p := &Problem{
		Revenue: in.Revenue, Cost: in.Cost, Salvage: in.Salvage, Penalty: in.Penalty,
		Alpha: in.Alpha, MaxCapacity: in.MaxCapacity, Unit: in.Unit,
		Assumed:  slices.Clone(in.Assumed),
		Warnings: withBeyondLimit(in.Warnings, in.BeyondLimit()),
		data:     d, recipe: recipe, instance: in,
	}
	for _, c := range in.Candidates {
		p.Candidates = append(p.Candidates,
			Candidate{Name: c.Name, IsSet: c.Set != nil, LeftOut: c.Reason, law: c.Law()})
	}
	p.shown = shown{source: d.source(recipe.Series), terms: in, warnings: slices.Concat(d.Warnings, p.Warnings)}
	p.result = func(WriteOptions) render.Result { return render.Fit(study.CompareFits(in)) }
	return p, nil
}

func (d *Data) instance(ctx context.Context, recipe problem.Recipe) (*problem.Instance, error) {
	switch {
	case d != nil && (d.auction != nil || d.markets != nil):
		return nil, fault.Input("%s is for the daily auction, which `bid` decides", cmp.Or(d.fileName, "this input"))
	case d == nil || d.history == nil && d.file == nil:
		return nil, fault.Input("there are no data; they come from Read, ReadFrom or NewHistory")
	case d.history != nil:
		return recipe.FromHistory(ctx, d.history)
	}
	in, err := recipe.FromFile(ctx, d.file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.fileName, err)
	}
	return in, nil
}

func withBeyondLimit(warnings []string, share float64) []string {
	warnings = slices.Clone(warnings)
	if share > 0 {
		warnings = append(warnings, render.BeyondLimit(share))
	}
	return warnings
}

// check refuses a problem that this package did not make.
func (p *Problem) check() error {
	if p == nil || p.instance == nil {
		return fault.Input("there is no problem; it comes from NewProblem")
	}
	return nil
}

// Save writes a problem file, which [Read] opens.
func (p *Problem) Save(w io.Writer) error {
	if err := p.check(); err != nil {
		return err
	}
	if err := p.instance.CheckCandidates(); err != nil {
		return err
	}
	return problem.Write(w, p.instance)
}
