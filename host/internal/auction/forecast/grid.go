package forecast

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// grid is a number for each day and column.
type grid [][]float64

// at takes the first day for those before it.
func (g grid) at(day, column int) float64 { return g[max(day, 0)][column] }

func newGrid(days, columns int, f func(day, column int) float64) grid {
	g := make(grid, days)
	for day := range g {
		g[day] = make([]float64, columns)
		for column := range g[day] {
			g[day][column] = f(day, column)
		}
	}
	return g
}

// apply makes another grid of the same size.
func (g grid) apply(f func(day, column int) float64) grid { return newGrid(len(g), len(g[0]), f) }

// column is one product's numbers, day by day.
func (g grid) column(column int) []float64 {
	numbers := make([]float64, len(g))
	for day, row := range g {
		numbers[day] = row[column]
	}
	return numbers
}

// lowest is the least number of so many days before one.
func (g grid) lowest(day, days, column int) float64 {
	lowest := math.Inf(1)
	for back := 1; back <= days; back++ {
		lowest = min(lowest, g.at(day-back, column))
	}
	return lowest
}

// smoothed is the exponential mean up to and with each day.
func (g grid) smoothed(halfLife float64) grid {
	share := 1 - math.Exp2(-1/halfLife)
	result := g.apply(g.at)
	for day := 1; day < len(g); day++ {
		for column, before := range result[day-1] {
			result[day][column] = before + share*(g[day][column]-before)
		}
	}
	return result
}

// byService replaces each number by the mean of its day and service, which has so many slots.
func (g grid) byService(slots int) grid {
	means := newGrid(len(g), len(g[0])/slots, func(day, service int) float64 {
		return stat.Mean(g[day][service*slots:(service+1)*slots], nil)
	})
	return g.apply(func(day, column int) float64 { return means[day][column/slots] })
}
