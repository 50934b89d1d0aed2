package sdk

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// SolverOptions are what a user writes after a solver's name, as in clp:method=primal.
type SolverOptions map[string]string

// Number reads a numeric option, and returns fallback if it is not given.
// A value that is no number from least to most is a [Refusal].
func (o SolverOptions) Number(key string, fallback, least, most float64) (float64, error) {
	text, given := o[key]
	if !given {
		return fallback, nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= least && v <= most) {
		return fallback, Refuse("%s=%s must be a number from %g to %g", key, text, least, most)
	}
	return v, nil
}

// Choice reads an option that is one of some words, and returns fallback if it is not given.
// A value that is neither fallback nor among the others is a [Refusal].
func (o SolverOptions) Choice(key, fallback string, others ...string) (string, error) {
	word := cmp.Or(o[key], fallback)
	if word != fallback && !slices.Contains(others, word) {
		return fallback, Refuse("%s=%s must be one of %s, %s", key, word, fallback, strings.Join(others, ", "))
	}
	return word, nil
}

// with is a copy of o in which more takes precedence.
func (o SolverOptions) with(more SolverOptions) SolverOptions {
	all := SolverOptions{}
	maps.Copy(all, o)
	maps.Copy(all, more)
	return all
}

// ConfigurableSolver is a [Solver] that takes options. [NewConfigurableSolver] makes one.
type ConfigurableSolver interface {
	Solver
	// OptionKeys lists the keys that it accepts. They may depend on the options that it has.
	OptionKeys(ctx context.Context) ([]string, error)
	// With returns the solver under these options, beside those that it has.
	// A value that does not suit is the error of that solver's calls.
	With(options SolverOptions) ConfigurableSolver
}

// NewConfigurableSolver declares the keys of a solver's options. For each call, configure reads
// that call's options and returns the solver to use, so it should be quick. Its error is shown to the user.
func NewConfigurableSolver(keys []string, configure func(SolverOptions) (Solver, error)) ConfigurableSolver {
	return configurable{keys: keys, configure: configure}
}

type configurable struct {
	keys      []string
	configure func(SolverOptions) (Solver, error)
	options   SolverOptions
}

func (c configurable) OptionKeys(context.Context) ([]string, error) { return slices.Clone(c.keys), nil }

func (c configurable) With(options SolverOptions) ConfigurableSolver {
	c.options = c.options.with(options)
	return c
}

// Info overlooks an unknown key, so that a host learns the known ones and can suggest one.
func (c configurable) Info(ctx context.Context) (SolverInfo, error) {
	solver, err := c.configure(c.options)
	if err != nil {
		return SolverInfo{}, &Refusal{err.Error()}
	}
	return solver.Info(ctx)
}

func (c configurable) Solve(ctx context.Context, programs []Program) ([]Solution, error) {
	for key := range c.options {
		if !slices.Contains(c.keys, key) {
			return nil, Refuse("there is no option %q; the options are [%s]", key, strings.Join(c.keys, ", "))
		}
	}
	solver, err := c.configure(c.options)
	if err != nil {
		return nil, &Refusal{err.Error()}
	}
	return solver.Solve(ctx, programs)
}

// asConfigurable treats a plain solver as one that declares no options.
func asConfigurable(s Solver) ConfigurableSolver {
	if c, is := s.(ConfigurableSolver); is {
		return c
	}
	return NewConfigurableSolver(nil, func(SolverOptions) (Solver, error) { return s, nil })
}
