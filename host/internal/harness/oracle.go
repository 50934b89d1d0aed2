package harness

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Law is values with probabilities, in no order.
type Law struct{ Values, Weights []float64 }

// Oracle is a reservation problem evaluated straight from the definitions. It shares no code with the product.
type Oracle struct {
	Revenue, Cost, Salvage, Penalty, Alpha, MaxCapacity float64
	Laws                                                []Law
}

// RandomOracle is small, and half of the time made of round numbers, which bring ties.
func RandomOracle(random *rand.Rand) (o Oracle) {
	round := random.IntN(2) == 0
	draw := func(most float64) float64 {
		if round {
			return float64(random.IntN(int(most) + 1))
		}
		return most * random.Float64()
	}
	o.Revenue = draw(10)
	o.Salvage = draw(12) - 4
	o.Cost = o.Salvage + 1 + draw(5)
	o.Penalty = max(0, o.Cost+1-o.Revenue) + float64(random.IntN(3))*draw(8)
	o.Alpha = (1 + draw(18)) / 20
	o.MaxCapacity = 1 + draw(60)
	for range 1 + random.IntN(4) {
		var law Law
		var total float64
		for range 1 + random.IntN(12) {
			value := draw(20)
			if random.IntN(8) == 7 {
				value *= 10 // a spike
			}
			weight := 1 + draw(2)
			law.Values = append(law.Values, value)
			law.Weights = append(law.Weights, weight)
			total += weight
		}
		for i := range law.Weights {
			law.Weights[i] /= total
		}
		o.Laws = append(o.Laws, law)
	}
	return o
}

// Profit is Π(q, ξ).
func (o Oracle) Profit(q, xi float64) float64 {
	return o.Revenue*min(q, xi) + o.Salvage*max(q-xi, 0) - o.Penalty*max(xi-q, 0) - o.Cost*q
}

// Mean is the expectation of f.
func (l Law) Mean(f func(xi float64) float64) (sum float64) {
	for i, v := range l.Values {
		sum += l.Weights[i] * f(v)
	}
	return sum
}

// ExpectedProfit is E Π(q, ξ).
func (o Oracle) ExpectedProfit(l Law, q float64) float64 {
	return l.Mean(func(xi float64) float64 { return o.Profit(q, xi) })
}

// CVaR sorts the losses and averages the worst.
func (o Oracle) CVaR(l Law, q float64) (sum float64) {
	var outcomes [][2]float64
	for i, v := range l.Values {
		outcomes = append(outcomes, [2]float64{o.Profit(q, v), l.Weights[i]})
	}
	slices.SortFunc(outcomes, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	rest := 1 - o.Alpha
	for _, outcome := range outcomes {
		mass := min(rest, outcome[1])
		sum -= mass * outcome[0]
		rest -= mass
	}
	return sum / (1 - o.Alpha)
}

// Objectives are J1, J2 and J3. A law's best profit is at one of its values, or at an end.
func (o Oracle) Objectives(q float64) [3]float64 {
	worst := [3]float64{math.Inf(-1), math.Inf(-1), math.Inf(-1)}
	for _, l := range o.Laws {
		best := o.ExpectedProfit(l, 0)
		profit := o.ExpectedProfit(l, q)
		for _, v := range l.Values {
			best = max(best, o.ExpectedProfit(l, min(v, o.MaxCapacity)))
		}
		worst = [3]float64{max(worst[0], -profit), max(worst[1], o.CVaR(l, q)), max(worst[2], best-profit)}
	}
	return worst
}

// Minimum is the least value of a convex function on [0, Q], by ternary search.
func (o Oracle) Minimum(f func(q float64) float64) float64 {
	low, high := 0.0, o.MaxCapacity
	for range 90 {
		if third := (high - low) / 3; f(low+third) <= f(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	return f(low)
}
