package fitters

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

func TestConformance(t *testing.T) { plugintest.TestFitter(t, New(), nil) }

func request(spec string, observations []float64) sdk.FitRequest {
	fields := strings.Split(spec, ":")
	r := sdk.FitRequest{Family: fields[0], Options: map[string]string{}, Grid: 2000}
	for _, field := range fields[1:] {
		key, value, _ := strings.Cut(field, "=")
		r.Options[key] = value
	}
	for _, v := range slices.Sorted(slices.Values(observations)) {
		if len(r.Values) == 0 || v > r.Values[len(r.Values)-1] {
			r.Values, r.Weights = append(r.Values, v), append(r.Weights, 0)
		}
		r.Weights[len(r.Weights)-1]++
	}
	return r
}

func mustFit(t *testing.T, r sdk.FitRequest) (sdk.Fit, map[string]float64) {
	t.Helper()
	fit, err := New().Fit(t.Context(), r)
	if err == nil {
		err = fit.Validate()
	}
	if err != nil {
		t.Fatal(r.Family, r.Options, err)
	}
	parameters := map[string]float64{}
	for _, p := range fit.Parameters {
		parameters[p.Name] = p.Value
	}
	return fit, parameters
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}

// draw samples exp(μ + γZ + σ√Z·N).
func draw(count int, mu, gamma, sigma float64, z func(*rand.Rand) float64) (values []float64) {
	random := rand.New(rand.NewPCG(5, 5))
	for range count {
		state := z(random)
		values = append(values, math.Exp(mu+gamma*state+sigma*math.Sqrt(state)*random.NormFloat64()))
	}
	return values
}

func constant(*rand.Rand) float64 { return 1 }

func gammaOfMeanOne(shape float64) func(*rand.Rand) float64 {
	return func(random *rand.Rand) float64 { return distuv.Gamma{Alpha: shape, Beta: shape, Src: random}.Rand() }
}

// inverseGaussian is the GIG with λ = −1/2 and χ = ψ = 2, by the method of Michael, Schucany and Haas.
func inverseGaussian(random *rand.Rand) float64 {
	y := math.Pow(random.NormFloat64(), 2)
	x := 1 + y/4 - math.Sqrt(8*y+y*y)/4
	if random.Float64() > 1/(1+x) {
		return 1 / x
	}
	return x
}

func TestFitsRecoverKnownLaws(t *testing.T) {
	threeStates := func(random *rand.Rand) float64 {
		return []float64{0.25, 0.25, 0.25, 1, 1, 1, 1, 1, 4, 4}[random.IntN(10)]
	}
	type parameters = map[string][2]float64 // the truth, and a few standard errors
	for spec, c := range map[string]struct {
		sample []float64
		want   parameters
	}{
		"lognormal":               {draw(100_000, 3, 0, 0.8, constant), parameters{"mu": {3, 0.01}, "sigma": {0.8, 0.01}}},
		"regimes:states=0.25/1/4": {draw(100_000, 3, -0.3, 0.5, threeStates), parameters{"mu": {3, 0.02}, "gamma": {-0.3, 0.02}, "sigma": {0.5, 0.02}, "p1": {0.3, 0.03}, "p3": {0.2, 0.02}}},
		"vg":                      {draw(100_000, 3, -0.3, 0.5, gammaOfMeanOne(2)), parameters{"mu": {3, 0.02}, "gamma": {-0.3, 0.02}, "sigma": {0.5, 0.01}, "shape": {2, 0.15}}},
		"gh:lambda=-0.5":          {draw(100_000, 3, 0.2, 0.5, inverseGaussian), parameters{"mu": {3, 0.02}, "gamma": {0.2, 0.02}, "sigma": {0.5, 0.01}, "chi": {2, 0.2}, "psi": {2, 0.2}}},
		"gh:lambda=free":          {draw(100_000, 3, -0.3, 0.5, gammaOfMeanOne(2)), parameters{"mu": {3, 0.03}, "gamma": {-0.3, 0.03}, "sigma": {0.5, 0.01}, "lambda": {2, 0.4}}},
	} {
		_, got := mustFit(t, request(spec, c.sample))
		for name, want := range c.want {
			near(t, spec+" "+name, got[name], want[0], want[1])
		}
	}
}

func TestGivenParametersAreHeldFixed(t *testing.T) {
	sample := draw(2000, 3, -0.3, 0.5, gammaOfMeanOne(2))
	for _, family := range []string{"lognormal", "regimes", "vg", "gh"} {
		free, _ := mustFit(t, request(family, sample))
		held, got := mustFit(t, request(family+":mu=2.5:sigma=0.4", sample))
		if got["mu"] != 2.5 || got["sigma"] != 0.4 || held.FreeParameters != free.FreeParameters-2 || *held.MeanLogLikelihood >= *free.MeanLogLikelihood {
			t.Errorf("%s: got %v with %d free parameters", family, got, held.FreeParameters)
		}
	}
}

