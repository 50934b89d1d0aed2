package render

import (
	"fmt"
	"math"
	"slices"

	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

// sliderSteps is the highest setting of a weight's slider.
const sliderSteps = 10

// sliders hold an answer for every setting, so the page does no mathematics of its own.
type sliders struct {
	Steps  int
	Start  [3]int
	Unit   string
	Index  []int    // the point for each setting, read as a number in base Steps+1; −1 for all zero
	Points []choice // the recommendation last
}

type choice struct {
	Weights [3]float64
	Figures [4]string
	Places  [2][2]float32 // on each chart, as shares of its width and height
}

// SliderWeights are the weights for which a report needs the frontier: each ratio of settings once.
// The index gives the place of each setting among them.
func SliderWeights() (weights [][3]float64, index []int) {
	const base = sliderSteps + 1
	places := map[[3]float64]int{}
	index = []int{-1}
	for setting := 1; setting < base*base*base; setting++ {
		a, b, c := float64(setting/base/base), float64(setting/base%base), float64(setting%base)
		w := [3]float64{a / (a + b + c), b / (a + b + c), c / (a + b + c)}
		if _, known := places[w]; !known {
			places[w] = len(weights)
			weights = append(weights, w)
		}
		index = append(index, places[w])
	}
	return weights, index
}

func newSliders(r *study.Report, charts []Figure) *sliders {
	_, index := SliderWeights()
	s := &sliders{
		Steps: sliderSteps,
		Index: index,
		Unit:  Line(r.Table.Instance.Unit),
		Start: settings(r.Table.Goal.Weights),
	}
	locate := [2]func(x, y float64) (float64, float64){charts[0].Locator(), charts[1].Locator()}
	compromise := policy.Choice{Figures: r.Table.Policy(policy.Compromise).Figures}
	recommended := study.FrontierPoint{Weights: r.Table.Goal.Weights, Choice: compromise}
	for _, point := range append(slices.Clone(r.Frontier.Points), recommended) {
		c := choice{Weights: point.Weights}
		for axis, cell := range tableRounding(r.Table).figures(point.Figures) {
			c.Figures[axis] = fmt.Sprint(cell)
		}
		for k, y := range frontierAxes {
			left, top := locate[k](point.CVaR, coordinate(point.Figures, y))
			c.Places[k] = [2]float32{float32(min(max(left, 0), 1)), float32(min(max(top, 0), 1))}
		}
		s.Points = append(s.Points, c)
	}
	return s
}

// settings are the sliders' positions nearest to some weights, with room to move if that costs nothing.
// It tries each top position from the middle up for the largest weight, and keeps the first that rounds best.
func settings(weights [3]float64) (best [3]int) {
	least := math.Inf(1)
	for top := sliderSteps / 2; top <= sliderSteps; top++ {
		var rounded [3]int
		var roundingError float64
		for j, w := range weights {
			position := w / slices.Max(weights[:]) * float64(top)
			rounded[j] = int(math.Round(position))
			roundingError += math.Abs(position-math.Round(position)) / float64(top)
		}
		if roundingError < least-1e-9 {
			best = rounded
			least = roundingError
		}
	}
	return best
}
