package fitters

import (
	"math"

	"github.com/headroom/headroom/sdk"
)

// sample is the positive observations as values of Y.
type sample struct {
	sdk.FitRequest
	y, weights     []float64 // the weights sum to 1
	count          float64
	mean, sd       float64
	limit          float64 // of the logistic map; zero for exp
	logJacobian    float64 // the mean of log(dy/d log ξ)
	refusedOptions error
}

func newSample(r sdk.FitRequest) (*sample, error) {
	s := &sample{FitRequest: r}
	values, counts, _ := r.Positive()
	limit := s.positive("limit")
	switch name := r.Options["map"]; {
	case s.refusedOptions != nil:
		return nil, s.refusedOptions
	case name != "" && name != "exp" && name != "logistic":
		return nil, sdk.Refuse("map=%s must be exp or logistic", name)
	case (name == "logistic") != limit.set:
		return nil, sdk.Refuse("map=logistic and limit go together, as in map=logistic:limit=2000")
	case limit.set && r.Values[len(r.Values)-1] >= limit.value:
		return nil, sdk.Refuse("limit=%g must lie above the largest observation, %g",
			limit.value, r.Values[len(r.Values)-1])
	}
	for _, c := range counts {
		s.count += c
	}
	s.limit = limit.value
	s.y = make([]float64, len(values))
	s.weights = make([]float64, len(values))
	for i, v := range values {
		s.y[i] = math.Log(v)
		s.weights[i] = counts[i] / s.count
		if limit.set {
			s.y[i] -= math.Log(s.limit - v)
			s.logJacobian += s.weights[i] * math.Log(s.limit/(s.limit-v))
		}
		s.mean += s.weights[i] * s.y[i]
	}
	for i, y := range s.y {
		s.sd += s.weights[i] * (y - s.mean) * (y - s.mean)
	}
	s.sd = math.Sqrt(s.sd)
	return s, nil
}

// enough refuses bad options, and data that cannot fix so many parameters.
func (s *sample) enough(distinct, observations int) error {
	switch {
	case s.refusedOptions != nil:
		return s.refusedOptions
	case distinct == 0:
	case len(s.y) == 0:
		return sdk.Refuse("every observation is zero, so there is nothing to fit")
	case distinct > 1 && s.count > 1 && s.sd <= 1e-9*max(1, math.Abs(s.mean)):
		return sdk.Refuse("the positive observations are constant, so there is no spread to fit")
	case s.count < float64(observations)-1e-9:
		return sdk.Refuse("too few positive observations: %.4g, and the fit needs %d", s.count, observations)
	case len(s.y) < distinct:
		return sdk.Refuse("too few distinct positive values: %d, and the fit needs %d", len(s.y), distinct)
	}
	return nil
}

// enoughForMixture asks for more distinct values than parameters, without which a mixture collapses onto them.
func (s *sample) enoughForMixture(free int) error {
	if free == 0 {
		return s.enough(0, 0)
	}
	return s.enough(free+1, 2*free)
}

// cell is a run of neighbouring observations at its mean.
type cell struct{ y, weight float64 }

// cells is a quantile grid on which an iteration costs the same for any number
// of rows. Its cells are finest in the tails, where the log density bends most.
// Cell k ends at the probability (1 − cos(kπ/300))/2.
func (s *sample) cells() (cells []cell) {
	const most = 300
	var below, edge float64
	for i, y := range s.y {
		w := s.weights[i]
		if len(s.y) <= most || i == 0 || below+w/2 >= edge {
			k := math.Floor(math.Acos(max(-1, 1-2*(below+w/2)))/math.Pi*most) + 1
			cells = append(cells, cell{})
			edge = (1 - math.Cos(k/most*math.Pi)) / 2
		}
		c := &cells[len(cells)-1]
		c.weight += w
		c.y += (y - c.y) * w / c.weight
		below += w
	}
	return cells
}

// given is a parameter that the user may have fixed.
type given struct {
	value float64
	set   bool
}

func (g given) or(fallback float64) float64 {
	if g.set {
		return g.value
	}
	return fallback
}

func unknowns(parameters ...given) (count int) {
	for _, p := range parameters {
		if !p.set {
			count++
		}
	}
	return count
}

func (s *sample) refuse(format string, args ...any) {
	if s.refusedOptions == nil {
		s.refusedOptions = sdk.Refuse(format, args...)
	}
}

func (s *sample) within(key string, least, most float64) given {
	_, set := s.Options[key]
	v, err := s.Number(key, 0)
	if err != nil || set && (v < least || v > most) {
		s.refuse("%s=%s must be a number from %g to %g", key, s.Options[key], least, most)
	}
	return given{v, set}
}

func (s *sample) real(key string) given { return s.within(key, -1e4, 1e4) }

func (s *sample) positive(key string) given { return s.within(key, 1e-60, 1e60) }
