package checked

import (
	"math"

	"github.com/headroom/headroom/sdk"
)

// smallestTerm is the least that a variable adds to the objective at its natural size, or infinite if none adds any.
func smallestTerm(p *sdk.Program) float64 {
	curvature := make([]float64, len(p.Cost))
	for _, e := range p.Hessian {
		if e.Row == e.Column {
			curvature[e.Row] = math.Abs(e.Value)
		}
	}
	smallest := math.Inf(1)
	for j, size := range naturalSizes(p, curvature) {
		if math.IsInf(size, 0) { // nothing in the program gives a scale
			size = 1
		}
		smallest = smallestNonzero(smallest, (math.Abs(p.Cost[j])+curvature[j]*size)*size)
	}
	return smallest
}

// naturalSizes gives each variable the smallest size that the data suggest: a bound, the bottom of its
// parabola, or the value at which it matches the smallest side or other term of one of its rows.
func naturalSizes(p *sdk.Program, curvature []float64) []float64 {
	sizes := make([]float64, len(p.Cost))
	for j, cost := range p.Cost {
		sizes[j] = smallestNonzero(p.Lower[j], p.Upper[j], cost/curvature[j])
	}
	rowsOf := make([][]int, len(p.Cost))
	queue := make([]int, len(p.Rows))
	for i, row := range p.Rows {
		queue[i] = i
		for _, j := range row.Index {
			rowsOf[j] = append(rowsOf[j], i)
		}
	}
	// Each row passes its size on once, as soon as it has one.
	done := make([]bool, len(p.Rows))
	for ; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		if done[i] {
			continue
		}
		row := p.Rows[i]
		size := smallestNonzero(row.Lower, row.Upper)
		for k, j := range row.Index {
			size = smallestNonzero(size, row.Value[k]*sizes[j])
		}
		if math.IsInf(size, 0) {
			continue
		}
		done[i] = true
		for k, j := range row.Index {
			sizes[j] = smallestNonzero(sizes[j], size/row.Value[k])
			queue = append(queue, rowsOf[j]...)
			rowsOf[j] = nil
		}
	}
	return sizes
}

// smallestNonzero is the smallest magnitude that is neither zero nor NaN, or infinite if there is none.
func smallestNonzero(values ...float64) float64 {
	smallest := math.Inf(1)
	for _, v := range values {
		if math.Abs(v) > 0 {
			smallest = min(smallest, math.Abs(v))
		}
	}
	return smallest
}
