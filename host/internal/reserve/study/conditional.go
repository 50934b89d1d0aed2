package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/condition"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/reserve/formulate"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/checked"
)

// decisionsAtOnce is how many conditional decisions are in progress together, so that their programs share calls.
const decisionsAtOnce = 64

// decision is one capacity for each policy, which holds for some intervals in a row.
type decision struct {
	label      string                // for an error
	count      int                   // of the intervals that it holds for
	situations []condition.Situation // of those intervals, if it is conditional
	*answer
}

// answer is shared by the decisions that have the same candidates.
type answer struct {
	policies []policy.Policy
	law      *discrete.Distribution
	size     float64 // the effective one, if it was asked for
	leftOut  []string
	warnings []string
	work     checked.Work
}

// decideAll gives each decision its answer, and returns the distinct ones.
// It finds their effective sizes only if counted is set.
func (s Study) decideAll(
	ctx context.Context, c *problem.Conditioner, decisions []decision, counted bool, done func(decisions int),
) ([]*answer, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	// A full program is large, and needs the time-out to itself.
	if s.Engine.Solver != nil && s.Engine.Formulation == formulate.Cuts {
		s.Engine.Solver = checked.Batched(ctx, s.Engine.Solver)
		group.SetLimit(decisionsAtOnce)
	}
	// So does a fit, which must not wait for a core behind many others.
	building := make(chan struct{}, runtime.GOMAXPROCS(0))
	known := map[string]*answer{}
	var distinct []*answer
	for i := range decisions {
		d := &decisions[i]
		key := c.Key(d.situations)
		if known[key] != nil {
			d.answer = known[key]
			done(1)
			continue
		}
		d.answer = new(answer)
		known[key] = d.answer
		distinct = append(distinct, d.answer)
		group.Go(func() error {
			defer done(1)
			if err := ctx.Err(); err != nil {
				return err
			}
			building <- struct{}{}
			in, err := c.Instance(ctx, d.situations, counted)
			<-building
			if err == nil {
				err = s.decide(ctx, in, c.Recipe, d.answer)
			}
			if err != nil {
				return fmt.Errorf("for %s: %w", d.label, err)
			}
			return nil
		})
	}
	return distinct, group.Wait()
}

// decide solves an instance, and its solved policies again with each spec that its recipe varies.
func (s Study) decide(ctx context.Context, in *problem.Instance, recipe problem.Recipe, a *answer) error {
	t, err := s.Engine.Decide(ctx, in, s.Preferences)
	if err != nil {
		return err
	}
	*a = answer{policies: t.Policies, law: in.History.Distribution, size: in.History.Observations, work: t.Work}
	a.warnings = slices.Clone(in.Warnings)
	for _, c := range in.Candidates {
		if !c.Included() {
			a.leftOut = append(a.leftOut, c.Name)
		}
	}
	for _, spec := range recipe.Vary {
		variant, err := recipe.With(ctx, in, spec)
		if err != nil {
			return err
		}
		t, err := s.Engine.Decide(ctx, variant, s.Preferences)
		if err != nil {
			return err
		}
		for _, p := range t.Policies {
			if p.Certificate != nil {
				p.Name += "+" + spec.Text
				a.policies = append(a.policies, p)
			}
		}
		a.warnings = append(a.warnings, variant.Warnings...)
	}
	return nil
}

// firstWarnings keeps one warning for each candidate, since many decisions repeat it with other figures.
func firstWarnings(answers []*answer) (warnings []string) {
	if len(answers) == 1 {
		return answers[0].warnings
	}
	counts := map[string]int{}
	candidateOf := func(warning string) string {
		name, _, _ := strings.Cut(warning, ": ")
		return name
	}
	for _, a := range answers {
		seen := map[string]bool{}
		for _, warning := range a.warnings {
			name := candidateOf(warning)
			if counts[name] == 0 {
				warnings = append(warnings, warning)
			}
			if !seen[name] {
				counts[name]++
			}
			seen[name] = true
		}
	}
	for i, warning := range warnings {
		warnings[i] += fmt.Sprintf(" (it warns in %d of %d distinct decisions)",
			counts[candidateOf(warning)], len(answers))
	}
	return warnings
}

// Learning is what conditioning found in the training data.
type Learning struct {
	Given []string `json:"given"`
	// Conditional is false if there was too little history, so that the answer is the unconditional one.
	Conditional bool                   `json:"conditional"`
	Gain        float64                `json:"cost_saved_in_training"` // see [condition.Model]
	Importance  []condition.Importance `json:"importance"`
	// EffectiveSize is the median number of observations that a decision rests on.
	EffectiveSize float64 `json:"effective_observations"`
}

func newLearning(given []string, c *problem.Conditioner, sizes []float64) Learning {
	l := Learning{Given: given, Importance: []condition.Importance{}, EffectiveSize: numeric.Median(sizes)}
	if c.Model != nil {
		l.Conditional, l.Gain, l.Importance = true, c.Model.Gain, c.Model.Importance
	}
	return l
}

// meanLearning is that of a backtest, over the folds that had enough history.
func meanLearning(folds []Fold) *Learning {
	mean := &Learning{Given: folds[0].learning.Given, Importance: []condition.Importance{}}
	rises := map[string]float64{}
	var sizes []float64
	var count float64
	for _, f := range folds {
		sizes = append(sizes, f.learning.EffectiveSize)
		if f.learning.Conditional {
			count++
			mean.Gain += f.learning.Gain
		}
		for _, input := range f.learning.Importance {
			rises[input.Input] += input.Rise
		}
	}
	mean.Conditional = count > 0
	mean.Gain /= max(count, 1)
	mean.EffectiveSize = numeric.Median(sizes)
	for _, input := range slices.Sorted(maps.Keys(rises)) {
		mean.Importance = append(mean.Importance, condition.Importance{Input: input, Rise: rises[input] / count})
	}
	slices.SortStableFunc(mean.Importance, func(a, b condition.Importance) int { return cmp.Compare(b.Rise, a.Rise) })
	return mean
}
