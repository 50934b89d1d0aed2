package plugintest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/headroom/headroom/sdk"
)

// Options gives, by family, the options without which it cannot be fitted.
type Options map[string]map[string]string

// familySuite checks one family. Its samples are evenly spaced quantiles of a lognormal law.
type familySuite struct {
	*suite
	fitter  sdk.Fitter
	family  string
	options map[string]string
}

const (
	sampleMu, sampleSigma = 5, 0.5
	// No sensible family is further than this from the sample, in Kolmogorov-Smirnov distance.
	farthest = 0.35
)

// CheckFitter runs every check on every family, and returns their outcomes in order.
func CheckFitter(ctx context.Context, fitter sdk.Fitter, options Options) []Outcome {
	s := &suite{ctx: ctx}
	var info sdk.FitterInfo
	described := s.check(1, "says its name, its version and its families", func() (err error) {
		info, err = fitter.Info(ctx)
		if err != nil {
			return err
		}
		return checkInfo(info)
	})
	if !described {
		return s.outcomes
	}
	unknown := familySuite{s, fitter, "no-such-family", nil}
	s.check(1, "refuses an unknown family", func() error { return unknown.refuses(unknown.request(100, 1)) })
	for _, family := range info.Families {
		f := familySuite{s, fitter, family.Name, options[family.Name]}
		check := func(since int, name string, run func() error) { s.check(since, family.Name+": "+name, run) }
		check(1, "returns a distribution near a lognormal sample", func() error {
			return f.follows(f.request(1000, 1))
		})
		check(1, "does so by the midpoint rule too", func() error {
			r := f.request(1000, 1)
			r.GridRule = sdk.CellMidpoint
			return f.follows(r)
		})
		check(1, "does so in a unit a thousand times larger", func() error { return f.follows(f.request(1000, 1e-3)) })
		check(1, "comes within 10% of the sample's mean, geometric mean or median", f.centred)
		check(1, "heeds the observations' weights", f.heedsWeights)
		check(1, "keeps the share of zeros", f.keepsZeros)
		check(1, "gives the likelihood of log values", f.likelihood)
		check(1, "answers the same request the same way, also when calls overlap", f.repeats)
		check(1, "refuses an unknown option", func() error {
			r := f.request(100, 1)
			r.Options = map[string]string{"no-such-option": "1"}
			maps.Copy(r.Options, f.options)
			return f.refuses(r)
		})
		check(1, "fits or declines constant, scant, zero and extreme data", f.survives)
		check(1, "a request of more than 4 MiB", func() error { return f.follows(f.request(280_000, 1)) })
	}
	return s.outcomes
}

func checkInfo(info sdk.FitterInfo) error {
	if info.Name == "" || info.Version == "" || len(info.Families) == 0 {
		return errors.New("the name, the version and the list of families must not be empty")
	}
	for i, f := range info.Families {
		if f.Name == "" || f.Name != strings.ToLower(f.Name) || strings.ContainsAny(f.Name, ",:= ") {
			return fmt.Errorf("the family %q cannot be named in --candidates; use small letters, and none of , : =",
				f.Name)
		}
		if slices.ContainsFunc(info.Families[:i], func(other sdk.Family) bool { return other.Name == f.Name }) {
			return fmt.Errorf("the family %q is listed twice", f.Name)
		}
	}
	return nil
}

func (f familySuite) request(size int, unit float64) sdk.FitRequest {
	r := sdk.FitRequest{
		Family:  f.family,
		Options: f.options,
		Grid:    500,
		Seed:    1,
		Weights: slices.Repeat([]float64{1}, size),
	}
	for i := range size {
		normal := math.Erfinv(float64(2*i+1)/float64(size) - 1) // a standard normal quantile, over √2
		r.Values = append(r.Values, unit*math.Exp(sampleMu+sampleSigma*math.Sqrt2*normal))
	}
	return r
}

func (f familySuite) fit(r sdk.FitRequest) (sdk.Fit, error) {
	fit, err := f.fitter.Fit(f.ctx, r)
	if err != nil {
		return fit, err
	}
	if fit.InfiniteMean() {
		return fit, fmt.Errorf("it claims an infinite mean (tail index %g) for a thin-tailed sample", fit.TailIndex)
	}
	return fit, fit.Validate()
}

