package sets

import (
	"context"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// envelope is every law between two in first-order stochastic dominance.
type envelope struct{ low, high *discrete.Distribution }

// Every is the set of all laws on the support.
func Every(s Support) Set { return envelope{point(s.Low), point(s.High)} }

// Band is the laws whose CDF lies within width of the centre's.
func Band(centre *discrete.Distribution, s Support, width float64) Set {
	if width >= 1 {
		return Every(s)
	}
	// Each extreme moves that much mass from one end of the centre to the support's other end.
	low := slices.Concat([]float64{width}, centre.Weights)
	high := slices.Concat(centre.Weights, []float64{width})
	restLow, restHigh := width, width
	for i := range centre.Weights {
		top := len(low) - 1 - i
		low[top], restLow = takeMass(low[top], restLow)
		high[i], restHigh = takeMass(high[i], restHigh)
	}
	return envelope{
		discrete.FromSorted(slices.Concat([]float64{s.Low}, centre.Values), low),
		discrete.FromSorted(slices.Concat(centre.Values, []float64{s.High}), high),
	}
}

// takeMass takes what it can of the wanted mass from a weight, and returns what is left of each.
func takeMass(weight, wanted float64) (weightLeft, stillWanted float64) {
	return max(0, weight-wanted), max(0, wanted-weight)
}

// BandWidth is the width ε of a confidence band for n independent observations. It solves
// 2·exp(−2nε²) = 1 − confidence, the Dvoretzky-Kiefer-Wolfowitz bound with Massart's constant (1990).
func BandWidth(confidence, observations float64) float64 {
	return math.Sqrt(math.Log(2/(1-confidence)) / (2 * observations))
}

// Dominance is the laws on the support between low·ξ and high·ξ.
func Dominance(centre *discrete.Distribution, s Support, low, high float64) (Set, error) {
	switch {
	case low*centre.Max() > s.High:
		return nil, fault.Input("the set is empty: "+
			"%g times the largest observation lies above the support's end %g; widen {Support}", low, s.High)
	case high*centre.Min() < s.Low:
		return nil, fault.Input("the set is empty: "+
			"%g times the smallest observation lies below the support's start %g; widen {Support}", high, s.Low)
	}
	scaled := func(factor float64) *discrete.Distribution {
		values := make([]float64, len(centre.Values))
		for i, v := range centre.Values {
			values[i] = min(max(factor*v, s.Low), s.High)
		}
		return discrete.FromSorted(values, slices.Clone(centre.Weights))
	}
	return envelope{scaled(low), scaled(high)}, nil
}

// WorstTail takes, at each probability level, whichever extreme's quantile loses
// more. That is the low one up to some level and the high one from there, and
// since it is worst level by level it is worst for every share. It costs O(n).
func (e envelope) WorstTail(_ context.Context, _ LP, loss Loss, _ float64) (Worst, error) {
	i, j := 0, 0
	restLow, restHigh := e.low.Weights[0], e.high.Weights[0]
	// Rounding in the masses can put the two out of order for a sliver.
	for e.high.Values[j] <= e.low.Values[i] || loss.of(e.high.Values[j]) <= loss.of(e.low.Values[i]) {
		mass := min(restLow, restHigh)
		restLow -= mass
		if restLow <= 0 {
			i++
			if i == len(e.low.Values) {
				return Worst{Members: []*discrete.Distribution{e.low}}, nil
			}
			restLow = e.low.Weights[i]
		}
		restHigh -= mass
		if restHigh <= 0 {
			j++
			if j == len(e.high.Values) {
				return Worst{Members: []*discrete.Distribution{e.low}}, nil
			}
			restHigh = e.high.Weights[j]
		}
	}
	values := slices.Concat(e.low.Values[:i+1], e.high.Values[j:])
	weights := slices.Concat(e.low.Weights[:i+1], e.high.Weights[j:])
	weights[i] -= restLow
	weights[i+1] = restHigh
	return Worst{Members: []*discrete.Distribution{discrete.FromSorted(values, weights)}}, nil
}

// WorstRegret is at an extreme, because what another capacity would have gained is monotone in ξ.
func (e envelope) WorstRegret(context.Context, LP, Choice) (Worst, error) {
	return Worst{Members: []*discrete.Distribution{e.low, e.high}}, nil
}
