package ambiguity

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/dist"
	"github.com/headroom/headroom/host/internal/fault"
	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/sdk"
)

// fit asks a plugin. A plugin that misbehaves is always an error; a fit that
// cannot be made is one only if the user asked for the family by name.
func (j *job) fit(ctx context.Context) ([]Candidate, error) {
	fitter, err := j.Plugins.Fitter(ctx, j.spec.Name)
	if unknown, is := errors.AsType[*launch.UnknownFamily](err); is {
		return nil, fault.Input("%w; choose from %s", err, strings.Join(append(unknown.Offered, slices.Sorted(maps.Keys(builtIn))...), ", "))
	}
	if err != nil {
		return nil, err
	}
	if j.Default && !slices.Contains(j.Plugins.Bundled[launch.FitterKind], fitter.Name) {
		j.warn("it comes from %s, which hides the bundled family", fitter.Location)
	}
	observed, _ := j.thinned()
	request := sdk.FitRequest{Family: j.spec.Name, Options: j.spec.Options, Values: observed.Values, Grid: j.Grid, GridRule: j.GridRule, Seed: j.Seed}
	request.Weights = Counts(observed, j.Observations)
	fit, err := fitter.Fit(ctx, request)
	c := Candidate{Name: j.spec.Text, Fitted: true}
	_, refused := errors.AsType[*sdk.Refusal](err)
	switch _, faulty := errors.AsType[*launch.Fault](err); {
	case faulty || ctx.Err() != nil:
		return nil, errors.Join(err, ctx.Err())
	case err != nil && j.Default:
		return j.leaveOut(c, err.Error()), nil
	case refused:
		return nil, fault.Input("%w", err)
	case err != nil:
		return nil, fmt.Errorf("the fit failed: %w", err)
	}
	if err := fit.Validate(); err != nil {
		return nil, fitter.Blame(fmt.Errorf("its fit is malformed: %w", err))
	}
	values, weights := fit.Values, fit.Weights
	fit.Values, fit.Weights, c.Fit = nil, nil, &fit
	for _, warning := range fit.Warnings[:min(len(fit.Warnings), 10)] {
		j.warn("%.500s", warning)
	}
	if fit.InfiniteMean() {
		return j.leaveOut(c, fmt.Sprintf("its tail index is %.3g, so its mean is infinite and no objective is defined", fit.TailIndex)), nil
	}
	if slices.Max(values) > dist.MaxValue {
		return j.leaveOut(c, fmt.Sprintf("its values reach beyond the limit of %g", dist.MaxValue)), nil
	}
	if fit.TailIndex > 0 && fit.TailIndex <= 2 {
		j.warn("its tail index is %.3g, so its variance is infinite; the worst cases rest on its far tail", fit.TailIndex)
	}
	if c.Distribution, err = dist.New(values, weights); err != nil {
		return nil, fitter.Blame(fmt.Errorf("its fit is malformed: %v", err))
	}
	return []Candidate{c}, nil
}

func (j *job) leaveOut(c Candidate, reason string) []Candidate {
	c.Reason = reason
	j.warn("left out: %s", reason)
	return []Candidate{c}
}

// Counts is how often each value of d was seen among so many observations.
func Counts(d *dist.Distribution, observations float64) []float64 {
	counts := make([]float64, len(d.Weights))
	for i, w := range d.Weights {
		if counts[i] = w * observations; math.Abs(counts[i]-math.Round(counts[i])) < 1e-13*counts[i] {
			counts[i] = math.Round(counts[i])
		}
	}
	return counts
}