// below is the share of the weight on values up to x.
func below(values, weights []float64, x float64) float64 {
	var part, total float64
	for i, w := range weights {
		total += w
		if values[i] <= x {
			part += w
		}
	}
	return part / total
}

func (f familySuite) follows(r sdk.FitRequest) error {
	fit, err := f.fit(r)
	for k := 0; k <= 20 && err == nil; k++ {
		x := r.Values[k*(len(r.Values)-1)/20]
		got := below(fit.Values, fit.Weights, x)
		want := below(r.Values, r.Weights, x)
		if math.Abs(got-want) > farthest {
			err = fmt.Errorf("the fit has %.0f%% of its mass up to %.4g, and the sample %.0f%%", 100*got, x, 100*want)
		}
	}
	return err
}

func (f familySuite) centred() error {
	fit, err := f.fit(f.request(1000, 1))
	if err != nil {
		return err
	}
	var mean, meanLog float64
	for i, v := range fit.Values {
		mean += fit.Weights[i] * v
		meanLog += fit.Weights[i] * math.Log(v)
	}
	upTo := func(factor float64) float64 { return below(fit.Values, fit.Weights, factor*math.Exp(sampleMu)) }
	want := math.Exp(sampleMu + sampleSigma*sampleSigma/2)
	if math.Abs(mean/want-1) < 0.1 || math.Abs(meanLog-sampleMu) < 0.1 || upTo(0.9) <= 0.5 && upTo(1.1) >= 0.5 {
		return nil
	}
	return fmt.Errorf("it misses all three; its mean is %.4g and the sample's %.4g", mean, want)
}

func (f familySuite) heedsWeights() error {
	r := f.request(1000, 1)

	for i := range r.Values {
		r.Weights[i] = math.Ceil(0.5 + 30*math.Pow(float64(i)/1000, 4))
	}
	return f.follows(r)
}

func (f familySuite) keepsZeros() error {
	r := f.request(600, 1)
	r.Values = append([]float64{0}, r.Values...)
	r.Weights = append([]float64{400}, r.Weights...)
	fit, err := f.fit(r)
	if err != nil {
		return err
	}
	if got := below(fit.Values, fit.Weights, 0); math.Abs(got-0.4) > 0.01 {
		return fmt.Errorf("40%% of the observations are zero, and %.1f%% of the fit", 100*got)
	}
	return nil
}

func (f familySuite) likelihood() error {
	fit, err := f.fit(f.request(1000, 1))
	if err != nil {
		return err
	}
	if fit.MeanLogLikelihood == nil {
		return skip("the family reports no likelihood")
	}
	// No smooth law beats the true one by much; the density of the values themselves is lower by sampleMu.
	truth := -math.Log(sampleSigma*math.Sqrt(2*math.Pi)) - 0.5
	if got := *fit.MeanLogLikelihood; got > truth+0.1 || got < truth-2 {
		return fmt.Errorf("got %.4g where the true law has %.4g; report the mean log density of log(value)", got, truth)
	}
	return nil
}

func (f familySuite) repeats() error {
	first, err := f.fit(f.request(300, 1))
	if err != nil {
		return err
	}
	return together(func() error {
		again, err := f.fit(f.request(300, 1))
		if err == nil && !reflect.DeepEqual(first, again) {
			err = errors.New("two answers differ; take any randomness from the request's seed")
		}
		return err
	})
}

func (f familySuite) refuses(r sdk.FitRequest) error {
	_, err := f.fitter.Fit(f.ctx, r)
	if _, refused := errors.AsType[*sdk.Refusal](err); refused {
		return nil
	}
	if err == nil {
		return errors.New("it returned a fit")
	}
	return fmt.Errorf("the error is no refusal (INVALID_ARGUMENT): %w", err)
}

func (f familySuite) survives() error {
	samples := [][]float64{{7}, {0}, {0, 7}, {1, 2}, {1, 1 + 1e-15}, {1e-30, 1e-9, 1, 2, 3, 4, 5, 6, 1e9, 1e30}}
	for _, values := range samples {
		r := f.request(0, 1)
		r.Values = values
		r.Weights = slices.Repeat([]float64{50}, len(values))
		fit, err := f.fitter.Fit(f.ctx, r)
		if err == nil {
			err = fit.Validate()
		} else if !isFault(err) && err.Error() != "" {
			continue
		}
		if err != nil {
			return fmt.Errorf("on the values %v: %w", values, err)
		}
	}
	return nil
}
