package fitters

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

func readHistory(t *testing.T, name string) (values []float64) {
	t.Helper()
	text, err := os.ReadFile("../../testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	for _, field := range strings.Fields(string(text))[1:] {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, value)
	}
	return values
}

// The lognormal is a limit of vg, so its likelihood, a closed form, is a floor.
func TestVGEndsWhereTheLineSearchLeaps(t *testing.T) {
	for _, name := range []string{"vg-hang-100-counts.csv", "vg-hang-30-values.csv"} {
		history := readHistory(t, name)
		fit, err := fitInTime(t.Context(), t, request("vg", history))
		if err == nil {
			err = fit.Validate()
		}
		if err != nil {
			t.Fatal(name, err)
		}
		floor, _ := mustFit(t, request("lognormal", history))
		if *fit.MeanLogLikelihood < *floor.MeanLogLikelihood {
			t.Errorf("%s: the likelihood %g is below %g", name, *fit.MeanLogLikelihood, *floor.MeanLogLikelihood)
		}
	}
}

// countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAFitCancelledAtAnyStageStops(t *testing.T) {
	history := draw(300, 3, -0.3, 0.5, gammaOfMeanOne(2))
	for _, spec := range defaultFamilies {
		const never = 1 << 30
		whole := &countdown{t.Context(), never}
		if _, err := fitInTime(whole, t, request(spec, history)); err != nil {
			t.Fatal(spec, err)
		}
		checks := never - whole.left
		for _, after := range []int{1, 10, checks / 2, checks - 2} {
			ctx := &countdown{t.Context(), after}
			if _, err := fitInTime(ctx, t, request(spec, history)); !errors.Is(err, context.Canceled) {
				t.Errorf("%s cancelled after %d of %d checks: got %v", spec, after, checks, err)
			}
		}
	}
}

func TestACancelledSearchTakesNoStep(t *testing.T) {
	s, err := newSample(request("regimes", draw(300, 3, -0.3, 0.5, gammaOfMeanOne(2))))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r := &regimes{states: s.states(), cells: s.cells()}
	start := r.starts(s)[0].x
	if end := r.squarem(ctx, slices.Clone(start), 400); !slices.Equal(end.x, start) {
		t.Errorf("EM went on from %v to %v", start, end.x)
	}
}

func TestEMThatRunsOutOfCyclesWarns(t *testing.T) {
	r := request("regimes", draw(2000, 3, -0.3, 0.5, gammaOfMeanOne(2)))
	s, err := newSample(r)
	if err != nil {
		t.Fatal(err)
	}
	e, err := fitRegimesWithin(t.Context(), s, 1)
	if err != nil {
		t.Fatal(err)
	}
	short, err := s.report(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	full, _ := mustFit(t, r)
	missed := *full.MeanLogLikelihood - *short.MeanLogLikelihood
	if missed <= 0 || !slices.Contains(short.Warnings, stoppedShort) {
		t.Errorf("the short search missed %g of likelihood and warns %q", missed, short.Warnings)
	}
}

// A fit with μ held is also a vg, so if it is more likely, the free search ended early.
func TestASearchThatStallsAtACuspWarns(t *testing.T) {
	var stalls int
	for seed := 3; seed < 48; seed += 6 { // the capped samples
		_, history := awkward(seed)
		free, err := New().Fit(t.Context(), request("vg", history))
		if err != nil {
			continue // the sweep judges refusals
		}
		held, _ := mustFit(t, request(fmt.Sprint("vg:mu=", free.Parameters[0].Value), history))
		missed := *held.MeanLogLikelihood - *free.MeanLogLikelihood
		if missed < 0.01 {
			continue
		}
		stalls++
		if !slices.Contains(free.Warnings, stoppedShort) {
			t.Errorf("sample %d: the search missed %g of likelihood and warns %q", seed, missed, free.Warnings)
		}
	}
	if stalls == 0 {
		t.Error("no search stalled, so the warning went untested")
	}
}

func TestAConvergedFitDoesNotWarn(t *testing.T) {
	for _, count := range []int{300, 20_000} {
		history := draw(count, 3, -0.3, 0.5, gammaOfMeanOne(2))
		for _, spec := range defaultFamilies {
			if fit, _ := mustFit(t, request(spec, history)); len(fit.Warnings) > 0 {
				t.Errorf("%s on %d values warns %q", spec, count, fit.Warnings)
			}
		}
	}
}

func TestTheShortcutsGradientIsTheLikelihoodsSlope(t *testing.T) {
	s, err := newSample(request("regimes", draw(2000, 3, -0.3, 0.5, gammaOfMeanOne(2))))
	if err != nil {
		t.Fatal(err)
	}
	r := &regimes{states: s.states(), cells: s.cells()}
	for _, start := range r.starts(s) {
		gradient, unused := make([]float64, len(start.x)), make([]float64, len(start.x))
		r.cost(start.x, gradient)
		slope := fd.Gradient(nil, func(x []float64) float64 { return r.cost(x, unused) }, start.x,
			&fd.Settings{Formula: fd.Central})
		if !floats.EqualApprox(gradient, slope, 1e-6) {
			t.Errorf("the gradient is %v, and the slope %v", gradient, slope)
		}
	}
}
