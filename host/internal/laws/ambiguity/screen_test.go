package ambiguity

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// lognormalOf is the maximum-likelihood lognormal, on 5,000 cells.
func lognormalOf(sample []float64) *discrete.Distribution {
	logs := make([]float64, len(sample))
	for i, v := range sample {
		logs[i] = math.Log(v)
	}
	var law distuv.LogNormal
	law.Mu, law.Sigma = stat.PopMeanStdDev(logs, nil)
	return cells(law.Quantile)
}

func cells(quantile func(float64) float64) *discrete.Distribution {
	values := make([]float64, 5000)
	for i := range values {
		values[i] = quantile((float64(i) + 0.5) / 5000)
	}
	return discrete.FromSorted(values, nil)
}

func draw(count int, next func() float64) (s series.Series) {
	for range count {
		s.Values = append(s.Values, next())
	}
	return s
}

func objectionTo(law *discrete.Distribution, s series.Series) string {
	return newScreen(History{discrete.Empirical(s.Values), float64(len(s.Values)), s}).objection(law)
}

func TestTheTrueFamilyIsSeldomRefuted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{100, 1000} {
		refuted := 0
		for range 200 {
			s := draw(count, func() float64 { return math.Exp(1.5 * random.NormFloat64()) })
			if objectionTo(lognormalOf(s.Values), s) != "" {
				refuted++
			}
		}
		if refuted > 10 {
			t.Errorf("the lognormal is refuted on %d of 200 samples of %d", refuted, count)
		}
	}
}

func TestAWrongTailIsRefutedOnlyWithEnoughData(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for weight, next := range map[string]func() float64{
		"too heavy": random.ExpFloat64,
		"too light": func() float64 { return math.Exp(random.ExpFloat64()) }, // a Pareto law
	} {
		few, many := draw(30, next), draw(5000, next)
		if reason := objectionTo(lognormalOf(few.Values), few); reason != "" {
			t.Errorf("30 values refute a fit: %s", reason)
		}
		if reason := objectionTo(lognormalOf(many.Values), many); !strings.Contains(reason, weight) {
			t.Errorf("5,000 values give %q, want %q", reason, weight)
		}
	}
}

// Each of 60 days repeats nearly one value 96 times, so there are 60 draws and not 5,760.
func TestDependenceWithinDaysCountsAsLessEvidence(t *testing.T) {
	random, truth := rand.New(rand.NewPCG(1, 3)), cells(distuv.LogNormal{Sigma: 1}.Quantile)
	var refutedInOrder, refutedShuffled int
	for range 40 {
		var s series.Series
		for day := range int64(60) {
			level := random.NormFloat64()
			for quarter := range int64(96) {
				s.Values = append(s.Values, math.Exp(level+0.01*random.NormFloat64()))
				s.Times = append(s.Times, day*calendar.Day+quarter*calendar.Day/96)
			}
		}
		if objectionTo(truth, s) != "" {
			refutedInOrder++
		}
		random.Shuffle(len(s.Values), func(i, j int) { s.Values[i], s.Values[j] = s.Values[j], s.Values[i] })
		if objectionTo(truth, s) != "" {
			refutedShuffled++
		}
	}
	if refutedInOrder > 4 || refutedShuffled < 36 {
		t.Errorf("of 40 histories, %d refute the true law, and %d when shuffled", refutedInOrder, refutedShuffled)
	}
}

func TestASpikeOnTiesIsRefutedAndASmoothLawIsNot(t *testing.T) {
	random, smooth := rand.New(rand.NewPCG(1, 4)), distuv.LogNormal{Mu: 1, Sigma: 0.4}
	s := draw(1000, func() float64 { return math.Round(smooth.Quantile(random.Float64())) })
	if reason := objectionTo(cells(smooth.Quantile), s); reason != "" {
		t.Error("the law behind the rounded values is refuted:", reason)
	}
	spiked := cells(func(p float64) float64 {
		if v := smooth.Quantile(p); math.Round(v) != 2 {
			return v
		}
		return 2 + (p-0.3)/1000
	})
	// This Pareto law starts at the smallest value, where it is at its densest.
	cliff := cells(func(p float64) float64 { return math.Pow(1-p, -0.5) })
	if reason := objectionTo(cliff, s); !strings.Contains(reason, "collapsed onto 1") {
		t.Errorf("the cliff gives %q", reason)
	}
	if reason := objectionTo(discrete.Empirical(s.Values), s); reason != "" {
		t.Error("the history refutes itself:", reason)
	}
	if reason := objectionTo(spiked, s); !strings.Contains(reason, "collapsed onto 2") {
		t.Errorf("the spike gives %q", reason)
	}
}

// P(X ≤ 2) for ten fair coins is (1 + 10 + 45)/1024.
func TestBinomialTail(t *testing.T) {
	harness.Near(t, "the tail", binomialAtMost(0.2, 10, 0.5), 56.0/1024, 1e-14)
}
