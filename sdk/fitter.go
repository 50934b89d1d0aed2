package sdk

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Fitter estimates distributions. Calls may arrive concurrently, and the same
// request must always get the same answer.
type Fitter interface {
	Info(ctx context.Context) (FitterInfo, error)
	// Fit returns a [Refusal] when the options or the data do not suit the
	// family, and any other error when the estimation fails.
	Fit(ctx context.Context, request FitRequest) (Fit, error)
}

// FitterInfo declares the families that a fitter offers.
type FitterInfo struct {
	Name, Version string
	Families      []Family
}

// Family is a name that users can give to --candidates.
type Family struct {
	Name, Summary string
	Options       []string // the keys that it accepts
}

// GridRule says which value stands for an equal-probability cell.
type GridRule int

// The grid rules, numbered as on the wire.
const (
	CellMean     GridRule = iota // the conditional mean, which keeps the law's mean
	CellMidpoint                 // the quantile at the middle, which thins heavy tails
)

// FitRequest asks for one family to be fitted to weighted observations.
type FitRequest struct {
	Family   string
	Options  map[string]string
	Values   []float64 // distinct, ascending and not negative
	Weights  []float64 // how often each value was observed
	Grid     int       // the number of cells wanted
	GridRule GridRule
	Seed     uint64
}

// Fit is a fitted law as a list of values and probabilities.
type Fit struct {
	Values, Weights []float64 // empty if, and only if, the mean is infinite
	Parameters      []Parameter
	FreeParameters  int // how many were estimated, for AIC
	// MeanLogLikelihood is the mean log density of log(value) over the positive
	// observations; nil for a law that has no density.
	MeanLogLikelihood *float64
	TailIndex         float64 // the order at which moments cease to exist; zero if they all exist
	Warnings          []string
}

// Parameter is one named number of a fit.
type Parameter struct {
	Name  string
	Value float64
}

// Refusal is the error for options or data that do not suit a family or a solver.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }

// Refuse returns a [Refusal] with a formatted reason.
func Refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }

// Positive returns the observations above zero and the share of those at zero.
func (r FitRequest) Positive() (values, weights []float64, zeroShare float64) {
	if len(r.Values) == 0 || r.Values[0] > 0 {
		return r.Values, r.Weights, 0
	}
	var total float64
	for _, w := range r.Weights {
		total += w
	}
	return r.Values[1:], r.Weights[1:], r.Weights[0] / total
}

// Number reads a numeric option, and returns fallback if it is not given.
func (r FitRequest) Number(key string, fallback float64) (float64, error) {
	text, given := r.Options[key]
	if !given {
		return fallback, nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !finite(v) {
		return 0, Refuse("option %s: %q is not a number", key, text)
	}
	return v, nil
}

// Admit returns a [Refusal] if the request is malformed, or names a family or
// an option that the fitter does not declare.
func (info FitterInfo) Admit(r FitRequest) error {
	i := slices.IndexFunc(info.Families, func(f Family) bool { return f.Name == r.Family })
	if i < 0 {
		return Refuse("%s offers no family %q", info.Name, r.Family)
	}
	known := info.Families[i].Options
	for _, key := range slices.Sorted(maps.Keys(r.Options)) {
		if !slices.Contains(known, key) {
			return Refuse("%s has no option %q; it takes [%s]", r.Family, key, strings.Join(known, ", "))
		}
	}
	switch {
	case r.Grid < 1:
		return Refuse("a grid of %d cells cannot hold a law", r.Grid)
	case len(r.Values) == 0 || len(r.Values) != len(r.Weights):
		return Refuse("got %d observations and %d weights", len(r.Values), len(r.Weights))
	}
	for k, v := range r.Values {
		if !finite(v) || v < 0 || k > 0 && v <= r.Values[k-1] || !finite(r.Weights[k]) || r.Weights[k] <= 0 {
			return Refuse("observation %d (%v, weight %v) is not finite, positive in weight and in ascending order",
				k, v, r.Weights[k])
		}
	}
	return nil
}

// InfiniteMean reports whether the law's tail is too heavy for any objective to exist.
func (f Fit) InfiniteMean() bool { return f.TailIndex > 0 && f.TailIndex <= 1 }

// Validate reports the first way in which f breaks the contract.
func (f Fit) Validate() error {
	if !(f.TailIndex >= 0) {
		return errors.New("the tail index is negative or not a number")
	}
	if f.MeanLogLikelihood != nil && !finite(*f.MeanLogLikelihood) {
		return errors.New("the likelihood is not a finite number")
	}
	for _, p := range f.Parameters {
		if !finite(p.Value) {
			return fmt.Errorf("parameter %s is not a finite number", p.Name)
		}
	}
	if f.InfiniteMean() {
		return nil
	}
	valuesErr := checkVector("the values", f.Values, len(f.Values))
	weightsErr := checkVector("the weights", f.Weights, len(f.Values))
	if err := errors.Join(valuesErr, weightsErr); err != nil {
		return err
	}
	var total float64
	for i, w := range f.Weights {
		if f.Values[i] < 0 || w < 0 {
			return fmt.Errorf("entry %d has value %v and weight %v; neither may be negative", i, f.Values[i], w)
		}
		total += w
	}
	if math.Abs(total-1) > 1e-6 {
		return fmt.Errorf("the weights sum to %v, so they are no distribution", total)
	}
	return nil
}

// NewFitter makes a Fitter from a function, which sees only requests that info admits.
func NewFitter(info FitterInfo, fit func(ctx context.Context, r FitRequest) (Fit, error)) Fitter {
	return &funcFitter{info, fit}
}

type funcFitter struct {
	info FitterInfo
	fit  func(context.Context, FitRequest) (Fit, error)
}

func (f *funcFitter) Info(context.Context) (FitterInfo, error) { return f.info, nil }

func (f *funcFitter) Fit(ctx context.Context, r FitRequest) (Fit, error) {
	if err := f.info.Admit(r); err != nil {
		return Fit{}, err
	}
	if err := ctx.Err(); err != nil {
		return Fit{}, err
	}
	return f.fit(ctx, r)
}
