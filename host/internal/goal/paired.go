package goal

import (
	"iter"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/base/numeric"
)

// Bootstrap says how percentile intervals are made, from resamples of blocks of whole days.
type Bootstrap struct {
	Resamples  int     `json:"resamples"`
	Confidence float64 `json:"confidence"`
	BlockDays  int     `json:"block_days"`
	Seed       uint64  `json:"seed"`
}

// Draws yields how often each block counts: first once each, as the days fell, and then in each resample.
// A single block has no resamples. Every call yields the same draws, so the figures of two policies are paired.
func (b Bootstrap) Draws(blocks int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		counts := make([]float64, blocks)
		floats.AddConst(1, counts)
		if !yield(counts) || blocks < 2 {
			return
		}
		random := rand.New(rand.NewPCG(b.Seed, 2))
		for range b.Resamples {
			clear(counts)
			for range blocks {
				counts[random.IntN(blocks)]++
			}
			if !yield(counts) {
				return
			}
		}
	}
}

// FewBlocks is the number of blocks below which resamples show too little of the noise to judge by.
const FewBlocks = 10

// Difference is one policy's figure minus another's. It has an interval if there were resamples.
type Difference struct {
	Value    float64     `json:"difference"`
	Interval *[2]float64 `json:"interval"`
	// BeyondNoise says whether the interval leaves out zero. It is nil if there is too little to tell by.
	BeyondNoise *bool `json:"beyond_noise"`
}

// Difference takes two policies' figures on each of the [Bootstrap.Draws], and the number of blocks to judge by.
func (b Bootstrap) Difference(ours, theirs []float64, blocks int) Difference {
	gaps := floats.SubTo(make([]float64, len(ours)), ours, theirs)
	d := Difference{Value: gaps[0]}
	if len(gaps) > 1 {
		d.Interval = new(numeric.Interval(gaps[1:], b.Confidence))
	}
	if blocks >= FewBlocks {
		d.BeyondNoise = new(d.Interval[0] > 0 || d.Interval[1] < 0)
	}
	return d
}
