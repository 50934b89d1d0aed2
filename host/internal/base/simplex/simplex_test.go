package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/headroom/headroom/sdk"
)

// bestVertex tries every point at which three bounds meet. It is +Inf if none is feasible.
func bestVertex(p *sdk.Program) float64 {
	var planes [][]float64
	for j := range 3 {
		for _, side := range []float64{p.Lower[j], p.Upper[j]} {
			plane := []float64{0, 0, 0, side}
			plane[j] = 1
			planes = append(planes, plane)
		}
	}
	for _, row := range p.Rows {
		for _, side := range []float64{row.Lower, row.Upper} {
			if !math.IsInf(side, 0) {
				planes = append(planes, append(slices.Clone(row.Value), side))
			}
		}
	}
	best := math.Inf(1)
	for i, a := range planes {
		for j, b := range planes[:i] {
			for _, c := range planes[:j] {
				var x mat.VecDense
				normals := mat.NewDense(3, 3, slices.Concat(a[:3], b[:3], c[:3]))
				if x.SolveVec(normals, mat.NewVecDense(3, []float64{a[3], b[3], c[3]})) == nil && keeps(p, x.RawVector().Data) {
					best = min(best, p.Objective(x.RawVector().Data))
				}
			}
		}
	}
	return best
}

func keeps(p *sdk.Program, x []float64) bool {
	for j, v := range x {
		if v < p.Lower[j]-1e-9 || v > p.Upper[j]+1e-9 {
			return false
		}
	}
	return !slices.ContainsFunc(p.Rows, func(r sdk.Row) bool { return r.Dot(x) < r.Lower-1e-9 || r.Dot(x) > r.Upper+1e-9 })
}

// dualBound is the least that a multiple of the objective can be, by some multipliers.
func dualBound(p *sdk.Program, duals []float64, factor float64) (bound float64) {
	for j, cost := range p.Cost {
		reduced := factor * cost
		for i, row := range p.Rows {
			reduced -= duals[i] * row.Value[j]
		}
		bound += min(reduced*p.Lower[j], reduced*p.Upper[j])
	}
	for i, row := range p.Rows {
		if math.Abs(duals[i]) > 1e-9 {
			bound += min(duals[i]*row.Lower, duals[i]*row.Upper)
		}
	}
	return bound
}

// Small whole numbers bring many ties.
func TestEveryChangeOfBoundsGivesTheBestVertexOrAProofOfNone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	small := func() float64 { return float64(random.IntN(7) - 3) }
	counts := map[bool]int{}
	for range 100 {
		p := &sdk.Program{}
		for range 3 {
			p.AddVariable(small(), -2, 2)
		}
		for range 3 {
			row := sdk.Row{Index: []int{0, 1, 2}, Value: []float64{small(), small(), small()}, Upper: small()}
			row.Lower = []float64{math.Inf(-1), row.Upper, row.Upper - 3}[random.IntN(3)]
			p.Rows = append(p.Rows, row)
		}
		s := New(p, 1e-10)
		for range 8 {
			j, lower := random.IntN(3), small()
			p.Lower[j], p.Upper[j] = lower, lower+float64(random.IntN(6))
			s.SetBounds(j, p.Lower[j], p.Upper[j])
			duals, feasible, err := s.Solve()
			best := bestVertex(p)
			counts[feasible]++
			switch {
			case err != nil || feasible == math.IsInf(best, 1):
				t.Fatalf("%+v: feasible %v, %v; the best is %g", p, feasible, err, best)
			case !feasible && dualBound(p, duals, 0) <= 0:
				t.Fatalf("%+v: %v proves nothing", p, duals)
			case feasible && (!keeps(p, s.X()) || math.Abs(p.Objective(s.X())-best)+math.Abs(dualBound(p, duals, 1)-best) > 1e-8):
				t.Fatalf("%+v: got %v with %v, and the best is %g", p, s.X(), duals, best)
			}
		}
	}
	if min(counts[true], counts[false]) < 100 {
		t.Errorf("too few of one kind: %v", counts)
	}
}