func TestGridsAgainstClosedForms(t *testing.T) {
	sample := []float64{0, 1, 2, 3}
	r := request("lognormal:mu=1:sigma=1.5", sample)
	fit, _ := mustFit(t, r)
	near(t, "the atom at zero", fit.Weights[0], 0.25, 1e-15)
	near(t, "the lognormal mean", floats.Dot(fit.Values, fit.Weights), 0.75*math.Exp(1+1.5*1.5/2), 1e-8)
	r.GridRule = sdk.CellMidpoint
	fit, _ = mustFit(t, r)
	for i, v := range fit.Values[1:] {
		near(t, "a midpoint", math.Log(v), 1+1.5*distuv.UnitNormal.Quantile((float64(i)+0.5)/2000), 1e-7)
	}
	// E[exp Y] = exp(μ)·(1 − scale·(γ + σ²/2))^−shape, here with a tail index of 1.14.
	fit, _ = mustFit(t, request("vg:mu=1:gamma=0.3:sigma=1:shape=2:scale=1", sample[1:]))
	near(t, "the VG mean", floats.Dot(fit.Values, fit.Weights), 25*math.E, 1e-6)
}

func TestLogisticMapStaysBelowItsLimit(t *testing.T) {
	sample := draw(50_000, 0.5, 0, 0.7, constant)
	for i, odds := range sample {
		sample[i] = 2000 * odds / (1 + odds)
	}
	fit, got := mustFit(t, request("lognormal:map=logistic:limit=2000", sample))
	near(t, "mu", got["mu"], 0.5, 0.01)
	near(t, "sigma", got["sigma"], 0.7, 0.01)
	near(t, "the mean", floats.Dot(fit.Values, fit.Weights), floats.Sum(sample)/50_000, 2)
	if top := slices.Max(fit.Values); top >= 2000 || fit.TailIndex != 0 {
		t.Errorf("the values reach %g, with tail index %g", top, fit.TailIndex)
	}
}

func TestAnInfiniteMeanHasNoGrid(t *testing.T) {
	fit, _ := mustFit(t, request("vg:mu=0:gamma=0:sigma=2:shape=1:scale=1", []float64{1, 2, 3}))
	if near(t, "the tail index", fit.TailIndex, math.Sqrt(0.5), 1e-12); fit.Values != nil {
		t.Error("there are values")
	}
}

func TestVGShapeIsBoundedWhenManyObservationsAreTheMedian(t *testing.T) {
	fit, got := mustFit(t, request("vg", append(draw(600, 3, 0, 0.5, constant), slices.Repeat([]float64{math.Exp(3)}, 400)...)))
	warned := len(fit.Warnings) == 3 && strings.Contains(fit.Warnings[0], "bound") &&
		strings.HasPrefix(fit.Warnings[1], "40%") && fit.Warnings[2] == stoppedShort
	if got["shape"] <= 0.5 || got["shape"] > 0.7 || !warned {
		t.Errorf("got %v with the warnings %q", got, fit.Warnings)
	}
}

func TestASeriesCappedAtRatedPowerFitsOrIsRefused(t *testing.T) {
	for _, rated := range []float64{8, 15, 20, 40} {
		sample := draw(3000, 3, 0, 0.8, constant)
		for i := range sample {
			sample[i] = min(sample[i], rated)
		}
		for _, spec := range []string{"regimes:shape=gamma", "regimes:shape=weibull", "vg", "gh", "gh:lambda=free"} {
			fit, err := New().Fit(t.Context(), request(spec, sample))
			if _, refused := errors.AsType[*sdk.Refusal](err); refused && strings.Contains(err.Error(), "repeated values") {
				continue
			}
			if err = errors.Join(err, fit.Validate()); err != nil {
				t.Errorf("%s, capped at %g: %v", spec, rated, err)
			}
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	enough := draw(100, 3, 0, 0.5, constant)
	for _, c := range []struct {
		spec   string
		sample []float64
		cause  string
	}{
		{"lognormal", []float64{0, 0}, "every observation is zero"},
		{"lognormal", []float64{5, 5, 5, 0}, "constant"},
		{"gh", []float64{1, 2, 3}, "too few"},
		{"regimes", slices.Repeat([]float64{1, 2}, 50), "too few distinct"},
		{"vg:shape=0.3", enough, "shape=0.3"},
		{"lognormal:sigma=-1", enough, "sigma=-1"},
		{"lognormal:mu=six", enough, "mu=six"},
		{"lognormal:sd=1", enough, `no option "sd"`},
		{"regimes:states=1/1", enough, "different"},
		{"vg:map=logistic", enough, "go together"},
		{"vg:map=logistic:limit=5", enough, "above the largest observation"},
	} {
		_, err := New().Fit(t.Context(), request(c.spec, c.sample))
		if _, refused := errors.AsType[*sdk.Refusal](err); !refused || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v, want a refusal that says %q", c.spec, err, c.cause)
		}
	}
}
