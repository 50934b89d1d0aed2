package ambiguity

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// build has two values a day for the first 100 days of 2024: 1 and 2, then 3 and 4, and so on.
func build(t *testing.T, list string, seed uint64) ([]Candidate, error) {
	var s series.Series
	for i := range 200 {
		s.Values, s.Times = append(s.Values, float64(i+1)), append(s.Times, time.Date(2024, 1, 1, 12*i, 0, 0, 0, time.UTC).UnixMilli())
	}
	specs, err := Parse(list)
	if err != nil {
		return nil, err
	}
	a, err := Builder{Specs: specs, Seed: seed}.Build(t.Context(), History{discrete.Empirical(s.Values), 200, s})
	if err != nil {
		return nil, err
	}
	return a.Candidates, nil
}

func TestWindows(t *testing.T) {
	for spec, want := range map[string][][2]float64{
		"windows":                     {{7, 72}, {39, 104}, {71, 136}, {103, 168}, {135, 200}},
		"windows:by=month":            {{1, 62}, {63, 120}, {121, 182}, {183, 200}},
		"windows:by=quarter":          {{1, 182}, {183, 200}},
		"windows:length=60d:step=15d": {{21, 140}, {51, 170}, {81, 200}},
	} {
		candidates, err := build(t, spec, 1)
		var got [][2]float64
		for _, c := range candidates {
			got = append(got, [2]float64{c.Min(), c.Max()})
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gives %v (%v), want %v", spec, got, err, want)
		}
	}
}

func TestBootstrapIsSeededAndKeepsDaysWhole(t *testing.T) {
	first, err := build(t, "bootstrap:count=200", 1)
	if err != nil || len(first) != 200 {
		t.Fatal(len(first), err)
	}
	var square float64
	for _, c := range first {
		for i := 0; i < len(c.Values); i += 2 {
			if c.Values[i+1] != c.Values[i]+1 || c.Weights[i] != c.Weights[i+1] {
				t.Fatalf("%s splits the day of %g", c.Name, c.Values[i])
			}
		}
		square += math.Pow(c.Mean()-100.5, 2) / 200
	}
	// The 100 daily means have a variance of 4·(100² − 1)/12.
	harness.Near(t, "the standard error", math.Sqrt(square), math.Sqrt(3333.0/100), 0.8)
	again, _ := build(t, "bootstrap:count=200", 1)
	other, _ := build(t, "bootstrap:count=200", 2)
	if again[7].Distance(first[7].Distribution) != 0 || other[7].Distance(first[7].Distribution) == 0 {
		t.Error("the seed does not decide the resamples")
	}
}

// The top tenth has the mean 190.5, and the rest 90.5.
func TestStress(t *testing.T) {
	candidates, err := build(t, "stress:above=0.9:factor=2,stress:above=0.9:weight=3", 1)
	if err != nil {
		t.Fatal(err)
	}
	harness.Near(t, "the mean with a longer tail", candidates[0].Mean(), 0.9*90.5+0.1*381, 1e-10)
	harness.Near(t, "the mean with a likelier tail", candidates[1].Mean(), 0.7*90.5+0.3*190.5, 1e-10)
}

func TestBadSpecsAreRefused(t *testing.T) {
	for spec, want := range map[string]string{
		"empirical,,support": "without a name", "support,support": "named twice", "band:width": "key=value", "band:wide=1": `no option "wide"`,
		"windows:step=3": "give either by=", "windows:by=decade": "by=decade", "windows:length=101": "shorter than one window",
		"bootstrap:count=1001": "from 1 to 1000", "bootstrap:count=2.5": "whole number", "bootstrap:count=600,bootstrap:count=601": "limit of 1000",
		"stress:above=0.5:weight=3": "above 1", "wasserstein": "give the radius", "wasserstein:radius=-1": "radius=-1", "moments:above=5": "needs both",
	} {
		_, err := build(t, spec, 1)
		if harness.Says(t, err, want); !fault.IsInput(err) {
			t.Errorf("%s is not called bad input", spec)
		}
	}
}
