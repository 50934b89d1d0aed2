package ambiguity

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mathext"

	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

const (
	// tailLevels is how many tail probabilities are tested: 1/4, 1/8, …, 1/4096.
	tailLevels = 11
	// significance bounds the chance of refuting the true law, over all levels and both directions.
	significance = 0.05
	// enoughDays is the number of days from which their spread alone measures the dependence.
	enoughDays = 10
)

func tailLevel(k int) float64 { return math.Ldexp(1, -2-k) }

// screen tests fitted laws against the upper tail of a history.
//
// At each level p it takes the law's 1 − p quantile, and counts the calls beyond it. Under the law that
// count is binomial, for an effective sample of n/d calls: d is the design effect, by which calls that
// come in clusters carry less evidence than independent ones (Kish, Survey Sampling). A law is refuted if
// some count lies further out than significance/(2·tailLevels), which is Bonferroni's bound.
type screen struct {
	History
	rounding      float64 // half the smallest gap between two values; no call is known more exactly
	designEffects [tailLevels]float64
}

// newScreen costs O(n).
func newScreen(h History) *screen {
	s := &screen{History: h}
	for i := 1; i < len(h.Values); i++ {
		if half := (h.Values[i] - h.Values[i-1]) / 2; i == 1 || half < s.rounding {
			s.rounding = half
		}
	}
	for k := range s.designEffects {
		s.designEffects[k] = 1
	}
	for _, starts := range clusters(h.Series) {
		s.measureDependence(starts)
	}
	return s
}

// clusters lists ways to cut a series into blocks that hardly depend on each other: its days, and
// where those are few or unknown, runs of √n values. A sorted list shows nothing of the calls' order.
func clusters(s series.Series) (cuts [][]int) {
	if s.Times != nil {
		cuts = append(cuts, s.Blocks(1))
		if len(cuts[0]) > enoughDays {
			return cuts
		}
	}
	descending := func(a, b float64) int { return int(math.Copysign(1, b-a)) }
	if s.Times == nil && (slices.IsSorted(s.Values) || slices.IsSortedFunc(s.Values, descending)) {
		return nil
	}
	run := int(math.Sqrt(float64(len(s.Values))))
	return append(cuts, series.Series{Values: s.Values}.Blocks(run))
}

// measureDependence raises each level's design effect to the variance of the blocks' counts of high
// calls, over the variance that independent calls would give: Σ(count − p·size)² / (n·p·(1 − p)).
func (s *screen) measureDependence(starts []int) {
	blocks := float64(len(starts) - 1)
	if blocks < 2 {
		return
	}
	var thresholds, shares, squares [tailLevels]float64
	for k := range thresholds {
		// A call is high if it lies above the quantile, or on it where none lies above.
		thresholds[k] = min(s.Quantile(1-tailLevel(k)), math.Nextafter(s.Max(), -1))
		shares[k] = 1 - s.CDF(thresholds[k])
	}
	for b, from := range starts[:len(starts)-1] {
		block := s.Series.Values[from:starts[b+1]]
		var counts [tailLevels]float64
		for _, v := range block {
			for k := 0; k < tailLevels && v > thresholds[k]; k++ {
				counts[k]++
			}
		}
		for k, count := range counts {
			deviation := count - shares[k]*float64(len(block))
			squares[k] += deviation * deviation
		}
	}
	for k, p := range shares {
		if independent := s.Observations * p * (1 - p); independent > 0 {
			s.designEffects[k] = max(s.designEffects[k], squares[k]/independent*blocks/(blocks-1))
		}
	}
}

// effectiveSize is the number of independent calls that would say as much about a tail in which the law
// expects one share and the history has another. Clusters are measured at both, and the larger counts.
func (s *screen) effectiveSize(expected, seen float64) float64 {
	designEffect := 1.0
	for _, share := range []float64{expected, seen} {
		// The nearest level that is at least the share.
		k := min(max(math.Floor(-math.Log2(share))-2, 0), tailLevels-1)
		designEffect = max(designEffect, s.designEffects[int(k)])
	}
	return s.Observations / designEffect
}

