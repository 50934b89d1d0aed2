package ambiguity

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

func (j *job) empirical() ([]Candidate, error) {
	return []Candidate{{Name: j.spec.Text, Distribution: j.Distribution}}, j.spec.read().err
}

func checkSize(candidates, values int) error {
	if candidates > MaxCandidates {
		return tooMany()
	}
	if values > MaxValues {
		return fault.Input("these %d candidates would hold more values than the limit of %d", candidates, MaxValues)
	}
	return nil
}

func (j *job) bootstrap() ([]Candidate, error) {
	o := j.spec.read("count", "block")
	count := o.count("count", 20, MaxCandidates)
	block := o.count("block", 1, 100_000)
	if j.Series.Values == nil {
		o.fail("a bootstrap needs a history, and a problem file keeps none")
	}
	if o.err != nil {
		return nil, o.err
	}
	if err := checkSize(count, count*len(j.Values)); err != nil {
		return nil, err
	}
	r := NewResampler(j.History, block, j.Seed)
	if r.Blocks() < 2 {
		return nil, fault.Input("the history is a single block, so every resample would be the same")
	}
	if j.Series.Times == nil && !o.has("block") {
		j.warn("without times, single values are resampled instead of days; block=N keeps runs of N together")
	}
	candidates := make([]Candidate, count)
	for k := range candidates {
		candidates[k] = Candidate{
			Name:         fmt.Sprintf("%s#%d", j.spec.Text, k+1),
			Distribution: discrete.FromSorted(slices.Clone(j.Values), r.Next()),
		}
	}
	return candidates, nil
}

// Resampler draws block-bootstrap reweightings of a history: as many blocks as there are, with replacement.
// The blocks do not overlap (Carlstein, 1986).
type Resampler struct {
	starts []int
	ranks  []int32 // of each observation among the distinct values
	size   int
	random *rand.Rand
}

// NewResampler cuts the history into blocks of so many days, or values if it has no times.
func NewResampler(h History, block int, seed uint64) *Resampler {
	r := &Resampler{
		starts: h.Series.Blocks(block),
		ranks:  make([]int32, len(h.Series.Values)),
		size:   len(h.Values),
		random: rand.New(rand.NewPCG(seed, 1)),
	}
	for i, v := range h.Series.Values {
		r.ranks[i] = int32(h.Count(v) - 1)
	}
	return r
}

// Blocks is how many blocks there are, and how many each resample draws.
func (r *Resampler) Blocks() int { return len(r.starts) - 1 }

// Next is how often the next resample holds each distinct value.
func (r *Resampler) Next() []float64 {
	counts := make([]float64, r.size)
	for range r.Blocks() {
		k := r.random.IntN(r.Blocks())
		for _, rank := range r.ranks[r.starts[k]:r.starts[k+1]] {
			counts[rank]++
		}
	}
	return counts
}

// stress multiplies the values above a quantile by factor, and their probability by weight.
func (j *job) stress() ([]Candidate, error) {
	o := j.spec.read("above", "factor", "weight")
	factor := 1.5
	if o.has("weight") {
		factor = 1
	}
	threshold := j.Quantile(o.number("above", 0.95, 0, 1))
	factor = o.number("factor", factor, 0, 1e6)
	weight := o.number("weight", 1, 0, 1e6)
	body := j.CDF(threshold)
	if weight*(1-body) > 1+numeric.Tie {
		o.fail("weight=%g would give the tail a probability of %.3g, which is above 1", weight, weight*(1-body))
	}
	if o.err != nil {
		return nil, o.err
	}
	if body == 1 {
		j.warn("no value lies above %g, so this is the empirical distribution", threshold)
	}
	values, weights := slices.Clone(j.Values), slices.Clone(j.Weights)
	for i, v := range values {
		if v > threshold {
			values[i], weights[i] = factor*v, weight*weights[i]
		} else {
			weights[i] *= max(0, 1-weight*(1-body)) / body
		}
	}
	d, err := discrete.New(values, weights)
	return []Candidate{{Name: j.spec.Text, Distribution: d}}, err
}
