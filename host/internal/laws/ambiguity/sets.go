package ambiguity

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/discrete"
	"github.com/headroom/headroom/host/internal/laws/sets"
)

func (j *job) set(s sets.Set, err error) ([]Candidate, error) {
	return []Candidate{{Name: j.spec.Text, Set: s}}, err
}

// checkSupport refuses observations outside the support if the set rests on them, and otherwise warns.
func (j *job) checkSupport(o *options, restsOnThem bool) {
	const outside = "the observations run from %g to %g, outside the support [%g, %g]"
	s := j.support
	switch {
	case j.Min() >= s.Low && j.Max() <= s.High:
	case restsOnThem:
		o.fail("the set is empty: "+outside+"; widen {Support}", j.Min(), j.Max(), s.Low, s.High)
	default:
		j.warn(outside, j.Min(), j.Max(), s.Low, s.High)
	}
}

// centre is the empirical distribution, in as much detail as a set can afford.
func (j *job) centre() *discrete.Distribution {
	centre, moved := j.thinned()
	if moved > 0 {
		j.warn("its centre is the history merged to %d values, a Wasserstein distance of %.2g away",
			len(centre.Values), moved)
	}
	return centre
}

func (j *job) every() ([]Candidate, error) {
	o := j.spec.read()
	j.checkSupport(o, false)
	return j.set(sets.Every(j.support), o.err)
}

func (j *job) band() ([]Candidate, error) {
	o := j.spec.read("width", "confidence")
	if o.has("width") && o.has("confidence") {
		o.fail("give either width or confidence")
	}
	width := o.number("width", sets.BandWidth(o.confidence(0.95), j.Observations), 0, 1)
	j.checkSupport(o, true)
	if o.err != nil {
		return nil, o.err
	}
	return j.set(sets.Band(j.centre(), j.support, width), nil)
}

func (j *job) dominance() ([]Candidate, error) {
	o := j.spec.read("low", "high")
	low, high := o.number("low", 1, 0, 1e6), o.number("high", 1, 0, 1e6)
	if len(o.Options) == 0 {
		o.fail("give the factors, as in dominance:low=0.9:high=1.2")
	}
	if low > high {
		o.fail("the set is empty: low=%g is above high=%g", low, high)
	}
	j.checkSupport(o, true)
	if o.err != nil {
		return nil, o.err
	}
	if high*j.Max() > j.support.High {
		j.warn("values are cut at the support's end %.6g; widen {Support} to let them reach %.6g",
			j.support.High, high*j.Max())
	}
	return j.set(sets.Dominance(j.centre(), j.support, low, high))
}

func (j *job) wasserstein() ([]Candidate, error) {
	o := j.spec.read("radius")
	if !o.has("radius") {
		o.fail("give the radius in the data's unit, as in wasserstein:radius=3; `backtest` compares several")
	}
	radius := o.number("radius", 0, 0, numeric.MaxValue)
	j.checkSupport(o, true)
	if o.err != nil {
		return nil, o.err
	}
	return j.set(sets.Wasserstein(j.centre(), j.support, radius), nil)
}

func (j *job) moments() ([]Candidate, error) {
	o := j.spec.read("mean", "sd", "confidence", "above", "probability", "skew")
	// The intervals are the large-sample ones for n independent observations:
	// mean ± z·σ/√n, and variance ± z·√((μ₄ − σ⁴)/n).
	z := distuv.UnitNormal.Quantile((1+o.confidence(0))/2) / math.Sqrt(j.Observations)
	mean, variance := j.Mean(), j.Moment(2)
	meanError := z * math.Sqrt(variance)
	varianceError := z * math.Sqrt(max(0, j.Moment(4)-variance*variance))
	sdRange := [2]float64{math.Sqrt(max(0, variance-varianceError)), math.Sqrt(variance + varianceError)}
	m := sets.Moments{
		Mean:        o.span("mean", [2]float64{mean - meanError, mean + meanError}, numeric.MaxValue),
		SD:          o.span("sd", sdRange, numeric.MaxValue),
		Above:       o.number("above", 0, 0, numeric.MaxValue),
		Probability: o.number("probability", 1, 0, 1),
	}
	switch o.Options["skew"] {
	case "positive":
		m.Skew = 1
	case "negative":
		m.Skew = -1
	}
	switch {
	case o.has("above") != o.has("probability"):
		o.fail("a tail bound needs both a value and a probability, as in moments:above=500:probability=0.01")
	case o.has("skew") && m.Skew == 0:
		return nil, fault.Input("skew=%s must be positive or negative", o.Options["skew"])
	case o.has("confidence") && o.has("mean") && o.has("sd"):
		o.fail("confidence applies to the sample's mean and SD, and both are given")
	}
	j.checkSupport(o, !o.has("mean") || !o.has("sd"))
	if o.err != nil {
		return nil, o.err
	}
	return j.set(sets.WithMoments(m, j.support))
}
