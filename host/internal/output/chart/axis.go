package chart

import (
	"cmp"
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/headroom/headroom/host/internal/base/numeric"
)

// styleAxis also gives an axis room where its data have none: no points, or a single value.
func styleAxis(a *plot.Axis, logarithmic bool) {
	a.Label.TextStyle.Font = sans(10.5)
	a.Tick.Label.Font = sans(10)
	a.Label.Padding = 4
	a.Padding = 3
	a.Color = ink
	a.Tick.Color = ink
	if a.Min > a.Max {
		a.Min = coordinate(1, logarithmic)
		a.Max = a.Min
	}
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	a.Tick.Marker = plot.TickerFunc(evenTicks)
	if logarithmic {
		size = 0.5
		a.Tick.Marker = plot.TickerFunc(ticksOfLogarithms)
	}
	if a.Max-a.Min <= 1e-9*size {
		room := cmp.Or(size, 10) / 10
		a.Min, a.Max = a.Min-room, a.Max+room
	}
}

func tick(v float64) plot.Tick {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	format := byte('g')
	if size := math.Abs(v); size >= 1e-4 && size < 1e10 {
		format = 'f'
	}
	return plot.Tick{Value: v, Label: numeric.Thousands(strconv.FormatFloat(v+0, format, -1, 64))}
}

// evenTicks are at most seven multiples of 1, 2 or 5 times a power of ten.
func evenTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 6.5 {
			step *= factor
		}
	}
	for k := math.Ceil(low / step); k*step <= high && len(ticks) < 8; k++ {
		ticks = append(ticks, tick(k*step))
	}
	return ticks
}

// logTicks are at most seven powers of ten, with their doubles and fivefolds on a short axis.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	factors := []float64{1}
	if decades < 0.8 {
		return evenTicks(low, high)
	}
	if decades < 2.5 {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 7) {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); v >= low && v <= high {
				ticks = append(ticks, tick(v))
			}
		}
	}
	return ticks
}

// coordinate is where a value lies along an axis. A logarithmic axis is a linear one of logarithms,
// because the library's own scale misplaces the axis's label and leaves a blank band to fit it.
func coordinate(v float64, logarithmic bool) float64 {
	if logarithmic {
		return math.Log10(v)
	}
	return v
}

// ticksOfLogarithms marks round values on an axis that holds their logarithms.
func ticksOfLogarithms(low, high float64) []plot.Tick {
	const hair = 1e-12 // keeps a tick at the very end from being lost to rounding
	ticks := logTicks(math.Pow(10, low-hair), math.Pow(10, high+hair))
	for i := range ticks {
		ticks[i].Value = min(max(math.Log10(ticks[i].Value), low), high)
	}
	return ticks
}
