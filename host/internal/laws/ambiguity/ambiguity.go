// Package ambiguity turns a series into the distributions that are held plausible.
package ambiguity

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/laws/sets"
	"github.com/headroom/headroom/sdk"
)

// Limits on what a user can ask for.
const (
	MaxGrid       = 1_000_000
	MaxCandidates = 1000
	MaxValues     = 50_000_000 // over all candidates
)

func tooMany() error {
	return fault.Input("there are more candidates than the limit of %d", MaxCandidates)
}

// History is what candidates are made from.
type History struct {
	*discrete.Distribution
	Observations float64
	Series       series.Series // empty if the order of the observations is not known
}

// Candidate is one distribution, one set of them, or a fit that was left out.
type Candidate struct {
	Name string
	*discrete.Distribution
	Set    sets.Set
	Fitted bool
	Fit    *sdk.Fit // without its values; nil unless a fitter answered
	Reason string   // why it was left out
	// Objection says why the history is implausible under a fit, whether or not that left it out.
	Objection string
	// Refuted is the law of a fit that was left out for its objection.
	Refuted *discrete.Distribution
}

// Included reports whether the candidate is part of the ambiguity set.
func (c Candidate) Included() bool { return c.Distribution != nil || c.Set != nil }

// Law is the candidate's distribution, even if the history refuted it. It is nil for a set or a failed fit.
func (c Candidate) Law() *discrete.Distribution { return cmp.Or(c.Distribution, c.Refuted) }

// Ambiguity is a history and its candidates.
type Ambiguity struct {
	History    History
	Support    sets.Support
	Candidates []Candidate
	Warnings   []string
}

// Builder says which candidates to make.
type Builder struct {
	Specs    []Spec // nil for the default, or for a problem file's own
	Grid     int
	GridRule sdk.GridRule
	Seed     uint64
	Support  *sets.Support // nil for zero to the largest observation
	Given    []Candidate   // a problem file's, which specs may name one by one, or together as "file"
	Fitters  Fitters
	// Similar are reweightings of a history for one decision. They are then the default.
	Similar []Candidate
}

// job makes the candidates of one spec.
type job struct {
	Builder
	History
	spec     Spec
	support  sets.Support
	thinned  func() (*discrete.Distribution, float64)
	screen   func() *screen
	warnings []string
}

func (j *job) warn(format string, args ...any) {
	j.warnings = append(j.warnings, j.spec.Text+": "+option.Sprintf(format, args...))
}

// builtIn are the names that need no fitter.
var builtIn = map[string]func(*job) ([]Candidate, error){
	"empirical":   (*job).empirical,
	"windows":     (*job).windows,
	"bootstrap":   (*job).bootstrap,
	"stress":      (*job).stress,
	"support":     (*job).every,
	"moments":     (*job).moments,
	"band":        (*job).band,
	"dominance":   (*job).dominance,
	"wasserstein": (*job).wasserstein,
}

// IsBuiltIn reports whether the host makes candidates of this name itself, so that no fitter is asked.
func IsBuiltIn(name string) bool { return builtIn[name] != nil || lists[name] != "" || name == "file" }

// Warm starts the fitters that Build will need.
func (b Builder) Warm() {
	for _, spec := range b.expand() {
		if !IsBuiltIn(spec.Name) {
			b.Fitters.Warm(spec.Name)
		}
	}
}

// maxDetail is the most distinct values that a fitter or a set is given.
const maxDetail = 1 << 17

// Build makes all candidates side by side.
func (b Builder) Build(ctx context.Context, h History) (*Ambiguity, error) {
	b.Specs = b.expand()
	a := &Ambiguity{History: h, Support: sets.Support{High: h.Max()}}
	if b.Support != nil {
		a.Support = *b.Support
	}
	if b.Grid*len(b.Specs) > MaxValues {
		return nil, fault.Input("%d candidates of %d values are more than the limit of %d values; lower {Grid}",
			len(b.Specs), b.Grid, MaxValues)
	}
	thinned := sync.OnceValues(func() (*discrete.Distribution, float64) { return h.Thin(maxDetail) })
	screen := sync.OnceValue(func() *screen { return newScreen(h) })
	jobs := make([]*job, len(b.Specs))
	made := make([][]Candidate, len(b.Specs))
	errs := make([]error, len(b.Specs))
	var group sync.WaitGroup
	slots := make(chan struct{}, 8) // the time-out runs while a fit waits for a core
	for i, spec := range b.Specs {
		jobs[i] = &job{Builder: b, History: h, spec: spec, support: a.Support, thinned: thinned, screen: screen}
		slots <- struct{}{}
		group.Go(func() {
			made[i], errs[i] = jobs[i].run(ctx)
			<-slots
		})
	}
	group.Wait()
	for i, j := range jobs {
		if errs[i] != nil {
			return nil, fmt.Errorf("candidate %s: %w", j.spec.Text, errs[i])
		}
		a.Candidates = append(a.Candidates, made[i]...)
		a.Warnings = append(a.Warnings, j.warnings...)
	}
	if len(a.Candidates) > MaxCandidates {
		return nil, tooMany()
	}
	return a, nil
}

func (j *job) run(ctx context.Context) ([]Candidate, error) {
	i := slices.IndexFunc(j.Given, func(c Candidate) bool { return c.Name == j.spec.Text && c.Included() })
	if i >= 0 {
		return j.Given[i : i+1], nil
	}
	if j.spec.Text == "file" && j.Given != nil {
		return j.Given, nil
	}
	if j.spec.Text == Default && j.Similar != nil {
		return j.Similar, nil
	}
	if j.Similar != nil && (j.spec.Name == "windows" || j.spec.Name == "bootstrap") {
		return nil, fault.Input("it takes the history in order of time, so it cannot go with {Given}; " +
			"the default candidates already cover drift and noise")
	}
	if lists[j.spec.Name] != "" {
		return nil, j.spec.read().err // a list takes no options
	}
	if build, ok := builtIn[j.spec.Name]; ok {
		return build(j)
	}
	return j.fit(ctx)
}