// binomialAtMost is P(X ≤ share·n) for X binomial with n trials of probability p. Neither need be whole.
func binomialAtMost(share, n, p float64) float64 {
	if share >= 1 || p <= 0 {
		return 1
	}
	return mathext.RegIncBeta(n*(1-share), n*share+1, 1-p)
}

// objection says why the history is implausible under a law, or is empty if it is not.
func (s *screen) objection(law *discrete.Distribution) string {
	if reason := s.collapse(law); reason != "" {
		return reason
	}
	reason := ""
	leastChance := significance / (2 * tailLevels)
	for k := range tailLevels {
		// Each doubt goes in the law's favour: the rounding of the calls, and the cell in which the threshold lies.
		threshold := law.Quantile(1 - tailLevel(k))
		fewest := 1 - law.CDF(threshold)
		most := 1 - law.CDF(math.Nextafter(threshold, -1))

		seen := 1 - s.CDF(threshold-s.rounding)
		chance := binomialAtMost(seen, s.effectiveSize(fewest, seen), fewest)
		if chance < leastChance {
			reason = s.explain("heavy", threshold, fewest)
			leastChance = chance
		}
		seen = 1 - s.CDF(threshold+s.rounding)
		chance = binomialAtMost(1-seen, s.effectiveSize(most, seen), 1-most)
		if chance < leastChance {
			reason = s.explain("light", threshold, most)
			leastChance = chance
		}
	}
	return reason
}

func (s *screen) explain(weight string, threshold, expected float64) string {
	seen := 1 - s.CDF(threshold)
	history := "the history has " + threeDigits(100*seen) + "%"
	if seen == 0 {
		history = fmt.Sprintf("the largest of %.0f calls was %s", s.Observations, threeDigits(s.Max()))
	}
	return fmt.Sprintf("its tail is too %s: it expects %s%% of calls above %s, but %s",
		weight, threeDigits(100*expected), threeDigits(threshold), history)
}

// threeDigits keeps all digits before the point.
func threeDigits(v float64) string {
	if v >= 100 && v < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

// collapse finds a law that has won likelihood by clinging to a repeated value, which leaves the rest of
// its shape arbitrary. Within a tenth of the way to the value's neighbours, a smooth law has about a tenth
// of the probability between them, and about as much on either side. A spike has several times that
// tenth, and a cliff has several times more on one side. A law with an atom on the value is neither.
func (s *screen) collapse(law *discrete.Distribution) string {
	const (
		reach      = 0.1  // of the way to each neighbour
		ratio      = 3    // what counts as several times
		leastShare = 0.02 // of the positive calls, both on the value and in the spike
	)
	positive := 1 - s.CDF(0)
	between := func(low, high float64) float64 { return law.CDF(high) - law.CDF(low) }
	for i, v := range s.Values {
		if v == 0 || s.Weights[i] < leastShare*positive || s.Weights[i]*s.Observations < 1.5 {
			continue
		}
		gap := v
		if i > 0 {
			gap = v - s.Values[i-1]
		}
		if i+1 < len(s.Values) {
			gap = min(gap, s.Values[i+1]-v)
		}
		below, above := between(v-reach*gap, v), between(v, v+reach*gap)
		atom := between(math.Nextafter(v, 0), v) > s.Weights[i]/2
		spike := below+above > ratio*reach*between(v-gap, v+gap)
		cliff := max(below, above) > ratio*min(below, above)
		if below+above >= leastShare*positive && !atom && (spike || cliff) {
			return fmt.Sprintf("it has collapsed onto %s, a value that %s%% of the positive calls share, "+
				"so its tail means nothing",
				threeDigits(v), threeDigits(100*s.Weights[i]/positive))
		}
	}
	return ""
}
