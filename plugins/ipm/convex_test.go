package ipm

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headroom/headroom/sdk"
)

// B·Bᵀ with fewer columns than rows is singular, so lowering its diagonal at all makes it indefinite.
func TestTheQuickTestOfConvexityTakesSingularHessiansAndNoIndefiniteOne(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 9))
		n := 3 + random.IntN(60)
		b := make([][]float64, n)
		var p sdk.Program
		for i := range b {
			p.AddVariable(0, 0, 1)
			unit := math.Ldexp(1, random.IntN(40)-20)
			for range n / 2 {
				b[i] = append(b[i], unit*float64(1+random.IntN(9))*float64(1-2*random.IntN(2)))
			}
			for j := range i + 1 {
				var sum float64
				for k := range b[i] {
					sum += b[i][k] * b[j][k]
				}
				p.Hessian = append(p.Hessian, sdk.Entry{Row: i, Column: j, Value: sum})
			}
		}
		p.AddVariable(0, 0, 1) // which is not in the Hessian
		if !isClearlyConvex(t.Context(), &p) {
			t.Errorf("seed %d: a singular Hessian was not taken", seed)
		}
		for k, e := range p.Hessian {
			if e.Row == e.Column {
				p.Hessian[k].Value *= 1 - 1e-9
			}
		}
		if isClearlyConvex(t.Context(), &p) {
			t.Errorf("seed %d: an indefinite Hessian was taken", seed)
		}
	}
}
