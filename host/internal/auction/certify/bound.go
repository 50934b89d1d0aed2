package certify

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/auction/formulate"
	"github.com/headroom/headroom/host/internal/goal"
)

// Prices are a solver's duals, made into a proof that holds whatever their residuals.
//
// Each objective is the largest of some linear functions of the profits, so a mix of those functions lies below it:
//
//	Σ μ[j]·J[j] ≥ constant − Σ Scenarios[s]·Π[s].
type Prices struct {
	Scenarios []float64

	frame       *formulate.Frame
	multipliers [3]float64 // μ
	constant    float64

	// With these, Σ Scenarios[s]·Π[s] ≤ fixed + Σ over the offers of MW·(their net value − used).
	fixed  float64
	used   []float64   // the price of the limits that one MW of each product takes
	slopes [][]float64 // of V in each scenario, times that scenario's price; nil without a V
}

func readPrices(f *formulate.Frame, p *formulate.Program, duals []float64, size float64, ascending []int) Prices {
	m := f.Model
	perMoney := func(row int) float64 { return max(0, duals[row]) * size / f.Unit }
	d := Prices{frame: f, Scenarios: make([]float64, len(m.Scenarios))}
	copy(d.Scenarios, p.Mean)
	d.used = make([]float64, len(m.Products))
	for n, row := range p.LimitRows {
		price := max(0, duals[row]) * size
		d.fixed += price
		floats.AddScaled(d.used, price, p.Limits[n].Use)
	}
	for k, row := range p.Loss {
		d.multipliers[goal.Loss] += perMoney(row)
		floats.AddScaled(d.Scenarios, perMoney(row), m.Weights[k])
	}
	for k, row := range p.Regret {
		d.multipliers[goal.Regret] += perMoney(row)
		d.constant += perMoney(row) * f.Best[k]
		floats.AddScaled(d.Scenarios, perMoney(row), m.Weights[k])
	}
	for _, tail := range p.Tails {
		total := perMoney(tail.Sum)
		shares := make([]float64, len(m.Scenarios))
		for n, scenario := range tail.Scenarios {
			shares[scenario] = perMoney(tail.Excess[n])
		}
		repairTail(shares, total, m.Weights[tail.Candidate], 1-m.Alpha, ascending)
		d.multipliers[goal.CVaR] += total
		floats.Add(d.Scenarios, shares)
	}
	return d
}

// repairTail makes shares that sum to total and are at most total·weight/tail each, as a CVaR's must be.
// What is lacking goes to the scenarios of the lowest profit.
func repairTail(shares []float64, total float64, weights []float64, tail float64, ascending []int) {
	for s := range shares {
		shares[s] = min(shares[s], total*weights[s]/tail)
	}
	sum := floats.Sum(shares)
	if sum > total {
		floats.Scale(total/sum, shares)
		return
	}
	for _, s := range ascending {
		more := min(total-sum, total*weights[s]/tail-shares[s])
		shares[s] += more
		sum += more
	}
}

// ReducedValues are, for each rung of a product, what one MW gains beyond the price of the limits that it uses.
func (d Prices) ReducedValues(product int) []float64 {
	values := d.frame.Model.NetValues(product, d.Scenarios, d.slopes)
	floats.AddConst(-d.used[product], values)
	return values
}

// Used is the price of the limits that one MW of a product takes.
func (d Prices) Used(product int) float64 { return d.used[product] }

// MostEarned bounds Σ Scenarios[s]·Π[s] over all offers within the battery's limits, by weak duality.
// A rung that would gain is charged in full, as if its product took the most MW there.
func (d Prices) MostEarned() float64 {
	earned := d.fixed
	if d.frame.Model.TradesEnergy() {
		return earned
	}
	for j, most := range d.frame.Model.Room.Most {
		earned += most * slices.Max(append(d.ReducedValues(j), 0))
	}
	return earned
}

// LowerBound is a value of a goal that no offers can beat. It is Lagrange's: the least of Σ μ·J over all offers,
// plus the least of goal(J) − Σ μ·J over all levels J that the limits allow.
func (d Prices) LowerBound(aim formulate.Aim) float64 {
	loss := d.frame.MostLoss()
	worst := [3]float64{goal.Loss: loss, goal.CVaR: loss, goal.Regret: slices.Max(d.frame.Best) + loss}
	var highest [3]float64 // rises above the ideal
	for j := range highest {
		highest[j] = min(worst[j]-aim.Ideal[j], aim.Limits[j])
	}
	linear := d.constant - d.MostEarned() - floats.Dot(d.multipliers[:], aim.Ideal[:])
	return max(0, linear+aim.Conjugate(d.multipliers, highest))
}
