package optimise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/host/internal/goal"
)

// prices are a solver's duals, made into a proof that holds whatever their residuals.
//
// Each objective is the largest of some linear functions of the profits, so a mix of those functions lies below it:
//
//	Σ μ[j]·J[j] ≥ constant − Σ scenarios[s]·Π[s].
type prices struct {
	multipliers [3]float64 // μ
	constant    float64
	scenarios   []float64
	limits      []float64 // in the goal's unit, for each of the battery's limits
}

// prices reads the duals. Ascending orders the scenarios by the answer's profits.
func (s *solver) prices(p *program, duals []float64, size float64, ascending []int) prices {
	perMoney := func(row int) float64 { return max(0, duals[row]) * size / s.unit }
	d := prices{scenarios: make([]float64, len(s.Scenarios))}
	for row := range s.Limits {
		d.limits = append(d.limits, max(0, duals[row])*size)
	}
	for k, row := range p.loss {
		d.multipliers[goal.Loss] += perMoney(row)
		floats.AddScaled(d.scenarios, perMoney(row), s.Weights[k])
	}
	for k, row := range p.regret {
		d.multipliers[goal.Regret] += perMoney(row)
		d.constant += perMoney(row) * s.best[k]
		floats.AddScaled(d.scenarios, perMoney(row), s.Weights[k])
	}
	for _, tail := range p.cvar {
		total := perMoney(tail.first + len(tail.scenarios))
		shares := make([]float64, len(s.Scenarios))
		for n, scenario := range tail.scenarios {
			shares[scenario] = perMoney(tail.first + n)
		}
		repairTail(shares, total, s.Weights[tail.candidate], 1-s.Alpha, ascending)
		d.multipliers[goal.CVaR] += total
		floats.Add(d.scenarios, shares)
	}
	return d
}

// repairTail makes shares that sum to total and are at most total·weight/tail each, as a CVaR's must be.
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

// reducedValues are, for each rung of a product, what one MW gains beyond the price of the limits that it uses.
func (s *solver) reducedValues(d prices, product int) []float64 {
	var used float64
	for row, limit := range s.Limits {
		used += d.limits[row] * limit.Use[product]
	}
	values := s.Values(product, d.scenarios)
	floats.AddConst(-used, values)
	return values
}

// mostEarned bounds Σ scenarios[s]·Π[s] over all offers within the battery's limits, by weak duality.
// A rung that would gain is charged in full, as if its product took the most MW there.
func (s *solver) mostEarned(d prices) float64 {
	most := floats.Sum(d.limits)
	for j := range s.Products {
		most += s.Most[j] * slices.Max(append(s.reducedValues(d, j), 0))
	}
	return most
}

// lowerBound is a value that no offers can beat. It is Lagrange's: the least of Σ μ·J over all offers,
// plus the least of goal(J) − Σ μ·J over all levels J that the limits allow.
func (s *solver) lowerBound(t *task, d prices) float64 {
	// Offering nothing is worst for every objective.
	worst := [3]float64{goal.Regret: slices.Max(s.best)}
	var highest [3]float64 // rises above the ideal
	for j := range highest {
		highest[j] = min(worst[j]-t.ideal[j], t.Limits[j])
	}
	linear := d.constant - s.mostEarned(d) - floats.Dot(d.multipliers[:], t.ideal[:])
	return max(0, linear+t.Conjugate(d.multipliers, highest))
}
