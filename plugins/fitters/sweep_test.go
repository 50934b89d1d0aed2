package fitters

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"regexp"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/sdk"
)

var sweepSize = flag.Int("sweep", 30, "how many awkward samples to fit with every default family")

var defaultFamilies = []string{"lognormal", "regimes:shape=gamma", "regimes:shape=weibull", "vg", "gh"}

// awkward is a sample of a kind that strains a continuous law. The kinds take turns.
func awkward(seed int) (kind string, values []float64) {
	random := rand.New(rand.NewPCG(uint64(seed), 17))
	count := []int{30, 100, 300, 1000}[random.IntN(4)]
	poisson := distuv.Poisson{Lambda: 0.5 + 8*random.Float64(), Src: random}
	sigma := 0.2 + 1.3*random.Float64()
	lognormal := func() float64 { return 20 * math.Exp(sigma*random.NormFloat64()) }
	step := []float64{1, 5, 10}[random.IntN(3)]
	rated := 10 + 40*random.Float64()
	var next func() float64
	switch seed % 6 {
	case 0:
		kind, next = "Poisson counts", poisson.Rand
	case 1:
		kind, next = "geometric counts", func() float64 { return math.Floor(poisson.Lambda * random.ExpFloat64()) }
	case 2:
		kind, next = "rounded", func() float64 { return step * math.Round(lognormal()/step) }
	case 3:
		kind, next = "capped", func() float64 { return min(lognormal(), rated) }
	case 4:
		kind, next = "mostly zero", func() float64 { return math.Round(lognormal()) * math.Floor(1.1*random.Float64()) }
	case 5:
		count = 30
		kind, next = "30 values", func() float64 { return math.Round(100*lognormal()) / 100 }
	}
	for range count {
		values = append(values, next())
	}
	return kind, values
}

// fitInTime turns a hang into a failure. Its limit is no measure of speed.
func fitInTime(ctx context.Context, t *testing.T, r sdk.FitRequest) (fit sdk.Fit, err error) {
	t.Helper()
	done := make(chan struct{})
	go func() {
		defer close(done)
		fit, err = New().Fit(ctx, r)
	}()
	select {
	case <-done:
	case <-time.After(time.Minute):
		t.Fatalf("%s %v does not end on %v with the counts %v", r.Family, r.Options, r.Values, r.Weights)
	}
	return fit, err
}

func TestAwkwardSamplesFitOrAreRefusedWithACause(t *testing.T) {
	cause := regexp.MustCompile("too few|constant|every observation is zero|repeated values")
	var fits, refusals int
	for seed := range *sweepSize {
		kind, sample := awkward(seed)
		for _, spec := range defaultFamilies {
			fit, err := fitInTime(t.Context(), t, request(spec, sample))
			if _, refused := errors.AsType[*sdk.Refusal](err); refused && cause.MatchString(err.Error()) {
				refusals++
				continue
			}
			if err == nil {
				err = fit.Validate()
			}
			if err != nil {
				t.Errorf("%s on sample %d (%s): %v", spec, seed, kind, err)
			}
			fits++
		}
	}
	t.Logf("%d fits and %d refusals", fits, refusals)
	if refusals > fits {
		t.Error("most samples were refused")
	}
}
