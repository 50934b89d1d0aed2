// Package fitters fits the paper's log normal mean-variance mixtures: ξ = g(Y)
// with Y = μ + γZ + σ√Z·N, beside an atom at zero.
package fitters

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/sdk"
)

// estimate is a fitted law of Y.
type estimate struct {
	logDensity     func(y float64) float64
	centre, spread float64 // see sdk.Latent
	tailIndex      float64 // of exp(Y)
	parameters     []sdk.Parameter
	free           int
	warnings       []string
	missedGain     float64 // mean log-likelihood that the search is seen to have left, roughly
}

// notableGain is a rise in the mean log-likelihood that matters. It is what
// moving a normal law by 1.4% of its SD costs.
const notableGain = 1e-4

const stoppedShort = "the search stopped while the likelihood was still rising, " +
	"so this is not the family's best fit; judge it by its KS distance"

var families = []struct {
	sdk.Family
	fit func(context.Context, *sample) (estimate, error)
}{
	{sdk.Family{Name: "lognormal", Summary: "lognormal", Options: []string{"mu", "sigma"}}, fitLognormal},
	{
		sdk.Family{
			Name:    "regimes",
			Summary: "mixture over fixed variance states",
			Options: []string{"shape", "states", "probabilities", "mu", "gamma", "sigma"},
		},
		fitRegimes,
	},
	{
		sdk.Family{
			Name:    "vg",
			Summary: "log variance-gamma",
			Options: []string{"shape", "scale", "mu", "gamma", "sigma"},
		},
		fitVG,
	},
	{
		sdk.Family{
			Name:    "gh",
			Summary: "log generalised hyperbolic",
			Options: []string{"lambda", "chi", "psi", "mu", "gamma", "sigma"},
		},
		fitGH,
	},
}

// New returns the fitter.
func New() sdk.Fitter {
	info := sdk.FitterInfo{Name: "nmvm", Version: sdk.BuildVersion()}
	fits := map[string]func(context.Context, *sample) (estimate, error){}
	for _, f := range families {
		f.Options = append(f.Options, "map", "limit")
		info.Families = append(info.Families, f.Family)
		fits[f.Name] = f.fit
	}
	return sdk.NewFitter(info, func(ctx context.Context, r sdk.FitRequest) (sdk.Fit, error) {
		s, err := newSample(r)
		if err != nil {
			return sdk.Fit{}, err
		}
		e, err := fits[r.Family](ctx, s)
		if err != nil {
			return sdk.Fit{}, err
		}
		return s.report(ctx, e)
	})
}

// report makes the one full pass, for the likelihood, and lists the law on the grid.
func (s *sample) report(ctx context.Context, e estimate) (fit sdk.Fit, err error) {
	fit = sdk.Fit{Parameters: e.parameters, FreeParameters: e.free, TailIndex: e.tailIndex, Warnings: e.warnings}
	if e.free > 2 { // a mixture can win likelihood with a spike
		if i := floats.MaxIdx(s.weights); s.weights[i] >= 0.1 && s.weights[i]*s.count >= 10 {
			fit.Warnings = append(fit.Warnings,
				fmt.Sprintf("%.0f%% of the positive observations are equal, "+
					"which distorts a continuous law and its AIC; judge it by its KS distance", 100*s.weights[i]))
		}
	}
	if e.missedGain > notableGain {
		fit.Warnings = append(fit.Warnings, stoppedShort)
	}
	law := sdk.Latent{Centre: e.centre, Spread: e.spread}
	law.LogDensity = func(y float64) float64 {
		if ctx.Err() != nil {
			return math.NaN() // which ends the tabulation
		}
		return e.logDensity(y)
	}
	if s.limit > 0 {
		fit.TailIndex = 0
		fit.Parameters = append(fit.Parameters, sdk.Parameter{Name: "limit", Value: s.limit})
		// The logarithm of limit/(1 + e⁻ʸ), in a form that cannot overflow.
		law.LogValue = func(y float64) float64 {
			return math.Log(s.limit) + min(y, 0) - math.Log1p(math.Exp(-math.Abs(y)))
		}
	}
	if len(s.y) > 0 {
		likelihood := s.logJacobian
		for i, y := range s.y {
			if i%4096 == 0 && ctx.Err() != nil {
				return fit, ctx.Err()
			}
			likelihood += s.weights[i] * e.logDensity(y)
		}
		if !(math.Abs(likelihood) <= math.MaxFloat64) {
			return fit, errors.New("the likelihood is not finite")
		}
		fit.MeanLogLikelihood = &likelihood
	}
	if !fit.InfiniteMean() {
		fit.Values, fit.Weights, err = s.GridFromLatent(law)
	}
	return fit, cmp.Or(ctx.Err(), err)
}

// fitLognormal has a closed form: μ is the mean of y, and σ² the mean of (y − μ)².
func fitLognormal(_ context.Context, s *sample) (estimate, error) {
	mu, sigma := s.real("mu"), s.positive("sigma")
	e := estimate{free: unknowns(mu, sigma)}
	if err := s.enough(e.free, e.free); err != nil {
		return e, err
	}
	m := mu.or(s.mean)
	sd := sigma.or(math.Hypot(s.sd, m-s.mean))
	if sd == 0 {
		return e, sdk.Refuse("every positive observation equals exp(mu), so there is no spread to fit")
	}
	constant := math.Log(sd * math.Sqrt(2*math.Pi))
	e.logDensity = func(y float64) float64 { return -(y-m)*(y-m)/(2*sd*sd) - constant }
	e.centre = m
	e.spread = sd / 2
	e.parameters = named([]string{"mu", "sigma"}, m, sd)
	return e, nil
}

func named(names []string, values ...float64) (parameters []sdk.Parameter) {
	for i, name := range names {
		parameters = append(parameters, sdk.Parameter{Name: name, Value: values[i]})
	}
	return parameters
}
