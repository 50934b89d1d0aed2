package certify

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/harness"
)

// A CVaR is the largest mean over such shares, so any others would prove too much.
func TestRepairedSharesAreThoseOfACVaR(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	weights := []float64{0.1, 0.2, 0.3, 0.4}
	for trial := range 200 {
		total, tail := random.ExpFloat64(), 0.05+0.9*random.Float64()
		shares := make([]float64, len(weights))
		for s := range shares {
			shares[s] = random.ExpFloat64() * random.Float64()
		}
		repairTail(shares, total, weights, tail, random.Perm(len(weights)))
		harness.Near(t, "sum", floats.Sum(shares), total, 1e-12)
		for s, share := range shares {
			if share < -1e-15 || share > total*weights[s]/tail+1e-12 {
				t.Errorf("trial %d: the share %g of scenario %d is out of bounds", trial, share, s)
			}
		}
	}
}
