package ambiguity

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/sdk"
)

// fit asks a plugin, and tests its answer against the history.
// A fit that cannot be made is an error only if the user asked for the family by name.
func (j *job) fit(ctx context.Context) ([]Candidate, error) {
	c := Candidate{Name: j.spec.Text, Fitted: true}
	fit, err := j.askFitter(ctx)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && j.spec.optional && !errors.As(err, new(Distrusted)):
		return j.leaveOut(c, err.Error()), nil
	case err != nil:
		return nil, err
	}
	values, weights := fit.Values, fit.Weights
	fit.Values = nil
	fit.Weights = nil
	c.Fit = &fit
	if fit.InfiniteMean() {
		j.passOn(fit.Warnings)
		reason := fmt.Sprintf("its tail index is %.3g, so its mean is infinite and no objective is defined",
			fit.TailIndex)
		return j.leaveOut(c, reason), nil
	}
	if slices.Max(values) > numeric.MaxValue {
		j.passOn(fit.Warnings)
		return j.leaveOut(c, fmt.Sprintf("its values reach beyond the limit of %g", numeric.MaxValue)), nil
	}
	law, err := discrete.New(values, weights)
	if err != nil {
		return nil, err
	}
	c.Objection = j.screen().objection(law)
	if c.Objection != "" && j.spec.screened {
		// This is the screen at work and no mishap, so there is no warning.
		c.Reason = c.Objection
		c.Refuted = law
		return []Candidate{c}, nil
	}
	c.Distribution = law
	j.passOn(fit.Warnings)
	if fit.TailIndex > 0 && fit.TailIndex <= 2 {
		j.warn("its tail index is %.3g, so its variance is infinite; the worst cases rest on its far tail",
			fit.TailIndex)
	}
	if c.Objection != "" {
		j.warn("kept as asked, though the history speaks against it: %s", c.Objection)
	}
	return []Candidate{c}, nil
}

// askFitter returns a fit that keeps the contract.
func (j *job) askFitter(ctx context.Context) (sdk.Fit, error) {
	fitter, err := j.Fitters.Find(ctx, j.spec.Name)
	if unknown, is := errors.AsType[*UnknownFamily](err); is {
		names := append(unknown.Offered, slices.Sorted(maps.Keys(builtIn))...)
		return sdk.Fit{}, fault.Input("%w; choose from %s", err, strings.Join(names, ", "))
	}
	if err != nil {
		return sdk.Fit{}, err
	}
	if j.spec.optional && fitter.Outside != "" {
		j.warn("it comes from %s, which hides the bundled family", fitter.Outside)
	}
	observed, _ := j.thinned()
	fit, err := fitter.Fit(ctx, sdk.FitRequest{
		Family:   j.spec.Name,
		Options:  j.spec.Options,
		Values:   observed.Values,
		Weights:  Counts(observed, j.Observations),
		Grid:     j.Grid,
		GridRule: j.GridRule,
		Seed:     j.Seed,
	})
	if _, refused := errors.AsType[*sdk.Refusal](err); refused {
		return fit, fault.Input("%w", err)
	}
	var misbehaviour interface{ PluginFault() }
	if err != nil && !errors.As(err, &misbehaviour) {
		return fit, fmt.Errorf("the fit failed: %w", err)
	}
	return fit, err
}

// passOn repeats a fitter's warnings, within bounds.
func (j *job) passOn(warnings []string) {
	for _, warning := range warnings[:min(len(warnings), 10)] {
		j.warn("%.500s", warning)
	}
}

// leaveOut keeps the first line as the reason. The warning also has the rest, such as a plugin's log.
func (j *job) leaveOut(c Candidate, reason string) []Candidate {
	c.Reason, _, _ = strings.Cut(reason, "\n")
	j.warn("left out: %s", reason)
	return []Candidate{c}
}

// Counts is how often each value of d was seen among so many observations.
func Counts(d *discrete.Distribution, observations float64) []float64 {
	counts := make([]float64, len(d.Weights))
	for i, w := range d.Weights {
		counts[i] = w * observations
		if math.Abs(counts[i]-math.Round(counts[i])) < 1e-13*counts[i] {
			counts[i] = math.Round(counts[i])
		}
	}
	return counts
}

// Fitters are the fitters at hand, in this process or as plugins.
type Fitters interface {
	// Find returns the first that offers a family, or else an [*UnknownFamily] or the reason why it cannot tell.
	Find(ctx context.Context, family string) (Fitter, error)
	// Warm starts what Find will need, and returns at once.
	Warm(family string)
}

// Fitter fits one family.
type Fitter struct {
	// Fit returns a fit that keeps the contract. An error that has a method PluginFault is the plugin's misbehaviour.
	Fit func(context.Context, sdk.FitRequest) (sdk.Fit, error)
	// Outside names the plugin, unless it is a bundled one.
	Outside string
}

// UnknownFamily is the error for a family that no fitter offers.
type UnknownFamily struct{ Offered []string }

func (e *UnknownFamily) Error() string { return "no installed fitter offers this family" }

// Distrusted marks a fitter that the user's own check refuses. That is an error even for a default family.
type Distrusted struct{ Cause error }

func (d Distrusted) Error() string { return d.Cause.Error() }

func (d Distrusted) Unwrap() error { return d.Cause }
