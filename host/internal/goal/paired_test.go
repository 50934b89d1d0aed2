package goal

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestDrawsBeginWithTheDaysAsTheyFellAndRepeat(t *testing.T) {
	b := Bootstrap{Resamples: 50, Confidence: 0.9, Seed: 3}
	figures := func(blocks []float64) (sums []float64) {
		for counts := range b.Draws(len(blocks)) {
			sums = append(sums, floats.Dot(counts, blocks))
		}
		return sums
	}
	if got := figures([]float64{7}); !slices.Equal(got, []float64{7}) {
		t.Errorf("a single block gives %v", got)
	}
	// One policy earns 1 more in each block, however much the blocks differ.
	ours, theirs := figures([]float64{1, 101, 1001}), figures([]float64{0, 100, 1000})
	if len(ours) != 51 || ours[0] != 1103 || slices.Max(ours) == slices.Min(ours) {
		t.Fatalf("the figures are %v", ours)
	}
	if d := b.Difference(ours, theirs, FewBlocks); d.Value != 3 || *d.Interval != [2]float64{3, 3} || !*d.BeyondNoise {
		t.Errorf("got %+v", d)
	}
	if d := b.Difference(ours, theirs, FewBlocks-1); d.BeyondNoise != nil {
		t.Error("too few blocks are judged")
	}
}
