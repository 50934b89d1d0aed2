package problem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/headroom/headroom/host/internal/base/numeric"
	"github.com/headroom/headroom/host/internal/laws/ambiguity"
	"github.com/headroom/headroom/host/internal/laws/discrete"
)

// Generate makes a synthetic problem for solver studies: samples of lognormal laws that differ a little.
func Generate(candidates, values int, seed uint64) *File {
	f := &File{synthetic: true}
	random := rand.New(rand.NewPCG(seed, 3))
	for k := range candidates {
		mu := 4 + 0.3*random.NormFloat64()
		sigma := 0.8 + 0.5*random.Float64()
		sample := make([]float64, values)
		for i := range sample {
			sample[i] = math.Exp(mu + sigma*random.NormFloat64())
		}
		numeric.Sort(sample)
		f.candidates = append(f.candidates, ambiguity.Candidate{
			Name:         fmt.Sprint("generated-", k+1),
			Distribution: discrete.FromSorted(sample, nil),
		})
	}
	f.first = ambiguity.History{Distribution: f.candidates[0].Distribution, Observations: float64(values)}
	return f
}
