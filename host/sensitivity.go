package host

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/goal"
	"github.com/headroom/headroom/host/internal/output/render"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// Bootstrap says how intervals are made, from resamples of whole days.
type Bootstrap struct {
	Resamples  int     // 1,000
	Confidence float64 // 0.95
	BlockDays  int     // how many days in a row are kept together; 1
}

// maxDays bounds every count of days.
const maxDays = 35_000

func (b Bootstrap) bootstrap(c *checks, seed uint64) goal.Bootstrap {
	c.count("{Resamples}", b.Resamples, 10, MaxResamples)
	c.count("{BlockDays}", b.BlockDays, 1, maxDays)
	c.require(b.Confidence >= 0 && b.Confidence < 1, "{Confidence} %g must lie strictly between 0 and 1", b.Confidence)
	return goal.Bootstrap{
		Resamples:  cmp.Or(b.Resamples, 1000),
		Confidence: cmp.Or(b.Confidence, 0.95),
		BlockDays:  cmp.Or(b.BlockDays, 1),
		Seed:       seed,
	}
}

// SensitivityOptions say what is varied.
type SensitivityOptions struct {
	// Fractiles are the critical fractiles at which the normal rule is compared with the history; 0.6 to 0.9.
	Fractiles []float64
	// Sweeps are the values to try for "revenue", "cost", "salvage", "penalty" or "alpha".
	// One that is not listed goes 25% and 50% to either side.
	Sweeps map[string][]float64
	Bootstrap
}

// Validate reports the first thing wrong with the options.
func (o SensitivityOptions) Validate() error {
	var c checks
	o.bootstrap(&c, 0)
	for _, fractile := range o.Fractiles {
		c.require(fractile >= 1e-9 && fractile <= 1-1e-9, "{Fractiles} %s must lie strictly between 0 and 1",
			list(o.Fractiles))
	}
	for _, name := range slices.Sorted(maps.Keys(o.Sweeps)) {
		c.require(slices.Contains(study.Parameters, name), "{Sweeps} %q must be NAME=V1,V2 with a name among %s",
			name+"="+list(o.Sweeps[name]), strings.Join(study.Parameters, ", "))
	}
	return c.err
}

func (o SensitivityOptions) fractiles() []float64 {
	if len(o.Fractiles) == 0 {
		return []float64{0.6, 0.7, 0.8, 0.9}
	}
	return o.Fractiles
}

// study is the decision's, with these intervals.
func (o SensitivityOptions) study(d *Decision) (study.Study, error) {
	if err := cmp.Or(d.check(), o.Validate()); err != nil {
		return study.Study{}, err
	}
	s := d.study
	s.Bootstrap = o.bootstrap(new(checks), d.problem.recipe.Candidates.Seed)
	return s, nil
}

// Sensitivity is what moves the compromise. [Write] also shows the normal rule's error and an interval for the
// quantile.
type Sensitivity struct {
	Variants []Variant
	shown
}

// Variant is the compromise after one change: a Parameter set to Value, or the candidate Without left out.
type Variant struct {
	Parameter string
	Value     float64
	Without   string
	Outcome
	Refused string // why there is no outcome
}

func (v Variant) with(o study.Outcome) Variant {
	if o.Figures != nil {
		v.Outcome = outcome(*o.Figures)
	}
	v.Refused = o.Refused
	return v
}

// NewSensitivity solves a decision's problem again with one thing changed at a time.
func NewSensitivity(ctx context.Context, d *Decision, o SensitivityOptions) (*Sensitivity, error) {
	s, err := o.study(d)
	if err != nil {
		return nil, err
	}
	varied, err := s.Sensitivity(ctx, d.table, o.fractiles(), o.Sweeps)
	if err != nil {
		return nil, public(err)
	}
	result := &Sensitivity{shown: d.with(always(render.Sensitivity(s.Engine, varied)))}
	for _, sweep := range varied.Sweeps {
		result.Variants = append(result.Variants,
			Variant{Parameter: sweep.Parameter, Value: sweep.Value}.with(sweep.Outcome))
	}
	for _, left := range varied.LeftOut {
		result.Variants = append(result.Variants, Variant{Without: left.Candidate}.with(left.Outcome))
	}
	return result, nil
}
